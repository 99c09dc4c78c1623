"""The bridge display in Chromium: from the daemon, from the broker alone, and in the demo."""

import json
import re

import pytest
from playwright.sync_api import expect

from onboard.messages.guidance import Guidance
from onboard.messages.motion import LiveMotion
from tests.support.bench import SEA, Bench
from tests.support.browser import SIZES
from tests.support.command import COMMAND
from tests.support.network import Daemon, Mosquitto, Process, Subscriber, fetch, until
from tests.web.bridge_display import CUT_OFF, MARKUP, Display, post, publish, report

STALE = re.compile("stale")


def test_the_sea_and_a_way_out_are_counted_from_her_live_heading(tmp_path, broker, page):
    publish(broker, "state", report(3.0))
    present = {"heading_deg": 30, "speed_kn": 10, "dangers": ["synchronous_roll"]}
    post(broker, "guidance", Guidance, doubtful=False, present=present, ways_out=[{"heading_deg": 10, "speed_kn": 10}])
    with Display(tmp_path, broker) as display:
        page.goto(display.url + "/?up=head")
        expect(page.locator("#advice")).to_have_text("Way out: 20° to port (010°)")
        expect(page.locator("#relative")).to_have_text("starboard bow, 60°")
        post(broker, "motion", LiveMotion, interval_s=0.2, heading_deg=355)
        expect(page.locator("#advice")).to_have_text("Way out: 15° to starboard (010°)")
        expect(page.locator("#relative")).to_have_text("starboard beam, 95°")
        publish(broker, "state", report(3.5, systems=[]))
        expect(page.locator("#hs")).to_have_text("3.5")
        expect(page.locator("g:has(> .arrow)")).to_have_attribute("transform", re.compile(r"\((95|-265)\)"))
        publish(broker, "state", report(3.0, direction_deg=None, relative_direction_deg=320, systems=[]))
        expect(page.locator("#relative")).to_have_text("port bow, 40°")
        page.goto("about:blank")


def test_it_updates_goes_stale_and_reconnects(tmp_path, broker, page):
    page.server_dies = True
    publish(broker, "state", report(2.0, age_s=600))
    with Display(tmp_path, broker) as display:
        page.goto(display.url)
        expect(page.locator("#stale")).to_contain_text("10 min old")
        expect(page.locator("#hs")).to_have_css("text-decoration-line", "line-through")

        publish(broker, "state", "{" * 300_000)
        publish(broker, "state", '{"schema": 1, "hs_m": "high"}')
        publish(broker, "state", report(3.1, quality="suspect", reasons=[MARKUP]))
        expect(page.locator("#hs")).to_have_text("3.1")
        expect(page.locator("#stale")).to_be_hidden()
        expect(page.locator("#quality")).to_have_text("Suspect")
        expect(page.locator("#reasons")).to_contain_text(MARKUP + ". Ranges hold 9 times in 10.")
        assert "seastate_bridge_dropped_messages_total 2.0" in fetch(display.url + "/metrics")[1]

        publish(broker, "state", report(3.2, age_s=42))
        expect(page.locator("#stale")).to_contain_text("no new report has come")
        broker.kill()
        expect(page.locator("#stale")).to_contain_text("no connection to the broker")
    expect(page.locator("#stale")).to_contain_text("no connection to the server")
    expect(page.locator("#stale")).not_to_have_text(page.locator("#stale").text_content())  # its age goes on
    expect(page.locator("#sea")).to_have_class(STALE)

    with Mosquitto(tmp_path, broker.port), Display(tmp_path, broker, display.port):
        publish(broker, "state", report(4.4))
        expect(page.locator("#hs")).to_have_text("4.4")
        expect(page.locator("#sea")).not_to_have_class(STALE)


def test_palettes_and_the_arrow_in_each_orientation(tmp_path, broker, page):
    publish(broker, "state", report(3.0))
    with Display(tmp_path, broker) as display:
        page.goto(display.url)
        for palette, backdrop in {"Day": "224, 224, 224", "Dusk": "15, 15, 15", "Night": "0, 0, 0"}.items():
            page.get_by_role("button", name=palette).click()
            expect(page.locator("body")).to_have_css("background-color", f"rgb({backdrop})")
        page.reload()
        expect(page.locator("#hs")).to_have_css("color", "rgb(234, 167, 94)")

        # The arrow is drawn from the top of the dial down to the ship, and then turned.
        for orientation, angle in {"Head up": 60, "North up": 90}.items():
            page.get_by_role("button", name=orientation).click()
            expect(page.locator("g:has(> .arrow)")).to_have_attribute("transform", f"rotate({angle})")
        expect(page.locator("#relative")).to_contain_text("starboard bow")
        page.goto("about:blank")


def test_an_alert_that_is_acknowledged_on_one_display_is_so_on_all(tmp_path, broker, subscriber, page):
    with (
        Bench(tmp_path) as bench,
        Daemon(tmp_path, bench.config + "[guidance]\nroll_rms_deg = 0.3\n", broker.url) as daemon,
        Display(tmp_path, broker) as display,
    ):
        page.goto(display.url)
        expect(page.locator("#course-dial image")).to_be_visible()
        expect(page.locator("#traces path.ahead")).to_have_count(3)
        assert float(page.locator("#hs").text_content()) == pytest.approx(SEA.hs_m, rel=0.35)
        page.locator("#sea-alerts").get_by_role("button", name="Acknowledge").first.click()
        expect(page.locator("li.acknowledged")).to_have_count(1)
        assert any(alert["acknowledged"] for alert in json.loads(daemon.get("/api/alerts")[1])["alerts"])
        assert json.loads(daemon.get("/api/guidance")[1])["present"]["speed_kn"] == 8

        daemon.kill()
        expect(page.locator("#stale")).to_contain_text("the monitor is offline")
        page.goto("about:blank")


def test_the_demo_shows_its_sea_at_each_size_raises_an_alert_and_has_a_fleet(page):
    with Process(*COMMAND, "demo", "--port", 0) as demo:
        url = until(lambda: re.search(r"Bridge display: +(\S+)", demo.output))[1]
        until(lambda: "holds her course until the bridge display is opened" in demo.output)
        assert "mqtt://127.0.0.1:1883" not in demo.output
        assert "The display is live" not in demo.output
        page.goto(url)
        expect(page.locator("#hs-truth")).to_contain_text("true")
        expect(page.locator("#reasons")).to_contain_text("Ranges hold 9 times in 10.")
        true_hs = float(page.locator("#hs-truth").text_content().split()[2])
        assert float(page.locator("#hs").text_content()) == pytest.approx(true_hs, rel=0.15)
        with Subscriber(re.search(r"mqtt://127.0.0.1:(\d+)", demo.output)[1]) as subscriber:
            assert subscriber.wait_for("state", lambda report: report["vessel"] == "aurora")["window_s"] == 1200
        for name, (width, height) in SIZES.items():
            page.set_viewport_size({"width": width, "height": height})
            page.wait_for_function("() => document.documentElement.scrollWidth <= innerWidth")
            assert name == "phone" or page.evaluate("document.documentElement.scrollHeight") <= height
            assert page.evaluate(CUT_OFF) == []
        expect(page.locator("#operations li")).to_have_count(2)
        page.locator("#sea-alerts").get_by_role("button", name="Acknowledge").first.click(timeout=150_000)
        expect(page.locator("li.acknowledged")).to_have_count(1)
        page.get_by_role("button", name="History").click()
        expect(page.locator("#events")).to_contain_text("Acknowledged")
        page.keyboard.press("Escape")
        page.get_by_role("link", name="Fleet").click()
        page.wait_for_url(url + "fleet")
        expect(page.get_by_text("aurora", exact=True).first).to_be_visible()
        page.goto("about:blank")
        assert demo.stop() == 0
