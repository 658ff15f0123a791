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
        return "\n- ".join([f"{len(self.args)} problems:", *self.args])


class InstrumentError(RuntimeError):
    """An instrument failed or did not confirm. The message says which, and what to do."""


def suggest(value: object, valid: Iterable[str]) -> str:
    """Name the valid choice nearest to a wrong one, and then all of them.

    >>> suggest("lenghts", ["lengths", "shots"])
    "Did you mean 'lengths'? Valid: lengths, shots."
    """
    choices = {choice.casefold(): choice for choice in valid}
    nearest = get_close_matches(str(value).casefold(), choices, n=1, cutoff=0.5)
    hint = f"Did you mean {choices[nearest[0]]!r}? " if nearest else ""
    return f"{hint}Valid: {', '.join(choices.values())}."


def refuse(problems: Iterable[str]) -> None:
    """Raise one error that lists every problem, if there is any."""
    if distinct := dict.fromkeys(problems):
        raise InputError(*distinct) from None


@contextmanager
def naming(source: str | None) -> Generator[None]:
    """Begin each problem that is raised within with where it lies, such as a file, if that is known."""
    try:
        yield
    except InputError as error:
        if source:
            error.args = tuple(f"{source}: {problem}" for problem in error.args)
        raise


@contextmanager
def noting(problems: list[str]) -> Generator[None]:
    """Add the problems that are raised within to a list, and go on, so that all are refused at once."""
    try:
        yield
    except InputError as error:
        problems.extend(error.args)


def require(value: object, kind: type, remedy: str) -> None:
    """Refuse an argument of another type, such as a file's name in place of what it holds."""
    if not isinstance(value, kind):
        raise InputError(f"An argument is of the wrong type, {type(value).__name__}: {remedy}.")
