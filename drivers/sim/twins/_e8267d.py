"""The Keysight E8267D, with the options for 20 GHz, the attenuator, pulses and wideband IQ."""

from typing import ClassVar

from ..cables import Tone
from ._scpi import ScpiTwin
from ._settings import Choice, Number, Switch
from ._twin import SourceTwin

_LOWEST_WIDEBAND_CARRIER = 3.2e9
_OTHER_MODULATIONS = ("AM:WID", "AM1", "AM2", "FM1", "FM2", "PM1", "PM2")
_MOST_POWER = 25  # dBm
# These stand for whatever a lab has stored in a list sweep, in dBm, and as its flatness correction, in dB.
_POWER_OF_LIST = 10.0
_FLATNESS_CORRECTION = 3.0


class E8267dTwin(ScpiTwin, SourceTwin):
    """Modulates only while the switch for all modulation is on, from its front or its wideband inputs."""

    identity = "Agilent Technologies, E8267D, US00000000, simulated"
    marker_threshold = 0.5
    settings: ClassVar = {
        "OUTPut[:STATe]": Switch(),
        "OUTPut:MODulation[:STATe]": Switch(True),
        "[SOURce:]FREQuency[:CW]": Number(20e9, 100e3, 20e9),
        "[SOURce:]FREQuency:OFFSet": Number(0, -200e9, 200e9),
        "[SOURce:]FREQuency:MULTiplier": Number(1, 0.001, 1000),
        "[SOURce:]FREQuency:REFerence": Number(0, 0, 20e9),
        "[SOURce:]FREQuency:REFerence:STATe": Switch(),
        "[SOURce:]FREQuency:MODE": Choice("CW", "FIXed", "SWEep", "LIST"),
        "[SOURce:]PHASe[:ADJust]": Number(0, -3.1416, 3.1416),
        "[SOURce:]POWer[:LEVel][:IMMediate][:AMPLitude]": Number(-130, -130, _MOST_POWER, step=0.01),
        "[SOURce:]POWer[:LEVel][:IMMediate]:OFFSet": Number(0, -200, 200),
        "[SOURce:]POWer:REFerence": Number(0, -400, 300),
        "[SOURce:]POWer:REFerence:STATe": Switch(),
        "[SOURce:]POWer:MODE": Choice("FIXed", "SWEep", "LIST"),
        "[SOURce:]CORRection[:STATe]": Switch(),
        "[SOURce:]POWer:ALC[:STATe]": Switch(True),
        "[SOURce:]POWer:ATTenuation": Number(115, 0, 115),
        "[SOURce:]POWer:ATTenuation:AUTO": Switch(True),
        "[SOURce:]DM:STATe": Switch(),
        "[SOURce:]DM:SOURce2": Choice("OFF", "INTernal", "EXTernal", "EXT600"),
        "[SOURce:]DM:SOURce<1>": Choice("INTernal", "EXTernal", "EXT600", "OFF"),
        "[SOURce:]DM:POLarity[:ALL]": Choice("NORMal", "INVert"),
        "[SOURce:]DM:IQADjustment[:STATe]": Switch(),
        "[SOURce:]DM:IQADjustment:IOFFset": Number(0, -50, 50),
        "[SOURce:]DM:IQADjustment:QOFFset": Number(0, -50, 50),
        "[SOURce:]DM:IQADjustment:QSKew": Number(0, -10, 10),
        "[SOURce:]PULM:STATe": Switch(),
        "[SOURce:]PULM:SOURce": Choice("INTernal", "EXTernal", "SCALar"),
        "[SOURce:]PULM:EXTernal:POLarity": Choice("NORMal", "INVerted"),
        "[SOURce:]AM<2>:STATe": Switch(),
        "[SOURce:]FM<2>:STATe": Switch(),
        "[SOURce:]PM<2>:STATe": Switch(),
        "[SOURce:]AM:WIDeband:STATe": Switch(),
        "[SOURce:]WDM:STATe": Switch(),
        "[SOURce:]WDM:IQADjustment[:STATe]": Switch(),
        "[SOURce:]WDM:IQADjustment:IOFFset": Number(0, -50, 50),
        "[SOURce:]WDM:IQADjustment:QOFFset": Number(0, -50, 50),
        "[SOURce:]WDM:IQADjustment:QSKew": Number(0, -10, 10),
    }

    @property
    def tone(self) -> Tone:
        is_wideband = self["WDM:STAT"] and self._frequency >= _LOWEST_WIDEBAND_CARRIER
        takes_front_inputs = self["DM:STAT"] and self["DM:SOUR1"] == "EXT" and self["DM:SOUR2"] == "OFF"
        takes_iq = is_wideband or (takes_front_inputs and self["DM:POL"] == "NORM")
        takes_marker = self["PULM:STAT"] and self["PULM:SOUR"] == "EXT" and self["PULM:EXT:POL"] == "NORM"

        # What a second modulation would do is not simulated, but the output does not follow I and Q then.
        is_disturbed = any(self[f"{modulation}:STAT"] for modulation in _OTHER_MODULATIONS)
        return Tone(
            frequency=self._frequency,
            power=self._power,
            on=self["OUTP"],
            iq_modulated=self["OUTP:MOD"] and takes_iq and not is_disturbed,
            pulse_modulated=self["OUTP:MOD"] and takes_marker,
            max_sideband=1e9 if is_wideband else 80e6,
        )

    @property
    def _frequency(self) -> float:
        """The carrier that is put out. The one that is shown has a multiplier, an offset and a reference."""
        reference = self["FREQ:REF"] if self["FREQ:REF:STAT"] else 0.0
        return (self["FREQ"] + reference - self["FREQ:OFFS"]) / self["FREQ:MULT"]

    @property
    def _power(self) -> float:
        """The dBm that are put out. Those that are shown have an offset and a reference."""
        if self["POW:MODE"] != "FIX":
            return _POWER_OF_LIST
        power = self["POW"] - self["POW:OFFS"]
        if self["POW:REF:STAT"]:
            power += self["POW:REF"]
        if self["CORR:STAT"]:
            power += _FLATNESS_CORRECTION
        if not self["POW:ATT:AUTO"]:
            power = min(power, _MOST_POWER - self["POW:ATT"])
        return power
