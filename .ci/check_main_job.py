"""Hold what an installed ``spinrb run`` of certify-cz.yaml gave against what the README promises."""

import json
import sys
from pathlib import Path

result = json.loads(Path(sys.argv[1]).read_text(encoding="utf-8"))
gate = result["gate"]
truth = result["simulation"]["gate_fidelity"]
plain = gate["bounds_with_statistics"]
bounds = gate["repeated"]["bounds_with_statistics"]
assert 0.99 < bounds["low"] <= truth <= bounds["high"], (bounds, truth)
assert bounds["high"] - bounds["low"] <= (plain["high"] - plain["low"]) / 3, gate
assert gate["estimate"]["stderr"] < 1e-3, gate
for name in ("data.db", "counts.csv", "result.json", "report.html", "decays.png", "budget.png"):
    assert (Path(sys.argv[2]) / name).stat().st_size > 0, name
sys.stdout.write(f"True fidelity {truth:.5f}, within {bounds['low']:.5f} to {bounds['high']:.5f}\n")
