"""What the fleet office can see and do about one ship, in Chromium behind a real Mosquitto."""

import csv
import itertools
import re
import time
from datetime import UTC, datetime
from urllib.request import Request

import pytest
from playwright.sync_api import expect

from tests.support.browser import SIZES
from tests.support.fleet import LONG_QUEUE, Office, alerts, failed, publish, state
from tests.support.network import Mosquitto, fetch, until
from tests.web.test_fleet import MARKUP, row

FIRST = int(datetime(2024, 2, 28, tzinfo=UTC).timestamp())
LONG_NAME = "research-vessel-with-a-very-long-name-of-the-northern-line-no-12"
IN_PORT = [f"moored-{number}" for number in range(6)]
SYSTEMS = [
    {"kind": "wind_sea", "hs_m": 1.2, "tp_s": 5.0, "direction_deg": 45},
    {"kind": "swell", "hs_m": 2.6, "tp_s": 13.0, "direction_deg": 270},
]
UNDER_WAY = {"heading_deg": 80, "speed_kn": 12.5, "wind_speed_kn": 22, "wind_direction_deg": 50}
# The names on the chart as it was last painted, each with its box.
RECORD_NAMES = """
const { fillText, fillRect } = CanvasRenderingContext2D.prototype;
CanvasRenderingContext2D.prototype.fillRect = function (...given) {
  if (this.canvas.closest("#chart")) window.names = {};
  fillRect.apply(this, given);
};
CanvasRenderingContext2D.prototype.fillText = function (text, x, y, most = Infinity) {
  const [length, half] = [Math.min(this.measureText(text).width, most), parseFloat(this.font) / 2];
  if (text.includes(" · ")) window.names[text.split(" · ")[0]] = [x, y - half, x + length, y + half];
  fillText.apply(this, arguments);
};
"""
CUT_OFF = """[...document.querySelectorAll("html, body *")]
  .filter((e) => e.checkVisibility() && !e.closest(".plot, svg, input, select") && e.clientWidth)
  .filter((e) => e.scrollWidth > e.clientWidth + 1 || (e.matches(".panel") && e.scrollHeight > e.clientHeight + 1))
  .map((e) => e.id || e.outerHTML.slice(0, 80))"""


@pytest.fixture(scope="module")
def broker(tmp_path_factory):
    with Mosquitto(tmp_path_factory.mktemp("broker"), settings=LONG_QUEUE) as mosquitto:
        yield mosquitto


@pytest.fixture(scope="module")
def office(tmp_path_factory, broker):
    now, port = int(time.time()), {"latitude_deg": 57.0, "longitude_deg": 2.0}
    at_sea = UNDER_WAY | {"latitude_deg": 45.0, "longitude_deg": -30.0}
    sent = [
        *(state(FIRST + 1800 * step, "rising", hs_m=step / 20) for step in range(145)),
        state(now, "aurora", systems=SYSTEMS, navigation=UNDER_WAY),
        failed(now, "aurora", "gyro", MARKUP),
        state(now, LONG_NAME, systems=SYSTEMS, navigation=at_sea, quality="suspect", reasons=["gaps", "short_waves"]),
        failed(now, LONG_NAME, "motion-sensor-forward", "log", successive_high_waves="alarm", roll="warning"),
        *(state(now, name, navigation=port) for name in IN_PORT),
        *(alerts(now, name, roll="caution") for name in IN_PORT),
    ]
    with Office(tmp_path_factory.mktemp("fleet"), broker) as served:
        publish(broker.url, sent)
        until(lambda: served.count("stored") == len(sent))
        yield served


def test_a_failed_sensor_is_named_until_it_works_again(page, broker, office):
    page.goto(office.url)
    expect(row(page, "aurora").locator(".alert")).to_have_text(f"Failed: gyro, {MARKUP}")
    page.select_option("#filter", "failed")
    expect(page.locator("tbody a")).to_have_text([LONG_NAME, "aurora"])
    row(page, "aurora").click()
    expect(page.locator("#failed .aside")).to_have_text(["gyro", MARKUP])
    assert page.locator("img").count() == 0
    publish(broker.url, [alerts(time.time() + 1)])
    expect(page.locator("#failed")).to_have_count(0)


def test_heading_speed_swell_and_wind_sea_stand_beside_the_sea(page, office):
    page.goto(office.url)
    for column, text in {"heading": "080°", "speed": "12.5", "swell": "2.613 s W", "wind_sea": "1.25 s NE"}.items():
        expect(row(page, "aurora").locator(f".{column}")).to_have_text(text)
    page.set_viewport_size({"width": 390, "height": 844})
    expect(row(page, "aurora").get_by_text("080° 12.5 kn")).to_be_visible()
    row(page, "aurora").click()
    facts = {"Swell": "2.6 m 13.0 s from 270°", "Wind sea": "1.2 m 5.0 s from 045°", "True wind": "22 kn from 050°"}
    for title, text in facts.items():
        expect(page.locator(f"#now dt:text-is('{title}') + dd")).to_have_text(text, use_inner_text=True)


def test_dates_and_a_height_give_the_hours_over_it_and_limit_the_download(page, office):
    """The sea rises by 0.1 m an hour for three days."""
    page.goto(f"{office.url}/fleet#ship=rising")
    hours = page.locator("#hours-over")
    expect(hours).to_have_text("24.0 h of 24.0 h measured (100 %)")
    page.fill("#from", "2024-02-29")
    page.fill("#to", "2024-02-29")
    expect(hours).to_have_text("8.0 h of 24.0 h measured (33 %)")
    expect(page.locator("[data-hours][aria-pressed=true]")).to_have_count(0)
    page.fill("#over", "3")
    expect(hours).to_have_text("18.0 h of 24.0 h measured (75 %)")
    with page.expect_download() as download:
        page.click("#download")
    with download.value.path().open(encoding="utf-8-sig") as file:
        assert [line["time"][:10] for line in csv.DictReader(file)] == 48 * ["2024-02-29"]
    page.get_by_role("button", name="7 d").click()
    expect(hours).to_have_text("42.0 h of 72.0 h measured (58 %)")
    expect(page.locator("#from")).to_have_value("")


def test_a_wrong_date_or_height_is_explained_and_shows_no_figure(page, office):
    page.goto(f"{office.url}/fleet#ship=rising")
    for field, text, answer in [
        ("#from", "2024-03-01", "24.0 h of 24.0 h measured (100 %)"),
        ("#to", "2024-02-28", "The From date is after the To date."),
        ("#from", "0024-02-28", "Enter a year from 1970 to 2199."),
        ("#from", "2024-02-28", "0.0 h of 24.0 h measured (0 %)"),
        ("#over", "-1", "Enter a height from 0 to 50 m, such as 2.5."),
        ("#over", "", "Enter a height from 0 to 50 m, such as 2.5."),
        ("#over", "1.2", "12.0 h of 24.0 h measured (50 %)"),
    ]:
        page.fill(field, text)
        expect(page.locator("#hours-over")).to_have_text(answer)


@pytest.mark.parametrize("size", SIZES)
def test_every_ship_with_an_alert_is_labelled_even_at_one_quay(page, office, size):
    page.set_viewport_size(dict(zip(("width", "height"), SIZES[size], strict=True)))
    page.add_init_script(RECORD_NAMES)
    page.goto(office.url)
    until(lambda: page.evaluate("window.names"), "the names")
    names, chart = page.evaluate("window.names"), page.locator("#chart canvas").bounding_box()
    assert set(names) == {LONG_NAME, *IN_PORT}
    for left, top, right, bottom in names.values():
        assert 0 <= left < right <= chart["width"]
        assert 0 <= top < bottom <= chart["height"]
    for a, b in itertools.combinations(names.values(), 2):
        assert a[2] <= b[0] or b[2] <= a[0] or a[3] <= b[1] or b[3] <= a[1]


@pytest.mark.parametrize("size", SIZES)
def test_long_names_are_not_cut_off_and_the_words_say_ship(page, office, size):
    page.set_viewport_size(dict(zip(("width", "height"), SIZES[size], strict=True)))
    page.goto(office.url)
    expect(row(page, LONG_NAME)).to_be_visible()
    assert page.evaluate(CUT_OFF) == []
    for name in ("rising", LONG_NAME):
        page.goto(f"{office.url}/fleet#ship={name}")
        expect(page.locator("#ship-name")).to_have_text(name)
        expect(page.locator("#alerts")).to_contain_text("Cleared")
        assert page.evaluate(CUT_OFF) == []
        assert not re.search(r"\b(she|hers?)\b", page.content(), re.IGNORECASE)
    page.click("#remove")
    assert page.evaluate(CUT_OFF) == []


def test_a_ship_is_removed_only_once_that_is_confirmed(page, broker, office):
    def is_listed():
        return MARKUP in [ship["vessel"] for ship in office.api("ships")["ships"]]

    page.server_dies = True
    publish(broker.url, [state(time.time(), MARKUP)])
    page.goto(office.url)
    row(page, MARKUP).click()
    page.click("#remove")
    expect(page.locator("#removal h2")).to_have_text(f"Remove {MARKUP} from the fleet?")
    page.get_by_role("button", name="Cancel").click()
    expect(page.locator("#removal")).to_be_hidden()
    page.click("#remove")
    page.route("**/api/remove?*", lambda route: route.abort(), times=1)
    page.click("#removal-confirm")
    expect(page.locator("#removal-fault")).to_be_visible()
    assert is_listed()
    page.click("#removal-confirm")
    expect(row(page, "aurora")).to_be_visible()
    expect(row(page, MARKUP)).to_have_count(0)
    expect(page.locator("#removal")).to_be_hidden()
    assert not is_listed()


def test_a_page_from_elsewhere_cannot_remove_a_ship(office):
    url = f"{office.url}/fleet/api/remove?ship=aurora"
    assert fetch(Request(url, method="POST", headers={"Origin": "http://elsewhere.example"}))[0] == 403
    assert "aurora" in [ship["vessel"] for ship in office.api("ships")["ships"]]


def test_there_is_a_link_to_the_bridge_only_beside_one(page, office):
    page.goto(office.url)
    expect(row(page, "aurora")).to_be_visible()
    expect(page.locator("#bridge")).to_be_hidden()
    news = office.api("ships")
    news["health"]["beside_a_bridge"] = True
    page.route("**/api/ships", lambda route: route.fulfill(json=news))
    expect(page.get_by_role("link", name="Bridge")).to_have_attribute("href", "/")
