"""`seastate check`."""

import pytest
from matplotlib.image import imread

from tests.support.command import PALMER
from tests.support.inprocess import refusal, run
from tests.support.outside import ROOT, shared


@pytest.fixture
def config(tmp_path):
    def config(text, table=None):
        start = f"[vessel]\nrao_file = '{shared(f'data/rao/{table}')}'\n" if table else ""
        (path := tmp_path / "ship.toml").write_text(start + text, encoding="utf-8")
        return path

    return config


@pytest.mark.parametrize(
    ("table", "text", "facts"),
    [
        ("s175.re1", "", ["Veres table", "0, 5, 10, 15, 20 kn", "36 round the ship", "no roll period is configured"]),
        ("supply.re1", "roll_period_s = 17", ["roll resonance  18.0 s", "roll period is 17.0 s"]),
        ("tanker.4", "length_m = 246", ["WAMIT table", "58, from 1.05 to 164 s", "roll resonance  12.6 s"]),
        (None, PALMER, ["modelled from her dimensions, 85 by 18.3 by 6.8 m", "roll period is 11.0 s"]),
    ],
)
def test_a_sound_hull_is_described_and_drawn(config, tmp_path, table, text, facts):
    out, err = run("check", "--config", config(text, table), "--plot", tmp_path / "raos.png", "--speed", 10)
    assert [fact for fact in facts if fact not in out] == []
    assert (out.splitlines()[-1], err) == ("No fault found.", "")
    red, _, blue, _ = imread(tmp_path / "raos.png").T
    assert (abs(red - blue) > 0.3).mean() > 0.005  # coloured curves


@pytest.mark.parametrize(
    ("text", "fault"),
    [("[vessel.wamit]\nulen_m = 246", "set ulen_m"), ("roll_period_s = 22", "another loading")],
)
def test_a_fault_is_printed_with_its_cure_and_exits_with_1(config, text, fault):
    out, err = run("check", "--config", config(f"length_m = 246\n{text}", "tanker.4"), status=1)
    assert fault in out
    assert err == ""


def test_bad_input_exits_with_2(config, tmp_path):
    assert "add length_m" in refusal("check", "--config", config("", "tanker.4"))
    assert "no RAO table" in refusal("check", "--config", config(f"[vessel]\nrao_file = '{ROOT / 'Makefile'}'"))
    assert "cannot be read" in refusal("check", "--config", config("[vessel]\nrao_file = 'absent.nc'"))
    assert "did you mean 'length_m'" in refusal("check", "--config", config("[vessel]\nlenght_m = 80"))
    assert "no hull to plot" in refusal("check", "--config", config(""), "--plot", tmp_path / "raos.png")
    assert "goes with --plot" in refusal("check", "--config", config(PALMER), "--speed", 5)


def test_a_name_is_the_same_however_its_accents_were_saved(config):
    assert (
        "vessel          \u00e5lesund" in run("check", "--config", config(PALMER.replace("palmer", "a\u030alesund")))[0]
    )
