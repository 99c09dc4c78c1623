import re
import subprocess

import pytest

from onboard.messages.health import Health
from onboard.service.metrics import health_metrics, report_metrics
from tests.support.outside import ROOT, program

FOLDER = ROOT / "deploy/prometheus"


@pytest.mark.parametrize(
    "arguments",
    [
        ("check", "config", FOLDER / "ship.yml", FOLDER / "shore.yml"),
        ("test", "rules", ROOT / "tests/deploy/alerts.yml"),
    ],
    ids=["check", "test"],
)
def test_promtool_passes(arguments):
    result = subprocess.run([program("promtool"), *arguments], capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr


def test_the_rules_use_only_metrics_that_exist():
    health = Health.model_construct(vessel="aurora", sensors=[], parts={}, dropped_readings=0)
    families = [*report_metrics([]), *health_metrics(health)]
    served = {family.name + "_total" * (family.type == "counter") for family in families}
    used = set(re.findall(r"seastate_\w+", (FOLDER / "seastate.rules.yml").read_text()))
    assert used
    assert used <= served
