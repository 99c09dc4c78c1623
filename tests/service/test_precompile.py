"""The kernels are compiled before they are needed. Each check needs a process in which nothing else has run."""

import os
import subprocess
import sys

from onboard.service.precompile import SIGNATURES

TWO_MODULES = """
import json, pathlib, sys
from onboard.service import precompile
line = "Array(float64, 1, 'C', False, aligned=True)"
listed = {
    "onboard.conditioning.resample": [["unwrap", f"({line}, {line})"], ["spread_bursts", "(int64,)"]],
    "onboard.conditioning.swings": [["turning_points", f"({line}, float64)"]],
    "onboard.gone": [["kernel", "(int64,)"]],
}
precompile.SIGNATURES = pathlib.Path(sys.argv[1])
precompile.SIGNATURES.write_text(json.dumps(listed))
precompile.precompile()
"""
CALLS = """
import numpy as np
from onboard.conditioning import resample, swings
print(resample.unwrap(*np.ones((2, 2))), swings.turning_points(np.array([0.0, 2, 0, 2, 0]), 1.0)[0])
"""


def python(*arguments, **environment):
    done = subprocess.run([sys.executable, *arguments], env=os.environ | environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done


def test_the_list_of_signatures_is_what_a_first_report_calls(tmp_path):
    python("-m", "onboard.service.precompile", tmp_path / "list")
    assert SIGNATURES.read_text() == (tmp_path / "list").read_text(), "run python -m onboard.service.precompile"


def test_what_is_listed_is_left_in_the_cache_and_an_outdated_entry_does_no_harm(tmp_path):
    assert "compiling" in python("-c", TWO_MODULES, tmp_path / "list", NUMBA_CACHE_DIR=str(tmp_path)).stderr
    later = python("-c", CALLS, NUMBA_CACHE_DIR=str(tmp_path))
    assert (later.stdout, later.stderr) == ("[1. 1.] [2. 3.]\n", "")
