"""The ``spinrb`` command: parses arguments, calls the library, prints."""

from ._app import main

__all__ = ["main"]
