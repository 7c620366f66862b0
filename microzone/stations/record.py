"""One record of the ground: the checked stations, with all that they were made from."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd
import shapely

from microzone.errors import warn
from microzone.site.classes import ClassScheme
from microzone.site.relations import PeakRelation
from microzone.stations.account import Account
from microzone.stations.boreholes.hole import Hole
from microzone.stations.columns import listed
from microzone.stations.decisions import Decisions
from microzone.stations.inputs import Inputs

_RECORD = "record"


@dataclass(frozen=True, eq=False)
class Stations:
    """`table` has a row a position. `logs`, `curves` and `hole_figures` go by the station's name.

    A log is a `Hole`, and a curve a path. From a map folder either may be only its plot, and a log
    that could not be read is the error.
    """

    table: gpd.GeoDataFrame
    inputs: Inputs
    account: Account
    scheme: ClassScheme
    relation: PeakRelation | None
    peak_column: str | None  # the frequency that the relation takes
    decisions: Decisions
    logs: Mapping[str, Any]
    curves: Mapping[str, Any]
    hole_figures: Mapping[str, Any]  # each a path, or the name of a file in a map folder

    def __deepcopy__(self, memo: Any) -> "Stations":
        return self  # pandas copies a frame's attrs at every step

    @cached_property
    def holes(self) -> dict[str, Hole]:
        """Each station's hole, where it gives a profile."""
        errors = [
            f"{name} ({log})" for name, log in self.logs.items() if isinstance(log, Exception)
        ]
        if errors:
            warn(f"These stations show no profile, since it cannot be read: {listed(errors)}.")
        logs = self.logs.items()
        return {name: log for name, log in logs if isinstance(log, Hole) and log.has_profile}

    @property
    def synthetic(self) -> bool:
        return bool(self.table["synthetic"].any())

    def frame(self) -> gpd.GeoDataFrame:
        """The table as `read_stations` gives it, with the user's decisions in columns.

        Its `attrs` only inform. They lead back to this record, for as long as pandas keeps them.
        """
        frame = self._with_decisions()
        frame.attrs = {
            "relation": self.relation,
            "scheme": self.scheme,
            "files": _Files(self.inputs.files),
            "account": self.account,
            _RECORD: self,
        }
        return frame

    @classmethod
    def behind(cls, frame: Any) -> "Stations | None":
        """The record that a frame, or a slice of one, came from."""
        return getattr(frame, "attrs", {}).get(_RECORD)

    def is_still(self, frame: pd.DataFrame) -> bool:
        """Whether nobody has changed the frame since this record gave it."""
        return isinstance(frame, gpd.GeoDataFrame) and _fingerprint(frame) == self._fingerprint

    def _with_decisions(self) -> gpd.GeoDataFrame:
        frame = self.table.copy()
        for column, text in self.decisions.columns().items():
            frame.insert(len(frame.columns) - 1, column, text)
        return frame

    @cached_property
    def _fingerprint(self) -> int:
        return _fingerprint(self._with_decisions())


class _Files(list[Path]):
    def __deepcopy__(self, memo: Any) -> "_Files":
        return _Files(self)  # pandas would parse each path again at every step


def _fingerprint(frame: gpd.GeoDataFrame) -> int:
    cells = frame.drop(columns=frame.geometry.name).to_numpy(dtype=object).tolist()
    places = shapely.get_coordinates(frame.geometry.to_numpy()).tobytes()
    return hash((repr([list(frame), cells, frame.crs and frame.crs.srs]), places))
