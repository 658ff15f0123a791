"""The Keysight E8267D, with the options for 20 GHz, the attenuator, pulses and wideband IQ."""

from typing import ClassVar

from ..cables import Tone
from ._scpi import ScpiTwin
from ._settings import Choice, Number, Switch
from ._twin import SourceTwin


class E8267dTwin(ScpiTwin, SourceTwin):
    """Modulates only while the switch for all modulation is on, and takes I and Q from its front inputs."""

    identity = "Agilent Technologies, E8267D, US00000000, simulated"
    settings: ClassVar = {
        "OUTPut[:STATe]": Switch(),
        "OUTPut:MODulation[:STATe]": Switch(True),
        "[SOURce:]FREQuency[:CW]": Number(20e9, 100e3, 20e9),
        "[SOURce:]FREQuency:OFFSet": Number(0, -200e9, 200e9),
        "[SOURce:]FREQuency:MODE": Choice("CW", "FIXed", "SWEep", "LIST"),
        "[SOURce:]PHASe[:ADJust]": Number(0, -3.1416, 3.1416),
        "[SOURce:]POWer[:LEVel][:IMMediate][:AMPLitude]": Number(-130, -130, 25, step=0.01),
        "[SOURce:]POWer:ALC[:STATe]": Switch(True),
        "[SOURce:]POWer:ATTenuation": Number(115, 0, 115),
        "[SOURce:]POWer:ATTenuation:AUTO": Switch(True),
        "[SOURce:]DM:STATe": Switch(),
        "[SOURce:]DM:SOURce<2>": Choice("INTernal", "EXTernal", "EXT600", "OFF"),
        "[SOURce:]DM:IQADjustment[:STATe]": Switch(),
        "[SOURce:]DM:IQADjustment:IOFFset": Number(0, -50, 50),
        "[SOURce:]DM:IQADjustment:QOFFset": Number(0, -50, 50),
        "[SOURce:]DM:IQADjustment:QSKew": Number(0, -10, 10),
        "[SOURce:]PULM:STATe": Switch(),
        "[SOURce:]PULM:SOURce": Choice("INTernal", "EXTernal", "SCALar"),
        "[SOURce:]AM:WIDeband:STATe": Switch(),
        "[SOURce:]WDM:STATe": Switch(),
        "[SOURce:]WDM:IQADjustment[:STATe]": Switch(),
        "[SOURce:]WDM:IQADjustment:IOFFset": Number(0, -50, 50),
        "[SOURce:]WDM:IQADjustment:QOFFset": Number(0, -50, 50),
        "[SOURce:]WDM:IQADjustment:QSKew": Number(0, -10, 10),
    }

    @property
    def tone(self) -> Tone:
        modulation_on = self["OUTP:MOD"]
        takes_iq = self["DM:STAT"] and self["DM:SOUR1"] == "EXT"
        takes_marker = self["PULM:STAT"] and self["PULM:SOUR"] == "EXT"
        # The offset is added to the frequency that is shown, and not to the one that is put out.
        return Tone(
            frequency=self["FREQ"] - self["FREQ:OFFS"],
            power=self["POW"],
            on=self["OUTP"],
            iq_modulated=modulation_on and takes_iq,
            pulse_modulated=modulation_on and takes_marker,
        )
