"""What the tests need from outside the repository: reference data, and programs."""

import os
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
SHARED = Path(os.environ.get("SEASTATE_SHARED", ROOT.parent / "shared"))
NO_RECORDS = f"their reference records are not in {SHARED}"


def shared(name):
    """The path of a reference file, such as "data/elevation/sea.dat". The test is skipped if it is absent."""
    if not (path := SHARED / name).exists():
        pytest.skip(NO_RECORDS)
    return path


def program(name):
    """The path of a program. If it is missing the test is skipped."""
    if path := shutil.which(name, path=os.environ["PATH"] + os.pathsep + "/usr/sbin"):
        return path
    pytest.skip(f"{name} is not installed")
