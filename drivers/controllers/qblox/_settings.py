"""The settings of the modules themselves. Those of the sequencers belong to their tracks."""

from collections import defaultdict
from typing import Any

from ....sequencer.device import Calibration
from ._modules import QCM, QCM_RF, Port, is_built_in, marker_bit, modules_of, port_of, rf_output
from ._read_track import input_gain

ModuleSettings = dict[int, dict[str, Any]]
"""By each module's slot, values by the driver's names for its parameters."""

# The last is the inverse high-pass filter, with which later firmware undoes a bias tee.
_FILTERS = ("exp0", "exp1", "exp2", "exp3", "fir", "ihp")


def named_outputs(calibration: Calibration) -> set[Port]:
    """Every connector that a calibration plays on."""
    outputs = {port_of(gate.channel) for gate in calibration.gates.values()}
    for source in calibration.sources.values():
        if is_built_in(source, calibration):
            outputs.add(rf_output(source))
        else:
            outputs |= {port_of(source.i_channel), port_of(source.q_channel)}
    for read in calibration.full_reads.values():
        if read.intermediate_frequency is not None:
            outputs.add(port_of(read.input))
    return outputs


def named_markers(calibration: Calibration) -> dict[int, int]:
    """By each module's slot, the bits of the markers that work the sources' switches."""
    markers: dict[int, int] = defaultdict(int)
    for source in calibration.sources.values():
        markers[port_of(source.i_channel).slot] |= marker_bit(source, calibration)
    return dict(markers)


def zero_offsets(calibration: Calibration) -> ModuleSettings:
    """The offset of every connector that a calibration plays on, as the safe state leaves it."""
    kinds = modules_of(calibration)
    settings: ModuleSettings = defaultdict(dict)
    for slot, index in sorted(named_outputs(calibration)):
        if kinds[slot] is QCM_RF:
            settings[slot][f"out{index}_offset_path0"] = 0.0
            settings[slot][f"out{index}_offset_path1"] = 0.0
        else:
            settings[slot][f"out{index}_offset"] = 0.0
    return dict(settings)


def quiet_settings(calibration: Calibration) -> ModuleSettings:
    """The settings that put nothing out. The lines are corrected already, so every filter is bypassed."""
    kinds = modules_of(calibration)
    settings: ModuleSettings = defaultdict(dict)
    for slot, index in sorted(named_outputs(calibration)):
        for name in _FILTERS:
            settings[slot][f"out{index}_{name}_config"] = "bypassed"
        if kinds[slot] is QCM:
            # The module's own pulse that cancels an area has a height that no limit of ours guards.
            settings[slot][f"out{index}_net_zero_pulse_en"] = False

    for source in calibration.sources.values():
        if is_built_in(source, calibration):
            slot, index = rf_output(source)
            settings[slot][f"out{index}_lo_freq_cal_type_default"] = "off"
            settings[slot][f"out{index}_lo_freq"] = source.frequency
            settings[slot][f"out{index}_att"] = -round(source.power)
        elif source.marker:
            slot = port_of(source.i_channel).slot
            marker = f"marker{source.marker - 1}"
            settings[slot][f"{marker}_inv_en"] = False
            for name in _FILTERS:
                settings[slot][f"{marker}_{name}_config"] = "bypassed"

    for number in calibration.inputs:
        slot, index = port_of(number)
        settings[slot][f"in{index}_gain"] = input_gain(calibration)
    return dict(settings)


def live_settings(calibration: Calibration) -> ModuleSettings:
    """The settings that put something out: the mixers' offsets, and the carriers of a QCM-RF."""
    settings = zero_offsets(calibration)
    for source in calibration.sources.values():
        if is_built_in(source, calibration):
            slot, index = rf_output(source)
            # The driver takes these two in millivolts.
            settings[slot][f"out{index}_offset_path0"] = 1e3 * source.i_offset
            settings[slot][f"out{index}_offset_path1"] = 1e3 * source.q_offset
            settings[slot][f"out{index}_lo_en"] = True
            continue
        for channel, volts in ((source.i_channel, source.i_offset), (source.q_channel, source.q_offset)):
            slot, index = port_of(channel)
            settings[slot][f"out{index}_offset"] = volts
    return settings
