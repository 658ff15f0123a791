"""The VISA library behind ``visalib: "X@spinrb"``.

It takes sessions and their attributes from pyvisa-sim, and puts twins in place of its YAML devices,
which take no binary blocks and have no behaviour.
"""

from typing import Any

from pyvisa import errors, rname
from pyvisa.constants import StatusCode
from pyvisa_sim import highlevel
from pyvisa_sim.sessions.session import Session

from ._link import Link
from ._model import read_model
from ._rack import RACKS, Rack
from .twins import Ats9360Api, ScpiTwin


class SimVisaLibrary(highlevel.SimVisaLibrary):
    """QCoDeS knows a simulator by this class name, and calls ``_init`` when its last instrument closes."""

    def _init(self) -> None:
        self.sessions = {}
        self._links: dict[int, tuple[Link, bytearray]] = {}
        self._rack: Rack | None = None

    @property
    def rack(self) -> Rack:
        """The rack of this name in memory, or else a new one from the model file."""
        if self._rack is None:
            reference = str(self.library_path)
            self._rack = RACKS.get(reference) or Rack(read_model(reference))
        return self._rack

    def release(self) -> None:
        """Forget the rack if no instrument is open, so that the next one reads the model anew."""
        if not any(isinstance(session, Session) for session in self.sessions.values()):
            self._rack = None

    def twin_at(self, address: str) -> Any:
        """Return the twin at an address. pyvisa-sim itself would open a wrong one in silence."""
        for name, known in self.rack.addresses.items():
            if known == rname.to_canonical_name(address):
                return self.rack.twins[name]
        error = errors.VisaIOError(StatusCode.error_resource_not_found)
        error.args = (
            f"{self.library_path}@spinrb has no instrument at {address}. "
            f"Use one of {', '.join(self.rack.addresses.values())}.",
        )
        self.release()
        raise error

    def list_resources(self, session: Any, query: str = "?*::INSTR") -> tuple[str, ...]:
        return rname.filter(self.rack.addresses.values(), query)

    def open(self, session: Any, resource_name: str, *_: Any, **__: Any) -> tuple[Any, StatusCode]:
        twin = self.twin_at(resource_name)
        parsed = rname.parse_resource_name(resource_name)
        kind = Session.get_session_class(parsed.interface_type_const, parsed.resource_class)
        opened = self._register(kind(session, resource_name, parsed))
        if isinstance(twin, ScpiTwin):
            self._links[opened] = Link(twin), bytearray()
        return opened, StatusCode.success

    def close(self, session: Any) -> StatusCode:
        self._links.pop(session, None)
        return super().close(session)

    def write(self, session: Any, data: bytes) -> tuple[int, StatusCode]:
        link, replies = self._link(session)
        on_socket = self.sessions[session].parsed.resource_class == "SOCKET"
        try:
            replies += link.send(data, end=not on_socket)
        except ConnectionError:
            raise errors.VisaIOError(StatusCode.error_connection_lost) from None
        return len(data), StatusCode.success

    def read(self, session: Any, count: int) -> tuple[bytes, StatusCode]:
        _, replies = self._link(session)
        if not replies:
            # No reply can come later, so there is no need to sit out the time-out.
            raise errors.VisaIOError(StatusCode.error_timeout)
        end = replies.find(b"\n", 0, count) + 1
        chunk = bytes(replies[: end or count])
        del replies[: len(chunk)]
        return chunk, StatusCode.success if end else StatusCode.success_max_count_read

    def _link(self, session: Any) -> tuple[Link, bytearray]:
        if session not in self._links:
            raise errors.VisaIOError(StatusCode.error_nonsupported_operation)
        return self._links[session]


def rack_of(instrument: Any) -> Rack | None:
    """Return the rack behind an open QCoDeS instrument, or None if it is not simulated in this process."""
    if isinstance(api := getattr(instrument, "api", None), Ats9360Api):
        return api.twin.bay if isinstance(api.twin.bay, Rack) else None
    library = getattr(getattr(instrument, "visa_handle", None), "visalib", None)
    return library.rack if isinstance(library, SimVisaLibrary) else None
