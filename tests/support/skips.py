"""No test is left out unnoticed: the run ends with one line on the skips, and SEASTATE_NO_SKIPS makes them failures.

SEASTATE_NO_SKIPS=programs lets the reference records be absent, since they are not ours to distribute.
"""

import os
from collections import Counter

import pytest

from tests.support.outside import NO_RECORDS


def _reason(report):
    return report.longrepr[2].removeprefix("Skipped: ")


def _refuse_skip(report):
    strictness = os.environ.get("SEASTATE_NO_SKIPS")
    if (
        strictness
        and report.skipped
        and not hasattr(report, "wasxfail")
        and (strictness, _reason(report)) != ("programs", NO_RECORDS)
    ):
        report.outcome, report.longrepr = "failed", f"SEASTATE_NO_SKIPS is set, and {_reason(report)}"
    return report


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return _refuse_skip((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _refuse_skip((yield))


def pytest_terminal_summary(terminalreporter):
    if reasons := Counter(map(_reason, terminalreporter.stats.get("skipped", []))):
        causes = "; ".join(f"{count} because {reason}" for reason, count in reasons.most_common())
        terminalreporter.write_line(f"Left out {reasons.total()} tests: {causes}.", yellow=True)
