"""The errors that Microzone raises on purpose, and how it warns."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from enum import IntEnum
from typing import Any, NamedTuple


class MicrozoneError(Exception):
    """Base of every error that a user can mend. Its message names the place and the remedy."""


class InputError(MicrozoneError, ValueError):
    """A file, a value or a setting is wrong or ambiguous."""


class LimitError(InputError):
    """The request is larger than a stated limit."""


class UnknownCrsError(InputError):
    """A file's coordinates are not degrees, and nothing says what they are."""


class NoResultError(InputError):
    """Each station of a step failed for a reason of its own."""


class QuestionsError(InputError):
    """A study needs decisions that its files cannot make. `questions` has them as plain data."""

    def __init__(self, message: str, questions: Sequence[dict[str, Any]] = ()) -> None:
        super().__init__(message)
        self.questions = list(questions)


class MapFolderError(MicrozoneError):
    """A map folder is missing, damaged, of a newer format, or cannot be written."""


class OutsideMapsError(MicrozoneError, LookupError):
    """No map covers the point."""


class MicrozoneWarning(UserWarning):
    """The work went on, and the user should know how."""


class Gravity(IntEnum):
    """How much a problem matters. A command's summary says the worst first."""

    ASSUMED = 0  # something unstated was taken as usual
    NOTE = 1  # a remark on the result, and no fault of the input
    DOUBT = 2
    DROPPED = 3  # a measurement is left out. From here up, a summary makes room for it
    UNSAFE = 4  # the result may be on the unsafe side
    WAITING = 5  # the work stands still, so a command says it at once


class Problem(NamedTuple):
    """A warning as plain data. `name` is the station or record that it is about, if known."""

    message: str
    gravity: Gravity = Gravity.DOUBT
    kind: str = ""
    name: str = ""


Listener = Callable[[Problem], None]
_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


def warn(message: str, gravity: Gravity = Gravity.DOUBT, *, kind: str = "") -> None:
    """Tell the user something without stopping.

    A summary counts the warnings of one `kind` as one. By default those are the messages that
    differ only in their first word, their numbers and what they quote.
    """
    if listener := _listener.get():
        listener(Problem(message, gravity, kind))
    else:
        warnings.warn(message, MicrozoneWarning, stacklevel=2)


def pass_on(problems: Sequence[Problem]) -> None:
    """Warn of problems that were held."""
    for problem in problems:
        warn(problem.message, problem.gravity, kind=problem.kind)


def current_listener() -> Listener | None:
    """Give the listener that takes this thread's warnings, if there is one."""
    return _listener.get()


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    """Send this thread's warnings to `listener`, and to nobody else."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


@contextmanager
def held_warnings() -> Iterator[list[Problem]]:
    """Keep this thread's warnings in a list, to be passed on or dropped."""
    held: list[Problem] = []
    with listening(held.append):
        yield held
