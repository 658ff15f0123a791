"""Every example in a docstring runs. pytest's own collector would import the files under the wrong names."""

import doctest
import pkgutil
from importlib import import_module

import pytest


@pytest.mark.parametrize("folder", ["core", "sequencer", "analysis", "drivers", "acquisition"])
def test_docstring_examples(folder):
    package = import_module(f"spinrb.{folder}")
    names = [module.name for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}.")]
    assert names
    assert [name for name in [package.__name__, *names] if doctest.testmod(import_module(name)).failed] == []
