"""The new Station file differs from the lab's in the tuned values alone."""

import pytest

from spinrb.acquisition.setup import resolve_station
from spinrb.core import InputError
from spinrb.station_configs import station_copy
from spinrb.tuneup import tune
from spinrb.tuneup._settings import value_of
from spinrb.tuneup._station_file import write_station

VALUES = {"q1.frequency": 11993001234.5, "q2.crosstalk_phase": -0.25}
Q1_FREQUENCY = "frequency: 11.993e9"


def lab_file(folder, edit=lambda text: text, name="default"):
    for file, text in station_copy(name).items():
        is_station = file == f"{name}.yaml"
        (folder / file).write_bytes((edit(text) if is_station else text).encode())
    return folder / f"{name}.yaml"


def rewritten(source, values=VALUES, name="new.yaml"):
    new = source.parent / name
    write_station(resolve_station(source), values, new, ["Heading."])
    calibration = resolve_station(new).calibration
    assert {setting: value_of(setting, calibration) for setting in values} == values
    return new


@pytest.mark.parametrize("ending", ["\n", "\r\n"])
def test_every_other_character_stays(tmp_path, ending):
    source = lab_file(tmp_path, lambda text: text.replace("\n", ending))
    expected = source.read_bytes().replace(b"11.993e9", b"11993001234.5").replace(b"0.01790087", b"-0.25")
    assert rewritten(source).read_bytes() == f"# Heading.{ending}".encode() + expected


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (Q1_FREQUENCY, "Frequency: 11.993 GHz"),
        ("          crosstalk_phase: 0.01790087\n", ""),
        ("crosstalk_phase: 0.01790087", "Crosstalk Phase: '0.01'"),
        ("    init:\n", "    parameters: {q1.frequency: {initial_value: 11.9931e9}}\n    init:\n"),
        ("    ", "\t"),
        (Q1_FREQUENCY, "<<: {frequency: 11.993e9}"),
    ],
)
def test_however_a_value_is_written_it_is_replaced(tmp_path, old, new):
    rewritten(lab_file(tmp_path, lambda text: text.replace(old, new)))


def test_the_phases_of_an_array_are_added_where_they_are_missing(tmp_path):
    source = lab_file(
        tmp_path, lambda text: text.replace("cz_phase: {q2: 3.02418, q3: 0.4531423}", ""), "array"
    )
    rewritten(
        source,
        {"pairs.inner.cz_phase.q2": 1.0, "pairs.inner.cz_phase.q3": 2.0, "q1.crosstalk_phases.q3": 0.5},
    )


def test_a_copy_in_another_folder_still_finds_the_model(tmp_path):
    new = rewritten(lab_file(tmp_path), name="elsewhere/new.yaml")
    with resolve_station(new).open(dry_run=True) as opened:
        assert not opened.derived_model


def test_a_shared_value_and_a_taken_name_are_refused_before_anything_is_played(tmp_path):
    def shared(text):
        return text.replace("amplitude: 0.2092809", "amplitude: &a 0.22").replace("0.238531", "*a")

    source = lab_file(tmp_path, shared)
    before = source.read_bytes()
    with pytest.raises(InputError, match="YAML anchor"):
        tune(source, out=tmp_path / "out", write=tmp_path / "new.yaml")
    with pytest.raises(InputError, match="never replaced"):
        tune(source, out=tmp_path / "out", write=source)
    assert source.read_bytes() == before
    assert not (tmp_path / "out").exists()
