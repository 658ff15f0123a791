"""A simulated rack: twins, the sample between them, a clock, and faults on request."""

import itertools
import threading
from dataclasses import replace
from types import TracebackType
from typing import Any, Self, TypeVar
from weakref import WeakValueDictionary

import numpy as np

from ._model import RackModel
from .cables import FAULTS, LINK_FAULTS, Clock, Fault, FaultKind, Faults, Pass, Playback, Sample, Tone
from .sample import SimulatedSample
from .twins import TWINS, AwgTwin, DigitizerTwin, SourceTwin, Twin

RACKS: WeakValueDictionary[str, "Rack"] = WeakValueDictionary()
"""Every live rack, by the ``X`` for which ``X@spinrb`` reaches it."""

_Role = TypeVar("_Role", bound=Twin)

_rack_numbers = itertools.count(1)
# Beyond the range of any digitizer.
_OVERLOAD_VOLTS = 1e6


class Rack:
    """The twins of a model's instruments, wired to a sample.

    Args:
        model: The instruments and the sample.
        sample: Takes the place of the model's simulated spins, if it is given.

    Attributes:
        twins: By their names in the model.
        addresses: Each twin's VISA address. No address is ever opened on a network.
        visalib: What selects this rack in PyVISA.
        lock: Held while a twin works, as each connection to the loopback server has a thread.
    """

    def __init__(self, model: RackModel, sample: Sample | None = None) -> None:
        self.model = model
        self.sample: Sample = SimulatedSample(model.sample) if sample is None else sample
        self.clock = Clock(model.real_time, model.upload_rate)
        self.faults = Faults()
        self.lock = threading.RLock()

        self.twins: dict[str, Twin] = {}
        self.addresses: dict[str, str] = {}
        for number, (name, instrument) in enumerate(model.instruments.items(), 1):
            twin_class = TWINS[instrument.twin]
            self.twins[name] = twin_class(name, self)
            self.twins[name].install(dict(instrument.modules))
            self.addresses[name] = instrument.address or f"TCPIP0::twin{number}.invalid::inst0::INSTR"

        key = f"<rack {next(_rack_numbers)}>"
        RACKS[key] = self
        self.visalib = f"{key}@spinrb"
        self._opened: list[Any] = []

    @property
    def outputs_on(self) -> list[str]:
        """The twins that are running or have an output on. In the safe state there are none."""
        with self.lock:
            return [name for name, twin in self.twins.items() if twin.output_on]

    def playback(self) -> Playback:
        """What the AWG, which must be waiting, would play at a trigger."""
        return self._twin_in_role(AwgTwin).playback()

    def tones(self) -> dict[str, Tone]:
        """What each source puts out, by its name."""
        sources = [twin for twin in self.twins.values() if isinstance(twin, SourceTwin)]
        tones = {source.name: self._gated_tone(source) for source in sources}
        carriers = self._twin_in_role(AwgTwin).carriers()
        for name, cables in self.model.sample.sources.items():
            if cables.i_channel in carriers:
                tones[name] = carriers[cables.i_channel]
        return tones

    def open(self, twin: str, driver: type | None, name: str) -> Any:
        """Open a stock QCoDeS driver on a twin. No socket or DLL is touched.

        Args:
            twin: The twin's name in the model.
            driver: The driver's class, or None for a twin that brings its own.
            name: The instrument's name in QCoDeS, which need not be the twin's.
        """
        instrument = self.twins[twin].open(driver, name, self.addresses[twin], self.visalib)
        self._opened.append(instrument)
        return instrument

    def close(self) -> None:
        """Close the instruments that ``open`` made. The twins keep their state."""
        while self._opened:
            self._opened.pop().close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: object, traceback: TracebackType | None) -> None:
        self.close()

    def inject(
        self, kind: FaultKind, instrument: str | None = None, on: str = "", at: int = 1, times: int | None = 1
    ) -> Fault:
        """Schedule a fault.

        A fault strikes at *occasions*. Those are replies for a ``timeout`` or a ``cut reply``, messages
        for a ``dropped link``, uploads for a ``rejected upload`` or a ``stale sequence``, and passes for
        the rest.

        Args:
            kind: What goes wrong.
            instrument: The name of the twin that it strikes, or None for any.
            on: For a fault of a link, a regular expression. Only commands that contain it are occasions.
            at: The first occasion at which it strikes, counted from 1 and from now.
            times: At how many occasions in a row it strikes, or None for all that follow.

        Returns:
            The fault, which counts how often it has struck.
        """
        if kind not in FAULTS:
            raise ValueError(f"Unknown fault {kind!r}. Choose from {', '.join(FAULTS)}.")
        if instrument not in (None, *self.twins):
            raise ValueError(f"Unknown instrument {instrument!r}. Choose from {', '.join(self.twins)}.")
        if on and kind not in LINK_FAULTS:
            raise ValueError(f"Only a fault of a link can be tied to a command, and {kind!r} is not one.")
        fault = Fault(kind, instrument, on, at, times)
        with self.lock:
            self.faults.append(fault)
        return fault

    def play(self, playback: Playback, duration: float) -> Pass:
        """Carry a pass from the AWG through the sample to the digitizer.

        Args:
            playback: What the AWG plays.
            duration: How many seconds that takes.

        Returns:
            The pass, which has begun.
        """
        digitizer = self._twin_in_role(DigitizerTwin)
        response = self.sample.play(playback, self.tones())

        triggers = digitizer.triggers(response)
        if self.faults.strike("lost trigger", digitizer.name) and len(triggers):
            triggers = np.delete(triggers, len(triggers) // 2)
        ends, volts = digitizer.measure(triggers, response)

        middle = len(ends) // 2
        if self.faults.strike("overload", digitizer.name) and len(ends):
            volts[middle] = _OVERLOAD_VOLTS
        if self.faults.strike("extra trigger", digitizer.name) and len(ends):
            ends = np.insert(ends, middle, ends[middle])
            volts = np.insert(volts, middle, volts[middle], axis=0)

        played = self.clock.start_pass(duration)
        digitizer.store(played, ends, volts)
        return played

    def _gated_tone(self, source: SourceTwin) -> Tone:
        """A pulse modulator follows its marker only if the marker's two levels lie about its threshold."""
        tone = source.tone
        cables = self.model.sample.sources.get(source.name)
        if not (tone.pulse_modulated and cables and cables.marker_channel and cables.marker):
            return tone
        low, high = self._twin_in_role(AwgTwin).marker_levels(cables.marker_channel, cables.marker)
        is_ever_open = high >= source.marker_threshold
        is_ever_shut = low < source.marker_threshold
        return replace(tone, on=tone.on and is_ever_open, pulse_modulated=is_ever_shut)

    def _twin_in_role(self, role: type[_Role]) -> _Role:
        """Give the AWG or the digitizer, of which a rack has one each."""
        return next(twin for twin in self.twins.values() if isinstance(twin, role))
