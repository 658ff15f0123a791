"""The Cluster's driver for a simulated Station file."""

from typing import Any

from ._without_visa import RackHolder, find_twin
from .twins import ClusterStandIn, ClusterTwin


class SimulatedCluster(RackHolder, ClusterStandIn):
    """Stands in for ``qblox_instruments.Cluster``, on a twin in a simulated rack.

    Args:
        name: The instrument's name in QCoDeS.
        address: The twin's address in the rack's model.
        visalib: Selects the rack, as ``X@spinrb``.
        kwargs: As for any QCoDeS instrument.
    """

    def __init__(self, name: str, address: str, visalib: str, **kwargs: Any) -> None:
        library, twin = find_twin(address, visalib, ClusterTwin, "Cluster")
        super().__init__(name, twin, **kwargs)
        self._hold_rack(library, address)
