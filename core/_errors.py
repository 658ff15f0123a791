"""The errors for a mistake of the user's and for a fault of an instrument, and the phrases they share."""

from collections.abc import Generator, Iterable
from contextlib import contextmanager
from difflib import get_close_matches


class InputError(ValueError):
    """A file, a setting or an argument is wrong. The message says which, and what to do.

    Its ``args`` are the problems, one for each mistake.
    """

    def __str__(self) -> str:
        if len(self.args) == 1:
            return str(self.args[0])
        heading = f"{len(self.args)} problems:"
        return "\n- ".join([heading, *self.args])


class InstrumentError(RuntimeError):
    """An instrument failed or did not confirm. The message says which, and what to do."""


def suggest(value: object, valid: Iterable[str]) -> str:
    """Name the valid choice nearest to a wrong one, and then all of them.

    >>> suggest("lenghts", ["lengths", "shots"])
    "Did you mean 'lengths'? Valid: lengths, shots."
    """
    choices = {choice.casefold(): choice for choice in valid}
    listing = ", ".join(choices.values())
    matches = get_close_matches(str(value).casefold(), choices, n=1, cutoff=0.5)
    if not matches:
        return f"Valid: {listing}."
    nearest = choices[matches[0]]
    return f"Did you mean {nearest!r}? Valid: {listing}."


def refuse(problems: Iterable[str]) -> None:
    """Raise one error that lists every problem once, if there is any."""
    distinct = dict.fromkeys(problems)
    if distinct:
        raise InputError(*distinct) from None


@contextmanager
def naming(source: str | None) -> Generator[None]:
    """Put a source in front of each problem that is raised within.

    Args:
        source: Where the problems lie, such as a file or a field. None adds nothing.
    """
    try:
        yield
    except InputError as error:
        if source:
            error.args = tuple(f"{source}: {problem}" for problem in error.args)
        raise


@contextmanager
def noting(problems: list[str]) -> Generator[None]:
    """Catch an ``InputError`` and go on after the block, so that all problems can be refused at once.

    Args:
        problems: Those of the error are added to this list. Give it to ``refuse`` in the end.
    """
    try:
        yield
    except InputError as error:
        problems.extend(error.args)


def require(value: object, kind: type, remedy: str) -> None:
    """Refuse an argument of another type, such as a file's name in place of what it holds.

    Args:
        value: The argument.
        kind: The type that it must have.
        remedy: How to get one, such as ``"use sample_circuits(experiment)"``.
    """
    if not isinstance(value, kind):
        raise InputError(f"An argument is of the wrong type, {type(value).__name__}: {remedy}.")
