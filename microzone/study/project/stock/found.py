"""One file while stock is taken: what was read in it, and what it is thought to be so far."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from microzone.disk import stop_if_disk_full
from microzone.errors import MicrozoneError
from microzone.numeric import Array
from microzone.records.scanning import Part
from microzone.study.project.roles import OPEN, OTHER, ROLES, UNUSED, Answer, Choice, Item, Question

# A file in an unknown system is read in this one, which takes any metres, to see what it holds.
STAND_IN_CRS = "EPSG:3857"
_COLUMN_FLAG = re.compile(r'--column (?:"(\w+)=([^"]*)"|(\w+)=([^\s.,]+))')


@dataclass(eq=False)
class Found:
    """`given` is what study.toml says of it. `role` is the best that is known so far."""

    name: str
    path: Path
    given: Choice
    scheme: Any = None  # of the classes in a table
    role: str = UNUSED
    holds: str = ""
    parts: list[str] = field(default_factory=list)
    also: list[str] = field(default_factory=list)
    attribute: str = ""
    station: str = ""
    position: Sequence[float] = ()
    crs: str | None = None  # the system that it was read in
    needs_no_crs: bool = False
    lacks_crs: bool = False
    stated_crs: str = ""
    columns: dict[str, str] = field(default_factory=dict)  # with a stand-in for each open one
    synthetic: bool = False
    is_doubtful: bool = False  # it reads in its role, as other things would
    is_table: bool = False
    layer: str | None = None
    points: Array = field(default_factory=lambda: np.empty((0, 2)))  # lon and lat
    rows: pd.DataFrame = field(default_factory=pd.DataFrame)
    waves: list[Part] = field(default_factory=list)
    content: Any = None  # a layer's shapes, or a raster
    questions: list[Question] = field(default_factory=list)

    @property
    def is_used(self) -> bool:
        return self.role in ROLES and self.role != "ignore"

    def take(self, role: str, holds: str) -> None:
        self.role, self.holds = role, holds

    def refuse(self, reason: str) -> None:
        """Leave it unused. Nothing is then asked of it."""
        self.take(UNUSED, reason)
        self.questions, self.lacks_crs = [], False

    def as_role(self, role: str, **more: Any) -> Choice:
        """Its entry in study.toml, with that role."""
        return Choice(role) if role == "ignore" else replace(self.given, role=role, **more)

    def ask(self, kind: str, text: str, answers: Sequence[tuple[str, Choice]]) -> None:
        """Put a question on this file alone."""
        own = [Answer(label, files={self.name: choice}) for label, choice in answers]
        self.questions.append(Question(kind, text, [self.name], own))

    def item(self, folder: Path) -> Item:
        holds = plain_message(self.holds, folder)
        if self.questions or self.lacks_crs:
            return Item(self.name, Choice(OPEN), holds, tuple(self.parts))
        if not self.is_used:
            return Item(self.name, Choice(self.role), holds, tuple(self.parts))
        choice = replace(
            self.given,
            role=self.role,
            attribute=self.attribute,
            station=self.station,
            position=tuple(self.given.position),
        )
        more = tuple(self.also), tuple(self.position), self.needs_no_crs
        return Item(self.name, choice, holds, tuple(self.parts), *more)


def having(files: Sequence[Found], *roles: str) -> list[Found]:
    """The files in any of these roles."""
    return [one for one in files if one.role in roles]


def ask_of_all(files: Sequence[Found], kind: str, text: str, answers: Sequence[Answer]) -> None:
    """Put one question on several files."""
    question = Question(kind, text, [one.name for one in files], answers)
    for one in files:
        one.questions.append(question)


def placed_points(files: Sequence[Found]) -> Array:
    """The longitudes and latitudes of these files, as far as their systems are known."""
    return np.vstack([np.empty((0, 2)), *(one.points for one in files if not one.lacks_crs)])


@contextmanager
def at_its_own_cost(found: Found) -> Iterator[None]:
    """Any fault in reading a file leaves only that file unused."""
    try:
        yield
    except Exception as error:  # the libraries report damage with errors of every type
        stop_if_disk_full(error)
        found.refuse(reason_of(error))


def reason_of(error: Exception) -> str:
    """Say why a file cannot be read, and what to do."""
    if isinstance(error, MicrozoneError):
        return str(error)
    why = error.strerror if isinstance(error, OSError) else f"{type(error).__name__}: {error}"
    return f"It cannot be read ({str(why)[:200]}). Copy it or save it again."


def plain_message(text: str, folder: Path) -> str:
    """A reader's message with no path of this machine, and with study.toml's keys for its flags."""
    for root in (folder.resolve(), folder.absolute(), folder):
        if root.name:
            text = re.sub(rf"(?<![\w/\\]){re.escape(str(root))}[/\\]", "", text)
    text = re.sub(r"(?<![^\s'\"(])(?:[A-Z]:\\|/)(?:[^\s/\\'\"]+[/\\])+", "", text)  # a passing copy
    text = _COLUMN_FLAG.sub(lambda m: f'columns = {{ {m[1] or m[3]} = "{m[2] or m[4]}" }}', text)
    return text.replace(" } columns = {", ",")


def pass_over(found: Found, what: str) -> None:
    """Note a file that holds no data."""
    found.take(OTHER, what)
