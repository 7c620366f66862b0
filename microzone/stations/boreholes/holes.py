"""A sheet of logs, cut into its holes."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from pyproj import CRS
from pyproj.exceptions import CRSError

from microzone.errors import Gravity, InputError, warn
from microzone.site.soil import Soil
from microzone.stations.boreholes import cells
from microzone.stations.boreholes.dry import with_dry_marks
from microzone.stations.boreholes.fields import (
    DEPTHS,
    HOLE,
    HOLE_HEADERS,
    INCREMENTS,
    LOG_FIELDS,
    OF_SOIL,
    OF_TESTS,
)
from microzone.stations.boreholes.hole import Hole
from microzone.stations.boreholes.layers import layers_from_times, vs_layers
from microzone.stations.boreholes.penetration import cone_readings, depth_ranges, spt_tests
from microzone.stations.boreholes.rows import Faults, Rows
from microzone.stations.boreholes.strata import soil_of_samples, with_whole_strata
from microzone.stations.boreholes.unknown import report_unused
from microzone.stations.boreholes.values import log_values
from microzone.stations.classes import FIELDS_WITH_CLASSES
from microzone.stations.columns import DEPTH_BOUNDS, DRY, listed, names
from microzone.tables import Field, Table, name_key
from microzone.tables.headers import AbsentColumnError, Column, Wanted
from microzone.tables.numerals import plain_numbers
from microzone.tables.reader import table_from_sheet
from microzone.tables.sheet import Sheet
from microzone.tables.slips import POSITION
from microzone.tables.text import cell_text, header_key, quoted
from microzone.tables.units import split_unit

# Beside a hole these can only be the depth to water. Beside a station they may be the sea's.
_WATER_IN_A_HOLE = names("water depth, water m, gwl, assumed gwl, water strike, عمق آب, سطح آب")


def _for_holes(field: Field) -> Field:
    if field.name == "water_table":
        return replace(field, fallbacks=(*field.fallbacks, *_WATER_IN_A_HOLE))
    return HOLE if field.name == HOLE.name else field


STATION_FIELDS = tuple(map(_for_holes, FIELDS_WITH_CLASSES))
WATER_AND_ROCK = (*DEPTH_BOUNDS, *DEPTH_BOUNDS.values(), DRY)
_OF_A_STATION = Wanted(
    [one for one in STATION_FIELDS if one.name in ("fpeak", "f0", "a0", "vs30_method")], None, False
)
_DEPTH_NAMES = {one.name for one in DEPTHS}
_DITTO = ('"', "''", "〃", "″", "”", "“", "//", "-do-", "ditto", "ایضا", "همان")
_SAME_DEGREES = 5  # decimals: about a metre


@dataclass(frozen=True)
class LogSheet:
    """`title` names its hole if no column does. `found` are the columns of a log that it has.

    `group_of` names the file whose sheets describe the same holes, as the groups of AGS do.
    """

    sheet: Sheet
    title: str
    found: Mapping[str, Column]
    crs: str | None = None
    group_of: str = ""

    @property
    def has_log(self) -> bool:
        """Whether it has tests or soil by depth."""
        return bool(self.found.keys() & (OF_TESTS | OF_SOIL) and self.found.keys() & _DEPTH_NAMES)

    @property
    def has_layers(self) -> bool:
        """Whether each row is plainly a layer with its Vs, so that even one row is a log."""
        layered = "thickness" in self.found or self.found.keys() >= {"top", "bottom"}
        of_stations = _OF_A_STATION.recognised(self.sheet.headers) or any(
            "30" in header for header in self.sheet.headers
        )
        return layered and "vs" in self.found and not of_stations

    @cached_property
    def has_long_holes(self) -> bool:
        """A table of stations may have a depth and a Vs too, but it has a row a station."""
        keys = self.found.get("station") or self.found.get("lat") or self.found.get("y")
        names = set(map(cell_text, set(self.sheet.columns[keys.index]))) - {""} if keys else {""}
        if keys is None and self.sheet.points is not None:
            names = set(map(str, zip(self.sheet.points.x, self.sheet.points.y, strict=True)))
        return self.has_layers or (self.has_log and len(self.sheet.rows) >= 1.5 * len(names))


def log_columns(sheet: Sheet, chosen: Mapping[str, str], taken: Collection[str]) -> dict[str, Any]:
    """The columns of a log, its name and its position. `taken` headers are for other fields."""
    keys = set(map(header_key, sheet.headers))
    hidden = set(map(header_key, taken)) | ({"n"} if "e" in keys else set())  # N is then northing
    visible = replace(sheet, headers=["" if header_key(h) in hidden else h for h in sheet.headers])
    choices = dict(chosen)
    while True:
        try:
            found = Wanted((*LOG_FIELDS, HOLE), choices, True).match(visible)
            break
        except AbsentColumnError as error:
            del choices[error.ours]
    # Alone, N1 may be a corrected count, and fs a factor of safety.
    for group, needed in (
        ({one.name for one in INCREMENTS},) * 2,
        ({"fs", "u2", "friction_ratio"}, {"qc"}),
    ):
        if not needed <= found.keys():
            found = {name: column for name, column in found.items() if name not in group}
    return found


def read_holes(
    log: LogSheet, columns: Mapping[str, str] | None, lone: str | None = None
) -> tuple[list[Hole], Table]:
    """The holes, and the table as read. With `columns`, all their station fields are read.

    `lone` is the one station that names this file, in which a column such as Name may then hold
    the names of layers.
    """
    found = {one.name: log.found[one.name] for one in (*LOG_FIELDS, HOLE) if one.name in log.found}
    if lone is not None and "station" in found and _names_layers(log, lone):
        del found["station"]
    table = _typed(log, found, columns)
    faults = Faults()
    values = log_values(table, found, faults)
    hole, names = _hole_numbers(table)
    own = _own_cells(with_dry_marks(table), hole, None if columns is not None else WATER_AND_ROCK)
    numbers = table.frame.index.to_numpy()
    says_something = np.any([pd.notna(column) for column in values.values()], axis=0)
    order = np.argsort(hole, kind="stable")
    holes: list[Hole] = []
    for at, shared in zip(np.split(order, np.cumsum(np.bincount(hole))[:-1]), own, strict=True):
        name, first, last = names[at[0]], *_ends(numbers[at].tolist())
        place = f"{table.name}, rows {first} to {last}" if last > first else table.where(first)
        label = f"{table.name}, hole {name}" if name else table.name
        at = at[says_something[at]]
        logs = _logs(Rows(label, numbers[at], {k: v[at] for k, v in values.items()}, faults))
        name = name or (log.title if len(own) == 1 else f"{log.title} {len(holes) + 1}")
        sources = dict.fromkeys(logs, place)
        holes.append(Hole(name, place, shared, file=table.name, row=first, sources=sources, **logs))
    if faults.lost_logs and not any(one.logs - {"soil"} for one in holes):
        raise InputError(" ".join(map(str, faults.lost_logs)))
    _name_idle_rows(values, numbers, faults)
    if not (found.keys() & OF_TESTS or log.group_of):
        _name_unread_numbers(table, hole)
    else:
        report_unused(table.name, table.others.values(), found)
    faults.report(table.name)
    return holes, table


def _ends(rows: list[int]) -> tuple[int, int]:
    return min(rows), max(rows)


def _logs(rows: Rows) -> dict[str, Any]:
    """A hole's logs by their names in `Hole`. One that cannot be read costs only itself."""
    logs: dict[str, Any] = {}
    soil = Soil()
    readers = {"refused": ("spt", spt_tests), "qc": ("cone", cone_readings)}
    try:
        if rows.given("vs") is not None:
            logs["vs"], soil = vs_layers(rows)
        elif rows.given("travel_time") is not None:
            logs["vs"] = layers_from_times(rows)
    except InputError as error:
        rows.faults.lost_logs.append(error)
    for column, (name, reader) in readers.items():
        try:
            logs[name] = reader(rows) if rows.given(column) is not None else None
        except InputError as error:
            rows.faults.lost_logs.append(error)
    has_samples = rows.columns.keys() & OF_SOIL and not (soil and not logs.get("spt"))
    if has_samples and (ranges := depth_ranges(rows := with_whole_strata(rows))):
        soil = soil_of_samples(rows, *ranges, with_tests=bool(logs.get("spt")))
    return {name: log for name, log in (logs | {"soil": soil}).items() if log}


def _name_idle_rows(values: Mapping[str, Any], numbers: Any, faults: Faults) -> None:
    """A row with a depth and nothing else is a test whose result is missing."""
    if not values.keys() & {"refused"}:
        return
    beside = {*_DEPTH_NAMES, "energy_ratio"}
    results = [pd.notna(column) for key, column in values.items() if key not in beside]
    placed = [pd.notna(values[key]) for key in values.keys() & _DEPTH_NAMES]
    idle = np.any(placed, axis=0) & ~np.any(results, axis=0)
    Rows("", numbers, {}, faults).without(idle, "a test with no result")


def _name_unread_numbers(table: Table, hole: Any) -> None:
    """A sheet of soil with no test may hold one under a header that is not known."""
    numbers = table.frame[list(table.others)].apply(pd.to_numeric, errors="coerce")
    unread = [
        quoted(header)
        for label, header in table.others.items()
        if numbers[label].groupby(hole).nunique().max() > 1
    ]
    if unread:
        warn(
            f"{table.name}: these columns are not known, and are not used: {listed(unread)}. If "
            "one holds blow counts or Vs, give --column spt=HEADER or --column vs=HEADER.",
            Gravity.DROPPED,
        )


def _names_layers(log: LogSheet, station: str) -> bool:
    column = log.found["station"]
    if header_key(column.header) in map(header_key, (*HOLE_HEADERS, "station")):
        return False
    return name_key(station) not in map(name_key, map(cell_text, log.sheet.columns[column.index]))


def _typed(log: LogSheet, found: Mapping[str, Column], columns: Mapping[str, str] | None) -> Table:
    """Read the cells, with ranges of depth split into a top and a bottom."""
    sheet = log.sheet
    chosen = {name: column.header for name, column in found.items()}
    for name, column in found.items():
        bare, unit = split_unit(column.header)
        if column.unit != unit:  # --column gave the unit
            chosen[name] = f"{bare} ({column.unit})"
    if _in_feet(log, found):
        chosen |= {name: f"{chosen[name]} (ft)" for name in found.keys() & _DEPTH_NAMES}
    ranges = False
    if (depth := found.get("depth")) and not found.keys() & {"top", "bottom"}:
        typed = sheet.columns[depth.index]
        distinct = set(typed) if plain_numbers(typed) is None else ()
        ends = {cell: cells.depth_range(cell) for cell in distinct}
        if ranges := any(ends.values()):
            if dates := [cell for cell in ends if cells.range_in_date(cell)]:
                warn(
                    f"{sheet.name}: a spreadsheet turned ranges in {quoted(depth.header)} into "
                    "dates. They are read as "
                    f"{listed(sorted('-'.join(ends[cell] or ()) for cell in dates))}."
                )
            tops, bottoms = zip(*(ends[cell] or ("", cell) for cell in typed), strict=True)
            chosen["top"] = f"top of range ({depth.unit})" if depth.unit else "top of range"
            data = [*sheet.columns[: depth.index], bottoms, *sheet.columns[depth.index + 1 :], tops]
            sheet = replace(sheet, headers=[*sheet.headers, chosen["top"]], columns=data)
    fields: list[Field] = [one for one in (*LOG_FIELDS, HOLE) if one.name in chosen]
    fields += [one for one in STATION_FIELDS if one.name not in chosen]
    if columns is None:
        fields = [one for one in fields if one.name in (*chosen, *WATER_AND_ROCK)]
    table = table_from_sheet(
        sheet,
        fields,
        columns={**chosen, **(columns or {})},
        positions="no" if columns is None else "optional",
        crs=log.crs,
        lenient=True,
    )
    if ranges:  # right-to-left typing often reverses the two ends
        ends_m = table.frame[["top", "depth"]].to_numpy(copy=True)
        turned = ends_m[:, 0] > ends_m[:, 1]
        ends_m[turned] = ends_m[turned, ::-1]
        table = replace(
            table,
            frame=table.frame.drop(columns="depth").assign(top=ends_m[:, 0], bottom=ends_m[:, 1]),
            headers={k: v for k, v in table.headers.items() if k != "top"},
        )
    return table


def _in_feet(log: LogSheet, found: Mapping[str, Column]) -> bool:
    """Depths with no unit are in that of the grid on which the holes are placed."""
    if not log.crs or any(found[name].unit for name in found.keys() & _DEPTH_NAMES):
        return False
    try:
        feet = "foot" in CRS(log.crs).axis_info[0].unit_name
    except (CRSError, IndexError):
        return False  # the reader of positions says what is wrong with it
    if feet:
        warn(
            f"{log.sheet.name}: depths are read in feet, as its coordinate system is. If they are "
            "metres, put (m) in their header."
        )
    return feet


def _hole_numbers(table: Table) -> tuple[Any, list[str]]:
    """Each row's hole and its name. A ditto or a blank continues the name or position above."""
    frame = table.frame.reindex(columns=["station", "lat", "lon"])
    names = frame["station"].astype(object)
    dittos = [name for name in names.unique() if name_key(name) in _DITTO]
    names = names.mask(names.isin(dittos)).ffill().fillna("")
    if (names != "").any() and names.iloc[0] == "":
        raise InputError(f"{table.where(frame.index[0])} names no hole. Name it on its first row.")
    if (names == "").all():  # then a lost position would give its rows to the hole above
        for slip in (slip for slip in table.slips if slip.field == POSITION):
            raise InputError(f"{table.where(slip.row)}: {slip.why}. Correct it, or name the holes.")
    keys = names.map({name: name_key(name) for name in names.unique()})
    places = frame[["lat", "lon"]].round(_SAME_DEGREES).groupby(keys).ffill().groupby(keys).bfill()
    holes = places.assign(key=keys).groupby(["key", "lat", "lon"], sort=False, dropna=False)
    hole = pd.factorize(holes.ngroup())[0]
    # Dragging a cell down a spreadsheet counts it up, which would make every layer a hole.
    alone = np.bincount(hole)[hole] == 1
    moved = alone & keys.eq(keys.shift()).to_numpy() & (keys != "").to_numpy()
    if moved.any():
        raise InputError(
            f"{table.where(frame.index[moved][0])}: hole {names[moved].iloc[0]} changes its "
            "position. Give a hole one position, and each hole its own name."
        )
    here = places.to_numpy()
    split = (here[1:] == here[:-1]).all(axis=1) & (alone[1:] | alone[:-1]) & (np.diff(hole) != 0)
    tested = table.frame.reindex(columns=list(OF_TESTS)).notna().any(axis=1).to_numpy()
    if len(at := np.flatnonzero(split & tested[1:] & tested[:-1])):
        pairs = [f"{names.iloc[i]} and {names.iloc[i + 1]} (row {frame.index[i + 1]})" for i in at]
        warn(
            f"{table.name}: one row alone has its name, beside a hole at the same position. They "
            f"are read as two holes; if they are one, give them one name: {listed(pairs)}."
        )
    return hole, names.tolist()


def _own_cells(table: Table, hole: Any, only: Collection[str] | None) -> list[dict[Any, Any]]:
    """Each hole's value in the columns that do not change down a hole."""
    frame = table.frame.drop(columns=[one.name for one in (*LOG_FIELDS, HOLE)], errors="ignore")
    if only is not None:
        frame = frame[frame.columns.intersection(list(only))]
    if frame.columns.empty:
        return [{}] * (hole.max() + 1)
    groups = frame.groupby(hole)
    varying = [c for c in frame.columns[groups.nunique().max() > 1] if c not in ("lat", "lon")]
    own = groups.first()
    if "water_table" in varying:  # it rises after it is struck, and the highest is the safe side
        varying.remove("water_table")
        own["water_table"] = groups["water_table"].min()
        if (bound := DEPTH_BOUNDS["water_table"]) in frame:  # it is that of the shallowest's row
            by_depth = frame.assign(_hole=hole).sort_values("water_table")
            own[bound] = by_depth.drop_duplicates("_hole").set_index("_hole")[bound]
            varying = [column for column in varying if column != bound]
        warn(f"{table.name}: a hole has several depths to water, and the shallowest is used.")
    if lost := [quoted(table.headers[column]) for column in varying if column in table.headers]:
        warn(
            f"{table.name}: not used, since it changes down a hole: {listed(lost)}.",
            Gravity.DROPPED,
        )
    return own.drop(columns=varying).to_dict("records") or [{}] * (hole.max() + 1)
