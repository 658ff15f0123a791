"""A made-up file that has been through three versions opens from each of them."""

from copy import deepcopy
from dataclasses import replace

import pytest
from pydantic import BaseModel, model_validator

from spinrb.core import InputError, StoredFormat, Versioned, match, origin_of


def to_seconds(values):
    """Version 2 has ``duration`` in seconds, where 1 has ``length_ns``."""
    values = {match(key, ["length_ns"]): value for key, value in values.items()}
    values["duration"] = values.pop("length_ns") / 1e9
    return values


def to_steps(values):
    """Version 3 has a list of durations."""
    values = dict(values)
    values["steps"] = [values.pop("duration")]
    return values


class Pulse(Versioned):
    stored_format = replace(Versioned.stored_format, migrations=[to_seconds, to_steps])

    name: str
    steps: list[float]

    @model_validator(mode="before")
    @classmethod
    def sees_only_the_current_version(cls, values):
        assert "steps" in values
        return values


class Metadata(BaseModel):
    pulse: Pulse


VERSIONS = [
    {"name": "cz", "length_ns": 40},
    {"Format": "1", "name": "cz", "Length ns": 40},
    {"format": 2.0, "name": "cz", "duration": 40e-9},
    {"format": 3, "name": "cz", "steps": [40e-9]},
]
CURRENT = VERSIONS[-1]


@pytest.mark.parametrize("values", VERSIONS)
def test_every_version_opens_from_a_file_a_call_and_stored_metadata(values, tmp_path):
    path = tmp_path / "pulse.yaml"
    path.write_text("".join(f"{key}: {value}\n" for key, value in values.items()))
    before = deepcopy(values)
    assert Pulse.from_file(path).model_dump() == CURRENT
    assert origin_of(Pulse.from_file(path)) == str(path)
    assert Pulse(**values).model_dump() == CURRENT
    assert Metadata(pulse=values).pulse.model_dump() == CURRENT
    assert values == before


def test_what_was_migrated_and_stored_is_not_migrated_again():
    stored = Metadata(pulse=VERSIONS[0])
    assert Metadata.model_validate_json(stored.model_dump_json()) == stored


def test_a_mistake_in_an_old_file_is_still_reported():
    with pytest.raises(InputError, match="unknown key 'nmae'"):
        Pulse(nmae="cz", length_ns=40)


@pytest.mark.parametrize("version", [4, 0, -1, 1.5, "qasm3", "", None, True, [1]])
def test_an_unknown_version_is_refused_before_its_keys(version):
    with pytest.raises(InputError, match=r"^Pulse: format: this spinrb reads format 3, not .*write 3"):
        Pulse(format=version, unheard_of=1)


def test_migrations_run_in_order_from_the_stored_version():
    trail = StoredFormat(migrations=[lambda text: text + "b", lambda text: text + "c"])
    assert [trail.upgrade("a", version) for version in (1, 2, 3)] == ["abc", "ac", "a"]
    with pytest.raises(InputError, match="reads format 3, not 4"):
        trail.upgrade("a", 4)
