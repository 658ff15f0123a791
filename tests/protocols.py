"""One experiment's keys for each kind of protocol, and their exact character-weighted means."""

import numpy as np

THIRD = [[1, 0], [0, np.exp(2j * np.pi / 3)]]

PROTOCOLS = {
    "two-for-one": {},
    "two-for-one CNOT": {"gate": "CNOT q2 q1"},
    "two-for-one iSWAP": {"gate": "iSWAP"},
    "two-for-one H": {"gate": "H q2"},
    "simultaneous 1": {"protocol": "simultaneous", "qubits": 1},
    "simultaneous 2": {"protocol": "simultaneous"},
    "simultaneous 3": {"protocol": "simultaneous", "qubits": 3},
    "simultaneous 3 CZ": {"protocol": "simultaneous", "qubits": 3, "gate": "CZ q1 q3"},
    "standard 1": {"protocol": "standard", "qubits": 1, "gate": "SX"},
    "standard 2": {"protocol": "standard"},
    "standard 2 CZ": {"protocol": "standard", "gate": "CZ"},
    "dihedral 1 T": {"protocol": "cnot-dihedral", "qubits": 1, "gate": "T"},
    "dihedral 2 CS": {"protocol": "cnot-dihedral", "gate": "CS"},
    "dihedral 3": {"protocol": "cnot-dihedral", "qubits": 3},
    "root SWAP": {"protocol": "custom", "generators": ["sqrt-SWAP", "Paulis"]},
    "T over the Paulis": {"protocol": "custom", "qubits": 1, "generators": ["Paulis"], "gate": "T"},
    "no Paulis": {"protocol": "custom", "qubits": 1, "generators": [THIRD, "X"]},
    "own subgroup": {"protocol": "custom", "qubits": 1, "generators": ["H", "S"], "subgroup": ["S", "X"]},
}


def sector_means(circuits, probabilities):
    """The mean weighted outcome for each (stage, length), shape (sectors,), and its standard error."""
    protocol, keys = circuits.protocol, circuits.keys()
    rows = list(zip(*(keys[column] for column in protocol.columns), strict=True)) or [()] * len(circuits)
    scores = {row: protocol.score(*row) for row in set(rows)}
    values = np.array(
        [
            np.where(scores[row].measured, scores[row].weights @ p, np.nan)
            for row, p in zip(rows, probabilities, strict=True)
        ]
    )
    sequences = np.nanmean(values.reshape(len(circuits.sequence_keys), -1, len(protocol.sectors)), axis=1)
    found = {}
    for stage in circuits.experiment.stage_kinds:
        for length in circuits.experiment.stages[stage.name]:
            own = sequences[(circuits.sequence_keys[:, :2] == (stage.repeats, length)).all(axis=1)]
            found[stage.name, length] = own.mean(axis=0), own.std(axis=0) / np.sqrt(max(len(own) - 1, 1))
    return found
