"""Hold what an installed ``spinrb run --json`` printed and wrote against what the README promises."""

import json
import sys
from pathlib import Path

result = json.loads(Path(sys.argv[1]).read_text(encoding="utf-8"))
bounds, truth = result["gate"]["bounds_with_statistics"], result["simulation"]["gate_fidelity"]
assert bounds["low"] <= truth <= bounds["high"], (bounds, truth)
assert result["gate"]["estimate"]["stderr"] < 1e-3, result["gate"]
for name in ("data.db", "counts.csv", "result.json", "report.html", "decays.png"):
    assert (Path(sys.argv[2]) / name).stat().st_size > 0, name
sys.stdout.write(f"True fidelity {truth:.5f}, within {bounds['low']:.5f} to {bounds['high']:.5f}\n")
