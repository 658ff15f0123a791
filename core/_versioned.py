"""Settings that are a whole file, and so carry its version."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar, Self

from pydantic import model_validator

from ._formats import StoredFormat
from ._settings import Settings, match, validate
from ._text import StrPath
from ._yaml import read_yaml

_REFUSAL = (
    "format: this spinrb reads format {current}, not {found}. Upgrade spinrb if the file is for "
    "a newer one, or else write {current}: the key is the file's version."
)


@dataclass(frozen=True)
class _Origin:
    """Where settings were read. It is not compared, so that settings with the same values are equal."""

    source: str | None = field(default=None, compare=False)


class Versioned(Settings):
    """The top level of a file. Its ``format`` key is its version, and a file without one is of version 1.

    Values of an older version are migrated before anything else looks at them, wherever they come
    from: a file, a dataset's metadata or a call in Python. A subclass whose keys change sets
    ``stored_format = replace(Versioned.stored_format, migrations=[...])``. A migration gets the keys
    as they were typed, so it should find them with ``match``, and pass on those that it does not know.
    """

    stored_format: ClassVar[StoredFormat[dict[str, Any]]] = StoredFormat(refusal=_REFUSAL)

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

    # Pydantic runs a validator of this mode ahead of all others, those of a subclass included.
    @model_validator(mode="wrap")
    @classmethod
    def _migrate(cls, values: Any, validate_current: Callable[[Any], Self]) -> Self:
        if not isinstance(values, Mapping):
            return validate_current(values)
        key = _version_key(values)
        version = cls.stored_format.version(values.get(key, 1))
        if version < cls.stored_format.current:
            migrated = cls.stored_format.upgrade(dict(values), version)
            values = migrated | {key: cls.stored_format.current}
        return validate_current(values)


def _version_key(values: Mapping[str, Any]) -> str:
    """The key ``format``, as it was typed."""
    for key in values:
        if match(key, ["format"]) == "format":
            return key
    return "format"


def origin_of(settings: Versioned) -> str:
    """The file that settings were read from, or else their class, for a mistake that shows only in use."""
    return settings._origin.source or type(settings).__name__
