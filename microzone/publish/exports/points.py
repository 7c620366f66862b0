"""A table of points with the maps' answers beside it."""

import json
from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd

from microzone.atlas import Atlas
from microzone.atlas.columns import MEASURED_COLUMNS, STATION_COLUMNS
from microzone.atlas.layers import LAYERS
from microzone.messages import LANGUAGES, Words
from microzone.publish.exports.desk import desk_sheet
from microzone.tables.writing import Handout, sheets_bytes

OUTSIDE = "outside the maps"
_CHANCES = [name for name, layer in LAYERS.items() if layer.kind == "probability"]
_DISTANCES = ("nearest_station_distance_km", "measured_here_distance_km")


def answered(
    atlas: Atlas, points: pd.DataFrame, hazard: str | None = None, region: str | None = None
) -> pd.DataFrame:
    """The table's own columns, then `status` and the answers. No row is dropped or moved."""
    answers = pd.DataFrame(
        atlas.query_many(points["lat"], points["lon"], hazard=hazard, region=region)
    )
    answers.insert(2, "status", answers["region"].isna().map({True: OUTSIDE, False: "ok"}))
    return pd.concat([own_columns(points, [*answers, *_CHANCES]), answers], axis=1)


def own_columns(points: pd.DataFrame, answer_names: Iterable[str]) -> pd.DataFrame:
    """All but the position. A column that has the name of an answer gets the prefix `input_`."""
    own = points.drop(columns=["lat", "lon"]).reset_index(drop=True)
    taken = {name.casefold() for name in answer_names}
    while clashes := [name for name in own if str(name).casefold() in taken]:
        free = f"input_{clashes[0]}"
        while free in own:
            free = f"input_{free}"
        own = own.rename(columns={clashes[0]: free})
    return own


def plain_records(table: pd.DataFrame) -> list[dict[str, Any]]:
    """Each row as Python's own values, with None for what is missing."""
    rows = table.astype(object).where(table.notna(), None).to_numpy().tolist()
    names = [str(name) for name in table]
    return [dict(zip(names, row, strict=True)) for row in rows]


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


def points_workbook(
    table: pd.DataFrame, atlas: Atlas, warnings: Sequence[str] = (), language: str = "en"
) -> bytes:
    """Make a workbook: a short sheet in `language`, the answered table, and the maps' cautions.

    `warnings` tell what was assumed in reading the points.
    """
    used = set(table["map"].dropna())
    maps = {name: manifest for name, manifest in atlas.regions.items() if name in used}
    notes = []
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
    return sheets_bytes(
        {short: desk_sheet(table, maps, say), "Answers": table},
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
