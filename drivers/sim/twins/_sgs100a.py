"""The Rohde & Schwarz SGS100A, with the options for 12.75 GHz, IQ and pulse modulation."""

from typing import ClassVar

from ..cables import Tone
from ._scpi import ScpiTwin
from ._settings import Choice, Number, Switch
from ._twin import SourceTwin

_LOWEST_IQ_CARRIER = 80e6
# In dBm. It stands for whatever range an attenuator was fixed in.
_MOST_WITH_FIXED_ATTENUATOR = -20.0


class Sgs100aTwin(ScpiTwin, SourceTwin):
    """Follows the marker only when its pulse modulator is on, fed from TRIG and not inverted."""

    identity = "Rohde&Schwarz,SGS100A,1416.0505k02/000000,simulated"
    marker_threshold = 1.0
    settings: ClassVar = {
        "OUTPut[:STATe]": Switch(),
        "OUTPut:AMODe": Choice("AUTO", "FIXed"),
        "[SOURce:]FREQuency:OFFSet": Number(0, -67e9, 67e9),
        "[SOURce:]FREQuency[:CW]": Number(1e9, 1e6, 12.75e9),
        "[SOURce:]PHASe": Number(0, -360, 360),
        "[SOURce:]POWer[:LEVel][:IMMediate][:AMPLitude]": Number(-30, -120, 25, step=0.01),
        "[SOURce:]POWer[:LEVel][:IMMediate]:OFFSet": Number(0, -100, 100),
        "[SOURce:]POWer:LIMit[:AMPLitude]": Number(30, -120, 30),
        "[SOURce:]OPMode": Choice("NORMal", "BBBYpass"),
        "[SOURce:]IQ:STATe": Switch(),
        # The factory's value is off. A lab whose own adapter does not set it has turned it on by hand.
        "[SOURce:]IQ:WBSTate": Switch(True),
        "[SOURce:]IQ:CREStfactor": Number(0, 0, 80),
        "[SOURce:]IQ:IMPairment:STATe": Switch(),
        "[SOURce:]IQ:IMPairment:LEAKage:I": Number(0, -10, 10),
        "[SOURce:]IQ:IMPairment:LEAKage:Q": Number(0, -10, 10),
        "[SOURce:]IQ:IMPairment:IQRatio": Number(0, -1, 1),
        "[SOURce:]IQ:IMPairment:QUADrature": Number(0, -8, 8),
        "[SOURce:]PULM:STATe": Switch(),
        "[SOURce:]PULM:SOURce": Choice("INTernal", "EXTernal"),
        "[SOURce:]PULM:POLarity": Choice("NORMal", "INVerted"),
        "[SOURce:]PULM:MODE": Choice("SINGle", "DOUBle"),
        "[SOURce:]PULM:DELay": Number(1e-8, 0, 100),
        "[SOURce:]PULM:WIDTh": Number(2e-6, 2e-8, 100),
        "[SOURce:]PULM:PERiod": Number(1e-5, 1e-7, 100),
        "[SOURce:]PULM:DOUBle:DELay": Number(3e-6, 4e-8, 100),
        "[SOURce:]PULM:DOUBle:WIDTh": Number(3e-6, 2e-8, 100),
        "[SOURce:]PULM:TRIGger:MODE": Choice("AUTO", "EXTernal", "EGATe"),
        "[SOURce:]PULM:TRIGger:EXTernal:GATE:POLarity": Choice("NORMal", "INVerted"),
        "[SOURce:]PULM:TRIGger:EXTernal:IMPedance": Choice("G50", "G10K"),
        "[SOURce:]PULM:TRIGger:EXTernal:SLOPe": Choice("POSitive", "NEGative"),
        "[SOURce:]LOSCillator:SOURce": Choice("INTernal", "EXTernal"),
        "[SOURce:]ROSCillator:SOURce": Choice("INTernal", "EXTernal"),
        "[SOURce:]ROSCillator:OUTPut:FREQuency": Choice("10MHZ", "100MHZ", "1000MHZ"),
        "[SOURce:]ROSCillator:EXTernal:FREQuency": Choice("10MHZ", "100MHZ", "1000MHZ"),
        "CONNector:REFLo:OUTPut": Choice("OFF", "REF", "LO"),
        "CONNector:TRIGger:OMODe": Choice(
            "SVALid", "SNValid", "SNVAL", "PVOut", "PETRigger", "PET", "PEMSource"
        ),
    }

    @property
    def tone(self) -> Tone:
        # Both offsets change what is shown, and not what is put out.
        frequency = self["FREQ"] - self["FREQ:OFFS"]
        level = self["POW"] - self["POW:OFFS"]
        if self["OUTP:AMOD"] == "FIX":
            level = min(level, _MOST_WITH_FIXED_ATTENUATOR)
        # The level is the mean of a signal with this crest factor, so full scale lies that much higher.
        crest = self["IQ:CRES"] if self["IQ:STAT"] else 0.0

        takes_marker = self["PULM:SOUR"] == "EXT" and self["CONN:TRIG:OMOD"] == "PEMS"
        inverts_marker = self["PULM:POL"] == "INV"
        is_bypassed = self["OPM"] != "NORM"
        return Tone(
            frequency=0.0 if is_bypassed else frequency,
            power=min(level + crest, self["POW:LIM"]),
            on=self["OUTP"],
            iq_modulated=self["IQ:STAT"] and frequency >= _LOWEST_IQ_CARRIER,
            pulse_modulated=self["PULM:STAT"] and takes_marker and not inverts_marker,
            max_sideband=min(500e6 if self["IQ:WBST"] else 50e6, frequency / 5),
        )
