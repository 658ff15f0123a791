"""A controller whose instruments are open."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import nullcontext
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....core import InstrumentError
from ....sequencer.device import Calibration
from ...adapters import ScpiAdapter
from ...roles import Adapter, make_safe
from ._compiled import CompiledPulses


class OpenController(ABC):
    """Drives the open instruments of a controller.

    A method returns only once the instruments have confirmed it, and reports every fault as an
    ``InstrumentError``. None tries again: that is left to the caller.

    Attributes:
        adapters: One for each instrument, in the order in which they are made safe: microwaves first.
        pulse_generator: The one among them that takes the uploads.
        patience: Seconds that a link may need to come back after a fault.
    """

    adapters: list[Adapter]
    pulse_generator: Adapter
    patience: float

    @abstractmethod
    def check(self, compiled: CompiledPulses) -> None:
        """Refuse pulses that the lab's own limits or scales on its drivers would bar or alter.

        Nothing is sent.

        Raises:
            InputError: Lists every such setting.
        """

    @abstractmethod
    def configure(self, calibration: Calibration) -> None:
        """Make the settings that all uploads with this calibration share. No output is turned on."""

    @abstractmethod
    def load(self, upload: Any, calibration: Calibration) -> None:
        """Configure, load what ``CompiledPulses.encode`` made, and only then turn the outputs on."""

    def set_passes(self, upload: Any, passes: int) -> None:  # noqa: B027
        """Finish loading, if the instruments must know beforehand how often they are to play an upload."""

    @abstractmethod
    def play(self, upload: Any, passes: int, on_pass: Callable[[int], object]) -> NDArray[np.float32]:
        """Play the loaded upload, and confirm that each record was taken once, with the right settings.

        Args:
            upload: What was last given to ``load``.
            passes: How often to play it.
            on_pass: Is told how many passes are done, from 0 when the first is about to begin.

        Returns:
            Volts, shape (records, inputs, points), in order of time. The inputs are the capture's.
            An instrument that demodulates gives one complex point, I + iQ.
        """

    def identify(self) -> dict[str, str]:
        """Ask each instrument who it is, and give the answers by the instruments' names.

        Raises:
            InstrumentError: Lists all that are not the model that they should be.
        """
        identities = {}
        faults = []
        for adapter in self.adapters:
            try:
                identities[adapter.instrument.name] = adapter.identify()
            except InstrumentError as error:
                faults.append(str(error))
        if faults:
            raise InstrumentError("\n".join(faults))
        return identities

    def inspect(self, calibration: Calibration) -> None:
        """Change nothing, and raise if an instrument was left with a setting that a run would refuse."""
        for adapter in self.adapters:
            adapter.inspect()

    def read_settings(self) -> None:
        """Read every parameter of the instruments, so that a snapshot of the Station is up to date."""
        for adapter in self.adapters:
            # A driver may ask for an option that is not fitted. The wait for that reply is bounded,
            # and the error that it leaves in the queue is cleared.
            is_scpi = isinstance(adapter, ScpiAdapter)
            with adapter.task("taking a snapshot") if is_scpi else nullcontext():
                adapter.instrument.snapshot(update=True)
            adapter.recover()

    def make_safe(self) -> None:
        """Stop, and turn every output off, whatever any one instrument does.

        Raises:
            InstrumentError: Names each instrument that did not confirm.
        """
        make_safe(self.adapters)

    def recover(self) -> None:
        """After a fault, clear each link or open it anew."""
        for adapter in self.adapters:
            adapter.recover()
