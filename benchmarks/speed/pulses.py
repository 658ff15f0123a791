"""Pulses to samples against broadbean, samples to a file against QCoDeS, and the bytes uploaded."""

from collections.abc import Iterator
from contextlib import redirect_stdout
from io import StringIO

import broadbean
import numpy as np

from spinrb.acquisition.setup import ResolvedStation, resolve_station
from spinrb.drivers import Program
from spinrb.sequencer import Experiment, sample_circuits
from spinrb.sequencer.render._assemble import assemble
from spinrb.sequencer.render._segment import Segment
from spinrb.sequencer.render._table import PulseTable
from spinrb.sequencer.schedule._shapes import tukey_window

from .timing import Row, faster, seconds


def measure() -> Iterator[Row]:
    """Work on the default experiment and the default station."""
    resolved = resolve_station()
    compiled = resolved.compile_circuits(sample_circuits(Experiment(seed=1)))
    yield rendering(compiled.table, compiled.uploads[0])
    yield encoding(resolved, compiled.table)
    yield from sharing(resolved)


def rendering(table: PulseTable, upload: range) -> Row:
    """Every distinct head, body and tail of one upload. Ours also checks limits and hashes each waveform."""
    steps = np.unique(table.steps[table.shot_starts[upload.start] : table.shot_starts[upload.stop]])
    steps = np.array([step for step in steps if table.segments[step].microwaves])
    elements = [_element(table.segments[step], table) for step in steps]

    program = assemble(table.segments, steps, table.lines)
    for row, element in zip(program.steps, elements, strict=True):
        for index, forged in zip(row, element.getArrays().values(), strict=True):
            np.testing.assert_allclose(forged["wfm"], program.waveforms[index].volts, atol=1e-6)

    own, theirs = seconds(
        lambda: assemble(table.segments, steps, table.lines), lambda: [e.getArrays() for e in elements]
    )
    samples = sum(table.segments[step].samples for step in steps) * len(program.channels)
    return faster(f"Pulses to {samples / 1e6:.1f} M samples", own, "broadbean", theirs, 20)


def _element(segment: Segment, table: PulseTable) -> broadbean.Element:
    """The same pulses as blueprints, with shapes that are computed beforehand, as ours are."""
    lines, rate = table.lines, table.lines.sample_rate
    qubits = list(lines.calibration.qubits.values())
    envelopes = [qubit.amplitude * tukey_window(qubit.duration, qubit.taper, rate) for qubit in qubits]

    def microwave(qubit: int, turns: float, SR: float, npts: int) -> np.ndarray:  # broadbean's names
        return envelopes[qubit] * np.cos(
            2 * np.pi * (turns + lines.sidebands[qubit] * (np.arange(npts) + 0.5))
        )

    def exchange(gate: int, SR: float, npts: int) -> np.ndarray:
        return lines.gates[gate].gain * lines.gates[gate].exchange

    pulses, source = segment.pulses.tolist(), lines.drives[0].settings
    content = {
        channel: [(start, len(envelopes[q]), microwave, (q, turns - lag)) for start, q, turns in pulses]
        for channel, lag in ((source.i_channel, 0), (source.q_channel, 0.25))
    }
    for index, gate in enumerate(lines.gates):
        content[gate.settings.channel] = [
            (t, len(gate.exchange), exchange, (index,)) for t in segment.exchanges
        ]

    element = broadbean.Element()
    for channel, shapes in sorted(content.items()):
        blueprint, time = broadbean.BluePrint(), 0
        blueprint.setSR(rate)
        for start, samples, shape, arguments in [*shapes, (segment.samples, 0, None, ())]:
            if start > time:
                blueprint.insertSegment(-1, broadbean.PulseAtoms.ramp, (0, 0), dur=(start - time) / rate)
            if shape:
                blueprint.insertSegment(-1, shape, arguments, dur=samples / rate)
            time = start + samples
        element.addBluePrint(channel, blueprint)
    return element


def encoding(resolved: ResolvedStation, table: PulseTable) -> Row:
    """The first 8,000 steps of the table, from samples to the bytes of a .awg file."""
    program = assemble(table.segments, table.steps[:8000], table.lines)
    arguments = _for_qcodes(program)
    with redirect_stdout(StringIO()), resolved.open(dry_run=True) as opened:
        awg = opened.controller.awg
        own, theirs = seconds(
            lambda: awg.encode(program),
            lambda: awg.instrument.make_awg_file(*arguments, preservechannelsettings=False),
            rounds=3,
        )
    return faster("8,000 steps to a .awg file", own, "QCoDeS", theirs, 10)


def _for_qcodes(program: Program) -> list[list]:
    scaled = [(w.volts / w.full_scale, w.markers & 1, w.markers >> 1) for w in program.waveforms]
    scaled = [(volts, first.astype(int), second.astype(int)) for volts, first, second in scaled]
    arrays = [[[scaled[index][kind] for index in column] for column in program.steps.T] for kind in range(3)]
    zeros = [0] * (len(program.steps) - 1)
    return [*arrays, program.repeats.tolist(), [1, *zeros], [*zeros, 1], [0, *zeros]]


def sharing(resolved: ResolvedStation) -> Iterator[Row]:
    """The size of our files, against two bytes a sample for one waveform for each circuit and channel."""
    compiled = resolved.compile_circuits(sample_circuits(Experiment(paulis="all", seed=1)))
    table, own = compiled.table, compiled.workload(passes=1).upload_bytes
    samples = np.array([segment.samples * segment.repeats for segment in table.segments])
    gates = np.array([segment.microwaves for segment in table.segments])
    for name, counted in (("whole shot", samples), ("gates alone", samples * gates)):
        theirs = 2 * len(table.lines.channels) * int(counted[table.steps].sum())
        other = f"a waveform for each circuit's {name}: {theirs / 1e6:,.0f} MB"
        ratio = theirs / own
        yield Row(
            "Bytes uploaded, all Paulis", f"{own / 1e6:.0f} MB", other, f"{ratio:,.1f}×", "10×", ratio >= 10
        )
