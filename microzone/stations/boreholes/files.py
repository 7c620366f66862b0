"""The holes in a file, a workbook or a folder."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

import pandas as pd

from microzone.errors import Gravity, InputError, held_warnings, pass_on, warn
from microzone.stations.boreholes.dry import with_dry_marks
from microzone.stations.boreholes.equipment import EQUIPMENT, equipment_under, with_equipment
from microzone.stations.boreholes.fields import HOLE, LOG_FIELDS, OF_TESTS
from microzone.stations.boreholes.formats import format_sheets, unread_format
from microzone.stations.boreholes.hole import Hole
from microzone.stations.boreholes.holes import (
    STATION_FIELDS,
    WATER_AND_ROCK,
    LogSheet,
    log_columns,
    read_holes,
)
from microzone.stations.boreholes.joining import whole_holes
from microzone.stations.boreholes.rows import Faults
from microzone.stations.boreholes.titles import (
    titled_name,
    with_titled_position,
    with_titled_values,
)
from microzone.stations.boreholes.unknown import is_plainly_a_log, no_test_column, report_unused
from microzone.stations.boreholes.usgs import as_usgs_cone
from microzone.stations.columns import LOG, listed
from microzone.stations.table_file import TableFile
from microzone.tables import Table
from microzone.tables.formats import load_sheet
from microzone.tables.headers import AbsentColumnError, Wanted, list_headers
from microzone.tables.reader import table_from_sheet
from microzone.tables.text import header_key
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
    return sorted(file for file in found if file.is_file() and _may_be_log(file))


@dataclass
class LogReader:
    """Reads logs with the user's `--column` choices, and notes those that no file has met."""

    columns: Mapping[str, str] = field(default_factory=dict)
    crs: str | None = None
    name: str = ""  # what to call its one file, if not by the file's own name

    def __post_init__(self) -> None:
        ours = {key: _LOG_NAMES.get(header_key(key)) for key in self.columns}
        self.station_columns = {k: v for k, v in self.columns.items() if not ours[k]}
        self._chosen = {name: self.columns[key] for key, name in ours.items() if name}
        self._unmet = dict(self._chosen)

    def of_file(self, source: TableFile) -> "LogReader":
        """A reader with that file's own choices too. What it meets is met for this one."""
        reader = LogReader({**self.columns, **source.columns}, source.crs, source.name)
        reader._unmet = self._unmet
        return reader

    def holes(self, path: Path, lone: str | None = None) -> list[Hole]:
        """The logs at `path`, which must have some."""
        sheets = self._sheets(path, {})
        logs = [one for one in sheets if one.has_log]
        if not logs and sheets and not sheets[0].group_of:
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
            raise InputError(f"{path.name} holds no logs. Give CSV, Excel or AGS files.")
        lists = [one for one in sheets if not one.has_log and _lists_holes(one)]
        _report_others([one for one in sheets if not one.has_log and not _lists_holes(one)])
        parts = [(log, _read_log(log, None, lone)[0]) for log in logs]
        fields = [one for one in STATION_FIELDS if one.name in (HOLE.name, *WATER_AND_ROCK)]
        for one in lists:
            table = with_dry_marks(table_from_sheet(one.sheet, fields, lenient=True))
            kept = [name for name in table.frame if name in WATER_AND_ROCK or equipment_under(name)]
            parts.append((one, _listed_holes(table, table.frame[kept])))
        return [with_equipment(hole, [hole.cells]) for hole in whole_holes(parts) if hole.file]

    def table(self, path: Path, columns: Mapping[str, str]) -> Table | None:
        """A row a hole, if `path` holds logs. None for a table of stations."""
        with held_warnings() as held:
            try:
                sheets = self._sheets(path, columns)
            except _UnreadError:
                if path.is_dir():
                    raise
                return None  # the reader of station tables says why
        _refuse_unknown_logs(sheets, columns, path.is_dir())
        if not any(one.has_long_holes or one.group_of for one in sheets):
            if path.is_dir():
                raise InputError(f"{path} has no stations.csv, and no borehole logs.")
            return None
        logs = [
            one for one in sheets if one.has_long_holes or (one.has_log and not _has_positions(one))
        ]
        others = [one for one in sheets if not any(one is log for log in logs)]
        if not any(map(_has_positions, others)):
            logs = [with_titled_position(log) for log in logs]
        pass_on(held)
        columns = {k: v for k, v in columns.items() if header_key(k) != "sheet"}
        parts, tables = [], []
        placed = bool(logs) and all(log.found.keys() & {"lon", "x"} for log in logs)
        for one in filter(_lists_holes, others):
            try:
                table = table_from_sheet(
                    one.sheet,
                    STATION_FIELDS,
                    columns=columns,
                    positions="optional",
                    crs=one.crs,
                    lenient=True,
                )
            except InputError as error:
                if not placed or isinstance(error, AbsentColumnError):
                    raise
                warn(f"Not read, and the logs have their own positions: {error}", Gravity.DROPPED)
                continue
            tables.append(table)
            cells = with_dry_marks(table).frame.drop(columns="station")
            parts.append((one, _listed_holes(table, cells)))
        # The choices of columns are then for that list of holes.
        columns = {} if any(map(_has_positions, others)) else columns
        _report_others([one for one in others if not _lists_holes(one)])
        for log in logs:
            found, used = _read_log(log, columns)
            parts.append((log, found))
            tables += used
        if not (holes := whole_holes(parts)):
            raise InputError(f"{path.name} has no hole that can be read. Mend what is named above.")
        return _hole_table(self.name or path.name, holes, tables)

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
        for file in _readable(log_files(path)):
            if known := format_sheets(file, self.crs):
                sheets += known
                continue
            try:
                first = load_sheet(file, self.name or file.name, wanted, None)
                book = [one for one in (first, *first.others) if len(one.rows)]
                found = [log_columns(one, chosen, taken) for one in book]
            except InputError as error:
                raise _UnreadError(str(error)) from error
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
                log = replace(one, title=title)
                if log.has_log and log.sheet.above:
                    log = with_titled_values(as_usgs_cone(log) or log)
                sheets.append(log)
        for one in sheets:
            for name, column in one.found.items():
                key = "hole" if name == "station" else name
                if key in self._unmet and _bare(self._unmet[key]) == _bare(column.header):
                    del self._unmet[key]
        return sheets


def _may_be_log(file: Path) -> bool:
    suffix = file.suffix.lower()
    return suffix in _SUFFIXES or (suffix in (".gef", ".xml") and bool(unread_format(file)))


def _readable(files: list[Path]) -> list[Path]:
    """The files in a format that is read. The others are named, and stop only themselves."""
    unread = {file: why for file in files if (why := unread_format(file))}
    if unread:
        first, *others = unread
        more = f" The same holds for {listed([one.name for one in others])}." if others else ""
        if len(unread) == len(files):
            raise InputError(unread[first] + more)
        warn(unread[first] + more, Gravity.DROPPED)
    return [file for file in files if file not in unread]


def _refuse_unknown_logs(
    sheets: list[LogSheet], chosen: Mapping[str, str], is_folder: bool
) -> None:
    """A log whose tests are under an unknown header must not pass for a list of stations."""
    unread = [one for one in sheets if not (one.has_log or one.group_of)]
    unknown = [one for one in unread if is_plainly_a_log(one.sheet, one.found, chosen)]
    for one in unknown:
        if len(unknown) == len(sheets) or (is_folder and _lists_holes(one)):
            raise InputError(no_test_column(one.sheet))
        # Beside other logs, a sheet that lists no holes is named among those not read.
        if _lists_holes(one) or len(unread) == len(sheets):
            warn(no_test_column(one.sheet), Gravity.DROPPED)


def _read_log(
    log: LogSheet, columns: Mapping[str, str] | None, lone: str | None = None
) -> tuple[list[Hole], list[Table]]:
    """A sheet's holes, and its table. One group of an AGS file that fails costs only itself."""
    try:
        holes, table = read_holes(log, columns, lone)
    except InputError as error:
        if not log.group_of or isinstance(error, AbsentColumnError):
            raise
        warn(f"This group is left out. {error}", Gravity.DROPPED)
        return [], []
    return holes, [table]


def _listed_holes(table: Table, cells: pd.DataFrame) -> list[Hole]:
    """The holes of a sheet that has a row for each, with the `cells` that it gives them."""
    Faults(dict.fromkeys(table.bad_cells)).report(table.name)
    unread = [header for header in table.others.values() if not equipment_under(header)]
    report_unused(table.name, unread, list(filter(None, map(equipment_under, cells))), EQUIPMENT)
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


def _is_plain(title: str) -> bool:
    """A sheet that nobody named, as against BH-1."""
    return header_key(title).rstrip("0123456789") in ("", "sheet", "log", "data", "spt", "vs")


def _has_positions(sheet: LogSheet) -> bool:
    return "station" in sheet.found and bool(sheet.found.keys() & {"lon", "x"})


def _lists_holes(sheet: LogSheet) -> bool:
    """Whether it has a row a hole, with its position, its water, its rock or its equipment."""
    headers = sheet.sheet.headers
    values = _WATER_OR_ROCK.recognised(headers) or any(map(equipment_under, headers))
    is_group = sheet.group_of and sheet.found.keys() == {"station"}
    return _has_positions(sheet) or bool("station" in sheet.found and (values or is_group))


def _report_others(sheets: list[LogSheet]) -> None:
    if sheets:
        names = listed([one.sheet.name for one in sheets])
        why = "for want of a depth, with a test or a soil beside it"
        warn(f"Not read, {why}: {names}.", Gravity.DROPPED)
