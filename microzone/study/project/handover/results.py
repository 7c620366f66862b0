"""A folder of results as tables, for whatever is made from it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from microzone.atlas.manifest import Manifest
from microzone.site.evidence import ZONATION
from microzone.stations.account import ACCOUNT_FILE
from microzone.study.maps.stored import stations_of
from microzone.study.project.record import HOLES, HVSR, MAP
from microzone.tables.survey import STATIONS_FILE
from microzone.tables.writing import unguarded

_NAMES = dict.fromkeys(["station", "name", "zone", "file"], str)  # "007" is no number
_ZONE_LABELS = ("f0_kind", "f0_weak_estimate", "liquefaction_caution", "synthetic", "name_fa")


@dataclass
class Results:
    """Only the map must be there. A table that is missing has no rows."""

    path: Path

    @cached_property
    def manifest(self) -> Manifest:
        return Manifest.read(self.path / MAP)

    @cached_property
    def stations(self) -> pd.DataFrame:
        """The map's stations, without the points of an earlier zonation."""
        rows = stations_of(self.path / MAP)
        return rows[column(rows, "vs30_method") != ZONATION].reset_index(drop=True)

    @cached_property
    def account(self) -> pd.DataFrame:
        return self.table(f"{MAP}/{ACCOUNT_FILE}")

    @cached_property
    def peaks(self) -> pd.DataFrame:
        return self._measured(HVSR, ["fpeak", "f0", "hvsr_source"], "hvsr_source")

    @cached_property
    def analyses(self) -> pd.DataFrame:
        return self._measured(HOLES, ["amplification_pga", "surface_pga"], "spectrum")

    @cached_property
    def assessments(self) -> pd.DataFrame:
        return self._measured(HOLES, ["lpi", "settlement_cm"], "liquefaction_tests")

    def survey(self, place: str) -> pd.DataFrame:
        """Read a survey folder's stations, which need not all be on the map."""
        return self.table(f"{place}/{STATIONS_FILE}")

    def table(self, name: str) -> pd.DataFrame:
        """Read a CSV file that a step wrote."""
        if not (self.path / name).is_file():
            return pd.DataFrame({"station": pd.Series(dtype=object)})
        rows = pd.read_csv(
            self.path / name,
            encoding="utf-8-sig",
            dtype=_NAMES,
            keep_default_na=False,
            na_values=[""],
        )
        return rows.map(lambda cell: unguarded(cell) if isinstance(cell, str) else cell)

    def _measured(self, place: str, values: Sequence[str], mark: str) -> pd.DataFrame:
        """A step's own rows, then the map's whose values lack its `mark`: the user gave those."""
        own, mapped = self.survey(place), self.stations
        given = mapped[having(mapped, *values) & ~having(mapped, mark)]
        rows = [*own[having(own, *values)].to_dict("records"), *given.to_dict("records")]
        return pd.DataFrame(rows) if rows else own.iloc[:0]


def column(rows: pd.DataFrame, name: str) -> pd.Series:
    """Give a column, which is empty where the table lacks it."""
    return rows.reindex(columns=[name])[name]


def numbers(rows: pd.DataFrame, name: str) -> pd.Series:
    """Give a column as floats, with NaN for all else."""
    return pd.to_numeric(column(rows, name), errors="coerce").astype(float)


def marked(rows: pd.DataFrame, name: str) -> pd.Series:
    """Mark the rows in which a column is true."""
    return column(rows, name).isin([True])


def having(rows: pd.DataFrame, *names: str) -> pd.Series:
    """Mark the rows that have a value in any of these columns."""
    return rows.reindex(columns=names).notna().any(axis=1)


def users_columns(zone: Mapping[str, Any]) -> dict[str, Any]:
    """Give the part of a zone's record that came from the user's file: it follows our figures."""
    names = list(zone)
    after = names[names.index("mapped_share") + 1 :] if "mapped_share" in zone else []
    return {name: zone[name] for name in after if name not in _ZONE_LABELS}


def are_holes(stations: pd.DataFrame) -> pd.Series:
    """Mark the boreholes and cones. An inverted profile is neither."""
    is_logged = having(stations, "profile_method", "profile")
    return having(stations, "lpi") | (is_logged & (column(stations, "vs30_method") != "inversion"))


def are_recordings(stations: pd.DataFrame) -> pd.Series:
    """Mark the stations of H/V and of arrays."""
    return having(stations, "hvsr_source", "curve", "fpeak", "f0", "inverted_from")


def rounded(value: float, digits: int = 3) -> float:
    """Keep a number's first digits."""
    return float(f"{value:.{digits}g}")


def cut(text: str, most: int) -> str:
    """Give a text on one line, in at most `most` characters."""
    line = " ".join(text.split())
    return line if len(line) <= most else f"{line[: most - 3].rstrip()}..."
