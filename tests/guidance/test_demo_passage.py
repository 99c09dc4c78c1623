from onboard import Config, Monitor
from onboard.simulation.example import EXAMPLE_VESSEL
from onboard.simulation.passage import Helm, passage
from onboard.simulation.voyage import take
from onboard.vessel.loading import load_ship
from tests.guidance.test_adviser import codes, feed
from tests.support.voyages import MOTIONS, START

TURN_S = 1230
NAMES = (*MOTIONS, "wind_speed_kn", "wind_direction_deg", "heading_deg", "speed_kn")


def test_the_demo_raises_an_alert_that_her_roll_deserves_and_clears_it():
    columns = take(passage(load_ship(EXAMPLE_VESSEL), Helm(TURN_S)), TURN_S + 600)
    columns["time"] += START
    monitor = Monitor(Config(vessel=EXAMPLE_VESSEL).with_estimator(every_s=10))
    reports = [r for r in feed(monitor, columns, TURN_S + 600, NAMES) if r.time.timestamp() > START + TURN_S - 40]
    assert codes(reports[0]) == codes(reports[-1]) == set()
    assert set().union(*map(codes, reports)) == {"synchronous_roll"}
    assert not any(r.guidance.ways_out for r in reports if r.time.timestamp() > START + TURN_S + 260)
    assert "easing" in {r.guidance.withheld for r in reports}
    assert all([system.kind for system in r.systems] == ["swell", "wind_sea"] for r in reports)
    assert columns["roll_deg"][10 * (TURN_S + 50) : 10 * (TURN_S + 150)].std() > 3
