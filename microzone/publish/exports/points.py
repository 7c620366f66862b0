"""A table of points with the maps' answers beside it."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, time, timedelta
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from microzone.atlas import Atlas
from microzone.atlas.batches import Share
from microzone.atlas.columns import MEASURED_COLUMNS, STATION_COLUMNS
from microzone.atlas.layers import LAYERS
from microzone.atlas.lookup import shared_out
from microzone.atlas.manifest import Manifest
from microzone.messages import LANGUAGES, Notice, Words
from microzone.publish.exports.desk import desk_sheet
from microzone.publish.zones.reading import AUTO
from microzone.tables.sites import Sites
from microzone.tables.wording import in_language
from microzone.tables.writing import Handout, sheets_bytes

OUTSIDE, NO_POSITION, BAD_POSITION = "outside the maps", "no position", "bad position"
_CHANCES = [name for name, layer in LAYERS.items() if layer.kind == "probability"]
_TIMES = (date, time, timedelta)  # JSON has none, so they are written as in a CSV
_DISTANCES = ("nearest_station_distance_km", "measured_here_distance_km")


@dataclass(frozen=True)
class Outcome:
    """Each row's status, and the reason of each that has no answer.

    `swappable` counts the unanswered rows that would be on a map with their coordinates swapped.
    """

    status: NDArray[np.object_]
    reasons: NDArray[np.object_]
    answered: int
    swappable: int

    @property
    def unanswered(self) -> int:
        return len(self.status) - self.answered

    @property
    def looks_swapped(self) -> bool:
        """Whether the whole table would fare better with its two columns exchanged."""
        return self.swappable > self.answered


def covered(shares: Iterable[Share], count: int) -> NDArray[np.bool_]:
    """Mark which of `count` points some map answers."""
    marks = np.zeros(count, dtype=bool)
    for share in shares:
        marks[share.rows] = True
    return marks


def outcome_of(
    atlas: Atlas, sites: Sites, has_answer: NDArray[np.bool_], region: str | None, language: str
) -> Outcome:
    """Say in `language` why each row without an answer has none."""
    say, missed = Words(language), np.flatnonzero(~has_answer)
    status = np.full(len(has_answer), "ok", dtype=object)
    reasons = np.full(len(has_answer), None, dtype=object)
    status[missed], reasons[missed] = OUTSIDE, say("row_outside")
    unplaced = np.isnan(sites.lat)
    status[unplaced], reasons[unplaced] = NO_POSITION, say("row_empty")
    for row, fault in sites.faults.items():
        status[row], reasons[row] = BAD_POSITION, in_language(fault, language, "table_refused")
    swappable = missed
    if missed.size:
        lat, lon = (axis[missed] for axis in sites.swapped())
        swappable = missed[covered(shared_out(atlas, lat, lon, None, region)[0], len(missed))]
        reasons[swappable] += f" {say('row_swapped')}"
    return Outcome(status, reasons, int(has_answer.sum()), len(swappable))


def answered(
    atlas: Atlas,
    sites: Sites,
    hazard: str | None = None,
    region: str | None = None,
    language: str = "en",
) -> tuple[pd.DataFrame, Outcome]:
    """The table's own columns, then `status` and the answers. No row is dropped or moved."""
    answers = pd.DataFrame(atlas.query_many(sites.lat, sites.lon, hazard=hazard, region=region))
    outcome = outcome_of(atlas, sites, answers["region"].notna().to_numpy(), region, language)
    answers.insert(2, "status", outcome.status)
    answers.insert(3, "status_reason", outcome.reasons)
    return pd.concat([own_columns(sites.own, [*answers, *_CHANCES]), answers], axis=1), outcome


def own_columns(own: pd.DataFrame, answer_names: Iterable[str]) -> pd.DataFrame:
    """Give a column that has the name of an answer the prefix `input_`."""
    taken = {name.casefold() for name in answer_names}
    while clashes := [name for name in own if str(name).casefold() in taken]:
        free = f"input_{clashes[0]}"
        while free in own:
            free = f"input_{free}"
        own = own.rename(columns={clashes[0]: free})
    return own


def plain_records(table: pd.DataFrame) -> list[dict[str, Any]]:
    """Each row as Python's own values, with None for what is missing."""
    plain = table.astype(object).where(table.notna(), None)
    for name, cells in plain.items():
        if any(issubclass(kind, _TIMES) for kind in set(map(type, cells.tolist()))):
            plain[name] = pd.Series([_timeless(x) for x in cells], cells.index, dtype=object)
    rows = plain.to_numpy().tolist()
    names = [str(name) for name in table]
    return [dict(zip(names, row, strict=True)) for row in rows]


def _timeless(cell: Any) -> Any:
    return str(cell) if isinstance(cell, _TIMES) else cell


def nested_records(table: pd.DataFrame) -> list[dict[str, Any]]:
    """The rows of an answered table, nested as the answer for one point is."""
    # Maps in several schemes each fill their own columns, and leave the others empty.
    answer_names = list(table.columns[table.columns.get_loc("status") :])
    chances = {name: [c for c in answer_names if c.startswith(f"{name}_")] for name in _CHANCES}
    return [_nested(record, chances) for record in plain_records(table)]


def points_json(table: pd.DataFrame) -> str:
    """A list with a point on each line."""
    lines = (json.dumps(record, default=str) for record in nested_records(table))
    return "[\n" + ",\n".join(lines) + "\n]\n"


def _is_for_planning(manifest: Manifest) -> bool:
    """Whether a map has what a permit desk asks about: our zones, faults or liquefaction."""
    return bool(manifest.settings.get("zones") == AUTO or manifest.faults or manifest.liquefaction)


def points_workbook(
    table: pd.DataFrame, atlas: Atlas, warnings: Sequence[str] = (), language: str = "en"
) -> bytes:
    """Make a workbook: a short sheet in `language`, the answered table, and the maps' cautions.

    `warnings` tell what was assumed in reading the points.
    """
    used = set(table["map"].dropna())
    maps = {name: manifest for name, manifest in atlas.regions.items() if name in used}
    count = int((table["status"] == "ok").sum())
    counts = Notice("upload_counted", answered=count, unanswered=len(table) - count)
    notes = [counts.text(language), ""]
    for say in map(Words, LANGUAGES):
        notes += [f"{say('synthetic')} ({name})" for name, one in maps.items() if one.synthetic]
        notes += [say("caution"), say("columns_meaning"), say("support_meaning")]
        if any(manifest.faults for manifest in maps.values()):
            notes.append(say("fault_meaning"))
        if any(manifest.liquefaction for manifest in maps.values()):
            notes.append(say("short_liquefaction"))
        for name, manifest in maps.items():
            notes += [f"{getattr(note, say.language)} ({name})" for note in manifest.notes]
        notes.append("")
    for name, manifest in maps.items():
        credits = "".join(f" {credit}." for credit in manifest.credits)
        notes.append(
            f"Map {name}: {manifest.cell_m:.0f} m cells, {manifest.created[:10]}.{credits}"
        )
    answers = table.iloc[:, table.columns.get_loc("status") :]
    say = Words(language)
    short = say("desk_sheet")
    sheets = {short: desk_sheet(table, maps, say), "Answers": table}
    if not (say.persian or any(map(_is_for_planning, atlas.regions.values()))):
        sheets = dict(reversed(sheets.items()))  # programs read a plain map's answers by position
    return sheets_bytes(
        sheets,
        handout=Handout(short, say("caution"), right_to_left=say.persian),
        notes=[*notes, *warnings],
        rounded=[*answers.select_dtypes("float32"), *_DISTANCES],
        synthetic=bool(table["synthetic"].any()),
    )


def _nested(record: dict[str, Any], chances: dict[str, list[str]]) -> dict[str, Any]:
    for name, columns in chances.items():
        by_label = {column[len(name) + 1 :]: record.pop(column) for column in columns}
        record[name] = {k: chance for k, chance in by_label.items() if chance is not None} or None
    for name, keys in (("nearest_station", STATION_COLUMNS), ("measured_here", MEASURED_COLUMNS)):
        station = {key: record.pop(column) for column, key in keys.items()}
        record[name] = None if station["distance_km"] is None else station
    return record
