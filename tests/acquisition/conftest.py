import signal

import pytest
from labs import open_lab

from spinrb.acquisition.play import _batches
from spinrb.drivers.roles._roles import Adapter


@pytest.fixture(autouse=True)
def signals_as_in_a_terminal():
    """A shell starts a background job with the keyboard's signals ignored, and children inherit that."""
    handlers = {signal.SIGINT: signal.default_int_handler, signal.SIGTERM: signal.SIG_DFL}
    if hasattr(signal, "SIGQUIT"):
        handlers[signal.SIGQUIT] = signal.SIG_DFL
    before = {number: signal.signal(number, handler) for number, handler in handlers.items()}
    yield
    for number, handler in before.items():
        signal.signal(number, handler)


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
