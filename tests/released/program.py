"""A lab's program, written against spinrb 0.1.0 (957dcfb), which every later release must run unchanged.

It uses every name in public-names.json. Never edit it to suit a change of spinrb.
Run it as ``python program.py`` in an empty folder.
"""

import dataclasses
import json
import math
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from qcodes import Station
from qcodes.dataset import (
    LinSweep,
    connect,
    dond,
    initialise_or_create_database_at,
    load_by_id,
    new_experiment,
)
from qcodes.instrument import Instrument
from qcodes.instrument_drivers.rohde_schwarz import RohdeSchwarzSGS100A
from ruamel.yaml import YAML

from spinrb.acquisition import GateFidelity, Peaks, Run, fit_peaks, load_run, resume, run
from spinrb.analysis import (
    Counts,
    Estimate,
    Noise,
    Prediction,
    Result,
    analyze,
    export_qasm,
    gate_bounds,
    hoeffding_shots,
    plot_decays,
    plot_residuals,
    plot_spread,
    predict,
    read_counts,
    simulate,
)
from spinrb.drivers import (
    Awg,
    AwgFile,
    AwgLimits,
    Capture,
    Digitizer,
    DigitizerSettings,
    DotDevice,
    InstrumentError,
    Program,
    ScpiAdapter,
    Source,
    SourceLimits,
)
from spinrb.sequencer import (
    Calibration,
    Circuits,
    Experiment,
    InputError,
    compile_pulses,
    generate_group,
    sample_circuits,
)
from spinrb.station_configs import station_file

SMALL = Experiment(lengths=[1, 2, 3], sequences=2, shots=4, seed=5)
CZ = np.diag([1, 1, 1, -1])
BARRIER, TRIGGER_CHANNEL, TRIGGER_MARKER = 3, 1, 2


def calibration_keys():
    return YAML(typ="safe").load(
        """
        format: 1
        awg: {instrument: own_awg, adapter: __main__.LabAwg, sample_rate: 1.2e9}
        digitizer: {instrument: own_meter, adapter: __main__.LabDigitizer,
                    trigger_channel: 1, trigger_marker: 2}
        sources:
          microwaves: {instrument: own_source, adapter: __main__.LabSource, frequency: 11.93e9, power: 10,
                       power_limit: 15, i_channel: 1, q_channel: 2, marker_channel: 1, marker: 1}
        gates:
          barrier: {channel: 3, limit: 0.3}
          detuning: {channel: 4, limit: 0.05, attenuation: 20}
        drive: in-turn
        qubits:
          q1: {source: microwaves, frequency: 11.993e9, amplitude: 0.2, duration: 100e-9}
          q2: {source: microwaves, frequency: 11.890e9, amplitude: 0.2, duration: 100e-9}
        exchange: {gate: barrier, amplitude: 0.2, duration: 100e-9}
        preparation: {point: {detuning: 0.03}, duration: 2e-6, ramp: 200e-9}
        readout: {duration: 2e-6, ramp: 200e-9}
        reads:
          parity: {point: {detuning: 0.018}, threshold: 0.5}
        """
    )


def error_of(kind, function, *arguments, **keywords):
    try:
        function(*arguments, **keywords)
    except kind as error:
        return error
    raise AssertionError(f"{function} raised no {kind.__name__}")


def copy_by_position(value):
    return type(value)(*(getattr(value, field.name) for field in dataclasses.fields(value) if field.init))


# ---- Instruments and adapters of the lab's own


class Box(Instrument):
    """An instrument that spinrb has never heard of."""

    def __init__(self, name):
        super().__init__(name)
        self.calls, self.on, self.records, self.passes_before_fault = [], False, [], math.inf

    def get_idn(self):
        return {"vendor": "lab", "model": "box", "serial": None, "firmware": None}


class BoxAdapter:
    driver = "__main__.Box"

    def identify(self):
        self.instrument.calls.append("identify")
        return "lab,box"

    def recover(self):
        self.instrument.calls.append("recover")

    def verify(self):
        super().verify()
        self.instrument.calls.append("verify")

    def make_safe(self):
        self.instrument.calls.append("make_safe")
        self.instrument.on = False


def readings(program):
    """In place of spins, each shot reads 1 V if it had an odd number of barrier pulses, and else 0 V."""
    numbers = [channel.number for channel in program.channels]

    def played(channel):
        column = program.steps[:, numbers.index(channel)]
        return [program.waveforms[index] for index in np.repeat(column, program.repeats)]

    barrier = np.concatenate([waveform.volts for waveform in played(BARRIER)])
    markers = np.concatenate([waveform.markers for waveform in played(TRIGGER_CHANNEL)])
    assert math.isclose(len(barrier) / program.sample_rate, program.duration)
    pulses = np.flatnonzero(np.diff((barrier > 0.1).astype(int)) == 1)
    triggers = np.flatnonzero(np.diff(((markers >> (TRIGGER_MARKER - 1)) & 1).astype(int)) == 1)
    assert len(triggers) == program.records
    return list(np.diff(np.searchsorted(pulses, triggers), prepend=0) % 2)


class LabAwg(BoxAdapter, Awg):
    switches = ("output*",)
    limits = AwgLimits(
        model="Box",
        channels=4,
        markers=2,
        min_sample_rate=1e6,
        max_sample_rate=2e9,
        min_full_scale=0.01,
        max_full_scale=2.0,
        min_samples=64,
        granularity=16,
        max_steps=300,
        max_repeats=1000,
        max_samples=10**6,
        max_total_samples=4 * 10**6,
        max_waveforms=1000,
    )

    def __init__(self, instrument):
        super().__init__(instrument)
        self.readings = []

    @classmethod
    def transfer_time(cls, program, passes):
        return 2 * super().transfer_time(program=program, passes=passes)

    @classmethod
    def encode(cls, program):
        data = b"".join(waveform.volts.tobytes() for waveform in program.waveforms)
        return AwgFile(name=f"{program.name}.box", data=data, program=program)

    def problems(self, full_scales):
        yield from super().problems(full_scales=full_scales)
        if full_scales[BARRIER] > 0.5:
            yield "The barrier's amplifier would clip."

    def load(self, file):
        assert isinstance(file, AwgFile)
        assert file.name.endswith(".box")
        assert file.data
        assert len(file.program.steps) <= self.limits.max_steps
        assert all(len(each.volts) % self.limits.granularity == 0 for each in file.program.waveforms)
        self.instrument.calls.append("load")
        self.instrument.on, self.readings = False, readings(file.program)

    def start(self):
        self.instrument.on = True

    def play(self):
        self.instrument.passes_before_fault -= 1
        if self.instrument.passes_before_fault < 0:
            raise InstrumentError("own_awg: the cable has come loose.")
        assert self.instrument.on
        assert Instrument.find_instrument("own_source").on
        Instrument.find_instrument("own_meter").records += self.readings


class LabSource(BoxAdapter, Source):
    limits = SourceLimits(
        model="Box",
        min_frequency=1e9,
        max_frequency=20e9,
        min_power=-20,
        max_power=20,
        max_sideband=1e8,
        max_iq=0.5,
    )

    @classmethod
    def transfer_time(cls):
        return 2 * super().transfer_time()

    def problems(self, frequency, power):
        yield from super().problems(frequency=frequency, power=power)
        if power > 12:
            yield "The mixer would saturate."

    def configure(self, frequency, power):
        self.instrument.calls.append((frequency, power))

    def start(self):
        self.instrument.on = True


class LabDigitizer(BoxAdapter, Digitizer):
    def __init__(self, instrument):
        super().__init__(instrument)
        assert self.instrument is instrument

    @classmethod
    def transfer_time(cls, capture, records, passes):
        return 2 * super().transfer_time(capture=capture, records=records, passes=passes)

    @classmethod
    def capture(cls, settings, duration):
        assert isinstance(settings, DigitizerSettings)
        return Capture(
            points=1, point_duration=duration, trigger_interval=5e-6, max_records=1000, input_range=2.0
        )

    def configure(self, settings, duration):
        self.instrument.calls.append((settings.trigger_channel, settings.trigger_marker, duration))

    def arm(self, records):
        self.instrument.records = []

    def count(self):
        return len(self.instrument.records)

    def fetch(self):
        return np.array(self.instrument.records, np.float32)[:, None]


class LabScpiSource(ScpiAdapter, Source):
    driver = "qcodes.instrument_drivers.rohde_schwarz.RohdeSchwarzSGS100A"
    model = "SGS100A"
    twin = "SGS100A"
    patience = 2.0
    limits = SourceLimits("SGS100A", 80e6, 12e9, min_power=-20, max_power=10, max_sideband=100e6, max_iq=0.5)
    starts = 0

    def __init__(self, instrument):
        super().__init__(instrument=instrument)

    def configure(self, frequency, power):
        source = self.instrument
        with self.task(name="setting up", seconds=1.0):
            source.off()
            source.frequency(frequency)
            source.power(power)
            source.IQ_state(True)
            source.trigger_connector_mode("PEMS")
            source.pulsemod_source("EXT")
            source.pulsemod_state(True)
            self.confirm()
            self.settings = self.read_twice(read=lambda: {"power": source.power()})
            self.send_block(send=lambda: source.write("*CLS"))
            self.check_errors()

    def start(self):
        with self.task("turning on"):
            self.expect(
                what="the power", found=self.instrument.power(), wanted=self.settings["power"], tolerance=0.02
            )
            self.instrument.on()
            self.wait_until(what="the output", condition=lambda: self.ask(query="*OPC?") == "1", seconds=1.0)
        assert "the power" in str(error_of(InstrumentError, self.expect, "the power", 1.0, 2.0))
        assert self.model in self.identify()
        LabScpiSource.starts += 1

    def off_steps(self):
        return [self.instrument.off]

    def confirm_off(self):
        self.expect("the output", self.instrument.status(), False)


# ---- The sequencer


def use_experiments():
    experiment = Experiment(
        format=1,
        protocol="two-for-one",
        qubits=["q1", "q2"],
        gate="CZ",
        lengths=[1, 4],
        sequences=3,
        paulis=None,
        shots=5,
        readout="spins",
        seed=1,
        start=None,
        generators=None,
        subgroup=None,
    )
    assert (experiment.format, experiment.protocol, experiment.qubits) == (1, "two-for-one", ("q1", "q2"))
    assert (experiment.gate, experiment.lengths, experiment.sequences) == ("CZ", (1, 4), 3)
    assert (experiment.shots, experiment.readout, experiment.seed) == (5, "spins", 1)
    assert experiment.paulis is experiment.start is experiment.generators is experiment.subgroup is None
    assert experiment.stages == {"reference": (1, 4), "interleaved": (1, 4)}
    assert experiment.replace(shots=7).shots == 7
    Path("cz.yaml").write_text(experiment.to_yaml(), encoding="utf-8")
    assert Experiment.from_file(path="cz.yaml") == experiment
    assert Experiment(**experiment.model_dump()) == experiment
    assert isinstance(error_of(InputError, Experiment, shots=0), ValueError)

    default = Experiment()
    assert (default.lengths, default.sequences, default.shots) == ((1, 2, 4, 8, 16, 32, 64), 30, 20)
    for protocol in ("simultaneous", "standard", "cnot-dihedral"):
        assert list(sample_circuits(SMALL.replace(protocol=protocol, gate=None)).experiment.stages) == [
            "reference"
        ]


def use_circuits():
    circuits = sample_circuits(experiment=SMALL)
    assert isinstance(circuits, Circuits)
    assert (circuits.experiment.seed, circuits.shots, len(circuits)) == (5, 4, 144)
    assert circuits.block_count == len(circuits.roles)
    assert np.allclose(circuits.gate_unitary, CZ)
    assert [(gate.name, gate.qubits, gate.angle) for gate in circuits.gate_block] == [("cz", (0, 1), 0.0)]
    assert list(circuits.keys()) == ["stage", "length", "sequence", "pauli", "parity"]
    assert circuits.keys()["pauli"][7] == circuits.variant_labels[circuits.variant[7]]
    assert set(circuits.probe) == {0, 1, 2}
    assert circuits.sequence_keys.shape == (len(circuits.sequence_starts) - 1, 3)
    assert circuits.part_starts[-1] == len(circuits.part_blocks)
    parts = (circuits.head[7], circuits.body[7], circuits.tail[7])
    blocks = [circuits.block(int(block)) for part in parts for block in circuits.part(part=part)]
    assert blocks == circuits.gates(circuit=7) == list(circuits)[7]
    assert {name for block in blocks for name, _, _ in block} <= {"rz", "sx", "cz"}
    assert list(Circuits.loads(text=circuits.dumps())) == list(circuits)

    protocol = circuits.protocol
    assert (protocol.name, protocol.qubits, protocol.readout) == ("two-for-one", 2, "parity")
    assert (protocol.columns, protocol.outcomes) == (("pauli", "parity"), ("n_even", "n_odd"))
    assert {sector.label for sector in protocol.sectors} == {"10", "01", "11"}

    rebuilt = Circuits(
        experiment=circuits.experiment,
        head=circuits.head,
        body=circuits.body,
        tail=circuits.tail,
        variant=circuits.variant,
        probe=circuits.probe,
        sequence_starts=circuits.sequence_starts,
        sequence_keys=circuits.sequence_keys,
        part_starts=circuits.part_starts,
        part_blocks=circuits.part_blocks,
        roles=circuits.roles,
        variant_labels=circuits.variant_labels,
        block=circuits.block,
    )
    assert rebuilt.dumps() == circuits.dumps()


def use_groups():
    group = generate_group(generators=["sqrt-SWAP", "Paulis"], qubits=2)
    assert (group.order, group.qubits, group.unitaries.shape, len(group.labels)) == (256, 2, (256, 4, 4), 256)
    assert [sector.dimension for sector in group.sectors] == [1, 1, 1, 1, 4, 4, 4]
    assert np.allclose(sum(sector.projector for sector in group.sectors), np.eye(16))
    assert group.sectors[-1].basis.shape == (16, 4)
    elements = group.sample(np.random.default_rng(1), (5,))
    assert not group.multiply(elements, group.inverse(elements)).any()
    assert group.find(group.unitaries[9]) == 9
    assert group.compile(0) == ()


def use_calibration():
    keys = calibration_keys()
    calibration = Calibration(
        format=keys["format"],
        awg=keys["awg"],
        digitizer=keys["digitizer"],
        sources=keys["sources"],
        gates=keys["gates"],
        qubits=keys["qubits"],
        drive=keys["drive"],
        exchange=keys["exchange"],
        preparation=keys["preparation"],
        readout=keys["readout"],
        reads=keys["reads"],
    )
    YAML(typ="safe").dump(keys, Path("calibration.yaml"))
    assert Calibration.from_file(path="calibration.yaml") == calibration
    assert (calibration.readout_kind, calibration.records, calibration.drive) == (
        "parity",
        ("parity",),
        "in-turn",
    )
    assert (calibration.awg.instrument, calibration.awg.sample_rate) == ("own_awg", 1.2e9)
    assert calibration.sources["microwaves"].power_limit == 15
    assert calibration.gates["detuning"].attenuation == 20
    assert calibration.qubits["q2"].frequency == 11.89e9
    assert (calibration.exchange.gate, calibration.exchange.amplitude) == ("barrier", 0.2)
    assert (calibration.preparation.state, calibration.readout.duration) == ("00", 2e-6)
    assert calibration.reads["parity"].threshold == 0.5

    settings = DigitizerSettings(
        instrument="own_meter",
        adapter="__main__.LabDigitizer",
        trigger_channel=1,
        trigger_marker=2,
        input=1,
        input_range=None,
        sample_rate=None,
    )
    assert settings == calibration.digitizer
    assert (settings.adapter, settings.input, settings.input_range) == ("__main__.LabDigitizer", 1, None)


def use_pulses():
    circuits, calibration = sample_circuits(SMALL), Calibration(**calibration_keys())
    table = compile_pulses(
        circuits=circuits, calibration=calibration, limits=LabAwg.limits, trigger_interval=9e-6
    )
    assert table.circuits is circuits
    assert len(table) == len(circuits) == len(table.shot_starts) - 1
    assert table.durations.min() >= 9e-6 > compile_pulses(circuits, calibration).durations.min()
    assert table.lines.sample_rate == 1.2e9
    assert list(table.shot(circuit=0)) == list(table.steps[: table.shot_starts[1]])
    samples = sum(table.segments[step].samples * table.segments[step].repeats for step in table.shot(0))
    assert math.isclose(samples / 1.2e9, table.durations[0])
    assert [circuit for upload in table.uploads(max_records=50) for circuit in upload] == list(range(144))

    program = table.program(start=0, stop=3)
    assert isinstance(program, Program)
    assert [(channel.number, channel.markers) for channel in program.channels] == [
        (1, 2),
        (2, 0),
        (3, 0),
        (4, 0),
    ]
    assert all(
        waveform.name and np.abs(waveform.volts).max() <= waveform.full_scale
        for waveform in program.waveforms
    )
    assert program.channels[2].full_scale >= 0.2
    rebuilt = Program(
        name=program.name,
        sample_rate=program.sample_rate,
        channels=program.channels,
        waveforms=program.waveforms,
        steps=program.steps,
        repeats=program.repeats,
        records=program.records,
        duration=program.duration,
    )
    assert LabAwg.encode(program=rebuilt).data == LabAwg.encode(program).data
    assert LabAwg.transfer_time(program, 10) > LabAwg.transfer_time(program, 1) > 0


# ---- The drivers


def use_limits():
    awg = LabAwg.limits
    assert (awg.model, awg.channels, awg.markers, awg.min_samples) == ("Box", 4, 2, 64)
    assert (awg.min_sample_rate, awg.max_sample_rate, awg.min_full_scale, awg.max_full_scale) == (
        1e6,
        2e9,
        0.01,
        2,
    )
    assert (awg.max_repeats, awg.max_samples, awg.max_total_samples, awg.max_waveforms) == (
        1e3,
        1e6,
        4e6,
        1e3,
    )
    source = LabSource.limits
    assert (source.min_frequency, source.max_frequency, source.max_sideband) == (1e9, 20e9, 1e8)
    assert (source.min_power, source.max_power, source.max_iq) == (-20, 20, 0.5)
    capture = LabDigitizer.capture(settings=Calibration(**calibration_keys()).digitizer, duration=2e-6)
    assert (capture.points, capture.point_duration, capture.trigger_interval) == (1, 2e-6, 5e-6)
    assert (capture.max_records, capture.input_range) == (1000, 2)
    assert all(copy_by_position(each) == each for each in (awg, source, capture))
    assert LabDigitizer.transfer_time(capture, 100, 2) > 0
    assert LabSource.transfer_time() > 0
    assert (LabAwg.driver_class(), LabAwg.twin, LabAwg.patience, LabSource.switches) == (Box, None, 5, ())
    assert LabScpiSource.driver_class() is RohdeSchwarzSGS100A
    assert issubclass(InstrumentError, RuntimeError)


def use_own_instruments():
    awg, source, meter = boxes = Box("own_awg"), Box("own_source"), Box("own_meter")
    device = DotDevice(
        name="own_device", model=None, label="A7", metadata={"cooldown": 3}, **calibration_keys()
    )
    assert device.get_idn()["model"] == "DotDevice"
    assert device.calibration() == Calibration(**calibration_keys())
    station = Station(*boxes, device, default=False)

    def check(finished):
        odd = [
            sum(gate.name == "cz" for block in blocks for gate in block) % 2 for blocks in finished.circuits
        ]
        assert 0 < sum(odd) < len(odd)
        assert list(finished.counts.columns["n_odd"]) == [SMALL.shots * each for each in odd]
        assert finished.complete
        assert not awg.on
        assert not source.on

    check(run(SMALL, station, progress=False))
    assert all({"identify", "verify", "make_safe"} <= set(box.calls) for box in boxes)
    assert awg.calls.count("load") > 1
    assert (11.93e9, 10) in source.calls
    assert (1, 2, 2e-6) in meter.calls

    awg.passes_before_fault = 6
    assert "come loose" in str(error_of(InstrumentError, run, SMALL, station, progress=False))
    assert not awg.on
    assert not source.on
    assert not load_run(2).complete
    awg.passes_before_fault = math.inf
    check(resume(source="lab.db", station=station, run_id=2, calibration="stored", progress=False))

    device.sources.microwaves.power(13)
    device.gates.barrier.attenuation(12)
    refusal = str(error_of(InputError, run, SMALL, station, progress=False))
    assert "would saturate" in refusal
    assert "would clip" in refusal
    station.close_all_registered_instruments()


# ---- Acquisition


def use_runs():
    station = Station(config_file=str(station_file("default")), default=False)
    device = station.load_instrument("device")
    device.q1.frequency(device.q1.frequency())
    assert device.gates.barrier.limit() == 0.3
    device.sources.microwaves.adapter("__main__.LabScpiSource")
    experiment = SMALL.replace(lengths=[1, 8, 32], sequences=4)
    finished = run(
        experiment=experiment,
        station=station,
        dry_run=True,
        out="cz",
        sample="A7",
        traces=False,
        progress=False,
    )
    assert LabScpiSource.starts > 0
    assert isinstance(finished, Run)
    assert (finished.run_id, finished.path.name, finished.folder.name) == (1, "data.db", "cz")
    assert "seed 5" in finished.summary()
    assert finished.result.reference.fidelity.value > 0.98
    assert finished.dataset.sample_name == "A7"
    assert read_counts("cz/counts.csv") == finished.counts
    finished.write(folder="paper", result=finished.analyze(method="paper"))
    assert json.loads(Path("paper/result.json").read_text(encoding="utf-8"))["method"] == "paper"

    data = load_by_id(1, connect("cz/data.db")).to_xarray_dataset()
    assert (
        data.bit_parity.mean("shot").where(data.stage == "interleaved").count() == len(finished.circuits) / 2
    )
    assert load_run("cz").counts == finished.counts
    shifted = load_run(source="cz/data.db", run_id=1, thresholds={"parity": 1.0})
    assert len(set(shifted.counts.columns["n_odd"])) == 1

    gate = GateFidelity(experiment=SMALL, station=station, name="cz", dry_run=True)
    swept, _, _ = dond(
        LinSweep(device.exchange.amplitude, 0.20, 0.21, 2), gate, do_plot=False, show_progress=False
    )
    assert swept.get_parameter_data()["cz_run_id"]["cz_run_id"][-1] == gate.last_run.run_id
    assert len(gate.get()) == len(gate.names) == 5
    station.close_all_registered_instruments()


def use_peaks():
    peaks = Peaks(means=(0.0, 1.0), widths=(0.1, 0.1), weights=(0.5, 0.5))
    assert math.isclose(peaks.threshold, 0.5, abs_tol=0.01)
    assert peaks.visibility() > 0.999 > peaks.visibility(threshold=0.1)
    volts = np.linspace(-0.5, 1.5, 201)
    density = peaks.density(signal=volts).reshape(-1, len(volts)).sum(axis=0)
    fitted = fit_peaks(signal=volts, counts=np.rint(1000 * density).astype(int))
    assert np.allclose(
        [fitted.means, fitted.widths, fitted.weights], [(0, 1), (0.1, 0.1), (0.5, 0.5)], atol=0.01
    )


# ---- The analysis


def use_simulation():
    noise = Noise(
        format=1,
        layer={"depolarizing": 0.01},
        local=[],
        gate={"depolarizing": 0.02},
        sx=[],
        rz=[],
        cz=[],
        preparation=0.01,
        readout=0.02,
        leaked="ones",
        seed=3,
    )
    assert (noise.layer[0].depolarizing, noise.gate[0].depolarizing) == (0.01, 0.02)
    assert noise.local == noise.sx == noise.rz == noise.cz == ()
    assert (noise.preparation, noise.readout.zero_as_one) == ({"all": 0.01}, {"all": 0.02})
    assert (noise.leaked, noise.seed) == ("ones", 3)
    Path("noise.yaml").write_text("gate: {depolarizing: 0.02}\n", encoding="utf-8")
    assert Noise.from_file(path="noise.yaml").gate == noise.gate

    experiment = Experiment(seed=1)
    truth = predict(experiment=experiment, noise=noise)
    assert math.isclose(truth.reference_fidelity, 1 - 0.01 * 3 / 4)
    assert math.isclose(truth.gate_fidelity, 1 - 0.02 * 3 / 4)
    assert math.isclose(truth.interleaved["10"].decay, 0.99 * 0.98)
    assert truth.reference["11"].values.shape == truth.reference["11"].stray.shape == (7,)
    rebuilt = Prediction(
        reference_fidelity=truth.reference_fidelity,
        interleaved_fidelity=truth.interleaved_fidelity,
        gate_fidelity=truth.gate_fidelity,
        f_0=truth.f_0,
        reference=truth.reference,
        interleaved=truth.interleaved,
        exact=truth.exact,
    )
    assert (rebuilt.summary(), rebuilt.to_dict()) == (truth.summary(), truth.to_dict())
    return simulate(circuits=sample_circuits(experiment), noise=noise)


def use_counts(counts):
    counts.to_csv(path="counts.csv")
    assert read_counts(path="counts.csv") == counts
    table = pd.DataFrame(counts.columns)
    assert len(Counts.from_table(table=table[table["length"] <= 32])) == len(counts) * 6 / 7

    circuits = sample_circuits(SMALL)
    outcomes = np.tile([3, 1], (len(circuits), 1))
    none = np.zeros(len(circuits), int)
    assert set(Counts.from_circuits(circuits=circuits, outcomes=outcomes, batch=none, leaked=none).shots) == {
        4
    }
    files = export_qasm(circuits=circuits, folder="qasm")
    assert "OPENQASM 3" in files[0].read_text(encoding="utf-8")


def use_results(counts):
    result = analyze(counts=counts, protocol=None, qubits=None, gate=None, asymptote=None, method="robust")
    assert (result.protocol, result.qubits, result.method, result.confidence) == (
        "two-for-one",
        2,
        "robust",
        0.95,
    )
    assert result.stages == {"reference": result.reference, "interleaved": result.interleaved}
    assert result.correlation == result.correlations["11"]
    assert result.reference.asymptote is None
    assert abs(result.reference.decays["10"].value - 0.99) < 0.005

    estimate, (low, high) = result.gate.estimate, result.gate.bounds
    assert abs(estimate.value - 0.985) < 5 * estimate.stderr
    assert result.gate.bounds_with_statistics.low < low < estimate.low < estimate.high < high
    assert (low, high) == gate_bounds(result.reference.fidelity.value, result.interleaved.fidelity.value)
    assert str(Estimate(value=0.995312, stderr=0.00042, low=0.9944, high=0.9961)) == "0.99531(42)"

    curve = result.interleaved.curves["11"]
    assert len(curve.lengths) == len(curve.sequences) == len(curve.fitted) == 7
    assert (np.abs(curve.model(curve.lengths) - curve.means) < 6 * curve.stderrs)[curve.fitted].all()

    extended = result.extended(warnings=["The fridge warmed up."], fridge={"kelvin": 0.1})
    assert extended.warnings == ("The fridge warmed up.", *result.warnings)
    assert extended.sections["fridge"] == extended.to_dict()["fridge"] == {"kelvin": 0.1}
    assert json.loads(json.dumps(extended.to_dict()))["warnings"][0] == "The fridge warmed up."
    assert dataclasses.replace(extended, warnings=()).to_dict()["warnings"] == []
    assert all(name in result.summary() and value in result.summary() for name, value, _ in result.rows())
    rebuilt = Result(
        protocol=result.protocol,
        qubits=result.qubits,
        method=result.method,
        reference=result.reference,
        interleaved=result.interleaved,
        correlations=result.correlations,
        gate=result.gate,
        warnings=("Mine.",),
        notes=result.notes,
        sections={},
        confidence=0.95,
    )
    assert rebuilt.rows() == result.rows()
    assert rebuilt.to_dict()["warnings"] == ["Mine."]

    _, (left, middle, right) = plt.subplots(1, 3)
    assert plot_decays(result=result, ax=left, stage="reference") is left
    assert plot_residuals(result=result, ax=middle, stage="interleaved") is middle
    assert plot_spread(result=result, ax=right, stage=None) is right
    assert all(axes.has_data() for axes in (left, middle, right))


def use_formulas():
    assert np.allclose(gate_bounds(reference=0.98, interleaved=0.87, qubits=2), (0.7643, 0.9487), atol=1e-4)
    shots = hoeffding_shots(precision=0.02, confidence=0.99, value_range=1.0)
    assert shots == math.ceil(math.log(2 / 0.01) / (2 * 0.02**2))


if __name__ == "__main__":
    plt.switch_backend("Agg")
    initialise_or_create_database_at("lab.db")
    new_experiment("cooldown 3", "A7")
    use_experiments()
    use_circuits()
    use_groups()
    use_calibration()
    use_pulses()
    use_limits()
    use_own_instruments()
    use_runs()
    use_peaks()
    simulated = use_simulation()
    use_counts(simulated)
    use_results(simulated)
    use_formulas()
