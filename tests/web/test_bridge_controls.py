"""The bridge display's figures, advice and controls, in Chromium."""

import json
import re
from datetime import UTC, datetime

import pytest
from playwright.sync_api import expect

from onboard.messages.alerts import Alerts
from onboard.messages.guidance import Guidance
from onboard.messages.journal import Journal
from onboard.messages.operations import Operations
from tests.support.bench import Bench
from tests.support.browser import SIZES
from tests.support.network import Daemon
from tests.web.bridge_display import CUT_OFF, MARKUP, Display, post, publish, report

HEADINGS, SPEEDS = range(0, 360, 10), range(0, 21, 5)
PRESENT = {"heading_deg": 30, "speed_kn": 10, "roll_rms_deg": 6, "pitch_rms_deg": 1}
IN_DANGER = PRESENT | {"dangers": ["synchronous_roll"]}
COUNT_TONES = """
    window.tones = 0;
    const start = OscillatorNode.prototype.start;
    OscillatorNode.prototype.start = function (when) { window.tones++; start.call(this, when); };
"""


def zone(first, last):
    return ["".join("01"[first <= heading <= last] for heading in HEADINGS)] * len(SPEEDS)


# The roll tells the heading, and the pitch the speed.
POLAR = {
    "heading_deg": HEADINGS,
    "speed_kn": SPEEDS,
    "roll_rms_deg": [[heading / 50 for heading in HEADINGS]] * len(SPEEDS),
    "pitch_rms_deg": [[speed / 10] * len(HEADINGS) for speed in SPEEDS],
    "vertical_rms_g": [],
    "lateral_rms_g": [],
    "sickness_percent": [],
    "dangers": {"synchronous_roll": zone(100, 140)},
    "zones": {"synchronous_roll": zone(80, 160), "parametric_roll": zone(280, 320)},
}


def alert(name, level="alarm", **more):
    usual = {"code": "roll", "category": "sea", "text": "Heavy rolling.", "since": datetime.now(UTC)}
    return usual | {"id": name, "level": level} | more


def operation(name, status, value, **more):
    check = {"name": "heave_rate_ms", "limit": 1.5, "value": value, "status": status}
    return {"name": name, "status": status, "deciding": check, "checks": [check], **more}


def touch(page, x, y):
    """In the dial's own units: the rim's radius is 100, and y is down."""
    where = "(dial, [x, y]) => new DOMPoint(x, y).matrixTransform(dial.getScreenCTM()).toJSON()"
    point = page.locator("#course-dial").evaluate(where, [x, y])
    page.mouse.click(point["x"], point["y"])


@pytest.fixture
def bridge(tmp_path, broker, page):
    publish(broker, "state", report(3.0))
    post(broker, "guidance", Guidance, doubtful=False, present=PRESENT, polar=POLAR)
    page.add_init_script(COUNT_TONES)
    with Display(tmp_path, broker) as display:
        page.goto(display.url)
        expect(page.locator("#course-dial image")).to_be_visible()
        yield page
        page.goto("about:blank")


def test_the_figures_are_plain_and_the_direction_is_that_of_the_peak(bridge, broker):
    expect(bridge.locator("#wind")).to_have_text("No data")
    more = {
        "navigation": {"heading_deg": 30, "wind_speed_kn": 31.6, "wind_direction_deg": 5},
        "motion": {"roll_max_deg": 12.3, "pitch_max_deg": 4.5},
        "intervals": {"direction_deg": (80, 100)},
    }
    publish(broker, "state", report(3.0, peak_direction_deg=60, highest_wave_m=5.4, **more))
    shown = {
        "direction": "060°",
        "relative": "starboard bow, 30°",
        "highest": "5.4 m",
        "wind": "32 kn from 005°",
        "roll_max_deg": "12.3°",
        "pitch_max_deg": "4.5°",
        "roll-period": "Roll period: not set",
    }
    for name, text in shown.items():
        expect(bridge.locator(f"#{name}")).to_have_text(text)
    expect(bridge.get_by_role("link", name="Fleet")).to_be_hidden()
    expect(bridge.locator("#work")).to_be_hidden()
    assert bridge.evaluate("[...document.fonts].map((font) => font.status)") == ["loaded"]


def test_the_advice_gives_motions_or_its_reason_and_agrees_with_the_alerts(bridge, broker):
    headline = bridge.locator("#advice .headline")
    expect(headline).to_have_text("No danger on the present course")
    post(broker, "alerts", Alerts, alerts=[alert("a", "caution", category="system")])
    expect(headline).to_have_text("No change is advised")
    post(broker, "alerts", Alerts, alerts=[alert("b", "warning")])
    expect(headline).to_have_text("No advice for this alert")
    for withheld, text in {"turning": "while the ship is turning", "nothing_better": "is clearly better"}.items():
        post(broker, "guidance", Guidance, doubtful=False, present=IN_DANGER, withheld=withheld)
        expect(headline).to_contain_text(text)

    # The ship has already turned to the advised heading.
    ways = [{"heading_deg": 30, "speed_kn": 5, "roll_rms_deg": 2, "pitch_rms_deg": 1.5}]
    ways += [{"heading_deg": 30.2, "speed_kn": 10}]
    post(broker, "guidance", Guidance, doubtful=False, present=IN_DANGER | {"heading_deg": 50}, ways_out=ways)
    expect(bridge.locator("#advice p")).to_have_text(
        ["Way out: slow to 5 kn", "Expect roll 2.0° (now 6.0°), pitch 1.5° (now 1.0°) rms", "Or: hold 030°"]
    )


def test_a_touch_on_the_polar_tries_a_course_in_either_orientation(bridge):
    trial = bridge.locator("#trial")
    touch(bridge, 58, 0)
    expect(trial).to_have_text("Try 120°, 10 kn: synchronous roll. Expect roll 2.4°, pitch 1.0° rms")
    expect(bridge.locator(".tried")).to_be_visible()
    bridge.get_by_role("button", name="North up").click()
    touch(bridge, 100, 0)
    expect(trial).to_have_text("Try 090°, 20 kn: IMO zone only (synchronous roll). Expect roll 1.8°, pitch 2.0° rms")
    touch(bridge, -37, 0)
    expect(trial).to_contain_text("Try 270°, 5 kn: outside the zones.")
    bridge.get_by_role("button", name="Clear").click()
    expect(bridge.locator(".tried")).to_have_count(0)


def test_the_polar_has_a_scale_and_shows_the_circulars_zones_on_request(bridge):
    expect(bridge.locator("#scale span")).to_have_text(["0", "7.0° rms roll"])
    expect(bridge.locator("#zones")).to_have_text("Synchronous roll")
    bridge.get_by_role("button", name="IMO zones").click()
    expect(bridge.locator("[data-zone]")).to_have_count(2)
    bridge.get_by_role("button", name="Night").click()
    red, green, blue = map(
        int, re.findall(r"\d+", bridge.locator("#scale svg").evaluate("e => getComputedStyle(e).fill"))
    )
    assert green < min(red, blue)
    bridge.get_by_role("button", name="Accel.").click()
    expect(bridge.locator("#scale")).to_have_text("The RAO table lacks this motion")


def test_operations_show_their_deciding_limit_and_workable_headings(bridge, broker):
    work = [operation(MARKUP, "no_go", 2, workable=zone(100, 140)), operation("Crane", "marginal", 1.3)]
    work += [operation("Boat", "go", 0.5), operation("Helideck", "unknown", None)]
    post(broker, "operations", Operations, operations=work)
    expect(bridge.locator("#operations .status")).to_have_text(["No-go", "Marginal", "Go", "Unknown"])
    expect(bridge.locator("#operations small").first).to_have_text("Heave rate 2.00 m/s, limit 1.5 m/s")
    bridge.get_by_role("button", name=MARKUP).click()
    expect(bridge.locator("#scale")).to_have_text(f"{MARKUP}: workable where green")
    is_green = "(area, [x, y]) => area.isPointInFill(new DOMPoint(x, y))"  # north is up in the area's own frame
    assert [bridge.locator(".workable").evaluate(is_green, xy) for xy in ([50, 29], [-50, 29])] == [True, False]
    touch(bridge, -58, 0)
    expect(bridge.locator("#trial")).to_contain_text("not workable")
    bridge.get_by_role("button", name="Crane").click()
    expect(bridge.locator("#scale")).to_have_text("Crane: headings not known")
    bridge.get_by_role("button", name="Crane").click()
    expect(bridge.locator("#course-dial image")).to_be_visible()

    post(broker, "operations", Operations, operations=work, time=datetime(2020, 1, 1, tzinfo=UTC))
    expect(bridge.locator("#operations .go")).to_have_css("text-decoration-line", "line-through")


def test_an_alarm_flashes_and_sounds_until_muted_and_the_next_one_sounds_again(bridge, broker):
    mute, rows = bridge.locator("#mute"), bridge.locator("li.alert")
    bridge.locator("h1").click()  # a browser is silent until it is touched
    post(broker, "alerts", Alerts, alerts=[alert("a", "warning")])
    expect(rows).to_have_css("animation-name", "none")
    expect(mute).to_be_hidden()
    assert bridge.evaluate("tones") == 0

    post(broker, "alerts", Alerts, alerts=[alert("b")])
    expect(rows).to_have_css("animation-name", "flash")
    bridge.wait_for_function("() => tones > 0")
    mute.click()
    expect(mute).to_have_text("Muted")
    heard = bridge.evaluate("tones")
    bridge.wait_for_timeout(7500)  # longer than the pause between signals
    assert bridge.evaluate("tones") == heard
    expect(rows).to_have_css("animation-name", "flash")

    bridge.get_by_role("button", name="History").click()
    post(broker, "alerts", Alerts, alerts=[alert("b"), alert("c")])
    expect(bridge.locator("#history")).to_be_hidden()
    bridge.wait_for_function("(heard) => tones > heard", arg=heard)
    expect(mute).to_have_text("Mute")
    post(broker, "alerts", Alerts, alerts=[alert("c", acknowledged=True)])
    expect(mute).to_be_hidden()
    expect(rows).to_have_css("animation-name", "none")


def test_the_history_lists_the_journal_and_the_dimmer_is_remembered(bridge, broker):
    bridge.get_by_role("button", name="History").click()
    expect(bridge.locator("#events")).to_have_text("Nothing has been recorded")
    time = datetime(2026, 1, 2, 3, 4, 5, tzinfo=UTC)
    events = [{"time": time, "kind": "operation", "text": f"{MARKUP}: no-go; hs_m 5, limit 4."}]
    events += [{"time": time, "kind": "raised", "level": "alarm", "text": "Heavy rolling."}]
    post(broker, "journal", Journal, events=events)
    expect(bridge.locator("#events span")).to_have_text([f"{MARKUP}: no-go; wave height 5, limit 4.", "Heavy rolling."])
    expect(bridge.locator("#events .level-alarm time")).to_have_text("2026-01-02 03:04:05")
    bridge.get_by_role("button", name="Close").click()
    expect(bridge.locator("#history")).to_be_hidden()

    bridge.get_by_label("Dimmer").fill("40")
    bridge.reload()
    expect(bridge.get_by_label("Dimmer")).to_have_value("40")
    assert bridge.evaluate("getComputedStyle(document.body, '::after').opacity") == "0.6"
    expect(bridge.locator("#history")).to_have_css("filter", "brightness(0.4)")


def test_nothing_is_cut_off_on_a_busy_page(bridge, broker):
    text = "Synchronous roll: wave encounter period matches the ship's roll period. Heavy rolling: 9.1° rms, limit 6°."
    fault = alert("c", "caution", category="system", text="Measured roll period is 12.1 s, but 9.5 s is set. Check GM.")
    post(broker, "alerts", Alerts, alerts=[alert("a", text=text), alert("b", "warning"), fault])
    systems = [{"kind": kind, "hs_m": 10.2, "tp_s": 14, "direction_deg": 90} for kind in ("swell", "wind_sea")]
    sea = {"systems": systems, "sea_state_code": 9, "intervals": {"hs_m": (12.1, 16.3), "tp_s": (10.1, 14.2)}}
    sea |= {"quality": "suspect", "reasons": ["port_starboard_ambiguous", "sea_rising", "dimensions_only"]}
    publish(broker, "state", report(14.4, recent_hs_m=15, **sea))
    ways = [PRESENT | {"heading_deg": heading, "speed_kn": 15} for heading in (100, 320)]
    post(broker, "guidance", Guidance, doubtful=True, present=IN_DANGER, polar=POLAR, ways_out=ways)
    post(broker, "operations", Operations, operations=[operation(f"{n} launch " * 4, "no_go", 2) for n in range(3)])
    expect(bridge.locator("#operations li")).to_have_count(3)
    for width, height in SIZES.values():
        bridge.set_viewport_size({"width": width, "height": height})
        bridge.wait_for_function("() => document.querySelector('.uplot').offsetWidth < innerWidth")
        for dialog in ("History", "Loading"):
            bridge.get_by_role("button", name=dialog).click()
            assert bridge.evaluate(CUT_OFF) == [], (width, dialog)
            bridge.keyboard.press("Escape")


def test_a_loading_is_refused_or_taken_up_and_can_be_withdrawn(tmp_path, broker, browser):
    # A page of its own, since Chromium logs each refusal as an error.
    with Bench(tmp_path) as bench, Daemon(tmp_path, bench.config, broker.url) as daemon, browser.new_page() as page:
        errors = []
        page.on("pageerror", lambda error: errors.append(error))
        page.goto(f"http://127.0.0.1:{daemon.port}")
        page.get_by_role("button", name="Loading").click()
        outcome, in_use = page.locator("#loading-outcome"), page.locator("#loading-in-use")
        expect(in_use).to_contain_text("As configured.")
        for entry, answer in {
            ("", "", ""): "Enter at least one figure.",
            ("deep", "", ""): "Draught must be a number.",
            ("500", "", ""): "Draught must be from",
            ("", "1", "12"): "Enter GM or the roll period, not both.",
            ("5,5", "", "12"): "This loading is in use.",
        }.items():
            for label, text in zip(("Draught, m", "GM, m", "Roll period, s"), entry, strict=True):
                page.get_by_label(label).fill(text)
            page.get_by_role("button", name="Apply").click()
            expect(outcome).to_contain_text(answer)
        expect(in_use).to_have_text("Draught: 5.5 m. GM: not set. Roll period: 12 s. Entered on the bridge.")
        assert json.loads(daemon.get("/api/guidance")[1])["roll_period"]["configured_s"] == 12
        expect(page.locator("#events")).to_contain_text("draught 5.5 m, roll period 12 s")
        page.get_by_role("button", name="Use configured values").click()
        expect(in_use).to_contain_text("As configured.")
        assert errors == []
