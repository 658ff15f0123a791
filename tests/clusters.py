"""Calibrations for a Qblox Cluster, and what three independent sources say that its outputs carry."""

import copy
import os
from collections import defaultdict
from contextlib import closing, contextmanager

import numpy as np
import pytest
from devices import ARRAY, SETTINGS, changed
from qcodes.station import Station

from spinrb.drivers.controllers import find_controller
from spinrb.drivers.controllers.qblox._settings import live_settings, quiet_settings
from spinrb.drivers.sim import Rack, read_model
from spinrb.drivers.sim._model import TwinModel
from spinrb.drivers.station import FileStation
from spinrb.sequencer import Calibration, Experiment, sample_circuits
from spinrb.sequencer.protocols import fit_to_device
from spinrb.sequencer.schedule import schedule_circuits

DAC_STEP = 2.5 / 2**15
LEAD_IN = 400
MODULES = {2: "QCM", 3: "QCM", 4: "QRM", 6: "QCM-RF"}
STATION: Station = FileStation(
    {
        "instruments": {
            "cluster": {"type": "qblox_instruments.Cluster"},
            "mw": {"type": "qcodes.instrument_drivers.rohde_schwarz.RohdeSchwarzSGS100A"},
        }
    }
)
RF_SOURCE = {"instrument": "cluster", "frequency": 11.93e9, "power": -10, "power_limit": 0}
RF_SOURCE |= {"i_channel": 63, "q_channel": 64}
SHORT_SHOT = {"preparation.duration": 1e-6, "readout.duration": 500e-9, "readout.settle": 100e-9}


def on_cluster(settings):
    """Rewire a device: channels 1 to 4 to the QCM in slot 2, the others to slot 3, and reads to slot 4."""
    settings = copy.deepcopy(settings)
    del settings["awg"], settings["digitizer"]
    for line in (*settings["gates"].values(), *settings["sources"].values()):
        for key in [key for key in line if key.endswith("channel")]:
            line[key] += 20 if line[key] <= 4 else 26
    for read in settings["reads"].values():
        read["input"] = 40 + read.get("input", 1)
    return settings | {"cluster": {"instrument": "cluster", "modules": MODULES}}


def pair(changes=None):
    return Calibration(**changed(on_cluster(SETTINGS), changes or {}))


def array(changes=None):
    return Calibration(**changed(on_cluster(ARRAY), changes or {}))


def compile_for(calibration, experiment=None):
    experiment = experiment or Experiment(lengths=[1, 2, 5], sequences=2, seed=1)
    circuits = sample_circuits(fit_to_device(experiment, calibration, "device"))
    part = calibration.part(circuits.experiment.qubits)
    controller = find_controller(STATION, calibration, "device")
    return controller.compile(schedule_circuits(circuits, part.device), part)


def load(compiled, instrument, upload, passes=1):
    """Load a Cluster through the adapter, as a run does, and arm it."""
    cluster = compiled._cluster(instrument)
    cluster.make_safe()
    cluster.apply(quiet_settings(compiled.calibration))
    cluster.load(upload, passes)
    cluster.apply(live_settings(compiled.calibration))
    cluster.arm(upload)
    return cluster


@contextmanager
def bare_rack(instruction_set=2):
    instruments = {"cluster": TwinModel(twin="CLUSTER", modules=MODULES)}
    with Rack(read_model("qblox-model").model_copy(update={"instruments": instruments})) as rack:
        rack.twins["cluster"].instruction_set = instruction_set
        yield rack


def from_twin(compiled, circuits, instruction_set=2):
    """Volts by channel, markers by slot, and the nanoseconds at which records begin."""
    with bare_rack(instruction_set) as rack:
        load(compiled, rack.open("cluster", None, "probe"), compiled.encode(circuits), passes=2)
        playback = rack.playback()
        records = np.rint(rack.twins["cluster"].triggers(None) * 1e9) - LEAD_IN

    def written_out(waveforms, steps):
        rows = [np.tile(waveforms[step], n) for step, n in zip(steps, playback.repeats, strict=True)]
        return np.concatenate(rows)[LEAD_IN:]

    outputs = playback.outputs.items()
    volts = {channel: written_out(output.volts, output.steps) for channel, output in outputs}
    markers = {channel // 10: written_out(output.markers, output.steps) for channel, output in outputs}
    return volts, markers, records


def from_renderer(compiled, circuits):
    """The same, from the samples that an AWG would be given."""
    program = compiled.table.program(circuits.start, circuits.stop)
    volts, markers, trigger = {}, defaultdict(int), 0
    for channel, steps in zip(program.channels, program.steps.T, strict=True):
        played = [(program.waveforms[step], n) for step, n in zip(steps, program.repeats, strict=True)]
        volts[channel.number] = np.concatenate([np.tile(each.volts, n) for each, n in played])
        bits = np.concatenate([np.tile(each.markers, n) for each, n in played])
        markers[channel.number // 10] |= bits & 15
        trigger |= bits >> 7
    return volts, dict(markers), np.flatnonzero(np.diff(trigger.astype(int), prepend=0) > 0)


def from_q1simulator(compiled, circuits, instruction_set):
    """The same, from Delft's simulator. It plays two passes, which must be equal and raise no flag."""
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    q1simulator = pytest.importorskip("q1simulator")
    upload = compiled.encode(circuits)
    samples = round(upload.duration * 1e9)
    with closing(q1simulator.Cluster("delft", MODULES, isa_version=(instruction_set, 0))) as cluster:
        sequencers = {}
        for (slot, index), program in upload.programs.items():
            sequencer = sequencers[slot, index] = cluster.submodules[f"module{slot}"].sequencers[index]
            sequencer.config("max_render_time", 1e9)
            for name, value in program.track.settings.items():
                if name in sequencer.parameters:
                    sequencer.parameters[name](value)
            sequencer.sequence(program.sequence(2, instruction_set))
            sequencer.arm_sequencer()
        for sequencer in sequencers.values():
            sequencer.start_sequencer()
        for sequencer in sequencers.values():
            assert sequencer.get_sequencer_status(timeout=1).err_flags == []

        volts, markers, records = defaultdict(float), defaultdict(int), []
        for port, sequencer in sequencers.items():
            track = upload.programs[port].track
            if track.records:
                bins = sequencer.get_acquisitions()["records"]["acquisition"]["bins"]
                assert set(bins["avg_cnt"]) == {1}
                records += [time - LEAD_IN + 4 for time, _ in sequencer.rt_renderer.acq_times[0]]
                continue
            _add_outputs(sequencer.get_output(), port[0], track.settings, samples, volts, markers)

    # It only logs the modules' offsets.
    for source in compiled.calibration.sources.values():
        volts[source.i_channel] += source.i_offset
        volts[source.q_channel] += source.q_offset
    first, second = np.split(np.sort(records), 2)
    assert (second == first + samples).all()
    return dict(volts), dict(markers), first


def _add_outputs(output, slot, settings, samples, volts, markers):
    def one_pass(values):
        first, second = np.split(values[LEAD_IN - 4 :][: 2 * samples], 2)
        assert np.abs(first - second).max() <= 1.5 * DAC_STEP
        return first

    for index in range(4):
        connection = settings.get(f"connect_out{index}", "off")
        if connection == "IQ":  # It takes the full scale of a QCM-RF to be 3.3 V.
            volts[10 * slot + 2 * index + 1] += one_pass(output["I"].data / 3.3)
            volts[10 * slot + 2 * index + 2] += one_pass(output["Q"].data / 3.3)
        elif connection != "off":
            volts[10 * slot + index + 1] += one_pass(output[connection].data)
        if f"M{index + 1}" in output:
            levels = np.zeros(LEAD_IN + 2 * samples, int)
            for time, level in output[f"M{index + 1}"].points:
                levels[int(time) :] = level
            markers[slot] |= one_pass(levels) << index


def steps_apart(one, other):
    """The most steps of the DAC by which two outputs differ. Markers and records must agree exactly."""
    (volts, markers, records), (other_volts, other_markers, other_records) = one, other
    assert np.array_equal(records, other_records)
    for slot in markers.keys() & other_markers.keys():
        # The table knows nothing of the switches of a QCM-RF.
        if MODULES[slot] == "QCM" or (markers[slot].any() and other_markers[slot].any()):
            assert np.array_equal(markers[slot], other_markers[slot])
    silent = np.zeros(1)
    channels = volts.keys() | other_volts.keys()
    errors = [volts.get(channel, silent) - other_volts.get(channel, silent) for channel in channels]
    return max(np.abs(error).max() for error in errors) / DAC_STEP


def random_case(rng):
    """A calibration with a random choice of corrections, shapes and recipes, and an experiment for it."""

    def often():
        return rng.random() < 0.5

    def seconds(low, high):
        return float(rng.uniform(low, high)) * 1e-9

    is_array = often()
    settings = on_cluster(ARRAY if is_array else SETTINGS)
    changes = SHORT_SHOT | {"readout.compensation": 4e-6, "drive": "together" if often() else "in-turn"}
    changes |= {"gap": seconds(0, 5), "preparation.post_select": often(), "readout.ramp": seconds(0, 400)}
    if rng.random() < 0.25:
        settings["sources"]["mw"] = dict(RF_SOURCE)
    source = {"delay": seconds(0, 20), "marker_setup": seconds(0, 6), "marker_hold": seconds(0, 30)}
    if often():
        source |= {"iq_gain": rng.uniform(0.9, 1.1), "iq_phase": rng.uniform(-0.2, 0.2)}
        source |= {"i_offset": rng.uniform(-0.02, 0.02), "q_offset": rng.uniform(-0.02, 0.02)}
    settings["sources"]["mw"] |= source
    for number, gate in enumerate(settings["gates"].values()):
        gate |= {"delay": seconds(0, 20), "attenuation": rng.uniform(0, 12), "limit": 0.6}
        gate["channel"] = [31, 32, 33, 34, 23][number]
        if often():
            gate["bias_tee"] = 10 ** rng.uniform(-4, -1.5)
        if rng.random() < 0.3:
            gate["tails"] = [{"amplitude": rng.uniform(-0.05, 0.05), "time": seconds(10, 600)}]
    for qubit in settings["qubits"].values():
        # A shorter pulse may be so broad that its image reaches the other qubit, and is then refused.
        qubit |= {"duration": seconds(50, 200), "amplitude": rng.uniform(0.05, 0.2), "taper": rng.random()}
        qubit["frequency"] += rng.uniform(-1e6, 1e6)
        qubit["crosstalk_phase"] = rng.uniform(-0.1, 0.1)
    for coupling in settings["pairs"].values() if is_array else [settings["exchange"]]:
        coupling |= {"duration": seconds(60, 300), "recipe": rng.choice(["cz", "cz", "decoupled-cz", "crot"])}
        if coupling["recipe"] == "crot":
            if "iq_gain" in source:
                coupling["recipe"] = "cz"
            else:
                coupling["crot"] = {"frequency": 11.75e9, "amplitude": 0.1, "duration": 55e-9, "phase": 0.4}
    if "iq_gain" not in source and often():
        settings["burst"] = {"source": "mw", "frequency": 12.2e9, "amplitude": 0.1, "duration": 1e-6}

    first = int(rng.integers(1, 4)) if is_array else 1
    experiment = Experiment(
        protocol=str(rng.choice(["two-for-one", "standard", "simultaneous"])),
        qubits=[f"q{first}", f"q{first + 1}"],
        lengths=[1, int(rng.integers(2, 6)), int(rng.integers(6, 16))],
        sequences=2,
        seed=int(rng.integers(1000)),
    )
    return Calibration(**changed(settings, changes)), experiment


def some_circuits(compiled, rng, count=6):
    start = int(rng.integers(max(len(compiled.durations) - count, 0) + 1))
    return range(start, min(start + count, len(compiled.durations)))
