"""The units, as systemd's own tools judge them. No systemd runs here."""

import re
import subprocess
import sys

import pytest

from tests.support.outside import ROOT, program

UNITS = ["seastate.service", "seastate-fleet.service", "seastate-bridge.service"]


def analyze(*arguments):
    return subprocess.run([program("systemd-analyze"), *arguments], capture_output=True, text=True)


def copied(name, folder, extra=""):
    """systemd-analyze wants the program to exist, so the copy names one that does."""
    text = (ROOT / "systemd" / name).read_text().replace("/opt/seastate/current/bin/seastate", sys.executable)
    (folder / name).write_text(text + extra)
    return folder / name


@pytest.mark.parametrize("name", UNITS)
def test_a_unit_is_valid_and_confined(name, tmp_path):
    unit = copied(name, tmp_path)
    verdict = analyze("verify", "--recursive-errors=no", "--man=no", unit)
    assert verdict.returncode == 0, verdict.stderr
    exposure = analyze("security", "--offline=true", "--threshold=20", unit)
    assert exposure.returncode == 0, exposure.stdout


def test_verify_would_notice_a_misspelt_key(tmp_path):
    unit = copied(UNITS[0], tmp_path, "[Service]\nWatchdogSecs=1\n")
    assert analyze("verify", "--recursive-errors=no", "--man=no", unit).returncode == 1


def test_the_hardening_leaves_the_monitor_her_serial_ports_and_her_compiler():
    keys = {line.split("=")[0] for line in (ROOT / "systemd/seastate.service").read_text().splitlines()}
    assert not keys & {"MemoryDenyWriteExecute", "PrivateDevices", "DeviceAllow", "DevicePolicy", "ProtectClock"}


def test_the_kiosk_is_a_valid_unit(tmp_path):
    unit = copied("seastate-kiosk.service", tmp_path)
    unit.write_text(re.sub(r"/usr/bin/\w+", sys.executable, unit.read_text()))
    verdict = analyze("verify", "--recursive-errors=no", "--man=no", unit)
    assert (verdict.returncode, verdict.stderr) == (0, "")
