"""The VISA library behind ``visalib: "X@spinrb"``.

It takes sessions and their attributes from pyvisa-sim, and puts twins in place of its YAML devices,
which take no binary blocks and have no behaviour.
"""

from typing import Any

from pyvisa import errors, rname
from pyvisa.constants import StatusCode
from pyvisa_sim import highlevel
from pyvisa_sim.sessions.session import Session

from ._connection import TwinConnection
from ._model import read_model
from ._rack import RACKS, Rack
from .twins import Ats9360Api, ClusterStandIn, ScpiTwin, Twin


class SimVisaLibrary(highlevel.SimVisaLibrary):
    """Opens sessions with the twins of one rack.

    The class must keep its name, by which QCoDeS knows a simulator. QCoDeS then calls ``_init`` when the
    last instrument closes, so that the next one finds the rack as new.
    """

    def _init(self) -> None:
        self.sessions = {}
        # For each session with a twin that speaks SCPI, its connection and the replies that are not yet read.
        self._connections: dict[int, tuple[TwinConnection, bytearray]] = {}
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

    def twin_at(self, address: str) -> Twin:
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
        session_class = Session.get_session_class(parsed.interface_type_const, parsed.resource_class)
        opened = self._register(session_class(session, resource_name, parsed))
        if isinstance(twin, ScpiTwin):
            self._connections[opened] = TwinConnection(twin), bytearray()
        return opened, StatusCode.success

    def close(self, session: Any) -> StatusCode:
        self._connections.pop(session, None)
        return super().close(session)

    def write(self, session: Any, data: bytes) -> tuple[int, StatusCode]:
        connection, replies = self._connection_of(session)
        on_socket = self.sessions[session].parsed.resource_class == "SOCKET"
        try:
            replies += connection.send(data, end=not on_socket)
        except ConnectionError:
            raise errors.VisaIOError(StatusCode.error_connection_lost) from None
        return len(data), StatusCode.success

    def read(self, session: Any, count: int) -> tuple[bytes, StatusCode]:
        _, replies = self._connection_of(session)
        if not replies:
            # No reply can come later, so there is no need to sit out the time-out.
            raise errors.VisaIOError(StatusCode.error_timeout)

        line_feed = replies.find(b"\n", 0, count)
        if line_feed >= 0:
            size, status = line_feed + 1, StatusCode.success
        else:
            size, status = count, StatusCode.success_max_count_read
        chunk = bytes(replies[:size])
        del replies[:size]
        return chunk, status

    def _connection_of(self, session: Any) -> tuple[TwinConnection, bytearray]:
        if session not in self._connections:
            raise errors.VisaIOError(StatusCode.error_nonsupported_operation)
        return self._connections[session]


def rack_of(instrument: Any) -> Rack | None:
    """Find the simulated rack behind an instrument.

    Args:
        instrument: An open QCoDeS instrument.

    Returns:
        Its rack, or None if it is not simulated in this process.
    """
    if isinstance(instrument, ClusterStandIn):
        return instrument.twin.bay

    # An Alazar board is reached through its DLL, and everything else through VISA.
    api = getattr(instrument, "api", None)
    if isinstance(api, Ats9360Api):
        rack = api.twin.bay
        return rack if isinstance(rack, Rack) else None

    resource = getattr(instrument, "visa_handle", None)
    library = getattr(resource, "visalib", None)
    return library.rack if isinstance(library, SimVisaLibrary) else None
