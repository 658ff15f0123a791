"""Checking, planning and exporting from Python. The commands' own tests cover the figures."""

import json
import math
from pathlib import Path

import pytest
from labs import SMALL

from spinrb.acquisition import check, export, plan
from spinrb.acquisition.preview._forecast import estimate_effort
from spinrb.acquisition.setup import resolve_station
from spinrb.analysis import Noise
from spinrb.sequencer import Experiment, InputError, sample_circuits
from spinrb.station_configs import station_file

PLANNED = Experiment(lengths=[1, 4, 16, 40], sequences=75, readout="spins")
NOISE = Noise(layer={"depolarizing": 0.01}, cz={"depolarizing": 0.02}, readout=0.03)


def test_a_plan_counts_the_data_of_only_the_reads_that_are_played():
    experiment = Experiment(qubits=["q1", "q2"], lengths=[1, 4, 16], sequences=4, shots=10, seed=1)
    array = resolve_station(station_file("array"))
    effort = estimate_effort(array.complete(experiment), array, shot_time=None, timing=None)
    # Of the two reads, one: its I, Q and reading as floats, its bit, and five bytes of axes.
    assert effort.data_bytes == effort.shots * (3 * 4 + 1 + 5)


def test_a_check_of_a_live_station_foretells_the_run_and_leaves_the_instruments_open(lab):
    checked = check(SMALL, lab.station)
    assert "AWG5014C" in checked.identities["awg"]
    assert checked.workload.shots == lab.run().counts.shots.sum()
    assert checked.workload.duration > checked.workload.playing > 0
    assert checked.summary().startswith("No problem found.")


def test_a_check_gives_what_the_command_prints_and_draws_every_output(spinrb):
    Path("small.yaml").write_text(SMALL.to_yaml(), encoding="utf-8")
    checked = check("small.yaml", dry_run=True)
    printed = spinrb("check", "small.yaml", "--dry-run", "--json").out
    assert json.loads(json.dumps(checked.to_dict())) == json.loads(printed)
    labels = [axes.get_ylabel() for axes in checked.plot().axes]
    assert {"barrier", "detuning", "trigger"} <= {label.partition("\n")[0] for label in labels}
    with pytest.raises(InputError, match="cannot be saved as 'jpg'"):
        checked.save_plot("shot.jpg")


def test_a_check_lists_the_problems_of_both_files(tmp_path):
    with pytest.raises(InputError) as caught:
        check(tmp_path / "cz.yaml", tmp_path / "lab.yaml")
    assert [Path(problem.partition(": ")[0]).name for problem in caught.value.args] == ["cz.yaml", "lab.yaml"]


def test_a_plan_proposes_an_experiment_within_its_time_and_writes_it_once(tmp_path, capsys):
    planned = plan(PLANNED, noise=NOISE, shot_time=2e-3, time=20, progress=False)
    assert capsys.readouterr() == ("", "")
    assert planned.present.experiment == PLANNED
    circuits = sample_circuits(planned.proposal.experiment)
    assert 18 < planned.proposal.effort.duration == 2e-3 * (len(circuits) * circuits.shots) <= 20

    planned.write(tmp_path / "better.yaml")
    assert Experiment.from_file(tmp_path / "better.yaml") == planned.proposal.experiment
    with pytest.raises(InputError, match="exists already"):
        planned.write(tmp_path / "better.yaml")


def test_a_plan_with_no_goal_may_have_no_proposal_and_says_why(tmp_path):
    planned = plan(PLANNED.replace(sequences=2, shots=1), noise=NOISE, progress=False)
    assert planned.proposal is planned.to_dict()["proposal"] is None
    assert "No better design" in planned.warnings[-1]
    with pytest.raises(InputError, match="budget is too small"):
        planned.write(tmp_path / "better.yaml")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"time": "20min", "shot_time": 1e-3}, "time is '20min'.*in seconds"),
        ({"shots": 0}, "shots is 0"),
        ({"precision": math.nan}, "precision is nan"),
        ({"shots": 1e5, "precision": 1e-3}, "only one of"),
        ({"time": 60}, "how long a shot takes"),
        ({"noise": NOISE, "readout_error": 0}, "not both"),
        ({"station": station_file("default"), "shot_time": 1e-3}, "not both"),
        ({"gate_fidelity": 0}, "between 0.5 and 1"),
        ({"noise": {"readout": 0.03}}, "give a Noise"),
        ({"experiment": {"shots": 3}}, "give an Experiment"),
    ],
)
def test_a_plan_refuses_bad_arguments_before_it_simulates(arguments, message, capsys):
    with pytest.raises(InputError, match=message):
        plan(**arguments)
    assert not capsys.readouterr().err


@pytest.mark.parametrize("kind", ["qasm3", "pulses", "AWG"])
@pytest.mark.parametrize("station", [[], [station_file("watson")]])
def test_an_export_has_the_files_of_the_command(spinrb, kind, station):
    experiment = Experiment(lengths=[1], sequences=1, seed=3)
    Path("tiny.yaml").write_text(experiment.to_yaml(), encoding="utf-8")
    circuits = export(experiment, kind, "python", station)
    spinrb("export", "tiny.yaml", "--format", kind, "--out", "command", *(f"--station={s}" for s in station))
    ours, theirs = ({f.name: f.read_bytes() for f in Path(out).iterdir()} for out in ("python", "command"))
    assert ours == theirs
    assert len(ours["counts.csv"].splitlines()) == 1 + len(circuits)
    with pytest.raises(InputError, match="already holds"):
        export(experiment, kind, "python", station)


def test_an_unknown_format_writes_nothing(tmp_path):
    with pytest.raises(InputError, match=r"Did you mean 'qasm3'\? Valid: qasm3, pulses, awg"):
        export(SMALL, "qasm", tmp_path / "out")
    assert not (tmp_path / "out").exists()
