"""An export of circuits says its size first, and writes nothing that the disk cannot hold."""

import shutil
from pathlib import Path
from types import SimpleNamespace

import pytest

from spinrb.analysis.export import _qasm
from spinrb.sequencer import Experiment, sample_circuits
from spinrb.sequencer.protocols import qasm_programs, qasm_sizes


@pytest.mark.parametrize(
    "keys", [{}, {"gate": "CROT", "repeats": 12, "parity_of": "q2"}, {"gate": "idle 1 us"}]
)
def test_the_sizes_are_those_of_the_programs(keys):
    circuits = sample_circuits(Experiment(lengths=[0, 1, 30], sequences=2, **keys))
    assert qasm_sizes(circuits).tolist() == [len(program.encode()) for program in qasm_programs(circuits)]


def test_the_size_comes_first_and_then_the_progress(spinrb, monkeypatch):
    monkeypatch.setattr(_qasm, "_QUIET_SECONDS", 0)
    Path("cz.yaml").write_text("lengths: [3000]\nsequences: 1\n", encoding="utf-8")
    first, *later = spinrb("export", "cz.yaml", "--format", "qasm3", "--out", "out").err.splitlines()

    assert first.startswith("Writing 24 files, ")
    written = sum(file.stat().st_size for file in Path("out").iterdir())
    assert float(first.split()[3]) * 1e6 == pytest.approx(written, rel=0.05)
    assert "100%" in later[-1]


def test_what_the_disk_cannot_hold_is_refused_before_any_file(spinrb, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda path: SimpleNamespace(free=1_000_000))
    Path("cz.yaml").write_text("lengths: [3000]\nsequences: 1\n", encoding="utf-8")
    refused = spinrb("export", "cz.yaml", "--format", "qasm3", "--out", "new/out")

    assert refused.status == 2
    assert "the disk has only 1.0 MB free" in refused.err
    assert not Path("new").exists()
