"""``pytest --shift-seeds N`` gives every seeded random stream other numbers, in the tests and in spinrb.

A statistical test must pass for almost any N. Equal seeds still give equal streams.
A subprocess is not shifted.
"""

import numpy as np
import pytest

UNSHIFTED = np.random.default_rng


def pytest_addoption(parser):
    parser.addoption("--shift-seeds", type=int, default=0, metavar="N", help="Draw other random numbers.")


def pytest_configure(config):
    config.addinivalue_line(
        "markers", "fixed_seed: expects what one seed gave, so --shift-seeds leaves it alone"
    )
    shift = config.getoption("--shift-seeds")
    if not shift:
        return

    def shifted(seed=None):
        if isinstance(seed, np.random.Generator):
            return seed
        return UNSHIFTED([shift, *UNSHIFTED(seed).integers(2**32, size=4)])

    # Not in a fixture, since some test modules draw their data as they are imported.
    patch = pytest.MonkeyPatch()
    patch.setattr(np.random, "default_rng", shifted)
    config.add_cleanup(patch.undo)


@pytest.fixture(autouse=True)
def keep_a_fixed_seed(request, monkeypatch):
    if request.node.get_closest_marker("fixed_seed"):
        monkeypatch.setattr(np.random, "default_rng", UNSHIFTED)
