import signal

import pytest
from labs import open_lab

from spinrb.acquisition import _batches
from spinrb.drivers._roles import Adapter


@pytest.fixture(autouse=True)
def ctrl_c():
    """A shell starts a background job with Ctrl-C ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.fixture
def lab(tmp_path):
    with open_lab(tmp_path) as opened:
        yield opened


@pytest.fixture
def small_batches(monkeypatch):
    """Two passes of the small experiment in each batch, so three batches in all."""
    monkeypatch.setattr(_batches, "BATCH_RECORDS", 200)


@pytest.fixture
def impatient(monkeypatch):
    """For twins in this process, which answer at once."""
    monkeypatch.setattr(Adapter, "patience", 0.02)
