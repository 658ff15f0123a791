"""The layout's rules: a name means one thing, public types can be imported, and imports are declared."""

import ast
import inspect
import os
import re
import shutil
import subprocess
import sys
import tomllib
import typing
from collections import defaultdict
from importlib import import_module
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
FOLDERS = sorted({file.parent.name for file in ROOT.glob("*/__init__.py")})
PACKAGES = [f"spinrb.{folder}" for folder in FOLDERS]
NOT_FOR_USERS = {"spinrb.cli", "spinrb.core"}


@pytest.fixture(scope="module")
def source():
    """Every node of the source, with its file."""
    files = [file for folder in FOLDERS for file in sorted((ROOT / folder).rglob("*.py"))]
    trees = {file.relative_to(ROOT).as_posix(): ast.parse(file.read_bytes()) for file in files}
    return [(file, node) for file, tree in trees.items() for node in ast.walk(tree)]


def test_every_top_level_package_is_installed_typed_and_held_to_the_import_rules():
    tools = PROJECT["tool"]
    (layers,) = (each["layers"] for each in tools["importlinter"]["contracts"] if each["type"] == "layers")
    assert set(PACKAGES) <= tools["setuptools"]["package-dir"].keys()
    assert sorted(tools["pyright"]["include"]) == FOLDERS
    assert sorted(tools["importlinter"]["root_packages"]) == PACKAGES
    assert sorted(re.findall(r"[\w.]+", " ".join(layers))) == PACKAGES


def test_no_class_name_is_defined_twice(source):
    files = defaultdict(list)
    for file, node in source:
        if isinstance(node, ast.ClassDef):
            files[node.name.lstrip("_")].append(file)
    assert {name: found for name, found in files.items() if len(found) > 1} == {}


def distribution_name(requirement):
    return re.sub(r"[-_.]", "-", re.match(r"[\w.-]+", requirement)[0].lower())


def test_what_is_imported_is_declared_and_only_that(source):
    modules = set()
    for _, node in source:
        if isinstance(node, ast.Import):
            modules |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom) and node.level == 0:
            modules.add(node.module)
    outside = {module.partition(".")[0] for module in modules} - sys.stdlib_module_names - {"spinrb"}
    providers = packages_distributions() | {"ruamel": ["ruamel.yaml"], "pydantic_core": ["pydantic"]}
    imported = {distribution_name(providers[module][0]) for module in outside}
    assert imported == {distribution_name(each) for each in PROJECT["project"]["dependencies"]}


def is_ours(value):
    return inspect.isclass(value) and value.__module__.startswith("spinrb.")


def classes_in(annotation):
    """The classes of ours that an annotation names, at any depth."""
    if typing.get_origin(annotation) is typing.Annotated:
        annotation = typing.get_args(annotation)[0]
    if is_ours(annotation):
        return {annotation}
    parts = annotation if isinstance(annotation, list) else typing.get_args(annotation)
    return {found for part in parts for found in classes_in(part)}


def annotations_of(value):
    """Resolve a function's or a class's own annotations. What only type checkers import is looked up too."""
    namespace = dict(vars(sys.modules[value.__module__]))
    for node in ast.parse(inspect.getsource(sys.modules[value.__module__])).body:
        if isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING":
            exec(ast.unparse(node.body), namespace)
    annotations = inspect.get_annotations(value)
    holder = type("Holder", (), {"__annotations__": annotations})
    return typing.get_type_hints(holder, namespace)


def signature_types(value):
    """Give each class of ours in the signature of a function, or in those of a class's public members."""
    members = [value]
    if inspect.isclass(value):
        members = [base for base in value.__mro__ if is_ours(base)]
        for name, member in [item for base in members for item in vars(base).items()]:
            for wrapper in ("__func__", "fget", "func"):
                member = getattr(member, wrapper, member)
            is_public = name == "__init__" or not name.startswith("_")
            if is_public and inspect.isfunction(member) and member.__module__.startswith("spinrb."):
                members.append(inspect.unwrap(member))
    for member in members:
        for name, annotation in annotations_of(member).items():
            if not name.startswith("_"):
                yield from classes_in(annotation)


def test_every_type_in_a_public_signature_can_be_imported():
    doors = [import_module(package) for package in PACKAGES if package not in NOT_FOR_USERS]
    public = [getattr(door, name) for door in doors for name in getattr(door, "__all__", ())]
    missing = defaultdict(set)
    for value in public:
        if is_ours(value) or inspect.isfunction(value):
            for found in signature_types(value):
                if found not in public:
                    missing[f"{found.__module__}.{found.__name__}"].add(value.__name__)
    assert dict(missing) == {}


PLANTED = {
    "analysis/new/_up.py": "from .. import Result",
    "analysis/new/_across.py": "from ...core._errors import InputError",
    "analysis/new/_down.py": "from .inner import _secret",
    "analysis/new/inner/_parent.py": "from .. import _down",
    "analysis/new/_sideways.py": "from ..other import _back",
    "analysis/other/_back.py": "from .. import new",
    "analysis/new/inner/_secret.py": "",
    "sequencer/schedule/_planted.py": "from .. import render",
    "acquisition/play/_planted.py": "from ...sequencer import protocols\nfrom .. import dataset",
    "drivers/sim/_planted.py": "from ...sequencer import device",
    "acquisition/_planted.py": "from ..drivers import sim",
    "tuneup/steps/_planted.py": "from ...acquisition import dry_run",
    "sequencer/_planted.py": "import qcodes\nfrom .. import cli",
}


@pytest.mark.slow
def test_each_import_rule_catches_a_planted_violation_even_in_a_new_subpackage(tmp_path):
    pytest.importorskip("importlinter")
    for folder in FOLDERS:
        shutil.copytree(ROOT / folder, tmp_path / "spinrb" / folder)
    for name, text in PLANTED.items():
        file = tmp_path / "spinrb" / name
        file.parent.mkdir(parents=True, exist_ok=True)
        file.with_name("__init__.py").touch()
        file.write_text(text, encoding="utf-8")
    lint = "from importlinter.cli import lint_imports_command; lint_imports_command(['--no-cache'])"
    environment = os.environ | {"PYTHONPATH": str(tmp_path), "COLUMNS": "300", "PYTHONUTF8": "1"}
    done = subprocess.run([sys.executable, "-c", lint], cwd=ROOT, env=environment, capture_output=True)
    printed = done.stdout.decode().replace("spinrb.", "")
    for contract in PROJECT["tool"]["importlinter"]["contracts"]:
        assert f"{contract['name']} BROKEN" in printed
    assert "analysis.new._up -> analysis: a door" in printed
    assert "_across -> core._errors: private" in printed
    assert "_down -> analysis.new.inner._secret: private" in printed
    assert "_parent -> analysis.new._down: private" in printed
    assert "_sideways -> analysis.other._back: private" in printed
    assert re.search(r"\.(new -> \.other|other -> \.new)", printed)
