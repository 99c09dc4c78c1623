"""The manual's examples run, its links lead somewhere, and it names every setting and reason."""

import re
import shlex
import shutil
from contextlib import closing
from datetime import UTC, datetime
from typing import get_args

import numpy as np
import pytest
from pydantic import BaseModel

import drivers
import onboard
import onboard.waves
from drivers.settings import SensorSettings
from onboard import Config, Report, load_config
from onboard.messages.reasons import Reason
from onboard.storage.store import Entry, Store
from tests.support.bench import write_past
from tests.support.hf_files import SPECTRUM, WLS
from tests.support.inprocess import run
from tests.support.outside import ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
MANUAL = "\n".join(page.read_text() for page in PAGES)
SERVICES = {
    "run",
    "demo",
    "fleet",
    "bridge",
    "check",
    "setup",
}  # they open ports, so only their arguments are checked here


def examples(language, wanted=""):
    return [
        pytest.param(block, id=f"{page.stem}-{index}")
        for page in PAGES
        for index, block in enumerate(re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.S | re.M))
        if re.search(wanted, block, re.M)
    ]


@pytest.fixture(scope="module")
def desk(tmp_path_factory):
    """A folder with the files that the examples name."""
    folder = tmp_path_factory.mktemp("desk")
    shutil.copy(ROOT / "config.toml", folder)
    time, rng = np.arange(0, 1200, 0.5), np.random.default_rng(0)
    waves = 0.08 * np.exp(1j * (np.outer(time, rng.normal(0.7, 0.1, 150)) + rng.uniform(0, 7, 150))).sum(axis=1)
    rows = np.column_stack([time, waves.real, -0.6 * waves.imag, -0.8 * waves.imag])
    for name in ("buoy.csv", "gauge.csv"):
        np.savetxt(folder / name, rows, "%.3f", ",", header="time,elevation_m,north_m,east_m", comments="")
    np.savetxt(folder / "sea.dat", rows[:, :2], "%.3f")
    run("simulate", "--hs", 4, "--tp", 11, "--output", folder / "voyage.csv")
    (folder / "echo.csv").write_text(SPECTRUM)
    (folder / "site.wls").write_text(WLS)
    script = [(second - 30.0, "unit", b"$HEHDT,10.0,T*1E") for second in range(30)]
    write_past(folder, [SensorSettings(name="unit", url="udp://127.0.0.1:5001")], 1_772_000_000, script)
    report = Report(vessel="aurora", time=datetime(2026, 2, 25, tzinfo=UTC), window_s=0, quality="bad")
    with closing(Store(folder / "state/reports.sqlite", 1e9)) as store:
        store.add([Entry("state", int(report.time.timestamp()), report.model_dump_json())])
    return folder


@pytest.mark.parametrize("code", examples("python", r"^from (onboard|drivers)"))
def test_python_examples_run(desk, monkeypatch, code):
    monkeypatch.chdir(desk)
    assert "assert" in code or "print" in code
    exec(code, {})


@pytest.mark.parametrize("text", examples("toml"))
def test_configurations_load(tmp_path, text):
    (path := tmp_path / "config.toml").write_text(text)
    assert load_config(path).model_fields_set


@pytest.mark.parametrize("script", examples("sh", "^seastate "))
def test_commands_run(desk, monkeypatch, script):
    monkeypatch.chdir(desk)
    for line in re.findall("^seastate (.*)", script, re.M):
        words = shlex.split(line, comments=True)
        out, _ = run(*words, *["--help"] * (words[0] in SERVICES))
        assert out or (desk / words[words.index("--output") + 1]).stat().st_size


def prose(page):
    """Without code blocks, in which a comment looks like a heading."""
    return re.sub(r"^```.*?^```", "", page.read_text(), flags=re.S | re.M)


def links(page):
    found = re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose(page))
    return [((page.parent / (path or page.name)).resolve(), anchor) for path, anchor in found]


def anchors(page):
    headings = re.findall("^#+ (.*)", prose(page), re.M)
    return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    for target, anchor in links(page):
        assert target.exists()
        assert not anchor or anchor in anchors(target), f"{target.name} has no heading for #{anchor}"


def test_the_readme_leads_to_every_page():
    assert {page.resolve() for page in PAGES[1:]} <= {target for target, _ in links(PAGES[0])}


def keys(annotation):
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return {key for name, field in annotation.model_fields.items() for key in {name, *keys(field.annotation)}}
    return {key for inner in get_args(annotation) for key in keys(inner)}


def test_every_setting_reason_and_public_name_is_in_the_manual():
    names = {*keys(Config), *Reason, *onboard.__all__, *onboard.waves.__all__, *drivers.__all__}
    assert [name for name in names if not re.search(rf"\b{name}\b", MANUAL)] == []
