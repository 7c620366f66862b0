"""Reading `study.toml`: every decision of a study, checked before any work is done."""

import re
import tomllib
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, fields, replace
from difflib import get_close_matches
from pathlib import Path, PurePosixPath
from typing import Annotated, Any, TypeVar, get_origin

from microzone.errors import InputError
from microzone.settings import Crs, Declared, Option, SettingError, Settings, column_map, declared
from microzone.study.project.listing import DECISIONS_FILE
from microzone.study.project.roles import GIVEN_ROLES, Choice
from microzone.study.project.spelling import as_on_disk

STEPS = ("hvsr", "array", "invert", "response", "liquefaction", "build")
_Settings = TypeVar("_Settings", bound=Settings)


@dataclass(frozen=True)
class StudySettings(Settings):
    """The keys of `[study]`."""

    hazard: Annotated[
        str | None, Option("ZONE", "Standard 2800's hazard: very-high, high, moderate or low.")
    ] = None
    magnitude: Annotated[
        float | None,
        Option("M", "The design earthquake's, for liquefaction.", within=(5, 8.5)),
    ] = None
    crs: Crs = None
    invert_hv: Annotated[
        bool, Option(help="Invert each H/V curve for a profile. It is slow, and weak evidence.")
    ] = False
    title: Annotated[str | None, Option("TEXT", "For the reports' cover.")] = None
    title_fa: Annotated[str | None, Option("TEXT", "The Persian report's, if it differs.")] = None
    client: Annotated[str | None, Option("TEXT", "Whom the study is for.")] = None
    author: Annotated[str | None, Option("TEXT", "Who signs it.")] = None
    revision: Annotated[str | None, Option("TEXT", "Of the reports.")] = None


@dataclass(frozen=True)
class Correction(Settings):
    """The keys of one station's entry in `[study.stations]`."""

    exclude: Annotated[bool, Option()] = False
    flat: Annotated[bool, Option()] = False
    accepted: Annotated[bool, Option()] = False  # a person has looked at it
    fpeak: Annotated[float | None, Option(within=(0.01, 200), hint="in Hz")] = None
    f0: Annotated[float | None, Option(within=(0.01, 200), hint="in Hz")] = None
    a0: Annotated[float | None, Option(above=0)] = None
    lat: Annotated[float | None, Option(within=(-90, 90))] = None
    lon: Annotated[float | None, Option(within=(-180, 180))] = None
    leave_out: Annotated[tuple[float, ...], Option(least=0, hint="SPT depths in m")] = ()
    note: Annotated[str | None, Option("TEXT")] = None

    def check(self) -> None:
        self.require("lon", (self.lat is None) == (self.lon is None), "given together with lat")
        has_peak = self.fpeak or self.f0 or self.a0
        self.require("flat", not (self.flat and has_peak), "left out where a peak is given")
        in_order = not (self.f0 and self.fpeak) or self.f0 <= self.fpeak
        self.require("f0", in_order, "no higher than fpeak, since it is the fundamental")


@dataclass(frozen=True)
class Decisions:
    """All that a study's file and its flags decide."""

    folder: Path
    settings: StudySettings = field(default_factory=StudySettings)
    files: Mapping[str, Choice] = field(default_factory=dict)
    stations: Mapping[str, Correction] = field(default_factory=dict)
    steps: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)  # as the file has them

    @classmethod
    def of(cls, folder: Path, tables: Mapping[str, Any], flags: Mapping[str, Any]) -> "Decisions":
        """Check a parsed file. As with `--config`, `[study]` overrides its top level."""
        place = folder / DECISIONS_FILE
        steps = {name: _table(tables, name, place) for name in STEPS}
        own = {key: value for key, value in tables.items() if key not in (*STEPS, "study")}
        own |= _table(tables, "study", place)
        files = {
            _plain_name(name): _choice(entry, f"{place}, {name}")
            for name, entry in _table(own, "files", place).items()
        }
        entries = _table(own, "stations", place)
        stations = {
            name: _made(Correction, _table(entries, name, place), folder, f"{place}, {name}")
            for name in entries
        }
        keys = {key: value for key, value in own.items() if key not in ("files", "stations")}
        settings = _made(StudySettings, keys, folder, str(place), overruling=flags)
        return cls(folder, settings, as_on_disk(folder, files), stations, steps)

    @property
    def ignored(self) -> list[str]:
        """The names of the files and folders to pass over."""
        return [name for name, choice in self.files.items() if choice.role == "ignore"]

    @property
    def corrections(self) -> dict[str, Correction]:
        """The stations' entries, as far as they change anything."""
        own = {name: replace(one, accepted=False) for name, one in self.stations.items()}
        return {name: one for name, one in own.items() if one != Correction()}

    def of_step(self, step: str, kind: type[_Settings], **usual: Any) -> _Settings:
        """Give a step's settings: those of its table, and elsewhere the `usual` ones."""
        place = f"{self.folder / DECISIONS_FILE}, [{step}]"
        return _made(kind, self.steps.get(step, {}), self.folder, place, usual=usual)

    def sets(self, step: str, *keys: str) -> bool:
        """Whether a step's table has any of these keys."""
        return any(_plain(key) in keys for key in self.steps.get(step, {}))


def read_tables(folder: Path) -> dict[str, Any]:
    """Parse a folder's `study.toml`. One that is not there yet decides nothing."""
    path = folder / DECISIONS_FILE
    if not (path.is_file() and path.stat().st_size):
        return {}
    text = path.read_bytes()
    if not re.search(rb'"[A-Za-z]:\\', text):  # which may hide a tab or a line break
        with suppress(ValueError, RecursionError):
            return tomllib.loads(text.decode())
    from microzone.tables import read_settings  # slow to load, but takes any encoding

    return read_settings(path)


def _table(tables: Mapping[str, Any], name: str, place: Path) -> Mapping[str, Any]:
    table = tables.get(name, {})
    if not isinstance(table, Mapping):
        raise InputError(f"{place}: {name} must be a table, such as {name} = {{ key = value }}.")
    return table


def _plain(key: str) -> str:
    return key.strip().lstrip("-").lower().replace("-", "_")


def _plain_name(name: str) -> str:
    return PurePosixPath(name.replace("\\", "/")).as_posix()


def _choice(entry: object, place: str) -> Choice:
    given: dict[str, Any] = dict(entry) if isinstance(entry, Mapping) else {"role": entry}
    for key, value in given.items():
        _refuse_unknown(key, [one.name for one in fields(Choice)], place)
        if key == "columns":
            fits = isinstance(value, dict) and all(isinstance(x, str) for x in value.values())
            form = 'a table, such as { vs30 = "Velocity" }'
        elif key == "position":
            numbers = isinstance(value, list) and all(isinstance(x, int | float) for x in value)
            fits = numbers and len(value) == 2 and abs(value[0]) <= 90 and abs(value[1]) <= 180
            form = "a latitude and a longitude, such as [36.47, 52.35]"
        elif key == "repeat":
            fits, form = isinstance(value, bool), "true or false"
        else:
            fits, form = isinstance(value, str), "text in quotes"
        if not fits:
            raise InputError(f"{place}: {key} is {value!r}. It must be {form}.")
    if "role" in given:
        _refuse_unknown(given["role"], list(GIVEN_ROLES), place)
    return Choice(**given)


def _refuse_unknown(word: str, known: Sequence[str], place: str) -> None:
    if word not in known:
        close = get_close_matches(word, known, n=1)
        remedy = f"Did you mean {close[0]}?" if close else f"Use one of: {', '.join(known)}."
        raise InputError(f"{place}: {word} is not known there. {remedy}")


def _made(
    kind: type[_Settings],
    table: Mapping[str, Any],
    folder: Path,
    place: str,
    usual: Mapping[str, Any] = {},
    overruling: Mapping[str, Any] = {},
) -> _Settings:
    """Make settings from a table whose keys are flags. Paths start from `folder`."""
    options = {one.key.replace("_", "-"): one for one in declared(kind)}
    given = {}
    try:
        for key, value in table.items():
            flag = _plain(key).replace("_", "-")
            _refuse_unknown(flag, list(options), place)
            given[options[flag].name] = _value(options[flag], value, folder)
        return kind(**{**usual, **given, **overruling})
    except SettingError as error:
        name = error.args[0]
        flag = next((key for key, one in options.items() if one.name == name), name)
        named = f"--{flag}" if name in overruling else f"{place}: {flag}"
        raise InputError(error.naming(named)) from None


def _value(option: Declared, value: Any, folder: Path) -> Any:
    items = value if isinstance(value, list) else [value]
    if get_origin(option.kind) is Mapping:
        return dict(value) if isinstance(value, Mapping) else column_map(list(map(str, items)))
    if option.is_list:
        try:
            return tuple(float(x) for item in items for x in str(item).replace(",", " ").split())
        except ValueError:
            raise SettingError(option.name, value, "a list of numbers") from None
    if get_origin(option.kind) is Sequence:
        return [_text(option, item, folder) for item in items]
    if option.kind in (int, float) and isinstance(value, str):
        with suppress(ValueError):  # a number in quotes
            return option.kind(value)
    if option.kind in (bool, int, float) or get_origin(option.kind) is tuple:
        return value
    if isinstance(value, list | Mapping):
        raise SettingError(option.name, value, "one value, in quotes")
    return _text(option, value, folder)


def _text(option: Declared, value: object, folder: Path) -> str:
    text, metavar = str(value), option.option.metavar
    may_be_file = "FILE" in metavar and (folder / text.partition(":")[0]).exists()
    return str(folder / text) if metavar in ("FILE", "DIR") or may_be_file else text
