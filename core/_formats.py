"""The versions of a stored format, and the migrations that lead from each version to the next."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from ._errors import InputError

Content = TypeVar("Content")


@dataclass(frozen=True)
class StoredFormat(Generic[Content]):
    """One kind of thing that spinrb stores or that users write, through all of its versions.

    A writer stamps what it writes with ``current``. A reader calls ``upgrade`` before it looks at
    anything else, and so only ever has to understand the current version. To change a format, add
    one migration to the end of its list.

    Attributes:
        migrations: The first turns the content of version 1 into that of version 2, the second
            turns 2 into 3, and so on. Each returns new content and leaves its argument as it was.
            It works on plain data, never on a live class, since that class will change again.
        refusal: The message for a version that this spinrb does not know, with its remedy.
            ``{found}`` and ``{current}`` are filled in.

    >>> def to_seconds(pulse):
    ...     return {"duration": pulse["nanoseconds"] / 1e9}
    >>> pulses = StoredFormat(migrations=[to_seconds])
    >>> pulses.current
    2
    >>> pulses.upgrade({"nanoseconds": 40}, written=1)
    {'duration': 4e-08}
    """

    migrations: Sequence[Callable[[Content], Content]] = ()
    refusal: str = "This spinrb reads format {current}, not {found}. Upgrade spinrb."

    @property
    def current(self) -> int:
        """The version that this spinrb writes."""
        return len(self.migrations) + 1

    def version(self, written: object) -> int:
        """Read a version as a file has it, such as ``1``, ``"1"`` or ``1.0``, and refuse an unknown one."""
        text = str(written).strip().removesuffix(".0")
        for version in range(1, self.current + 1):
            if text == str(version):
                return version
        raise InputError(self.refusal.format(found=written, current=self.current))

    def upgrade(self, content: Content, written: object) -> Content:
        """Bring content to the current version.

        Args:
            content: What was read, before any of it is validated.
            written: The version that was stored with it.

        Raises:
            InputError: The version is from a newer spinrb, or is no version at all.
        """
        for migrate in self.migrations[self.version(written) - 1 :]:
            content = migrate(content)
        return content
