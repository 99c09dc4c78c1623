import os
import subprocess
import sys

import pytest

from tests.support.outside import ROOT

TESTS = """
from tests.support.outside import program, shared

def test_record(): shared("data/any")
def test_other_record(): shared("data/other")
def test_program(): program("no-such-program")
"""


@pytest.mark.parametrize(
    ("strictness", "ending", "line"),
    [
        ("", "3 skipped", "Left out 3 tests: 2 because their reference records are not in nowhere; 1 because no-such-"),
        ("programs", "1 failed, 2 skipped", "SEASTATE_NO_SKIPS is set, and no-such-program is not installed"),
        ("1", "3 failed", "SEASTATE_NO_SKIPS is set, and their reference records are not in nowhere"),
    ],
)
def test_what_is_left_out_is_noticed(tmp_path, strictness, ending, line):
    (tmp_path / "test_it.py").write_text(TESTS)
    environment = os.environ | {"SEASTATE_NO_SKIPS": strictness, "SEASTATE_SHARED": "nowhere", "PYTHONPATH": str(ROOT)}
    command = [sys.executable, "-m", "pytest", "-q", "-p", "tests.support.skips"]
    printed = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True).stdout
    assert printed.splitlines()[-1].startswith(ending)
    assert line in printed
