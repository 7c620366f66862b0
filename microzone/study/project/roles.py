"""What a file is to a study, and what is asked where its content does not say. Plain data only."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from microzone.errors import Problem

# The roles that study.toml may give a file, each with what it holds.
GIVEN_ROLES = {
    "recording": "ambient noise or earthquakes at a station, for H/V",
    "curve": "a finished H/V curve",
    "instrument": "the instruments' responses, as StationXML",
    "positions": "where the recordings and curves were made",
    "array": "one sensor's recording in an array",
    "sensors": "where an array's sensors stood",
    "dispersion": "a dispersion curve, to be inverted",
    "logs": "borehole or cone logs",
    "stations": "a table of results, or of the holes' positions",
    "corrections": "corrected peaks and positions, and exclusions",
    "boundary": "the area to map",
    "geology": "geological units, which the maps follow",
    "elevation": "a raster of heights",
    "faults": "fault lines",
    "zones": "the zones, edited or your own, in place of those that the study draws",
    "districts": "polygons to summarise beside the zones",
    "overlay": "anything else to draw on the maps",
    "ignore": "nothing that the study should use",
}
# What stock-taking alone says. These files are looked at again in every run.
NAMED = "named"  # a step's table names it, and that step reads it
UNUSED = "unused"  # it may hold data, and its reason says why none is taken
OTHER = "other"  # a photograph, a contract: passed over quietly
OPEN = "open"  # a question stands between it and its role
ROLES = (NAMED, *GIVEN_ROLES)  # of the files that are used, and "ignore"
LAYER_MARK = "|"  # each layer of a file that has several is an item, named FILE|LAYER


@dataclass(frozen=True)
class Choice:
    """What study.toml says of one file. Its fields are the keys of the file's entry."""

    role: str = ""  # "" leaves it to the content
    crs: str = ""
    columns: Mapping[str, str] = field(default_factory=dict)  # as --column
    attribute: str = ""  # the column that names a GIS file's units, districts or faults
    station: str = ""  # of an array, a dispersion curve or a lone log; or a recording's row
    position: Sequence[float] = ()  # lat and lon of that station, where no file gives them
    prefix: str = ""  # put before the names in a table or a log, where others have the same
    repeat: bool = False  # its results count beside those that other such files give its names


@dataclass(frozen=True)
class Item:
    """One file of the folder. `name` is its path from there, with / between."""

    name: str
    choice: Choice  # its role is one of `ROLES`, `UNUSED`, `OTHER` or `OPEN`
    holds: str = ""  # such as "27 holes with SPT", or why it is not used
    parts: Sequence[str] = ()  # the files that belong to it, as a Shapefile's .dbf
    # These follow from the other files in each run, so study.toml does not keep them.
    also: Sequence[str] = ()  # further roles, as of a table of results that places recordings
    position: Sequence[float] = ()  # of a dispersion curve, as a table gives it
    needs_no_crs: bool = False  # the study's system is not for this file
    layer: str = ""  # of a file that has several
    named_by: str = ""  # the table and key that name it, such as "[hvsr] geometry"

    @property
    def file(self) -> str:
        """The path of the file that holds it."""
        return self.name.removesuffix(f"{LAYER_MARK}{self.layer}") if self.layer else self.name

    @property
    def role(self) -> str:
        return self.choice.role

    def crs_or(self, usual: str | None) -> str | None:
        """The system to read it in, given the study's."""
        return self.choice.crs or (None if self.needs_no_crs else usual)


@dataclass(frozen=True)
class Answer:
    """One way to settle a question: what it puts in `[study]`, and in `[study.files]`."""

    label: str
    settings: Mapping[str, Any] = field(default_factory=dict)
    files: Mapping[str, Choice] = field(default_factory=dict)


@dataclass(frozen=True)
class Question:
    """What matters and cannot be known from the files."""

    kind: str  # crs, role, column or position
    text: str  # with its remedy
    files: Sequence[str]
    answers: Sequence[Answer] = ()  # the likely ones; none is taken unasked


@dataclass(frozen=True)
class Stock:
    """Every file of the folder, in the order of their names."""

    items: Sequence[Item]
    questions: Sequence[Question] = ()
    problems: Sequence[Problem] = ()  # what the user should know, though nothing is asked

    def having(self, *roles: str) -> list[Item]:
        return [item for item in self.items if {item.role, *item.also} & {*roles}]
