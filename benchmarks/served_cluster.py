"""A simulated Cluster on loopback TCP, for the soak. It keeps its state when its client is killed."""

import threading
from collections.abc import Generator
from contextlib import contextmanager, suppress
from functools import partial, reduce
from multiprocessing.connection import Client, Connection, Listener
from typing import Any

from qcodes.instrument import Instrument, InstrumentBase, InstrumentModule

from spinrb.drivers.sim import Rack

_KEY = b"soak"
_METHODS = (
    *("get_num_system_error", "get_sequencer_status", "get_waveforms", "get_acquisitions"),
    *("arm_sequencer", "start_sequencer", "stop_sequencer"),
    *("clear_sequencer_flags", "delete_acquisition_data"),
)


@contextmanager
def serve_cluster(rack: Rack, twin: str) -> Generator[int]:
    """Answer calls to a rack's Cluster, and give the port."""
    driver = rack.open(twin, None, "served")

    def converse(connection: Connection) -> None:
        with connection, suppress(EOFError, OSError):
            connection.send(_describe(driver))
            while True:
                path, arguments, keywords = connection.recv()
                with rack.lock:
                    reply = reduce(getattr, path, driver)(*arguments, **keywords)
                connection.send(reply)

    def listen(listener: Listener) -> None:
        while True:
            # A client may be killed as it connects.
            with suppress(EOFError, ConnectionError):
                threading.Thread(target=converse, args=(listener.accept(),), daemon=True).start()

    with Listener(("127.0.0.1", 0), authkey=_KEY) as listener:
        threading.Thread(target=listen, args=(listener,), daemon=True).start()
        yield int(listener.address[1])


def _describe(owner: Any) -> dict[str, Any]:
    return {
        "parameters": [name for name in owner.parameters if name != "IDN"],
        "methods": [name for name in _METHODS if hasattr(owner, name)],
        "values": {name: getattr(owner, name, None) for name in ("module_type", "is_rf_type")},
        "modules": {name: _describe(module) for name, module in owner.submodules.items()},
    }


class Cluster(Instrument):
    """Passes every call on to the served Cluster."""

    def __init__(self, name: str, port: int) -> None:
        super().__init__(name)
        self._connection = Client(("127.0.0.1", int(port)), authkey=_KEY)
        self._mirror(self, self._connection.recv(), path=())

    def get_idn(self) -> dict[str, str | None]:
        """Ask the served Cluster who it is."""
        return self._call(("get_idn",))

    def _call(self, path: tuple[str, ...], *arguments: Any, **keywords: Any) -> Any:
        self._connection.send((path, arguments, keywords))
        return self._connection.recv()

    def _mirror(self, owner: InstrumentBase, described: dict[str, Any], path: tuple[str, ...]) -> None:
        for name in described["parameters"]:
            get = partial(self._call, (*path, name))
            is_upload = name == "sequence"
            owner.add_parameter(
                name,
                get_cmd=False if is_upload else lambda get=get: get(),
                set_cmd=lambda value, call=get: call(value),
                snapshot_exclude=is_upload,
            )
        for name in described["methods"]:
            setattr(owner, name, partial(self._call, (*path, name)))
        for name, module in described["modules"].items():
            self._mirror(owner.add_submodule(name, InstrumentModule(owner, name)), module, (*path, name))
        vars(owner).update(described["values"], sequencers=list(owner.submodules.values()))
