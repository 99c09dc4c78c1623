from onboard import Config, Monitor
from onboard.simulation.example import EXAMPLE_VESSEL
from onboard.simulation.passage import passage
from onboard.simulation.voyage import take
from onboard.vessel.loading import load_ship
from tests.guidance.test_adviser import codes, feed
from tests.support.voyages import START

TURN_S = 1230


def test_the_demo_raises_an_alert_that_her_roll_deserves_and_clears_it():
    columns = take(passage(load_ship(EXAMPLE_VESSEL), TURN_S), TURN_S + 600)
    columns["time"] += START
    monitor = Monitor(Config(vessel=EXAMPLE_VESSEL).with_estimator(every_s=30))
    reports = [r for r in feed(monitor, columns, TURN_S + 600) if r.time.timestamp() > START + TURN_S - 40]
    assert codes(reports[0]) == codes(reports[-1]) == set()
    assert set().union(*map(codes, reports)) == {"synchronous_roll"}
    assert columns["roll_deg"][10 * (TURN_S + 50) : 10 * (TURN_S + 150)].std() > 3
