"""The simulated devices and designs of the coverage study."""

from dataclasses import dataclass
from typing import Any

from spinrb.analysis import Noise
from spinrb.sequencer import Experiment

_Angles = tuple[float, float, float]


@dataclass(frozen=True)
class Device:
    """Some noise, and the experiment that a lab would run on it.

    Attributes:
        ragged: Keep a random number of each circuit's shots, and lose a tenth of the circuits.
    """

    name: str
    noise: Noise
    experiment: Experiment
    ragged: bool = False

    @property
    def drifts(self) -> bool:
        """Whether its noise outlasts a shot, so that a warning of drift is no false alarm."""
        return any(rotation.drawn != "shot" for rotation in self.noise.slow)


def _noise(**errors: Any) -> Noise:
    return Noise(preparation=0.01, readout={"zero_as_one": 0.03, "one_as_zero": 0.08}, **errors)


def _design(readout: str, sequences: int, reference: int, interleaved: int, **keys: Any) -> Experiment:
    """Up to eight lengths in each stage, rising geometrically from 1 to the longest."""
    lengths = {
        stage: sorted({round(longest ** (step / 7)) for step in range(8)})
        for stage, longest in (("reference", reference), ("interleaved", interleaved))
    }
    return Experiment(readout=readout, sequences=sequences, lengths=lengths, **{"shots": 50} | keys)


def _rotation(axis: str, angle: float) -> dict[str, Any]:
    return {"rotation": {"axis": axis, "angle": angle}}


def _on(qubit: str, **error: float) -> dict[str, Any]:
    return {**error, "qubits": [qubit]}


_PAPER = Experiment(readout="spins", sequences=40, lengths=list(range(1, 16)), paulis="all", shots=20)
_MIXED = _noise(
    sx=[{"dephasing": 0.002}, _rotation("X", 0.03)], cz=[{"depolarizing": 0.006}, _rotation("ZZ", 0.08)]
)

STEADY_DEVICES = (
    Device(
        "relaxing",
        _noise(layer={"relaxation": 0.02}, cz={"relaxation": 0.17}),
        _design("parity", 20, 48, 12),
    ),
    Device(
        "depolarizing, the paper's design",
        _noise(
            layer=[_on("q1", depolarizing=0.01), _on("q2", depolarizing=0.03)], cz={"depolarizing": 0.136}
        ),
        _PAPER,
    ),
    Device(
        "coherent, random",
        _noise(layer=[_on(q, random_unitary=0.987) for q in ("q1", "q2")], cz={"random_unitary": 0.898}),
        _design("spins", 20, 48, 12),
    ),
    Device(
        "dephasing of one qubit",
        _noise(layer={"depolarizing": 0.01}, cz=_on("q1", dephasing=0.2)),
        _design("spins", 30, 100, 16),
    ),
    Device(
        "depolarizing",
        _noise(layer={"depolarizing": 0.004}, cz={"depolarizing": 0.013}),
        _design("parity", 10, 256, 96),
    ),
    Device(
        "coherent, ZZ",
        _noise(layer=_rotation("ZZ", 0.1), cz=_rotation("ZZ", 0.12)),
        _design("spins", 10, 256, 96),
    ),
    Device("mixed, on each pulse", _MIXED, _design("spins", 100, 256, 96, shots=10)),
    Device("mixed, one Pauli drawn", _MIXED, _design("spins", 30, 256, 96, paulis=1)),
    Device("mixed, ragged shots", _MIXED, _design("parity", 20, 256, 96, shots=100), ragged=True),
    Device(
        "relaxing and dephasing",
        _noise(sx=[{"relaxation": 0.0004}, {"dephasing": 0.0004}], cz={"relaxation": 0.0015}),
        _design("spins", 30, 1000, 500),
    ),
    Device(
        "coherent, random",
        _noise(layer={"random_unitary": 0.9995}, cz={"random_unitary": 0.999}),
        _design("parity", 15, 1000, 500),
    ),
    Device(
        "mixed",
        _noise(layer=[{"depolarizing": 1e-4}, _rotation("XI", 0.01)], cz=_rotation("ZZ", 0.02)),
        _design("spins", 10, 4000, 3000),
    ),
)


def _slow(layer: _Angles, gate: _Angles, drawn: str = "shot") -> list[dict[str, Any]]:
    """One Gaussian number each for ZI, IZ and ZZ, with these standard deviations of the angles."""
    rotations = []
    for axis, on_layer, on_gate in zip(("ZI", "IZ", "ZZ"), layer, gate, strict=True):
        if on_layer or on_gate:
            rotations.append({"axis": axis, "layer": on_layer, "gate": on_gate, "drawn": drawn})
    return rotations


def _depolarizing(layer: float, cz: float) -> dict[str, Any]:
    return {"layer": {"depolarizing": layer}, "cz": {"depolarizing": cz}}


_FREQUENCIES = {"layer": (0.06, 0.08, 0), "gate": (0.06, 0.08, 0.1)}
_EXCHANGE = {"layer": (0.02, 0.02, 0), "gate": (0.01, 0.01, 0.15)}
_SOME = {"layer": (0.05, 0.05, 0), "gate": (0.05, 0.05, 0.08)}
_LITTLE = {"layer": (0.03, 0.03, 0), "gate": (0.03, 0.03, 0.05)}
_USUAL = _design("spins", 30, 256, 128, shots=20)

SLOW_DEVICES = (
    Device("all slow", _noise(slow=_slow(**_FREQUENCIES)), _design("spins", 20, 1200, 200, shots=20)),
    Device(
        "mostly slow exchange",
        _noise(slow=_slow(**_EXCHANGE), **_depolarizing(0.002, 0.001)),
        _design("parity", 20, 256, 400, shots=10),
    ),
    Device("half slow", _noise(slow=_slow(**_SOME), **_depolarizing(0.002, 0.004)), _USUAL),
    Device(
        "a quarter slow, with repeats",
        _noise(slow=_slow(**_LITTLE), **_depolarizing(0.002, 0.006)),
        _design("parity", 15, 256, 96, shots=10, repeats=[2, 6]),
    ),
    Device(
        "mostly slow, standard",
        _noise(slow=_slow((0.1, 0.1, 0.1), (0.03, 0.03, 0.1)), **_depolarizing(0.001, 0.001)),
        _design("spins", 30, 400, 250, protocol="standard", gate="CZ"),
    ),
    Device(
        "half slow, as 1/f", _noise(slow=_slow(**_SOME, drawn="1/f"), **_depolarizing(0.002, 0.004)), _USUAL
    ),
    Device(
        "half slow, for each pass",
        _noise(slow=_slow(**_SOME, drawn="pass"), **_depolarizing(0.002, 0.004)),
        _design("spins", 15, 256, 128, shots=48),
    ),
    Device(
        "slow, layer and gate cancel",
        _noise(slow=_slow((0, 0, 0.07), (0, 0, -0.07)), **_depolarizing(0.001, 0.004)),
        _design("spins", 15, 800, 200, shots=10, repeats=[2, 6]),
    ),
)

DEVICES = STEADY_DEVICES + SLOW_DEVICES

# Poor gates with one large Gaussian angle, under which the intervals cover least.
HARD_DEVICES = (
    Device(
        "one large angle",
        _noise(slow=_slow((0.2, 0, 0), (0.4, 0, 0)), **_depolarizing(0.002, 0.01)),
        _design("parity", 20, 48, 12),
    ),
    Device(
        "one large angle, and a recovery gate without noise",
        _noise(slow=_slow((0.02, 0.02, 0), (0, 0, 0.35)), gate={"depolarizing": 0.06}),
        _design("spins", 100, 48, 15, shots=100),
    ),
)
