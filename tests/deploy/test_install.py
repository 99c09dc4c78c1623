"""What install.sh does without pip. A whole install takes minutes, and is tried as docs/ship/installing.md says."""

import hashlib
import os
import shutil
import subprocess
import sys

import pytest

from onboard.config import load_config
from tests.support.outside import ROOT

SETTINGS = "[vessel]\nid = 'aurora'\n"


@pytest.fixture
def box(tmp_path):
    """A computer with a release installed."""
    box = tmp_path / "box"
    for folder in ("opt/seastate/releases/old", "etc/seastate", "var/lib/seastate", "etc/systemd/system"):
        (box / folder).mkdir(parents=True)
    (box / "opt/seastate/current").symlink_to("releases/old")
    (box / "etc/seastate/config.toml").write_text(SETTINGS)
    (box / "etc/systemd/system/seastate.service").write_text("old unit")
    (box / "var/lib/seastate/reports").write_text("a voyage")
    return box


@pytest.fixture
def bundle(tmp_path):
    """One whose wheel is not a wheel."""
    bundle = tmp_path / "a bundle"
    shutil.copytree(ROOT / "deploy", bundle / "deploy")
    wheel = "wheels/onboard_seastate-9.0-py3-none-any.whl"
    (bundle / "wheels").mkdir()
    (bundle / wheel).write_bytes(b"broken")
    (bundle / "SHA256SUMS").write_text(f"{hashlib.sha256(b'broken').hexdigest()}  ./{wheel}\n")
    return bundle


def install(bundle, box, *options):
    command = ["bash", bundle / "deploy/install.sh", "--root", box, *options]
    return subprocess.run(command, capture_output=True, text=True, env=os.environ | {"PYTHON": sys.executable})


def assert_refused(result, cause, box):
    assert result.returncode == 2
    assert cause in result.stderr
    assert list((box / "opt/seastate/releases").iterdir()) == [(box / "opt/seastate/current").resolve()]
    assert (box / "etc/systemd/system/seastate.service").read_text() == "old unit"
    assert (box / "etc/seastate/config.toml").read_text() == SETTINGS


def test_a_bundle_that_was_copied_in_part_is_refused(bundle, box):
    next(bundle.glob("wheels/*")).write_bytes(b"bro")
    assert_refused(install(bundle, box), "is damaged", box)


def test_an_upgrade_that_fails_leaves_the_old_release(bundle, box):
    assert_refused(install(bundle, box), "did not install", box)


@pytest.mark.parametrize(("option", "cause"), [("--rollback", "no earlier release"), ("--remov", "no option")])
def test_what_cannot_be_done_changes_nothing(bundle, box, option, cause):
    assert_refused(install(bundle, box, option), cause, box)


def test_removal_keeps_the_configuration_and_the_reports(bundle, box):
    for _ in range(2):
        assert install(bundle, box, "--remove").returncode == 0
        assert {path.name for path in box.rglob("*") if path.is_file()} == {"config.toml", "reports"}
        assert not (box / "opt/seastate").exists()


def test_the_first_configuration_is_valid_with_its_comments_taken_up(tmp_path):
    text = (ROOT / "deploy/config.toml").read_text()
    lines = [line.removeprefix("# ") if " = " in line or line.startswith("# [") else line for line in text.splitlines()]
    (tmp_path / "config.toml").write_text("\n".join(lines))
    config = load_config(tmp_path / "config.toml")
    assert config.uplink.username == config.vessel_id
    assert f"StateDirectory={config.storage.directory.relative_to('/var/lib')}\n" in (
        (ROOT / "systemd/seastate.service").read_text()
    )


def test_preflight_passes_the_first_configuration_and_names_the_fault_of_a_bad_one(tmp_path):
    def preflight(config):
        return subprocess.run([sys.executable, ROOT / "deploy/preflight.py", config], capture_output=True, text=True)

    good = preflight(ROOT / "deploy/config.toml")
    assert good.returncode == 0, good.stderr
    (tmp_path / "config.toml").write_text("[vessel]\nlenght_m = 80\n")
    bad = preflight(tmp_path / "config.toml")
    assert bad.returncode == 1
    assert "length_m" in bad.stderr
    assert "Traceback" not in bad.stderr
