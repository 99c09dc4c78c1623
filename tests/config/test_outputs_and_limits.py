import pytest

from onboard.config import load_config
from onboard.errors import InputError

SERVER = "url = 'ws://127.0.0.1:3000'\n"


@pytest.fixture
def load(tmp_path):
    def load(text):
        (path := tmp_path / "ship.toml").write_text(text)
        return load_config(path)

    return load


def test_links_to_one_server_share_a_token_in_the_storage_folder(load, tmp_path):
    config = load(
        f"[[sensors]]\nname = 'a'\n{SERVER}[[outputs]]\n{SERVER}[[outputs]]\n{SERVER}token_file = 'own'\n"
        "[storage]\ndirectory = 'kept'"
    )
    shared = tmp_path / "kept/signalk-127.0.0.1-3000.token"
    assert [link.address.token_file for link in (*config.sensors, *config.outputs)] == [
        shared,
        shared,
        tmp_path / "own",
    ]
    assert [output.name for output in config.outputs] == ["signalk-1", "signalk-2"]


@pytest.mark.parametrize(
    ("text", "cure"),
    [
        ("url = 'file:out.log'", "write serial://"),
        ("url = 'udp://127.0.0.1:10110'\nlisten = true", "listen goes with a tcp URL"),
        ("url = 'tcp://127.0.0.1:1'\ntalker = 'W,'", "two capital letters"),
        ("url = 'tcp://127.0.0.1:1'\nmaker = 'A*B'", "three capital letters"),
        ("url = 'tcp://127.0.0.1:1'\nsentences = ['MWV']", "'XDR', 'PWAM' or 'ALF'"),
        ("url = 'tcp://127.0.0.1:1'\nformat = 'signalk'", "needs a URL of ws"),
        (SERVER + "talker = 'II'", 'belongs to format = "nmea"'),
        (SERVER + "token = 's3cret'", "did you mean 'token_file'"),
        (f"{SERVER}name = 'a'\n[[outputs]]\n{SERVER}name = 'a'", "a name of its own"),
        ("url = 'serial:///dev/a'\n[[sensors]]\nname = 'a'\nurl = 'serial:///dev/a?baud=9600'", "port of its own"),
    ],
)
def test_a_bad_output_is_explained(load, text, cure):
    with pytest.raises(InputError, match=rf"line \d: outputs.*{cure}") as refusal:
        load("[[outputs]]\n" + text)
    assert "s3cret" not in str(refusal.value)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("\na = " + "[" * 60_000, "line 2: nested more than 16 deep"),
        ("a = " + "{b = " * 5000 + "1" + "}" * 5000, "nested more than 16 deep"),
        ("a" + ".a" * 30_000 + " = 1", "nested more than 16 deep"),
        ("[" + '"a" . ' * 5000 + "a]", "nested more than 16 deep"),
        ("version = " + "9" * 5000, "number of over 1,000 characters"),
        ("version = " + "9_" * 5000 + "9", "number of over 1,000 characters"),
        ("".join(f"k{n} = 1\n" for n in range(80_000)), "over 10,000 keys"),
        ("version = '" + "x" * 60_000 + "'", r"must be 1, not 'x{199}\.\.\.$"),
        ("a" + ".a" * 400_000 + " = 1", "line 1 is too long"),
        ("\n" * 50_000 + "[places]\n" + "".join(f"k{n} = {{}}\n" for n in range(2000)) + "[http]\nx = 1", "at most 8"),
        ("[[sensors]]\nname = 'a'\nurl = 'file:a'\nignore = [\n" + "'roll',\n" * 5000 + "]\nx = 1", "line 5006: "),
    ],
    ids=lambda value: value[:20],
)
def test_a_deep_or_huge_file_is_refused_briefly(load, text, message):
    with pytest.raises(InputError, match=message) as refusal:
        load(text)
    assert len(str(refusal.value)) < 1200


def test_brackets_and_dots_in_text_and_comments_are_no_nesting(load):
    deep = "[{[." * 30
    text = f'''# {deep}\n[[operations]]\nname = """\n{deep[:39]}"""\nhs_m = 1.5\n[http]\npassword_env = '{deep}'\n'''
    assert load(text).http.password_env == deep
    with pytest.raises(InputError, match=r"line 8: .*unknown key 'port'"):
        load(text + "port = 1\n")
