"""The evidence as it was given: every row and hole, before any is merged or turned into Vs30."""

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from microzone.site.cone import ConeLog
from microzone.site.profiles import Profile
from microzone.site.soil import Intervals, Soil
from microzone.site.spt import SptLog
from microzone.stations.boreholes.hole import Hole
from microzone.stations.columns import DEPTH_BOUNDS, FIELDS, LOG, OF_THE_INPUT, ROW


@dataclass(frozen=True)
class Inputs:
    """`rows` has a row for each row or hole that was read, with the columns `OF_THE_INPUT` too."""

    rows: pd.DataFrame
    tables: Sequence[dict[str, Any]] = ()  # each table's headers, for the account
    files: Sequence[Path] = ()

    def to_json(self) -> str:
        """All but the files' paths, which are private. Each cell keeps its type."""
        columns = {
            name: [_stored(cell) for cell in cells.tolist()] for name, cells in self.rows.items()
        }
        return json.dumps({"tables": self.tables, "columns": columns}, ensure_ascii=False)

    @classmethod
    def from_json(cls, text: str | bytes) -> "Inputs":
        record = json.loads(text)
        columns = record["columns"]
        columns[LOG] = [
            hole_from_record(cell) if cell and "place" in cell else cell for cell in columns[LOG]
        ]
        rows = pd.DataFrame(
            {name: pd.Series(cells, dtype=object) for name, cells in columns.items()}
        )
        return cls(typed(rows), record["tables"])


def typed(rows: pd.DataFrame) -> pd.DataFrame:
    """Give a table of plain cells every field, a later release's too, and its numbers as such."""
    absent = [name for name in (*(one.name for one in FIELDS), *OF_THE_INPUT) if name not in rows]
    rows = rows.reindex(columns=[*rows.columns, *absent]).astype(object)
    numbers = ["lat", "lon", *(one.name for one in FIELDS if one.kind == "number")]
    return rows.where(rows.notna(), np.nan).astype(dict.fromkeys(numbers, float) | {ROW: int})


def stacked(parts: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """One table from several. Where a column has gaps, its whole numbers and flags stay so."""
    everywhere = set.intersection(*(set(part.columns) for part in parts))
    kept = []
    for part in parts:
        exact = set(part.select_dtypes(["integer", "bool"]).columns) - everywhere
        kept.append(part.astype(dict.fromkeys(exact, object)))
    return pd.concat(kept, ignore_index=True)


def with_whole_numbers(rows: pd.DataFrame) -> pd.DataFrame:
    """Undo what a blank does to a user's column of counts or codes, where 3 is read as 3.0."""
    ours = ["lat", "lon", *(one.name for one in FIELDS), *OF_THE_INPUT]
    rows = rows.copy()
    for name, cells in rows.select_dtypes("floating").drop(columns=ours, errors="ignore").items():
        given = cells.dropna()
        if 0 < len(given) < len(cells) and ((given % 1 == 0) & (given.abs() < 1e15)).all():
            rows[name] = given.astype("int64").astype(object)
    return rows


def _stored(cell: Any) -> Any:
    if isinstance(cell, Hole):
        return hole_record(cell)
    if isinstance(cell, Path | Exception) or pd.isna(cell) is True:
        return None
    if isinstance(cell, np.generic):
        return cell.item()
    return cell if isinstance(cell, str | int | float | dict) else str(cell)


def hole_record(hole: Hole) -> dict[str, Any]:
    """Give a hole's logs as plain data, as folders store them."""
    record: dict[str, Any] = {"name": hole.name, "place": hole.place, "sources": hole.sources}
    record["soil"] = {name: _lists(own) for name, own in hole.soil.properties.items()}
    depths = [name for pair in DEPTH_BOUNDS.items() for name in pair if name in hole.cells]
    if cells := {name: _stored(hole.cells[name]) for name in depths}:
        record["cells"] = cells
    if hole.vs:
        record["vs"] = asdict(hole.vs)
    return record | {
        name: _lists(log) for name, log in (("spt", hole.spt), ("cone", hole.cone)) if log
    }


def hole_from_record(record: dict[str, Any]) -> Hole:
    """Make a hole again from `hole_record`."""
    logs: dict[str, Any] = {}
    if "vs" in record:
        logs["vs"] = Profile(**{name: own and tuple(own) for name, own in record["vs"].items()})
    for name, kind in (("spt", SptLog), ("cone", ConeLog)):
        if name in record:
            logs[name] = kind(**_arrays(record[name]))
    soil = Soil({name: Intervals(**_arrays(own)) for name, own in record["soil"].items()})
    cells = record.get("cells", {})
    return Hole(
        record["name"], record["place"], cells, soil=soil, sources=record["sources"], **logs
    )


def _lists(log: SptLog | ConeLog | Intervals) -> dict[str, Any]:
    return {name: np.asarray(values).tolist() for name, values in log._asdict().items()}


def _arrays(lists: dict[str, Any]) -> dict[str, Any]:
    def restored(values: Any) -> Any:
        if not isinstance(values, list):
            return values
        return np.array(values, object if isinstance(values[0], str) else None)

    return {name: restored(values) for name, values in lists.items()}
