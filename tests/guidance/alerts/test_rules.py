from datetime import UTC, datetime

import pytest

from onboard import Report
from onboard.guidance.alerts.rules import is_calm, system_findings
from onboard.messages.reasons import Reason, quality_of


def report(hs_m, *reasons):
    moment, quality = datetime(2026, 2, 25, tzinfo=UTC), quality_of(map(Reason, reasons))
    return Report(vessel="aurora", time=moment, window_s=1200, hs_m=hs_m, quality=quality, reasons=reasons)


def texts(report):
    return {code: finding.text for code, finding in system_findings(report, unwatched=False, warned=False).items()}


@pytest.mark.parametrize(
    ("reason", "named"), [("compass_fault", "compass"), ("log_fault", "log"), ("gps_fault", "GPS")]
)
def test_a_faulty_instrument_is_named_and_is_no_cause_of_a_missing_sea(reason, named):
    assert f"{named} is stuck" in texts(report(2.0, reason, "sensors_disagree"))["sensor_fault"]
    assert is_calm(report(None, "calm", reason))
    assert list(texts(report(None, "calm", reason))) == ["sensor_fault"]


def test_a_sounder_that_has_lost_the_bottom_calls_nobody():
    assert texts(report(2.0, "sounder_fault")) == {}


def test_impossible_motions_are_given_as_the_cause_of_a_missing_sea():
    assert "no ship makes" in texts(report(None, "impossible_motion", "many_glitches"))["no_estimate"]
