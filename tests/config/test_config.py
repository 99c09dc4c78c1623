import pytest

from onboard.config import load_config
from onboard.errors import InputError

TEXT = """\
# Bjørn's ship
[vessel]
id = "aurora"
length_m = 82.8
breadth_m = 19.2
draught_m = 6.0
roll_period_s = 9.5

[vessel.positions]
radar = {forward_m = 38, up_m = 12}

[[sensors]]
name = "seapath"
url = "file:logs/day one.log?speed=60"

[[sensors]]
name = "radar"
url = "udp://127.0.0.1:5002"
format = "line"
fields = [
    {column = "radar_range_m"},
]
"""


@pytest.fixture
def load(tmp_path):
    def load(text, encoding="utf-8"):
        (path := tmp_path / "ship.toml").write_bytes(text.encode(encoding))
        return load_config(path)

    return load


def test_paths_start_at_the_file(load, tmp_path):
    config = load(TEXT.replace("roll_period_s = 9.5", "rao_file = 'rao/ship.re1'"))
    assert config.vessel.rao_file == tmp_path / "rao/ship.re1"
    assert config.sensors[0].address.path == tmp_path / "logs/day one.log"
    assert config.storage.directory == tmp_path / "state"


def test_the_roll_period_follows_from_gm(load):
    # IMO: c = 0.373 + 0.023 × 3.2 - 0.043 × 0.828 = 0.411, and T = 2 c B / sqrt(GM).
    vessel = load(TEXT.replace("roll_period_s = 9.5", "gm_m = 4")).vessel
    assert vessel.natural_roll_period_s == pytest.approx(0.411 * 19.2, rel=1e-3)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_as_people_save_it(load, encoding):
    assert load(TEXT.replace("\n", "\r\n").replace(" = ", "\xa0=\xa0"), encoding) == load(TEXT)


@pytest.mark.parametrize(
    ("right", "wrong", "line", "cure"),
    [
        ("length_m", "lenght_m", 4, "did you mean 'length_m'"),
        ("[vessel.positions]", "[vesel.positions]", 9, "did you mean 'vessel'"),
        ("up_m", "height", 10, "unknown key 'height'"),
        ("82.8", "8280", 4, "less than or equal to 500"),
        ("82.8", "8.28", 2, "swapped"),
        ("82.8", "82,8", 4, "decimal point"),
        ("82.8", "82.8 m", 4, "without its unit"),
        ("roll_period_s = 9.5", r'rao_file = "C:\ship.re1"', 7, "single quotes"),
        ("roll_period_s", "draught_m", 7, "once"),
        ('"aurora"', "aurora", 3, "in quotes"),
        ('"aurora"', "\u201caurora\u201d", 3, "straight quotes"),
        ('"aurora"', '"a/#"', 3, "letters, digits"),
        ('name = "radar"', "", 16, r"sensors\[2\].name: this key is missing; add it"),
        ('"radar"', '"seapath"', 12, "a name of its own"),
        ('"line"', '"lines"', 19, "must be .*'line'"),
        ("radar_range_m", "radar_range", 20, "did you mean 'radar_range_m'"),
        ("},\n]\n", "},\n", 21, "close every quote and bracket"),
    ],
)
def test_a_fault_names_the_file_the_line_and_the_cure(load, right, wrong, line, cure):
    with pytest.raises(InputError, match=rf"ship\.toml: line {line}: .*{cure}"):
        load(TEXT.replace(right, wrong))


def test_a_file_far_too_large_is_refused(tmp_path):
    (path := tmp_path / "config.toml").write_text("# a comment\n" * 100_000)
    with pytest.raises(InputError, match="over 1 MB"):
        load_config(path)
