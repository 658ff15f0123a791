"""The time and the memory that `spinrb analyze` takes for a million rows, as a whole process.

python -m benchmarks.large_table
"""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from .speed.timing import whole_process


def _table(rng: np.random.Generator, **keys: object) -> pd.DataFrame:
    keys = {"stage": ["reference", "interleaved"], "length": [1, 2, 4, 8, 16, 24, 32, 48, 64, 96], **keys}
    table = pd.MultiIndex.from_product(keys.values(), names=keys).to_frame(index=False)
    table["batch"] = table["sequence"] // 10
    return table.sample(frac=1, random_state=rng)


def _signal(table: pd.DataFrame) -> pd.Series:
    return 0.9 * np.where(table["stage"] == "reference", 0.99, 0.97) ** table["length"]


def main() -> None:
    """Try the table with the most sectors to a row, and the one with the most sequences."""
    rng = np.random.default_rng(0)
    spins = _table(rng, sequence=range(12_500), pauli=["II", "IX", "XI", "XX"])
    left = _signal(spins).to_numpy()[:, None]
    ideal = spins["pauli"].to_numpy()[:, None] == ["II", "IX", "XI", "XX"]
    spins[["n00", "n01", "n10", "n11"]] = rng.multinomial(100, left * ideal + (1 - left) / 4)
    standard = _table(rng, sequence=range(50_000))
    standard = standard.assign(survived=rng.binomial(100, 0.25 + 0.75 * _signal(standard)), shots=100)
    with TemporaryDirectory() as folder:
        for name, table in (("two-for-one", spins), ("standard", standard)):
            table.to_csv(path := Path(folder, "counts.csv"), index=False)
            seconds, memory = whole_process([sys.executable, "-m", "spinrb.cli", "analyze", str(path)])
            print(f"{name}: {len(table):,} rows in {seconds:.1f} s and {memory / 1e6:.0f} MB")


if __name__ == "__main__":
    main()
