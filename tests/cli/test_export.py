import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from devices import SETTINGS, calibration
from qcodes.instrument_drivers.tektronix.AWGFileParser import parse_awg_file

from spinrb.sequencer import Experiment, compile_pulses, sample_circuits


@pytest.fixture
def export(spinrb):
    Path("cz.yaml").write_text("lengths: [1, 2, 3]\nsequences: 1\n")
    return lambda kind, *options: spinrb("export", "cz.yaml", "--format", kind, "--out", "out", *options)


def drawn_as_documented(table, segment):
    """I + iQ and each gate's volts for one repeat, from nothing but the JSON and its documentation."""
    n = np.arange(segment["samples"])
    moved = np.clip((n - 0.5) / segment["ramp"], 0, 1) if segment["ramp"] else n > 0
    gates = {gate: volts + (segment["to"][gate] - volts) * moved for gate, volts in segment["from"].items()}
    for start in segment["exchanges"]:
        for gate, volts in table["exchange"].items():
            gates[gate][start : start + len(volts)] += volts
    iq = np.zeros(len(n), complex)
    for pulse in segment["pulses"]:
        qubit = table["qubits"][pulse["qubit"]]
        time = (np.arange(len(qubit["envelope"])) + 0.5) / table["sample_rate"]
        phase = 2 * np.pi * (qubit["frequency"] - qubit["carrier"]) * time + pulse["phase"]
        iq[pulse["start"] : pulse["start"] + len(time)] += qubit["envelope"] * np.exp(1j * phase)
    return iq.real, iq.imag, gates["barrier"], gates["detuning"]


def test_the_pulses_are_those_that_are_played_and_need_no_adapter(export):
    device = {"type": "spinrb.drivers.DotDevice", "init": SETTINGS}
    Path("device.yaml").write_text(json.dumps({"instruments": {"device": device}}))
    assert export("pulses", "--station", "device.yaml").status == 0

    table = json.loads(Path("out/pulses.json").read_text())
    names = pd.read_csv("out/counts.csv", dtype=str)["circuit"].tolist()
    assert [circuit["circuit"] for circuit in table["circuits"]] == names
    compiled = compile_pulses(sample_circuits(Experiment.from_file("out/experiment.yaml")), calibration())
    for index in (0, len(names) - 1):
        program = compiled.program(index, index + 1)
        segments = [table["segments"][step] for step in table["circuits"][index]["steps"]]
        assert [segment["repeats"] for segment in segments] == program.repeats.tolist()
        for segment, row in zip(segments, program.steps, strict=True):
            for volts, waveform in zip(drawn_as_documented(table, segment), row, strict=True):
                assert volts == pytest.approx(program.waveforms[waveform].volts, abs=1e-6)


def test_the_awg_files_trigger_once_for_each_row(export):
    status, _, err = export("awg")
    assert status == 0
    assert "simulated device" in err
    (file,) = Path("out").glob("*.awg")
    (_, _, second_markers, *_), in_file = parse_awg_file(str(file))
    triggers = sum(marker[0] for marker in second_markers[0])
    assert pd.read_csv("out/counts.csv")["circuit"].tolist() == [f"{file.name}#{n}" for n in range(72)]
    assert triggers == 72
    channels = json.loads(Path("out/awg.json").read_text())["channels"]
    assert [channels[n]["amplitude"] for n in "1234"] == [in_file[f"ANALOG_AMPLITUDE_{n}"] for n in "1234"]


def test_an_export_never_replaces_another(export):
    assert export("qasm3").status == 0
    before = {path: path.read_bytes() for path in Path("out").iterdir()}
    assert [export(kind).status for kind in ("qasm3", "pulses", "awg")] == [2, 2, 2]
    assert {path: path.read_bytes() for path in Path("out").iterdir()} == before
