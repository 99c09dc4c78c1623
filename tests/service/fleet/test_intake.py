"""What the fleet makes of each message, with no broker in between."""

import asyncio
import csv
import io
import sqlite3
from contextlib import closing, suppress
from datetime import datetime

import pytest
from aiohttp import web
from aiohttp.test_utils import TestClient, TestServer
from hypothesis import given
from hypothesis import strategies as st

from onboard.config.services import MqttConfig
from onboard.errors import InputError
from onboard.service.fleet.intake import RefusedError, admit
from onboard.service.fleet.subscriber import Fleet
from onboard.simulation.fleet import messages, simulated_ships
from onboard.storage.fleet import FleetStore
from tests.support.fleet import NOW, alerts, outcomes, state


def fed(folder, *pairs, **options):
    fleet = Fleet(MqttConfig(url="mqtt://127.0.0.1:1"), folder, **options)  # it is not run, so it never connects

    async def feed():
        await fleet.open()
        for start in range(0, len(pairs), 20):
            await fleet.take([(topic, payload.encode()) for topic, payload in pairs[start : start + 20]])

    asyncio.run(feed())
    return fleet


def get(fleet, route, status=200, **query):
    async def ask():
        fleet.add_routes(app := web.Application())
        async with TestClient(TestServer(app)) as client, client.get(f"/fleet/api/{route}", params=query) as response:
            assert response.status == status
            return await response.json() if response.content_type.endswith("json") else await response.text("utf-8-sig")

    return asyncio.run(ask())


def table(fleet, ship="aurora"):
    return list(csv.DictReader(io.StringIO(get(fleet, "history.csv", ship=ship))))


@pytest.mark.parametrize(
    ("message", "cause"),
    [
        (("seastate/aurora/state", ""), "malformed"),
        (("seastate/aurora/state", state()[1][:-9]), "malformed"),
        (("seastate/aurora/state", "[" * 20_000), "malformed"),
        (("seastate/aurora/status", "maybe"), "malformed"),
        (("seastate//status", "online"), "malformed"),
        (state(ship="a\u202eb"), "malformed"),
        (state(schema=2), "malformed"),
        (state(hs_m=float("nan")), "malformed"),
        (state(hs_m=True), "malformed"),
        (state(quality="fine"), "malformed"),
        (state(padding="x" * 40_000), "oversized"),
        (state(vessel="borealis"), "wrong_vessel"),
        (("seastate/borealis/alerts", alerts(NOW)[1]), "wrong_vessel"),
        (state(hs_m=-1), "absurd"),
        (state(hs_m=999), "absurd"),
        (state(window_s=10**30), "absurd"),
        (state(intervals={"direction_deg": [10, 400]}), "absurd"),
        (state(systems=[{"kind": "swell", "hs_m": 99, "tp_s": 9}]), "absurd"),
        (state(navigation={"latitude_deg": 91}), "absurd"),
        (state(time="2026-02-25T06:33:20"), "absurd"),
        (state(time="0001-01-01T00:00:00+23:00"), "absurd"),
        (state(reasons=["x"] * 1000), "absurd"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_message_is_counted_and_dropped(tmp_path, message, cause):
    fleet = fed(tmp_path, message, state(ship="sound"))
    assert {name: count for name, count in outcomes(fleet).items() if count} == {cause: 1, "stored": 1}
    assert list(fleet.ships) == ["sound"]


def test_the_limit_of_nesting_is_as_stated():
    def nested(depth):
        topic, payload = state()
        return admit(topic, f'{payload[:-1]},"later":{"[" * (depth - 1)}0{"]" * (depth - 1)}}}'.encode(), NOW)

    assert nested(200).vessel == "aurora"
    with pytest.raises(RefusedError, match="nested more than 200 deep"):
        nested(201)


@given(st.integers(0, 900), st.integers(0, 9), st.binary(max_size=9))
def test_no_damage_to_a_report_gives_anything_but_a_refusal(place, cut, noise):
    payload = simulated_ships(1)[0].report(1.8e9).model_dump_json().encode()
    with suppress(RefusedError):
        received = admit("seastate/albatross/state", payload[:place] + noise + payload[place + cut :], NOW)
        assert received.content.vessel == "albatross"
        assert "\n" not in received.payload


def test_late_and_repeated_messages_do_not_replace_the_latest_even_after_a_restart(tmp_path):
    fed(tmp_path, state(hs_m=3.0), alerts(NOW), ("seastate/aurora/status", "offline"))
    fleet = fed(tmp_path, state(NOW - 21 * 86400, hs_m=9.0), state(hs_m=3.0), alerts(NOW - 60, roll="alarm"))
    ship = fleet.ships["aurora"]
    assert (ship.report.hs_m, ship.alerts.alerts, ship.online) == (3.0, (), False)
    assert [row["hs_m"] for row in table(fleet)] == ["9.0", "3.0"]
    assert outcomes(fleet)["duplicate"] == 1


def test_a_report_from_the_future_gives_way_and_takes_no_other_report_s_place(tmp_path):
    store = FleetStore(tmp_path / "fleet.sqlite", 1e9)

    def hear(message, arrival):
        store.add([admit(message[0], message[1].encode(), arrival)])
        return store.ships["aurora"]

    early = state(NOW + 86400, hs_m=9.0)
    assert hear(early, NOW).is_stale(NOW + 1000)
    assert hear(state(NOW + 60), NOW + 61).report.hs_m == 2.0
    assert hear(early, NOW + 100).report.hs_m == 2.0
    assert hear(state(NOW + 86400, hs_m=4.0), NOW + 86401).report.hs_m == 4.0


@pytest.mark.parametrize(
    ("ages", "limit"), [((0,), 900), ((600, 300, 0), 900), ((99999, 96399, 0), 10800), ((1200, 0), 3600)]
)
def test_she_is_stale_after_three_of_her_own_intervals(tmp_path, ages, limit):
    ship = fed(tmp_path, *(state(NOW - age) for age in ages)).ships["aurora"]
    assert not ship.is_stale(NOW + limit)
    assert ship.is_stale(NOW + limit + 1)


def test_the_oldest_goes_when_the_budget_is_reached_but_no_ship_s_latest(tmp_path):
    fleet = fed(tmp_path, state(), *messages(simulated_ships(1), NOW - 1500 * 60, NOW, 60), budget_mb=0.5)
    kept = [datetime.fromisoformat(row["time"]).timestamp() for row in table(fleet, "albatross")]
    assert 200 < len(kept) < 500
    assert kept == list(range(NOW - 60 * (len(kept) - 1), NOW + 1, 60))
    with closing(sqlite3.connect(fleet.path)) as connection:
        connection.execute("PRAGMA wal_checkpoint(TRUNCATE)")
    assert fleet.path.stat().st_size < 0.55e6
    assert table(fleet) == []
    assert fed(tmp_path).ships["aurora"].report.hs_m == 2.0


def test_there_is_a_limit_to_the_ships(tmp_path, monkeypatch):
    monkeypatch.setattr("onboard.storage.fleet.MOST_SHIPS", 2)
    fleet = fed(tmp_path, *(state(ship=name) for name in "abc"), state(NOW + 1, "a"))
    assert (outcomes(fleet)["stored"], outcomes(fleet)["too_many_ships"]) == (3, 1)


def test_a_damaged_store_is_set_aside_and_rescued(tmp_path):
    store = FleetStore(path := tmp_path / "fleet.sqlite", 1e9)
    store.add([admit(topic, text.encode(), NOW) for topic, text in map(state, range(NOW - 99, NOW + 1))])
    store.close()
    path.write_bytes(bytes(4096) + path.read_bytes()[4096:])
    assert len(table(fed(tmp_path))) == 100
    assert len(list(tmp_path.glob("fleet.damaged-*.sqlite"))) == 1


def test_a_store_of_a_later_release_is_refused(tmp_path):
    with closing(sqlite3.connect(tmp_path / "fleet.sqlite")) as connection:
        connection.execute("PRAGMA user_version = 99")
    with pytest.raises(InputError, match="later release"):
        fed(tmp_path)


def test_the_rose_counts_good_reports_by_where_the_waves_come_from(tmp_path):
    seas = [(355, 1.25), (360, 1.0), (11, 1.3), (12, 7.0), (270, 4.0)]
    good = [state(NOW - i, direction_deg=direction, hs_m=height) for i, (direction, height) in enumerate(seas)]
    others = state(NOW - 10, direction_deg=90, quality="suspect"), state(NOW - 11), state(NOW - 90000, direction_deg=90)
    rose = get(fed(tmp_path, *good, *others), "history", ship="aurora")["rose"]
    cells = {(sector, height): n for sector, row in enumerate(rose["counts"]) for height, n in enumerate(row) if n}
    assert (cells, rose["left_out"]) == ({(0, 0): 2, (0, 1): 1, (1, 4): 1, (12, 2): 1}, 2)


def test_thinning_keeps_the_peak_with_its_own_interval(tmp_path):
    calm = [state(NOW - age) for age in range(0, 3600, 2)]
    peak = state(NOW - 1001, hs_m=8.0, intervals={"hs_m": [7.0, 9.0]}), state(NOW - 999, hs_m=20.0, quality="bad")
    points = get(fed(tmp_path, *calm, *peak), "history", ship="aurora", hours=1)["points"]
    top = max((dict(zip(points["columns"], row, strict=True)) for row in points["rows"]), key=lambda p: p["hs_m"])
    assert len(points["rows"]) <= 721
    assert (top["at"], top["hs_m"], top["hs_m_low"], top["hs_m_high"]) == (NOW - 1001, 8, 7, 9)


def test_a_cleared_alert_is_remembered_at_its_gravest(tmp_path):
    story = [{"roll": "caution"}, {"roll": "alarm"}, {"roll": "warning", "surf": "caution"}, {"surf": "caution"}]
    fleet = fed(tmp_path, state(), *(alerts(NOW - 400 + 100 * i, **levels) for i, levels in enumerate(story)))
    (past,) = get(fleet, "history", ship="aurora")["past_alerts"]
    assert (past["code"], past["level"], past["cleared"]) == ("roll", "alarm", NOW - 100)


def test_a_track_is_her_last_day_of_known_positions(tmp_path):
    placed = [state(NOW - 3600 * h, navigation={"latitude_deg": h, "longitude_deg": 0}) for h in (30, 20, 1)]
    ((vessel, fixes),) = get(fed(tmp_path, *placed, state()), "tracks")["tracks"]
    assert (vessel, [fix[1:] for fix in sorted(fixes)]) == ("aurora", [[20, 0], [1, 0]])


def test_no_text_in_the_csv_starts_a_formula_and_numbers_stay_numbers(tmp_path):
    name = "=Ærø'--"
    fleet = fed(tmp_path, state(ship=name, method=" @SUM(1)", reasons=["a;+1"], navigation={"longitude_deg": -4.5}))
    (row,) = table(fleet, name)
    cells = [row[column] for column in ("vessel", "method", "reasons", "longitude_deg", "tp_s")]
    assert cells == ["'=Ærø'--", "' @SUM(1)", "a;'+1", "-4.5", ""]


def test_a_wrong_question_gets_a_plain_answer(tmp_path):
    fleet = fed(tmp_path, state())
    assert "No such ship" in get(fleet, "history", 404, ship="borealis")
    assert "whole number" in get(fleet, "history.csv", 400, ship="aurora", hours="-1")
