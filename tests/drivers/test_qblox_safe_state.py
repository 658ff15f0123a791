"""Whatever a Cluster was left with, and whatever goes wrong, its outputs stay within the lab's limits."""

import signal
import time
from contextlib import contextmanager

import pytest
from clusters import RF_SOURCE, array, bare_rack, compile_for, load, pair
from labs import assert_right_counts, open_lab
from qcodes.parameters import DelegateParameter, Parameter
from qcodes.validators import Ints, Numbers

from spinrb.core import signals_held
from spinrb.drivers import DotDevice, InstrumentError
from spinrb.drivers.controllers.qblox._cluster import ClusterAdapter
from spinrb.drivers.controllers.qblox._open import OpenCluster
from spinrb.sequencer import Experiment, InputError

BARRIER = (2, 2)  # the slot and the sequencer that play it


@contextmanager
def opened():
    with bare_rack() as rack:
        yield rack, rack.twins["cluster"], rack.open("cluster", None, "probe")


def test_a_sequencer_that_was_not_zeroed_is_never_connected():
    """Another program ends at 2.3 V, and the upload that should take its place is lost."""
    compiled = compile_for(pair())
    with opened() as (rack, twin, instrument):
        theirs = {"program": "set_awg_offs 30000,0\nupd_param 4\nstop", "waveforms": {}, "acquisitions": {}}
        twin.sequencers[BARRIER].load(theirs, instruction_set=2)
        rack.inject("stale sequence", at=5)
        with pytest.raises(InstrumentError, match="sequencer2 is not the one that was uploaded"):
            load(compiled, instrument, compiled.encode(range(1)))
        assert twin.sequencers[BARRIER].routes == []


def test_a_sequencer_that_does_not_run_its_zeroing_is_never_connected(monkeypatch):
    compiled = compile_for(pair())
    with opened() as (_, twin, instrument):
        monkeypatch.setattr(twin.sequencers[BARRIER], "run_alone", lambda: None)
        with pytest.raises(InstrumentError, match="has not zeroed its offsets"):
            load(compiled, instrument, compiled.encode(range(1)))
        assert twin.sequencers[BARRIER].routes == []


@pytest.mark.parametrize(
    ("name", "on", "off"),
    [
        ("fir_config", "enabled", "bypassed"),
        ("ihp_config", "enabled", "bypassed"),
        ("net_zero_pulse_en", True, False),
    ],
)
def test_a_modules_own_corrections_are_turned_off_and_watched(name, on, off):
    compiled = compile_for(pair())
    with opened() as (_, twin, instrument):
        twin.modules[2][f"out2_{name}"] = twin.modules[3][f"out2_{name}"] = on
        cluster = load(compiled, instrument, compiled.encode(range(1)))
        assert (twin.modules[2][f"out2_{name}"], twin.modules[3][f"out2_{name}"]) == (off, on)
        twin.modules[2][f"out2_{name}"] = on
        with pytest.raises(InstrumentError, match=f"out2_{name} is {on!r}"):
            cluster.verify()


@pytest.mark.parametrize("command", ["stop_sequencer", "marker_ovr_en", "sync_en"])
def test_a_gate_is_disconnected_though_an_earlier_step_fails(command):
    compiled = compile_for(pair())
    with opened() as (rack, twin, instrument):
        cluster = load(compiled, instrument, compiled.encode(range(1)))
        rack.inject("timeout", on=f"module2_sequencer2.{command}", times=None)
        with pytest.raises(InstrumentError, match="timed out"):
            cluster.make_safe()
        assert twin.sequencers[BARRIER].routes == []
        rack.faults.clear()
        cluster.make_safe()
        assert not twin.sequencers[BARRIER].settings["sync_en"]
        assert rack.outputs_on == []


@pytest.mark.parametrize(("changes", "slot", "ours"), [({}, 2, 1), ({"sources.mw": RF_SOURCE}, 6, 2)])
def test_no_other_sequencer_holds_the_sources_switch_open(changes, slot, ours):
    compiled = compile_for(pair(changes))
    with opened() as (_, twin, instrument):
        cluster = load(compiled, instrument, compiled.encode(range(1)))
        theirs = twin.sequencers[slot, 5]
        theirs.settings.update(marker_ovr_en=True, marker_ovr_value=15 - ours)
        cluster.verify()
        cluster.make_safe()
        assert theirs.markers_for(theirs.held) == 15 - ours

        theirs.settings.update(marker_ovr_value=ours)
        with pytest.raises(InstrumentError, match="sequencer5 holds a source's marker high"):
            cluster.verify()
        cluster.make_safe()
        assert theirs.markers_for(theirs.held) == 0


@pytest.mark.parametrize(
    ("path", "allowed", "barred"),
    [
        ("module6.out1_att", (10, 60), (20, 60)),
        ("module4.in0_gain", (-6, 0), (-6, -1)),
        ("module2.sequencer0.gain_awg_path0", (0, 1), (0, 0.2)),
        ("module6.sequencer0.nco_freq", (0, 70e6), (0, 60e6)),
    ],
)
def test_the_labs_limits_hold_for_every_number_that_is_set(path, allowed, barred):
    compiled = compile_for(pair({"sources.mw": RF_SOURCE}))
    with opened() as (_, twin, instrument):
        *owners, name = path.split(".")
        owner = instrument
        for part in owners:
            owner = owner.submodules[part]
        if name.endswith("_att"):
            owner.parameters[name].vals = Ints()  # as in Qblox's driver
        guard = instrument.add_parameter("guard", DelegateParameter, source=owner.parameters[name])
        controller = OpenCluster(compiled._cluster(instrument), {})
        guard.vals = Numbers(*allowed)
        controller.check(compiled)
        guard.vals = Numbers(*barred)
        with pytest.raises(InputError, match=f"{name} would be set to .* does not allow"):
            controller.check(compiled)
        assert not twin.log


def test_a_scale_is_noticed_on_a_frequency_that_the_driver_delegates():
    compiled = compile_for(pair({"sources.mw": RF_SOURCE}))
    with opened() as (_, _, instrument):
        module = instrument.module6
        module.remove_parameter("out1_lo_freq")
        module.add_parameter("out1_lo_freq", DelegateParameter, source=Parameter("unlisted"), scale=0.5)
        with pytest.raises(InputError, match="out1_lo_freq has a scale"):
            OpenCluster(compiled._cluster(instrument), {}).check(compiled)


def test_turning_off_never_sends_the_offset_of_a_labs_parameter():
    """Gate b34, on channel 32, is not among those of q1 and q2, but the safe state covers it."""
    compiled = compile_for(array(), Experiment(qubits=["q1", "q2"], lengths=[1], sequences=1, seed=1))
    with opened() as (_, twin, instrument):
        instrument.module3.out1_offset.offset = 1.5
        twin.modules[2]["out0_offset"] = 0.01
        cluster = compiled._cluster(instrument)
        with pytest.raises(InputError, match="out1_offset has a scale or an offset"):
            OpenCluster(cluster, {}).check(compiled)
        with pytest.raises(InstrumentError, match="out1_offset has a scale or an offset"):
            cluster.make_safe()
        assert not twin.output_on


def test_ctrl_c_leaves_no_reply_unread(monkeypatch):
    compiled = compile_for(pair())
    with opened() as (_, twin, instrument):
        upload = compiled.encode(range(1))
        cluster = load(compiled, instrument, upload)
        asked, answered = [], []

        def exchange(command, upload=0):
            asked.append(command)
            signal.raise_signal(signal.SIGINT)
            answered.append(command)

        handler = signal.getsignal(signal.SIGINT)
        monkeypatch.setattr(twin, "receive", exchange)
        with pytest.raises(KeyboardInterrupt):
            cluster.has_stopped(upload)
        assert answered == asked != []
        assert signal.getsignal(signal.SIGINT) is handler


def test_a_later_ctrl_c_gets_through_to_a_link_that_hangs():
    steps = []
    with pytest.raises(KeyboardInterrupt), signals_held(patience=0.01):  # noqa: PT012
        signal.raise_signal(signal.SIGINT)
        steps.append("held")
        time.sleep(0.02)
        signal.raise_signal(signal.SIGINT)
        steps.append("held again")
    assert steps == ["held"]


@pytest.mark.slow
def test_resuming_on_other_connectors_turns_the_former_ones_off(tmp_path, monkeypatch):
    device = {"gates.detuning.channel": 31, "cluster.modules": {2: "QCM", 3: "QCM", 4: "QRM"}}
    with open_lab(tmp_path, name="qblox", device=device) as lab:
        with monkeypatch.context() as patch:
            # As after a kill, the run ends and nothing is turned off.
            def killed(cluster, upload):
                patch.setattr(ClusterAdapter, "make_safe", lambda _: None)
                raise KeyboardInterrupt

            patch.setattr(ClusterAdapter, "start", killed)
            with pytest.raises(KeyboardInterrupt):
                lab.run()
        former = lab.rack.twins["cluster"].sequencers[3, 0]
        assert former.routes == [(0, 0)]

        settings = lab.station.device.calibration().model_dump()
        settings["gates"]["detuning"]["channel"] = 24
        lab.station.close_and_remove_instrument("device")
        lab.station.add_component(DotDevice("device", **settings))
        assert_right_counts(lab.resume(calibration="new"))
        assert former.routes == []
        assert lab.rack.outputs_on == []
