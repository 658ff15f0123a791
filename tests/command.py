"""The command line, called in this process."""

import logging
from typing import NamedTuple

import pytest

from spinrb.cli import main


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def spinrb(capsys, monkeypatch, tmp_path):
    """Call ``spinrb ARGUMENTS`` in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def call(*arguments):
        monkeypatch.setattr("sys.argv", ["spinrb", *map(str, arguments)])
        monkeypatch.setattr("sys.excepthook", None)  # typer replaces it
        monkeypatch.setattr(logging.getLogger("spinrb"), "handlers", [])
        with pytest.raises(SystemExit) as stopped:
            main()
        return Outcome(stopped.value.code, *capsys.readouterr())

    return call
