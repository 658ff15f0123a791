"""Settings that are a whole file, and so carry its version."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Self

from pydantic import model_validator

from ._settings import Settings, match, validate
from ._text import StrPath
from ._yaml import read_yaml


@dataclass(frozen=True)
class _Origin:
    """Settings with the same values are equal, wherever they were read."""

    source: str | None = field(default=None, compare=False)


class Versioned(Settings):
    """The top level of a file, with an optional ``format``."""

    format: int = 1
    _origin: _Origin = _Origin()

    @classmethod
    def from_file(cls, path: StrPath) -> Self:
        """Read and check a YAML file."""
        return validate(cls, cls._read(path), str(path))

    def model_post_init(self, context: Any, /) -> None:
        """Remember the source that ``validate`` was given."""
        self._origin = _Origin(context)

    @staticmethod
    def _read(path: StrPath) -> dict[str, Any]:
        return read_yaml(path)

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


def origin_of(settings: Versioned) -> str:
    """The file that settings were read from, or else their class, for a mistake that shows only in use."""
    return settings._origin.source or type(settings).__name__
