"""Runs that play only a part of their device, on the default rack."""

import json

import numpy as np
import pytest
from labs import SMALL, assert_right_counts, ideal_populations, interrupt, open_lab
from ruamel.yaml import YAML

from spinrb.acquisition import check, load_run, resume, run
from spinrb.sequencer import Experiment, InputError
from spinrb.station_configs import station_copy, station_file

pytestmark = pytest.mark.usefixtures("small_batches")


def with_a_third_dot():
    """The default device, written with pairs, and a further dot whose lines the rack does not have."""
    text, _ = station_copy("default").values()
    device = YAML(typ="safe").load(text)["instruments"]["device"]["init"]
    qubits = device["qubits"]
    phases = {name: qubit.pop("cz_phase") for name, qubit in qubits.items()}
    spare = {"instrument": "spare", "frequency": 13e9, "i_channel": 5, "q_channel": 6}
    return {
        "sources.spare": device["sources"]["microwaves"] | spare,
        "gates.far": {"channel": 7, "limit": 0.3},
        "qubits": qubits | {"q3": qubits["q2"] | {"source": "spare", "frequency": 13.05e9}},
        "exchange": None,
        "pairs": {
            "near": device["exchange"] | {"qubits": ["q1", "q2"], "cz_phase": phases},
            "far": device["exchange"] | {"qubits": ["q2", "q3"], "gate": "far"},
        },
        "preparation.state": "011",
        "reads.parity.qubits": ["q1", "q2"],
    }


@pytest.fixture
def lab(tmp_path):
    with open_lab(tmp_path, device=with_a_third_dot(), spare=True) as opened:
        yield opened


def test_a_source_that_the_pair_does_not_need_is_off_while_it_plays(lab, monkeypatch):
    lab.station.spare.on()
    seen = set()
    play = lab.rack.play
    monkeypatch.setattr(lab.rack, "play", lambda *given: seen.update(lab.rack.outputs_on) or play(*given))
    assert_right_counts(lab.run())
    assert "microwaves" in seen
    assert "spare" not in seen
    assert lab.rack.outputs_on == []

    (start,) = json.loads(lab.data().spinrb_starts)
    assert list(start["calibration"]["qubits"]) == ["q1", "q2", "q3"]


def test_retuning_another_pair_does_not_spoil_a_run(lab):
    interrupt(lab.run)
    lab.station.device.pairs.far.amplitude(0.1)
    lab.station.device.preparation.state("010")
    finished = lab.resume(calibration="new")
    assert_right_counts(finished)
    assert "calibration-changed" not in finished.result.warning_codes


def test_a_run_is_not_resumed_through_a_read_that_sees_more(lab):
    interrupt(lab.run)
    lab.station.device.reads.parity.qubits(["q1", "q2", "q3"])
    with pytest.raises(InputError, match="the reads or the prepared state have changed"):
        lab.resume(calibration="new")


@pytest.mark.slow
def test_a_run_of_an_inner_pair_is_resumed_from_what_it_stored(tmp_path):
    experiment = Experiment(qubits=["q3", "q2"], lengths=[1, 2], sequences=2, shots=20, seed=1)
    interrupt(lambda: run(experiment, station_file("array"), out=tmp_path, progress=False))
    assert not load_run(tmp_path).complete
    counts = resume(tmp_path, progress=False).counts
    assert (counts.shots == 20).all()
    # The outer spins are prepared in 1, so a read that forgot them would give the opposite of the ideal.
    outcomes = np.column_stack([counts.columns[f"n{bits}"] for bits in ("00", "01", "10", "11")])
    ideal = ideal_populations(load_run(tmp_path).circuits)
    assert (outcomes / 20 * (ideal > 1e-9)).sum(axis=1).mean() > 0.8
    assert (ideal > 1e-9).sum(axis=1).mean() < 2.5


def test_a_pair_whose_lines_the_awg_lacks_is_refused(lab):
    with pytest.raises(InputError, match=r"gates\.far\.channel is 7, but the AWG5014C has only 4"):
        check(SMALL.replace(qubits=["q2", "q3"]), lab.station)


@pytest.mark.parametrize(
    ("reads", "message"),
    [
        ({"parity": {"point": {}, "intermediate_frequency": 10e6}}, "above twice that frequency"),
        ({"q1": {"point": {}, "duration": 5e-6}, "q2": {"point": {}}}, "Give the reads one duration"),
    ],
)
def test_a_voltmeter_cannot_take_reads_that_need_a_trace(tmp_path, reads, message):
    with open_lab(tmp_path, device={"reads": reads}) as lab, pytest.raises(InputError, match=message):
        check(SMALL, lab.station)
