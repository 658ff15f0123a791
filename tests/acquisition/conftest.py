import pytest
from labs import open_lab

from spinrb.acquisition.play import _batches
from spinrb.drivers.roles._roles import Adapter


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
