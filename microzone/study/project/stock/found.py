"""One file while stock is taken: what was read in it, and what it is thought to be so far."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np
import pandas as pd

from microzone.disk import stop_if_disk_full
from microzone.errors import MicrozoneError
from microzone.numeric import Array
from microzone.records.scanning import Part
from microzone.study.project.roles import (
    LAYER_MARK,
    NAMED,
    OPEN,
    OTHER,
    ROLES,
    UNUSED,
    Answer,
    Choice,
    Item,
    Question,
)

# A file in an unknown system is read in this one, which takes any metres, to see what it holds.
STAND_IN_CRS = "EPSG:3857"
SAME_PLACE_DEGREES = 1e-4  # about 10 m
_EVIDENCE = ("recording", "curve", "array", "sensors", "dispersion", "logs", "stations")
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
    is_copy: bool = False
    is_distant: bool = False  # a layer that was refused only for where it lies
    has_results: bool = False
    waits: bool = False  # on a question about another file
    named_by: str = ""  # a step's table and key. That step reads it, so stock-taking passes it over
    why_idle: str = ""  # of a table that places no recording
    placed_by: "Found | None" = None
    layer: str | None = None
    points: Array = field(default_factory=lambda: np.empty((0, 2)))  # lon and lat
    rows: pd.DataFrame = field(default_factory=pd.DataFrame)
    waves: list[Part] = field(default_factory=list)
    content: Any = None  # a layer's shapes, or a raster
    questions: list[Question] = field(default_factory=list)

    @property
    def is_used(self) -> bool:
        return self.role in ROLES and self.role != "ignore"

    @property
    def is_evidence(self) -> bool:
        return self.role in _EVIDENCE

    @property
    def is_earthquake(self) -> bool:
        return self.role == "recording" and all(part.header.triggered for part in self.waves)

    @property
    def is_unplaced(self) -> bool:
        """Whether its points wait for a coordinate system."""
        return (self.placed_by or self).lacks_crs

    @property
    def folder(self) -> Path:
        """The project's."""
        file = self.name.removesuffix(f"{LAYER_MARK}{self.layer}")
        return self.path.parents[file.count("/")]

    def take(self, role: str, holds: str) -> None:
        self.role, self.holds = role, holds

    def refuse(self, reason: str) -> None:
        """Leave it unused. Nothing is then asked of it."""
        self.take(UNUSED, reason)
        self.questions, self.lacks_crs, self.waits = [], False, False

    def as_role(self, role: str, **more: Any) -> Choice:
        """Its entry in study.toml, with that role."""
        return Choice(role) if role == "ignore" else replace(self.given, role=role, **more)

    def ask(self, kind: str, text: str, answers: Sequence[tuple[str, Choice]]) -> None:
        """Put a question on this file alone."""
        own = [Answer(label, files={self.name: choice}) for label, choice in answers]
        self.questions.append(Question(kind, text, [self.name], own))

    def item(self, folder: Path) -> Item:
        holds = plain_message(self.holds, folder)
        if self.questions or self.lacks_crs or self.waits:
            return Item(self.name, Choice(OPEN), holds, tuple(self.parts))
        if self.named_by:
            role = "positions" if self.named_by == "[hvsr] geometry" else NAMED
            return Item(self.name, Choice(role), holds, tuple(self.parts), named_by=self.named_by)
        if not self.is_used:
            return Item(self.name, Choice(self.role), holds, tuple(self.parts))
        choice = replace(
            self.given,
            role=self.role,
            attribute=self.attribute,
            station=self.station or self.given.station,
            columns=self.columns if self.layer and self.is_table else self.given.columns,
            position=tuple(self.given.position),
        )
        more = tuple(self.also), tuple(self.position), self.needs_no_crs, self.layer or ""
        return Item(self.name, choice, holds, tuple(self.parts), *more)


def having(files: Sequence[Found], *roles: str) -> list[Found]:
    """The files in any of these roles."""
    return [one for one in files if one.role in roles]


def shared_folders(one: Found, other: Found) -> int:
    """How many folders, from the top, two files' paths have in common."""
    ours, theirs = (PurePosixPath(own.name).parent.parts for own in (one, other))
    return sum(ours[: depth + 1] == theirs[: depth + 1] for depth in range(len(ours)))


def ask_of_all(files: Sequence[Found], kind: str, text: str, answers: Sequence[Answer]) -> None:
    """Put one question on several files."""
    question = Question(kind, text, [one.name for one in files], answers)
    for one in files:
        one.questions.append(question)


def ask_which(rivals: Sequence[Found], role: str, why: str, remedy: str = "") -> None:
    """Ask which one of several files is to have a role."""
    answers = []
    for kept in rivals:
        # A table of results keeps its own role, and yields its recordings to one of positions.
        files = {
            one.name: one.as_role(
                "stations" if one.has_results and not kept.has_results else "ignore"
            )
            for one in rivals
        }
        files[kept.name] = kept.as_role(kept.role if kept.has_results else role)
        answers.append(Answer(kept.name, files=files))
    names = " and ".join(one.name for one in rivals)
    ask_of_all(rivals, "role", f"{names} {why}. Which is to be used?{remedy}", answers)


def name_stations(files: Sequence[Found], also: Sequence[Found] = ()) -> None:
    """Name each array or curve after its file, or its whole path where another has that name."""
    stems = [one.path.stem for one in (*files, *also)]
    for one in files:
        whole = str(PurePosixPath(one.name).with_suffix("")).replace("/", "_")
        is_shared = stems.count(one.path.stem) > 1
        one.station = one.given.station or (whole if is_shared else one.path.stem)


def placed_points(files: Sequence[Found]) -> Array:
    """The longitudes and latitudes of these files, as far as their systems are known."""
    return np.vstack([np.empty((0, 2)), *(one.points for one in files if not one.is_unplaced)])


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
