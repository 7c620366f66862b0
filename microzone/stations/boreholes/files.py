"""The holes in a file, a workbook or a folder."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import groupby
from pathlib import Path

import pandas as pd

from microzone.errors import Gravity, InputError, held_warnings, warn
from microzone.stations.boreholes.ags import ags_sheet, is_ags
from microzone.stations.boreholes.fields import HOLE, LOG_FIELDS, OF_TESTS
from microzone.stations.boreholes.hole import Hole
from microzone.stations.boreholes.holes import (
    STATION_FIELDS,
    WATER_AND_ROCK,
    LogSheet,
    log_columns,
    read_holes,
)
from microzone.stations.boreholes.rows import Faults
from microzone.stations.boreholes.titles import titled_name, with_titled_position
from microzone.stations.columns import LOG, listed
from microzone.tables import Table, name_key, read_text
from microzone.tables.formats import load_sheet
from microzone.tables.headers import Wanted, list_headers
from microzone.tables.reader import table_from_sheet
from microzone.tables.text import header_key, partner_keys
from microzone.tables.units import split_unit

_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".xlsx", ".xlsm", ".xls", ".ods", ".ags")
_WATER_OR_ROCK = Wanted([one for one in STATION_FIELDS if one.name in WATER_AND_ROCK], None, False)
_LOG_NAMES = {header_key(one.name): one.name for one in LOG_FIELDS} | {"n": "spt", "hole": "hole"}


@dataclass(frozen=True)
class HoleTable(Table):
    """A row a hole, each with its file and rows as its place."""

    places: Mapping[int, str] = field(default_factory=dict)

    def where(self, row: int) -> str:
        return self.places[row]


def log_files(path: Path) -> list[Path]:
    """The file itself, or the tables in a folder."""
    if not path.is_dir():
        return [path]
    found = (file for file in path.iterdir() if not file.name.startswith((".", "~$")))
    return sorted(file for file in found if file.suffix.lower() in _SUFFIXES and file.is_file())


@dataclass
class LogReader:
    """Reads logs with the user's `--column` choices, and notes those that no file has met."""

    columns: Mapping[str, str] = field(default_factory=dict)
    crs: str | None = None

    def __post_init__(self) -> None:
        ours = {key: _LOG_NAMES.get(header_key(key)) for key in self.columns}
        self.station_columns = {k: v for k, v in self.columns.items() if not ours[k]}
        self._chosen = {name: self.columns[key] for key, name in ours.items() if name}
        self._unmet = dict(self._chosen)

    def holes(self, path: Path, lone: str | None = None) -> list[Hole]:
        """The logs at `path`, which must have some."""
        sheets = self._sheets(path, {})
        logs = [one for one in sheets if one.has_log]
        if not logs and sheets:
            sheet, needed = sheets[0].sheet, "has no vs column, nor one of SPT blow counts"
            if sheets[0].found.keys() & OF_TESTS:
                needed = "needs a column of thickness or depth beside its Vs or blow counts"
            if not any(character.isalpha() for character in "".join(sheet.headers)):
                raise InputError(
                    f"{sheet.name} has no header, so its columns cannot be told apart. Put one on "
                    "its first line, such as: thickness vs damping density"
                )
            raise InputError(
                f"{sheet.name} {needed}. {list_headers(sheet.headers)} Rename the right one."
            )
        if not logs:
            raise InputError(f"{path.name} holds no logs. Give CSV, Excel or AGS4 files.")
        lists = [one for one in sheets if not one.has_log and _lists_holes(one)]
        _report_others([one for one in sheets if not one.has_log and not _lists_holes(one)])
        holes = [hole for log in logs for hole in read_holes(log, None, lone)[0]]
        fields = [one for one in STATION_FIELDS if one.name in (HOLE.name, *WATER_AND_ROCK)]
        for one in lists:
            table = table_from_sheet(one.sheet, fields, lenient=True)
            holes += _listed_holes(
                table, table.frame[table.frame.columns.intersection(WATER_AND_ROCK)]
            )
        return [hole for hole in _joined(holes) if hole.file]

    def table(self, path: Path, columns: Mapping[str, str]) -> Table | None:
        """A row a hole, if `path` holds logs. None for a table of stations."""
        with held_warnings() as held:
            try:
                sheets = self._sheets(path, columns)
            except _UnreadError:
                if path.is_dir():
                    raise
                return None  # the reader of station tables says why
        if not any(one.has_long_holes or (one.has_log and _is_ags(path)) for one in sheets):
            if path.is_dir():
                raise InputError(f"{path} has no stations.csv, and no borehole logs.")
            return None
        logs = [one for one in sheets if one.has_long_holes or (one.has_log and _is_log(one, path))]
        others = [one for one in sheets if not any(one is log for log in logs)]
        if not any(map(_has_positions, others)):
            logs = [with_titled_position(log) for log in logs]
        for problem in held:
            warn(problem.message, problem.gravity, kind=problem.kind)
        columns = {k: v for k, v in columns.items() if header_key(k) != "sheet"}
        holes, tables = [], []
        for one in filter(_lists_holes, others):
            table = table_from_sheet(
                one.sheet,
                STATION_FIELDS,
                columns=columns,
                positions="optional",
                crs=self.crs,
                lenient=True,
            )
            tables.append(table)
            holes += _listed_holes(table, table.frame.drop(columns="station"))
        # The choices of columns are then for that list of holes.
        columns = {} if any(map(_has_positions, others)) else columns
        _report_others([one for one in others if not _lists_holes(one)])
        for log in logs:
            found, used = read_holes(log, columns)
            holes += found
            tables.append(used)
        return _hole_table(path.name, _joined(holes), tables)

    def refuse_unmet(self) -> None:
        """Raise if no file that was read has a column that the user chose."""
        for ours, theirs in self._unmet.items():
            raise InputError(f"No log has the column '{theirs}', which --column names for {ours}.")

    def _sheets(self, path: Path, columns: Mapping[str, str]) -> list[LogSheet]:
        named = {k: v for k, v in self.station_columns.items() if header_key(k) == "station"}
        chosen = dict(self._chosen)
        if hole := chosen.pop("hole", None) or next(iter(named.values()), None):
            chosen["station"] = hole
        sheet = {k: v for k, v in columns.items() if header_key(k) == "sheet"}
        taken = [v for k, v in columns.items() if k not in named and k not in sheet]
        wanted = Wanted((*LOG_FIELDS, HOLE), chosen | sheet, True)
        wanted.every_sheet = True
        sheets = []
        for file in log_files(path):
            if _is_ags(file):
                table, crs = ags_sheet(read_text(file), file.name, self.crs)
                sheets.append(LogSheet(table, file.stem, log_columns(table, {}, ()), crs))
                continue
            try:
                first = load_sheet(file, file.name, wanted, None)
                book = [one for one in (first, *first.others) if len(one.rows)]
                found = [log_columns(one, chosen, taken) for one in book]
            except InputError as error:
                raise _UnreadError(str(error)) from None
            if not book:
                raise _UnreadError(f"{file.name} has no rows of data. Put them under its headers.")
            own = [LogSheet(s, s.title, f, self.crs) for s, f in zip(book, found, strict=True)]
            alone = sum(one.has_log for one in own) == 1
            for one in own:
                title = one.title
                if _is_plain(title):
                    title = titled_name(one.sheet) or title
                    if alone and not (_is_plain(file.stem) and title != one.title):
                        title = file.stem
                sheets.append(replace(one, title=title))
        for one in sheets:
            for name, column in one.found.items():
                key = "hole" if name == "station" else name
                if key in self._unmet and _bare(self._unmet[key]) == _bare(column.header):
                    del self._unmet[key]
        return sheets


def _listed_holes(table: Table, cells: pd.DataFrame) -> list[Hole]:
    """The holes of a sheet that has a row for each, with the `cells` that it gives them."""
    Faults(dict.fromkeys(table.bad_cells)).report(table.name)
    records = cells.to_dict("index") if len(cells.columns) else {}
    return [
        Hole(name if pd.notna(name) else f"#{row}", table.where(row), records.get(row, {}))
        for row, name in table.frame["station"].to_dict().items()
    ]


def _hole_table(name: str, holes: list[Hole], tables: list[Table]) -> HoleTable:
    """A hole's row is its first in the sheet; where there are several sheets, its number."""
    index = [hole.row for hole in holes] if len(tables) == 1 else range(1, len(holes) + 1)
    frame = pd.DataFrame([{**one.cells, "station": one.name, LOG: one} for one in holes], index)
    kept = {*frame, *(one.name for one in LOG_FIELDS), "x", "y", "utm_zone"}
    return HoleTable(
        frame,
        name,
        {k: v for table in tables for k, v in table.headers.items() if k in kept},
        {k: v for table in tables for k, v in table.units.items()},
        {k: v for table in tables for k, v in table.others.items() if k in kept},
        places=dict(zip(index, (hole.place for hole in holes), strict=True)),
    )


class _UnreadError(InputError):
    """A file that is no table, or whose columns cannot be told apart."""


def _bare(header: str) -> str:
    return header_key(split_unit(header)[0])


def _is_ags(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return is_ags(file.read(400))
    except OSError:
        return False


def _is_plain(title: str) -> bool:
    """A sheet that nobody named, as against BH-1."""
    return header_key(title).rstrip("0123456789") in ("", "sheet", "log", "data", "spt", "vs")


def _is_log(sheet: LogSheet, path: Path) -> bool:
    return _is_ags(path) or not _has_positions(sheet)


def _has_positions(sheet: LogSheet) -> bool:
    return "station" in sheet.found and bool(sheet.found.keys() & {"lon", "x"})


def _lists_holes(sheet: LogSheet) -> bool:
    """Whether it has a row a hole, with its position, its water or its rock."""
    depths = _WATER_OR_ROCK.recognised(sheet.sheet.headers)
    return _has_positions(sheet) or bool("station" in sheet.found and depths)


def _report_others(sheets: list[LogSheet]) -> None:
    if sheets:
        names = listed([one.sheet.name for one in sheets])
        why = "for want of a depth, with a test or a soil beside it"
        warn(f"Not read, {why}: {names}.", Gravity.DROPPED)


def _joined(holes: list[Hole]) -> list[Hole]:
    """One hole's position, Vs and blow counts may each be in a sheet of their own."""
    joined: list[Hole] = []
    by_name: dict[str, int] = {}
    for hole, key in zip(holes, _shared_keys(holes), strict=True):
        at = by_name.setdefault(key, len(joined))
        first = joined[at] if at < len(joined) else None
        if first is None or first.clashes(hole) or _apart(first, hole):
            joined.append(hole)
        else:
            cells = {**hole.cells, **{k: v for k, v in first.cells.items() if pd.notna(v)}}
            joined[at] = replace(first.joined(hole), cells=cells)
    return joined


def _shared_keys(holes: list[Hole]) -> list[str]:
    """Each hole's key, as an earlier sheet spelt it: BH1 and BH-01 are one hole."""
    keys: list[str] = []
    for _, sheet in groupby(holes, lambda hole: hole.file):
        own = [name_key(hole.name) for hole in sheet]
        partners = partner_keys(own, set(keys), dashes=True)
        keys += [partners.get(key, key) for key in own]
    return keys


def _apart(one: Hole, other: Hole) -> bool:
    shared = one.cells.keys() & other.cells.keys() & {"lat", "lon"}
    return any(abs(one.cells[axis] - other.cells[axis]) > 1e-4 for axis in shared)
