"""Files as people save and type them."""

from typing import Literal

import pytest

from spinrb.core._atomic import write_file
from spinrb.core._settings import Settings
from spinrb.core._text import read_text
from spinrb.core._versioned import Versioned, origin_of
from spinrb.core._yaml import read_yaml
from spinrb.sequencer import Experiment, InputError


class Pulse(Settings):
    rise_time: float
    shape: Literal["raised-cosine", "square"] = "square"


class Line(Versioned):
    name: str
    pulse: Pulse


CLEAN = "name: B1  # 10 µs\npulse:\n  rise_time: 1e-9\n  shape: raised-cosine\n"
EXPECTED = Line(name="B1", pulse={"rise_time": 1e-9, "shape": "raised-cosine"})


def read(tmp_path, content):
    path = tmp_path / "line.yaml"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return Line.from_file(path)


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "cp437"]
)
def test_any_encoding_and_line_ending(tmp_path, encoding, ending):
    assert read(tmp_path, CLEAN.replace("\n", ending).encode(encoding)) == EXPECTED


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("rise_time", "Rise Time"),
        ("raised-cosine", "Raised cosine"),
        ("raised-cosine", "“raised-cosine”"),
        ("\n  ", "\n\t"),
        (": ", ":\u00a0"),
        ("1e-9", "1E−9"),
        ("1e-9", "'1.0e-9'"),
        ("name", "---\nname"),
    ],
)
def test_any_ordinary_typing(tmp_path, old, new):
    assert read(tmp_path, CLEAN.replace(old, new)) == EXPECTED


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("rise_time", "rise_tmie", "line.yaml: pulse: unknown key 'rise_tmie'. Did you mean 'rise_time'"),
        ("raised-cosine", "sqare", "pulse.shape: unknown value 'sqare'. Did you mean 'square'"),
        ("1e-9", "1 ns", "pulse.rise_time is '1 ns'. It should be a plain number"),
        ("1e-9", "1,5", "pulse.rise_time is '1,5'"),
        ("1e-9", ".nan", "pulse.rise_time is nan"),
        ("1e-9", "true", "rise_time is true, but it is not a switch"),
        ("shape", "rise_time", "line 4: this is not valid YAML"),
        ("shape", "RISE_TIME", "given twice"),
        ("name: B1", "", "name is missing"),
        (CLEAN, "", "expected one set of 'key: value' lines"),
        (CLEAN, "PK\3\4\0\0\1\2\3\4\5\6", "not a text file"),
    ],
)
def test_a_mistake_is_named(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, CLEAN.replace(old, new))


def test_every_mistake_is_named_once(tmp_path):
    with pytest.raises(InputError) as caught:
        read(tmp_path, "nmae: B1\n7: 1\npulse: {rise_tmie: 1e-9, shape: sqare}")
    assert {problem.partition("line.yaml: ")[2].partition(" Valid")[0] for problem in caught.value.args} == {
        "unknown key 'nmae'. Did you mean 'name'?",
        "unknown key '7'.",
        "pulse: unknown key 'rise_tmie'. Did you mean 'rise_time'?",
        "pulse.shape: unknown value 'sqare'. Did you mean 'square'?",
    }


@pytest.mark.parametrize("width", [2, 4, 8])
def test_a_tab_among_spaces_has_the_width_that_fits(tmp_path, width):
    text = f"name: B1\npulse:\n\trise_time: 1e-9\n{' ' * width}shape: raised-cosine\n"
    assert read(tmp_path, text) == EXPECTED
    with pytest.raises(InputError, match="line 5: this is not valid YAML"):
        read(tmp_path, text + "a: b: c")


@pytest.mark.parametrize(
    ("text", "gate"),
    [
        ("gate:\n\t- H\tq2\n\t- CZ", [["H", "q2"], ["CZ"]]),
        ("gate:\n\t- H\tq2\n\t- CZ\nstart:\n  a: 1", [["H", "q2"], ["CZ"]]),
        ("gate:\n\t- - 0\n\t\t- 1\n\t- - 1\n\t\t- 0", [["[0,", "1]"], ["[1,", "0]"]]),
    ],
)
def test_tabs_within_a_value_or_a_list_are_not_ambiguous(tmp_path, text, gate):
    (tmp_path / "gate.yaml").write_text(text)
    assert [str(part).split() for part in read_yaml(tmp_path / "gate.yaml")["gate"]] == gate


def test_a_tab_does_not_hide_a_key_that_is_given_twice(tmp_path):
    with pytest.raises(InputError, match=r"line 2: .*duplicate key"):
        read(tmp_path, "name: B1\nname: B2\npulse:\n\trise_time: 1e-9\n  shape: square")


@pytest.mark.parametrize(
    "text", ["{protocol: standard, qubit: [left], gate: X left}", "{protcol: simultaneous, gate: none}"]
)
def test_a_mistyped_key_is_not_blamed_on_the_keys_that_depend_on_it(tmp_path, text):
    (tmp_path / "mine.yaml").write_text(text)
    with pytest.raises(InputError, match="unknown key") as caught:
        Experiment.from_file(tmp_path / "mine.yaml")
    assert len(caught.value.args) == 1


def test_a_tab_that_fits_two_levels_is_not_guessed(tmp_path):
    (tmp_path / "gates.yaml").write_text("barrier:\n  virtual:\n    detuning: 0.1\n\tlimit: 0.3\n")
    with pytest.raises(InputError, match="line 4: tabs and spaces are mixed"):
        read_yaml(tmp_path / "gates.yaml")


def test_the_file_is_named_later_but_is_no_part_of_the_value(tmp_path):
    (tmp_path / "cz.yaml").write_text("shots: 7")
    experiment = Experiment.from_file(tmp_path / "cz.yaml")
    assert {experiment} == {Experiment(shots=7)}
    assert origin_of(experiment.replace(seed=1)) == str(tmp_path / "cz.yaml")
    assert origin_of(experiment.replace(paulis=20)) == "Experiment"


def test_a_code_page_is_not_guessed_in_silence(tmp_path, caplog):
    read(tmp_path, CLEAN.encode("utf-16"))
    assert not caplog.text
    read(tmp_path, CLEAN.encode("cp1252"))
    assert "was read as Windows-1252" in caplog.text


def test_a_missing_file_a_folder_and_a_huge_file_are_refused(tmp_path):
    (tmp_path / "huge").write_bytes(b"x" * 11)
    for name, message in [("none", "no such file"), ("huge", "too large")]:
        with pytest.raises(InputError, match=message):
            read_text(tmp_path / name, max_bytes=10)
    with pytest.raises(InputError, match="cannot be read"):
        read_text(tmp_path, max_bytes=10**6)


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def disk_full(_):
        raise OSError(28, "No space left on device")

    write_file(tmp_path / "result.json", "old")
    monkeypatch.setattr("os.fsync", disk_full)
    with pytest.raises(InputError, match="No space left"):
        write_file(tmp_path / "result.json", "new")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"result.json": "old"}
