"""Counts drawn from closed forms, with none of spinrb's circuits or channels."""

from functools import partial

import numpy as np
import pandas as pd
from scipy.stats import binom

from spinrb.analysis import Counts, analyze

LENGTHS = (1, 2, 4, 8, 16, 32, 64)
REFERENCE = {"ZI": 0.99, "IZ": 0.98, "ZZ": 0.9702}
PAULIS = ("II", "IX", "XI", "XX")


def parity_table(
    seed=0,
    *,
    reference=REFERENCE,
    interleaved=0.95,
    lengths=LENGTHS,
    sequences=20,
    shots=100,
    amplitude=0.8,
    bias=0.06,
    spread=0.0,
    change=lambda table: 1,
    typical=False,
):
    """2-for-1 with a parity readout: each circuit's parity is bias + character × amplitude × f^m.

    A sequence's loss 1 − f^m is scaled by a gamma variate of relative width ``spread``, and the
    signal by ``change(table)``. The batch is the sequence's number. For ``typical``, see ``draw``.
    """
    rng = np.random.default_rng(seed)
    if not isinstance(interleaved, dict | None):
        interleaved = dict.fromkeys(REFERENCE, interleaved)
    decays = {"reference": reference} | ({"interleaved": interleaved} if interleaved else {})
    keys = {"stage": list(decays), "length": lengths, "sequence": range(sequences), "parity": list(reference)}
    table = pd.MultiIndex.from_product([*keys.values(), PAULIS], names=[*keys, "pauli"]).to_frame(index=False)
    table["batch"] = table["sequence"]
    columns = {name: table[name].tolist() for name in ("stage", "parity", "pauli")}
    decay = np.array([decays[s][p] for s, p in zip(columns["stage"], columns["parity"], strict=True)])
    signs = {
        (a, b): (-1) ** sum(map(("X", "Z").__eq__, zip(a, b, strict=True))) for a in PAULIS for b in reference
    }
    character = np.array([signs[key] for key in zip(columns["pauli"], columns["parity"], strict=True)])
    left = decay ** table["length"].to_numpy()
    if spread:
        factor = rng.gamma(spread**-2, spread**2, len(decays) * len(lengths) * sequences)
        left = left + left * (1 - left) * (1 - np.repeat(factor, 4 * len(reference)))
    parity = np.clip(bias + character * amplitude * left * change(table), -1, 1)
    table["n_even"] = draw(rng, table, shots, (1 + parity) / 2, typical)
    table["n_odd"] = shots - table["n_even"]
    return with_own_labels(table) if typical else table


def survival_table(
    seed=0,
    *,
    decays=(0.98, 0.96),
    lengths=(1, 5, 20, 50, 100, 200),
    sequences=20,
    shots=200,
    curve=None,
    typical=False,
):
    """Standard benchmarking, with the survival 0.7 f^m + 0.27 or else ``curve(f, m)``."""
    keys = {
        "stage": ["reference", "interleaved"][: len(decays)],
        "length": lengths,
        "sequence": range(sequences),
    }
    table = pd.MultiIndex.from_product(keys.values(), names=keys).to_frame(index=False)
    decay, length = np.where(table["stage"] == "reference", decays[0], decays[-1]), table["length"].to_numpy()
    survival = curve(decay, length) if curve else 0.7 * decay**length + 0.27
    survived = draw(np.random.default_rng(seed), table, shots, survival, typical)
    table = table.assign(survived=survived, shots=shots)
    return with_own_labels(table) if typical else table


def draw(rng, table, shots, probability, typical):
    """Binomial counts for a table that is sorted by stage, length and sequence.

    About one healthy experiment in a hundred gets a warning by chance, and as many miss the truth by three
    standard errors. ``typical`` counts have the same scatter but none of that luck: each odd sequence is as
    far below its expectation as the one before is above. So they test what is found, and not how often.
    """
    if not typical:
        return rng.binomial(shots, probability)
    sequences = table["sequence"].nunique()
    points = len(table[["stage", "length"]].drop_duplicates())
    quantiles = rng.uniform(size=len(table)).reshape(points, sequences, -1)
    quantiles[:, 1::2] = 1 - quantiles[:, :-1:2]
    if sequences % 2:
        quantiles[:, -1] = 0.5
    return binom.ppf(quantiles.ravel(), shots, probability).astype(int)


def with_own_labels(table):
    """No two lengths share a label, so that no sequences can seem to rise and fall together."""
    return table.assign(sequence=table["sequence"] + 1000 * table["length"])


typical_parities = partial(parity_table, typical=True)
typical_survivals = partial(survival_table, typical=True)


def analyzed(table, **options):
    return analyze(Counts.from_table(table), **options)


def near(estimate, truth):
    """Within three standard errors."""
    return abs(estimate.value - truth) <= 3 * estimate.stderr
