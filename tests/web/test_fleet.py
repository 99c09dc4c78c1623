"""The fleet dashboard in Chromium, served by `seastate fleet` behind a real Mosquitto."""

import csv
import re
import time

import pytest
from playwright.sync_api import expect

from onboard.simulation.fleet import messages, simulated_ships
from tests.support.browser import SIZES
from tests.support.fleet import LONG_QUEUE, Office, alerts, publish, state
from tests.support.network import Mosquitto, until

MARKUP = "<img src=x onerror=alert(1)>&%\"'"
FIJI = {"latitude_deg": -25.0, "heading_deg": 90}


@pytest.fixture(scope="module")
def office(tmp_path_factory):
    folder, now = tmp_path_factory.mktemp("fleet"), int(time.time())
    sent = [
        *messages(simulated_ships(1), now - 86400, now - 600, 600),
        state(now, "albatross", hs_m=3.3),  # her simulated weather goes by the clock, and is at times suspect
        state(now - 60, "gale", hs_m=19.0, sea_state_code=9),
        alerts(now - 60, "gale", parametric_roll="alarm"),
        state(now - 5 * 3600, "silent", hs_m=0.3),
        state(now, "unsure", hs_m=0.2, quality="suspect", reasons=["gaps"]),
        state(now, "broken", hs_m=None, quality="bad"),
        state(now + 86400, "early", hs_m=0.1),
        state(now, MARKUP, hs_m=0.4, method=MARKUP, reasons=[MARKUP]),
        alerts(now, MARKUP, **{MARKUP: "caution"}),
        ("seastate/mute/status", "online"),
        *(state(now - 3600 * h, "crossing", navigation=FIJI | {"longitude_deg": x}) for h, x in [(2, 177), (0, -177)]),
    ]
    with Mosquitto(folder, settings=LONG_QUEUE) as broker, Office(folder, broker) as served:
        publish(broker.url, sent)
        until(lambda: served.count("stored") == len(sent))
        yield served


def row(page, name):
    return page.locator("tbody tr").filter(has=page.get_by_role("link", name=name, exact=True))


def test_the_table_sorts_and_filters(page, office):
    page.goto(office.url)
    names = page.locator("tbody a")
    expect(names).to_have_count(9)
    expect(names.first).to_have_text("gale")
    page.get_by_role("button", name="Hs, m").click()
    page.get_by_role("button", name="Hs, m").click()
    order = names.all_inner_texts()
    assert order[:4] + order[-3:] == ["early", "unsure", "silent", MARKUP, "gale", "broken", "mute"]
    page.select_option("#filter", "doubtful")
    expect(names).to_have_text(["early", "unsure", "broken"])
    page.fill("#search", "SURE")
    expect(names).to_have_text(["unsure"])


def test_what_is_stale_or_doubtful_does_not_look_good(page, office):
    page.goto(office.url)
    height = {name: row(page, name).locator(".hs .value") for name in ("gale", "silent", "unsure", "early", "broken")}
    expect(height["gale"]).to_have_css("text-decoration-line", "none")
    expect(height["silent"]).to_have_css("text-decoration-line", "line-through")
    expect(row(page, "silent").locator(".age")).to_have_text("5 h")
    for name in ("unsure", "early"):
        expect(height[name]).to_have_css("font-style", "italic")
        expect(row(page, name).locator(".state")).to_have_text("suspect")
    expect(height["broken"]).to_have_text("–")
    expect(page.locator("#chart-key .hollow")).to_have_css("background-color", "rgba(0, 0, 0, 0)")
    row(page, "mute").click()
    expect(page.locator("#now")).to_contain_text("No report yet")


def test_words_from_a_ship_are_only_text(page, office):
    page.goto(office.url)
    row(page, MARKUP).click()
    for place in ("#ship-name", "#now", "#alerts"):
        expect(page.locator(place)).to_contain_text(MARKUP)
    expect(page.locator("#rose")).to_contain_text("No good report")
    assert page.locator("img").count() == 0


def test_a_ship_s_history_rose_and_download(page, office):
    page.goto(f"{office.url}/fleet#ship=albatross")
    expect(page.locator("#rose path").first).to_be_visible()
    page.locator(".u-over").first.hover()
    expect(page.locator("output").first).to_have_text(re.compile(r"[\d.]+ m \([\d.]+ m to [\d.]+ m\)"))
    with page.expect_download() as download:
        page.click("#download")
    with download.value.path().open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 144
    expect(page.locator("#now .lead .value")).to_have_text(page.evaluate(f"{rows[-1]['hs_m']}.toFixed(1) + ' m'"))
    page.click("#home")
    expect(page.locator("#ships")).to_be_visible()


def test_a_track_takes_the_short_way_over_the_date_line(page, office):
    """Six degrees of track are fitted into fourteen, so she is to the right of the middle, and can be picked there."""
    page.goto(office.url)
    page.fill("#search", "crossing")
    canvas = page.locator("#chart canvas")
    box = canvas.bounding_box()
    place = {"x": box["width"] / 2 + 3 / 14 * 0.8 * min(box["width"], box["height"] - 30), "y": box["height"] / 2}
    until(lambda: canvas.click(position=place) or "ship=crossing" in page.url, "her mark")
    expect(page.locator("#now")).to_contain_text("25° 00.0\u2032 S, 177° 00.0\u2032 W")


@pytest.mark.parametrize("size", SIZES)
def test_it_fits_and_keeps_its_palette(page, office, size):
    width, height = SIZES[size]
    page.set_viewport_size({"width": width, "height": height})
    page.goto(office.url)
    page.get_by_role("button", name="Night").click()
    page.reload()
    expect(page.locator("body")).to_have_css("background-color", "rgb(0, 0, 0)")
    overflow = "[...document.querySelectorAll('html, .scroll, .panel')].some((e) => e.scrollWidth > e.clientWidth)"
    for view in ("tbody a", "#rose svg"):
        expect(page.locator(view).first).to_be_visible()
        assert not page.evaluate(overflow)
        assert size == "phone" or page.evaluate("document.documentElement.scrollHeight") == height
        page.evaluate("location.hash = 'ship=albatross'")


def test_it_updates_goes_stale_when_the_server_dies_and_comes_back(page, tmp_path):
    page.server_dies = True
    page.clock.install()
    height = row(page, "aurora").locator(".hs .value")
    with Mosquitto(tmp_path, settings=LONG_QUEUE) as broker:
        with Office(tmp_path, broker) as first:
            page.goto(first.url)
            expect(page.locator("#empty")).to_contain_text("No ship has been heard")
            publish(broker.url, [state(time.time(), hs_m=3.0)])
            expect(height).to_have_text("3.0")
        page.clock.fast_forward(600_000)
        expect(page.locator("#fault")).to_contain_text("No answer from the server for 10 min")
        expect(height).to_have_css("text-decoration-line", "line-through")
        expect(row(page, "aurora").locator(".age")).to_have_text("10 min")
        publish(broker.url, [state(time.time(), hs_m=4.0)])
        with Office(tmp_path, broker, first.port):
            expect(height).to_have_text("4.0")
            expect(height).to_have_css("text-decoration-line", "none")
            expect(page.locator("#fault")).to_be_hidden()
            broker.kill()
            expect(page.locator("#fault")).to_contain_text("no link to the broker")
