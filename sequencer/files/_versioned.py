"""Settings that are a whole file, and so carry its version."""

from collections.abc import Mapping
from typing import Any

from pydantic import model_validator

from ._settings import Settings, match


class Versioned(Settings):
    """The top level of a file, with an optional ``format``."""

    format: int = 1

    # Runs before the keys are checked, as a newer file may have keys that this version lacks.
    @model_validator(mode="before")
    @classmethod
    def _known_format(cls, values: Any) -> Any:
        for key, version in values.items() if isinstance(values, Mapping) else ():
            if match(key, ["format"]) == "format" and str(version).strip() not in ("1", "1.0"):
                raise ValueError(
                    f"format: this spinrb reads format 1, not {version}. Upgrade spinrb if the file is for "
                    "a newer one, or else write 1: the key is the file's version."
                )
        return values
