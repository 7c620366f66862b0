"""A sheet of logs, cut into its holes."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from microzone.errors import Gravity, InputError, warn
from microzone.numeric import Array
from microzone.stations.boreholes import cells
from microzone.stations.boreholes.fields import DEPTHS, HOLE, HOLE_HEADERS, LOG_FIELDS, SPT, VS
from microzone.stations.boreholes.hole import Hole
from microzone.stations.boreholes.layers import Rows, spt_tests, vs_layers
from microzone.stations.classes import FIELDS_WITH_CLASSES
from microzone.stations.columns import listed
from microzone.tables import Field, Table, name_key
from microzone.tables.headers import AbsentColumnError, Column, Wanted
from microzone.tables.reader import table_from_sheet
from microzone.tables.sheet import Sheet
from microzone.tables.text import cell_text, header_key, quoted
from microzone.tables.units import split_unit

STATION_FIELDS = tuple(HOLE if one.name == HOLE.name else one for one in FIELDS_WITH_CLASSES)
_DEPTH_NAMES = {one.name for one in DEPTHS}
_DITTO = ('"', "''", "〃", "″", "”", "“", "//", "-do-", "ditto", "ایضا", "همان")
_SAME_DEGREES = 5  # decimals: about a metre


@dataclass(frozen=True)
class LogSheet:
    """`title` names its hole if no column does. `found` are the columns of a log that it has."""

    sheet: Sheet
    title: str
    found: Mapping[str, Column]
    crs: str | None = None

    @property
    def has_log(self) -> bool:
        return bool(self.found.keys() & {"vs", "spt"} and self.found.keys() & _DEPTH_NAMES)

    @property
    def has_long_holes(self) -> bool:
        """A table of stations may have a depth and a Vs too, but it has a row a station."""
        keys = self.found.get("station") or self.found.get("lat") or self.found.get("y")
        names = set(map(cell_text, self.sheet.columns[keys.index])) - {""} if keys else {""}
        if keys is None and self.sheet.points is not None:
            names = set(map(str, zip(self.sheet.points.x, self.sheet.points.y, strict=True)))
        return self.has_log and len(self.sheet.rows) >= 1.5 * len(names)


def log_columns(sheet: Sheet, chosen: Mapping[str, str], taken: Collection[str]) -> dict[str, Any]:
    """The columns of a log, its name and its position. `taken` headers are for other fields."""
    keys = set(map(header_key, sheet.headers))
    hidden = set(map(header_key, taken)) | ({"n"} if "e" in keys else set())  # N is then northing
    visible = replace(sheet, headers=["" if header_key(h) in hidden else h for h in sheet.headers])
    choices = dict(chosen)
    while True:
        try:
            return Wanted((*LOG_FIELDS, HOLE), choices, True).match(visible)
        except AbsentColumnError as error:
            del choices[error.ours]


def read_holes(
    log: LogSheet, columns: Mapping[str, str] | None, lone: str | None = None
) -> tuple[list[Hole], Table]:
    """The holes, and the table as read. With `columns`, their station fields are read as well.

    `lone` is the one station that names this file, in which a column such as Name may then hold
    the names of layers.
    """
    found = {one.name: log.found[one.name] for one in (*LOG_FIELDS, HOLE) if one.name in log.found}
    if lone is not None and "station" in found and _names_layers(log, lone):
        del found["station"]
    table = _typed(log, found, columns)
    frame = table.frame
    values = _log_values(table, found)
    hole, names = _hole_numbers(table)
    own = _own_cells(table, hole) if columns is not None else [{}] * (hole.max() + 1)
    order = np.argsort(hole, kind="stable")
    holes: list[Hole] = []
    numbers = frame.index.to_numpy()
    for at, shared in zip(np.split(order, np.cumsum(np.bincount(hole))[:-1]), own, strict=True):
        name = names[at[0]]
        span = f"row {numbers[at[0]]}"
        if len(at) > 1:
            span = f"rows {numbers[at].min()} to {numbers[at].max()}"
        label = f"{table.name}, hole {name}" if name else table.name
        rows = Rows(label, numbers[at], {key: column[at] for key, column in values.items()})
        if np.isnan(list(rows.columns.values())).all(axis=0).any():
            rows = rows.only(~np.isnan(list(rows.columns.values())).all(axis=0))
        vs = vs_layers(rows) if rows.given("vs") is not None else None
        spt = spt_tests(rows) if rows.given("spt") is not None else None
        name = name or (log.title if len(own) == 1 else f"{log.title} {len(holes) + 1}")
        holes.append(
            Hole(name, f"{table.name}, {span}", shared, vs, spt, table.name, numbers[at].min())
        )
    return holes, table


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
    ranges = False
    if (depth := found.get("depth")) and not found.keys() & {"top", "bottom"}:
        typed = sheet.columns[depth.index]
        ends = {cell: cells.depth_range(cell) for cell in set(typed)}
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
    if columns is not None:
        fields += [one for one in STATION_FIELDS if one.name not in chosen]
    table = table_from_sheet(
        sheet,
        fields,
        columns={**chosen, **(columns or {})},
        positions="no" if columns is None else "optional",
        crs=log.crs,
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


def _log_values(table: Table, found: Mapping[str, Column]) -> dict[str, Array]:
    values = {}
    for one in LOG_FIELDS:
        if one.name not in table.frame or one is SPT:
            continue
        column = table.frame[one.name]
        if one.kind == "text":
            values[one.name] = cells.property_values(one.name, found[one.name].header, [*column])
        else:  # some write depths as negative numbers
            values[one.name] = column.to_numpy(float) if one is VS else column.abs().to_numpy(float)
    if "spt" in found:
        feet = any(found[name].unit == "ft" for name in found.keys() & _DEPTH_NAMES)
        codes, texts = pd.factorize(table.frame["spt"].fillna(""))
        read = [cells.read_blows(text, feet) for text in texts]
        if None in read:
            at = read.index(None)
            raise InputError(
                f"{table.where(table.frame.index[codes == at][0])}: {quoted(texts[at])} in "
                f"{quoted(found['spt'].header)} is no blow count. Write N, a partial drive as "
                "50/12cm, or R for refusal; in a spreadsheet, format the column as text."
            )
        blows, refused = np.array(read, dtype=float)[codes].T
        values |= {"spt": blows, "refused": np.where(np.isnan(blows), np.nan, refused)}
    return values


def _hole_numbers(table: Table) -> tuple[Any, list[str]]:
    """Each row's hole and its name. A ditto or a blank continues the name or position above."""
    frame = table.frame.reindex(columns=["station", "lat", "lon"])
    names = frame["station"].astype(object)
    names = names.mask(names.map(name_key).isin(_DITTO)).ffill().fillna("")
    if (names != "").any() and names.iloc[0] == "":
        raise InputError(f"{table.where(frame.index[0])} names no hole. Name it on its first row.")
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
    tested = table.frame.reindex(columns=["vs", "spt"]).notna().any(axis=1).to_numpy()
    if len(at := np.flatnonzero(split & tested[1:] & tested[:-1])):
        pairs = [f"{names.iloc[i]} and {names.iloc[i + 1]} (row {frame.index[i + 1]})" for i in at]
        warn(
            f"{table.name}: one row alone has its name, beside a hole at the same position. They "
            f"are read as two holes; if they are one, give them one name: {listed(pairs)}."
        )
    return hole, names.tolist()


def _own_cells(table: Table, hole: Any) -> list[dict[Any, Any]]:
    """Each hole's value in the columns that do not change down a hole."""
    frame = table.frame.drop(columns=[one.name for one in (*LOG_FIELDS, HOLE)], errors="ignore")
    if frame.columns.empty:
        return [{}] * (hole.max() + 1)
    groups = frame.groupby(hole)
    varying = [c for c in frame.columns[groups.nunique().max() > 1] if c not in ("lat", "lon")]
    if lost := [quoted(table.headers[column]) for column in varying if column in table.headers]:
        warn(
            f"{table.name}: not used, since it changes down a hole: {listed(lost)}.",
            Gravity.DROPPED,
        )
    records = groups.first().drop(columns=varying).to_dict("records")
    return records or [{}] * (hole.max() + 1)
