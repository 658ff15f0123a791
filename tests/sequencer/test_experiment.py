import numpy as np
import pytest
from hypothesis import given
from hypothesis import settings as hypothesis_settings
from hypothesis import strategies as st
from protocols import PROTOCOLS

from spinrb.sequencer import Experiment, InputError, sample_circuits

CLEAN = """\
protocol: two-for-one
qubits: [q1, q2]
gate: CZ
lengths: [1, 2, 4, 1000]
sequences: 30
paulis: [II, IX, XI, XX]
shots: 20
readout: parity
seed: 7
"""


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "cz.yaml").write_bytes(text.encode(encoding))
        return Experiment.from_file(tmp_path / "cz.yaml")

    return read


@pytest.mark.parametrize(
    ("clean", "typed"),
    [
        ("protocol: two-for-one", "format: 1\nProtocol: Two For One"),
        ("two-for-one", "2-for-1"),
        ("[q1, q2]", "2"),
        ("[q1, q2]", "q1, q2"),
        ("CZ", "cphase"),
        ("CZ", "CZ q1 q2"),
        ("gate: CZ", "gate:"),
        ("[1, 2, 4, 1000]", "[1e3, 2.0, '4', 1]"),
        ("[1, 2, 4, 1000]", "1, 2, 4, 1000"),
        ("[1, 2, 4, 1000]", "[1 2 4 1000]"),
        ("[1, 2, 4, 1000]", "[1,2,4,1_000,]"),
        ("[II, IX, XI, XX]", "\n  - ii\n  - ix\n  - xi\n  - xx"),
        ("30", "3e1"),
        ("30", "'30'"),
        ("parity", "PARITY  # by blockade"),
        ("\n", "\r\n"),
    ],
)
def test_ordinary_ways_of_typing_mean_the_same(read, clean, typed):
    assert read(CLEAN.replace(clean, typed)) == read(CLEAN)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_ordinary_encodings_mean_the_same(read, encoding):
    assert read("# 20 µs\n" + CLEAN, encoding) == read(CLEAN)


@pytest.mark.parametrize(
    ("clean", "typed", "message"),
    [
        ("lengths", "lenghts", "Did you mean 'lengths'"),
        ("two-for-one", "two-for-on", "Did you mean 'two-for-one'"),
        ("CZ", "iSWOP", "Did you mean 'iSWAP'"),
        ("CZ", "none", "use protocol: simultaneous"),
        ("CZ", "CCZ", "acts on 3 different"),
        ("[q1, q2]", "[q1]", "acts on 2 different"),
        ("[q1, q2]", "[q1, q1]", "q1 is listed 2 times"),
        ("[q1, q2]", "[1, 2]", "not a qubit's name"),
        ("[q1, q2]", "3", "works on 2 qubits"),
        ("1000]", "-1]", "Remove -1"),
        ("1000]", "2.5]", "not a whole number"),
        ("1000]", "1e9]", "from 0 to 100,000"),
        ("1000]", ".inf]", "not a whole number"),
        ("1000]", "4]", "listed 2 times"),
        ("[1, 2, 4, 1000]", "[]", "expected a list"),
        ("[1, 2, 4, 1000]", "{reference: [1, 2]}", "interleaved ones exactly when"),
        ("[1, 2, 4, 1000]", "{reference: [1], interleved: [1]}", "Did you mean 'interleaved'"),
        ("[II, IX, XI, XX]", "per-shoot", "Did you mean 'per-shot'"),
        ("XX]", "XXX]", "one letter for each"),
        ("30", "1,000", "not a whole number"),
        ("20", "2.000", "line 7: shots: '2.000' may have a separator of thousands"),
        ("1000]", "8,500]", "line 4: lengths: '8,500' may have a separator"),
        ("1000]", "8 500]", "'8 500' may have a separator"),
        ("[1, 2, 4, 1000]", "\n  - 1\n  - 5.000", "line 6: lengths: '5.000'"),
        ("30", "-3", "sequences is -3"),
        ("30", "true", "not a switch"),
        ("20", "1e12", "shots"),
        ("two-for-one", "standard", "paulis has no meaning"),
        ("two-for-one", "custom", "needs generators"),
        ("seed: 7", "start: {00: 0.5, 11: 0.4}", "add up to 1"),
        ("seed: 7", "start: [02]", "not a state"),
        ("seed: 7", "colour: blue\nformat: 2", "Upgrade spinrb"),
        ("seed: 7", "format: qasm3", "not qasm3.* write 1"),
    ],
)
def test_mistakes_name_the_file_and_the_remedy(read, clean, typed, message):
    with pytest.raises(InputError, match=rf"(?s)cz\.yaml.*{message}"):
        read(CLEAN.replace(clean, typed))


@pytest.mark.parametrize("typed", ["[1,10,100]", "1 10 100", "[1, 10,  # not 1,000\n  100]"])
def test_entries_that_are_separated_alike_are_not_thousands(read, typed):
    assert read(f"lengths: {typed}").lengths == (1, 10, 100)


def test_unquoted_bits_keep_their_leading_zeros(read):
    assert read("start: {00: 0.75, 01: 0.125, 10: 0.125}").start == {"00": 0.75, "01": 0.125, "10": 0.125}


@pytest.mark.parametrize("name", PROTOCOLS)
def test_an_experiment_writes_its_own_file(read, name):
    experiment = Experiment(seed=1, **PROTOCOLS[name])
    assert read(experiment.to_yaml()) == experiment


def test_python_values():
    experiment = Experiment(lengths=2 ** np.arange(3), sequences=np.int64(3), gate=np.diag([1, 1, 1, -1]))
    assert experiment.stages == {"reference": (1, 2, 4), "interleaved": (1, 2, 4)}
    assert Experiment(lengths=range(1, 4)).lengths == (1, 2, 3)
    assert Experiment(**experiment.model_dump(mode="json")) == experiment
    assert experiment.replace(seed=3).seed == 3
    with pytest.raises(InputError, match="seed"):
        experiment.replace(seed=-1)


WORDS = ["all", "per-shot", "CZ", "H q1", "XX", "q1", "custom", "standard", "reference", "00", "", " ", "²"]
VALUES = st.recursive(
    st.none() | st.booleans() | st.integers(-1, 3) | st.sampled_from([0.5, np.nan, np.inf, 10**400, *WORDS]),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(WORDS), inner, max_size=2),
    max_leaves=6,
)


@hypothesis_settings(max_examples=400)
@given(st.dictionaries(st.sampled_from(list(Experiment.model_fields)), VALUES, min_size=1, max_size=2))
def test_any_values_give_circuits_or_a_clear_error(keys):
    try:
        circuits = sample_circuits(Experiment(**{"sequences": 1, "lengths": [2]} | keys))
    except InputError:
        return
    assert len(circuits) > 0


def test_a_set_gives_the_same_experiment_in_every_process():
    names = {"f", "b", "e", "a", "d", "c"}
    assert Experiment(protocol="cnot-dihedral", qubits=names).qubits == ("a", "b", "c", "d", "e", "f")
    assert Experiment(paulis={"XX", "II", "XI", "IX"}).paulis == ("II", "IX", "XI", "XX")
    with pytest.raises(InputError, match="no order in time"):
        Experiment(gate={"H", "S"})


def test_a_start_may_hold_numpys_numbers():
    single = np.array([0.75, 0.25], np.float32)
    assert Experiment(start=dict(zip(np.array([0, 11]), single, strict=True))).start == {
        "00": 0.75,
        "11": 0.25,
    }
