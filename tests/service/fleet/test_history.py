"""Date ranges, hours over a height, and the removal of a ship, through the routes with no broker in between."""

import asyncio
import csv
import io
import sqlite3
from datetime import UTC, datetime

import pytest
from aiohttp import web
from aiohttp.test_utils import TestClient, TestServer

from onboard.storage.fleet import FleetStore
from tests.service.fleet.test_intake import fed, get
from tests.support.fleet import NOW, alerts, failed, state

HOUR, DAY = 3600, 86400
FIRST = int(datetime(2024, 2, 28, tzinfo=UTC).timestamp())


def removed(fleet, **query):
    async def ask():
        fleet.add_routes(app := web.Application())
        async with TestClient(TestServer(app)) as client, client.post("/fleet/api/remove", params=query) as response:
            return response.status

    return asyncio.run(ask())


def listed(fleet):
    return {ship["vessel"]: ship for ship in get(fleet, "ships")["ships"]}


def days(first, last):
    return {"ship": "aurora", "from": first, "to": last}


@pytest.fixture(scope="module")
def rising(tmp_path_factory):
    """Three days of a sea that rises from nothing by 0.1 m an hour, reported each half hour."""
    reports = [state(FIRST + 1800 * step, hs_m=step / 20) for step in range(145)]
    return fed(tmp_path_factory.mktemp("rising"), *reports)


@pytest.mark.parametrize(
    ("first", "last", "over_m", "over", "known"),
    [
        ("2024-02-28", "2024-03-01", 4, 72 - 40, 72),
        ("2024-02-28", "2024-02-28", 4, 0, 24),
        ("2024-02-29", "2024-02-29", 4, 48 - 40, 24),
        ("2024-03-01", "2024-03-01", 4, 24, 24),
        ("2024-01-01", "2024-12-31", 2.5, 72 - 25, 72),
        ("2024-02-28", "2024-03-01", 0, 72, 72),
        ("2023-01-01", "2023-01-31", 0, 0, 0),
    ],
)
def test_a_steadily_rising_sea_is_over_a_height_from_when_it_passes_it(rising, first, last, over_m, over, known):
    hours = get(rising, "history", **days(first, last), over_m=str(over_m))["hours"]
    assert hours == {"over_m": over_m, "over": over, "suspect": 0, "known": known}


def test_a_gap_and_a_bad_report_are_not_counted_and_a_suspect_one_is_told_apart(tmp_path):
    fleet = fed(
        tmp_path,
        state(FIRST, hs_m=5.0),
        state(FIRST + 1800, hs_m=5.0),
        state(FIRST + 3600, hs_m=5.0, quality="suspect"),
        state(FIRST + 5400, hs_m=9.0, quality="bad"),
        state(FIRST + 7200, hs_m=None),
        state(FIRST + 9000, hs_m=1.0, quality="suspect"),
        state(FIRST + 12 * HOUR, hs_m=5.0),  # it stands for one hour of the gap
    )
    assert get(fleet, "history", ship="aurora")["hours"] == {"over_m": 4, "over": 2, "suspect": 0.5, "known": 2.5}


def test_a_date_range_is_whole_days_in_utc_for_the_plots_and_the_csv(rising):
    leap_day = days("2024-02-29", "2024-02-29")
    times = [row[0] for row in get(rising, "history", **leap_day)["points"]["rows"]]
    assert times == list(range(FIRST + DAY, FIRST + 2 * DAY, 1800))
    rows = csv.DictReader(io.StringIO(get(rising, "history.csv", **leap_day)))
    assert [float(row["hs_m"]) for row in rows] == [step / 20 for step in range(48, 96)]


@pytest.mark.parametrize(
    ("query", "start", "end"),
    [
        ({"from": "2024-02-29"}, DAY, 3 * DAY),
        ({"to": "2024-02-28", "hours": "6"}, 18 * HOUR - 1, DAY - 1),
        ({"from": "2024-03-04"}, 5 * DAY, 5 * DAY),
        ({"from": "", "to": ""}, 2 * DAY, 3 * DAY),
    ],
)
def test_either_date_may_be_left_out(rising, query, start, end):
    answer = get(rising, "history", ship="aurora", **query)
    assert (answer["start"] - FIRST, answer["end"] - FIRST) == (start, end)


@pytest.mark.parametrize(
    ("query", "words"),
    [
        ({"from": "yesterday"}, "from must be a date"),
        ({"to": "2023-02-29"}, "to must be a date"),
        ({"from": "2024-03-01", "to": "2024-02-29"}, "from must not be after to"),
        *(({"over_m": text}, "over_m must be a height") for text in ("", "-1", "nan", "1e9", "2,5", "100")),
    ],
)
def test_a_wrong_range_or_height_gets_a_plain_answer(rising, query, words):
    assert words in get(rising, "history", 400, ship="aurora", **query)


def test_cleared_alerts_are_those_that_stood_in_the_range(tmp_path):
    lists = {1: {"before": "alarm"}, 2: {}, 25: {"within": "caution"}, 26: {}, 47: {"across": "warning"}}
    lists |= {49: {"across": "warning", "after": "alarm"}, 50: {}}
    fleet = fed(tmp_path, state(FIRST + DAY), *(alerts(FIRST + h * HOUR, **levels) for h, levels in lists.items()))
    past = get(fleet, "history", **days("2024-02-29", "2024-02-29"))["past_alerts"]
    assert [(alert["code"], (alert["cleared"] - FIRST) / HOUR) for alert in past] == [("across", 50), ("within", 26)]
    assert len(get(fleet, "history", ship="aurora")["past_alerts"]) == 4


def test_a_ship_s_row_has_failed_sensors_wave_systems_and_wind(tmp_path):
    swell = {"kind": "swell", "hs_m": 1.5, "tp_s": 12.0, "direction_deg": 200.0}
    ship = listed(fed(tmp_path, state(systems=[swell], navigation={"wind_speed_kn": 30}), failed(NOW, "aurora", "gps")))
    assert ship["aurora"]["failed_sensors"] == ["gps"]
    assert ship["aurora"]["report"]["systems"] == [swell]
    assert ship["aurora"]["report"]["navigation"]["wind_speed_kn"] == 30


def test_a_removed_ship_stays_away_after_a_restart_and_the_broker_s_retained_messages(tmp_path):
    retained = state(NOW - 60), alerts(NOW - 60, roll="alarm"), ("seastate/aurora/status", "offline")
    fleet = fed(tmp_path, *retained, state(ship="other"))
    assert removed(fleet, ship="aurora") == 200
    assert list(listed(fleet)) == [vessel for vessel, _ in get(fleet, "tracks")["tracks"]] == ["other"]
    assert "aurora" not in {sample.labels.get("vessel") for family in fleet.metrics() for sample in family.samples}
    assert list(listed(fed(tmp_path, *retained))) == ["other"]


@pytest.mark.parametrize("news", [state(NOW), ("seastate/aurora/status", "online")])
def test_a_removed_ship_that_is_heard_again_returns_with_history_and_standing_alerts(tmp_path, news):
    assert removed(fed(tmp_path, state(NOW - 60), alerts(NOW - 60, roll="alarm")), ship="aurora") == 200
    for fleet in (fed(tmp_path, news), fed(tmp_path)):
        ship = listed(fleet)["aurora"]
        assert (ship["report"]["hs_m"], [alert["code"] for alert in ship["alerts"]]) == (2, ["roll"])
        assert get(fleet, "history", ship="aurora")["points"]["rows"][0][0] == NOW - 60


def test_a_removal_that_cannot_be_done_says_so_and_removes_nothing(tmp_path, monkeypatch):
    def full(store, vessel):
        raise sqlite3.OperationalError("database or disk is full")

    fleet = fed(tmp_path, state())
    assert [removed(fleet), removed(fleet, ship="unheard")] == [404, 404]
    get(fleet, "remove", 405, ship="aurora")
    monkeypatch.setattr(FleetStore, "remove", full)
    assert removed(fleet, ship="aurora") == 503
    assert list(listed(fleet)) == ["aurora"]
