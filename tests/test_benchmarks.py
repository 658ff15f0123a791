"""The benchmarks and examples keep up with the source, though the suite runs few of them."""

import ast
import runpy
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
SCRIPTS = sorted([*ROOT.glob("benchmarks/**/*.py"), *ROOT.glob("examples/*.py")])


@pytest.mark.parametrize("script", SCRIPTS, ids=lambda script: script.name)
def test_what_a_script_imports_from_spinrb_exists(script):
    """Its other imports are left out, since the peers that it measures need not be installed."""
    for node in ast.walk(ast.parse(script.read_bytes())):
        if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("spinrb"):
            exec(ast.unparse(node), {})


@pytest.mark.parametrize(
    ("printed", "files", "differences"),
    [
        ({"fidelity": 0.99, "warnings": []}, {"a.awg": "1f"}, 0),
        ({"fidelity": 0.99, "warnings": [], "new": 1}, {"a.awg": "1f"}, 0),
        ({"fidelity": 0.9900000000000001, "warnings": []}, {"a.awg": "1f"}, 1),
        ({"fidelity": 0.99, "warnings": ["Drift."]}, {"a.awg": "1f"}, 1),
        ({"warnings": []}, {"a.awg": "1f"}, 1),
        ({"fidelity": 0.99, "warnings": []}, {"a.awg": "2f"}, 1),
        ({"fidelity": 0.99, "warnings": []}, {"a.awg": "1f", "b.awg": "1f"}, 1),
    ],
)
def test_the_comparison_with_a_release_allows_only_new_keys(printed, files, differences):
    compare = runpy.run_path(str(ROOT / "benchmarks/compare_release.py"))["compare"]
    earlier = {"run": {"printed": {"fidelity": 0.99, "warnings": []}, "files": {"a.awg": "1f"}}}
    assert compare(earlier, {"run": {"printed": printed, "files": files}}) == differences
