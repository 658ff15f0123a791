"""A program that was written against the first release keeps working."""

import ast
import json
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

import pytest
from released.list_names import public_names

PROGRAM = Path(__file__).with_name("program.py")
RELEASED = json.loads(PROGRAM.with_name("public-names.json").read_text(encoding="utf-8"))


@pytest.mark.slow
def test_the_program_runs(tmp_path):
    done = subprocess.run([sys.executable, PROGRAM], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def names_used(source):
    """Map each name that a program reads, calls or overrides to the arguments that it names."""
    used = defaultdict(set)
    for node in ast.walk(ast.parse(source)):
        match node:
            case ast.Name(id=name) | ast.Attribute(attr=name):
                used.setdefault(name, set())
            case ast.Call(func=ast.Name(id=name) | ast.Attribute(attr=name)):
                used[name] |= {keyword.arg for keyword in node.keywords}
            case ast.ClassDef():
                for method in node.body:
                    if isinstance(method, ast.FunctionDef):
                        arguments = {argument.arg for argument in method.args.args}
                        overridden = (
                            map(ast.unparse, node.bases) if method.name == "__init__" else [method.name]
                        )
                        for name in overridden:
                            used[name] |= arguments
    return used


def left_out(source):
    used, missing = names_used(source), []
    for path, parameters in RELEASED.items():
        name = path.rpartition(".")[2]
        if name not in used:
            missing.append(path)
            continue
        for argument, kind, *_ in parameters or ():
            if not kind.startswith("VAR_") and argument not in used[name]:
                missing.append(f"{path}({argument})")
    return missing


def test_the_program_leaves_no_released_name_out():
    source = PROGRAM.read_text(encoding="utf-8")
    assert left_out(source) == []
    shortened = source.replace(", value_range=1.0", "").replace("circuits.block_count", "0")
    assert left_out(shortened) == ["sequencer.Circuits.block_count", "analysis.hoeffding_shots(value_range)"]


def broken_calls(released, current):
    """Say which calls that the released parameters allowed would fail, or mean something else."""
    kinds = {name: kind for name, kind, *_ in current}
    defaults = {name: default for name, _, *default in current}
    positions = list(kinds)
    for position, (name, kind, *default) in enumerate(released):
        if kind.startswith("VAR_"):
            if kind not in kinds.values():
                yield f"{name} is gone"
        elif name not in kinds:
            yield f"{name} is gone"
        elif kind == "POSITIONAL_OR_KEYWORD" and (kinds[name], positions.index(name)) != (kind, position):
            yield f"{name} has moved"
        elif default and defaults[name] != default:
            yield f"{name} has another default"
    for name in kinds.keys() - {name for name, *_ in released}:
        if not defaults[name] and not kinds[name].startswith("VAR_"):
            yield f"{name} is new and has no default"


def test_released_names_keep_their_arguments_in_order_and_their_defaults():
    current = public_names()
    assert [path for path in RELEASED if path not in current] == []
    broken = {path: list(broken_calls(old, current[path] or [])) for path, old in RELEASED.items() if old}
    assert {path: reasons for path, reasons in broken.items() if reasons} == {}


def test_a_changed_signature_is_noticed():
    released = RELEASED["analysis.gate_bounds"]
    first, second, third = released
    assert not list(broken_calls(released, [*released, ["new", "KEYWORD_ONLY", None]]))
    for changed in (
        [second, first, third],
        [first, second],
        [first, second, [*third[:2], 1]],
        [*released, ["new", "KEYWORD_ONLY"]],
    ):
        assert list(broken_calls(released, changed))
