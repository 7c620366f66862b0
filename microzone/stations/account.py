"""What became of each header and each row that was read."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from microzone.site.classes import ClassScheme
from microzone.site.evidence import ZONATION
from microzone.stations.analyses import analysed, flagged
from microzone.stations.boreholes.logs import WITHOUT_VS30
from microzone.stations.classes import stated_classes
from microzone.stations.columns import (
    AMPLIFICATIONS,
    DEPTH_BOUNDS,
    FILE,
    NO_PEAK,
    OTHER_PEAK,
    RESPONSE_FLAGS,
    ROW,
    SET_ASIDE,
    UNRESOLVED,
)
from microzone.stations.merging import vs30_ranks
from microzone.tables import Table

ACCOUNT_FILE = "account.csv"
LAYERS = ("vs30", "f0", "a0", "kg", "bedrock_depth", "water_table", *AMPLIFICATIONS)
_WITH_PRIORS = ("vs30", "f0", *AMPLIFICATIONS)
LEAST_STATIONS = 3  # for the layers that have no prior
USED, MERGED, POSITION = "used", "merged", "gave a position"
EXCLUDED, NO_PARTNER, NO_POSITION = "excluded", "no partner", "no position"
NO_VALUE, OVERRULED, NOT_MAPPED = "no value", "overruled", "not mapped"
NO_RESULT = "no result"
_FLAT = "flat curve"
_WHY = {
    EXCLUDED: "corrections.csv excludes it",
    NO_PARTNER: "no row of results takes this position",
    NO_POSITION: "it has no coordinates",
    NO_RESULT: "processing it gave no H/V curve",
    NO_VALUE: "it has no Vs30, peak, class, amplitude, bedrock depth or water table",
}


def least_for(layer: str) -> int:
    """Count the stations that a layer with no prior needs. One hole's depth is dear enough."""
    return 1 if layer in DEPTH_BOUNDS else LEAST_STATIONS


def headers_of(table: Table) -> dict[str, Any]:
    """Which header became which field, in which unit it was read, and which rode along."""
    projected = ("lat", "lon") if "x" in table.headers else ()
    fields = [
        {"header": header, "field": ours, "unit": table.units.get(ours)}
        for ours, header in table.headers.items()
        if ours not in projected
    ]
    return {"file": table.name, "fields": fields, "other_headers": list(table.others.values())}


@dataclass(frozen=True, eq=False)
class Account:
    """`attrs["account"]` of a station table. It speaks of the table as read, not of a slice."""

    tables: Sequence[dict[str, Any]]  # as `headers_of` gives them
    inputs: pd.DataFrame  # the rows as `assemble` got them
    placed: pd.DataFrame  # those that became stations, by their position in `inputs`
    site: NDArray[np.intp]  # the position in `stations` of each of `placed`
    stations: pd.DataFrame
    peaks: str
    scheme: ClassScheme
    peaks_give_vs30: bool
    mapped: Collection[str] | None = None  # the layers of a map; None before there is one
    without_rock: Collection[str] = ()  # stations at which the rock's shaking is unknown

    def __deepcopy__(self, memo: Any) -> "Account":
        return self  # pandas copies a frame's attrs at every step

    def of_map(self, layers: Collection[str], without_rock: Collection[str] = ()) -> "Account":
        return replace(self, mapped=tuple(layers), without_rock=without_rock)

    @cached_property
    def rows(self) -> pd.DataFrame:
        """Each input row once: `file`, `row`, `name`, `station`, `verdict`, `layers`, `reason`."""
        verdict = self.inputs[SET_ASIDE].astype(object)
        rows = self.inputs[[FILE, ROW, "station"]].set_axis(["file", "row", "name"], axis=1)
        rows = rows.assign(station=None, verdict=verdict.where(verdict.notna(), NO_POSITION))
        rows = rows.assign(layers="", reason=rows["verdict"].map(_WHY).astype(object).fillna(""))
        rows.loc[self.placed.index, ["station", "verdict", "layers", "reason"]] = self._verdicts()
        order = np.lexsort((rows["row"], pd.factorize(rows["file"])[0]))
        return rows.iloc[order].reset_index(drop=True)

    def record(self) -> dict[str, Any]:
        """The headers and the counts, as JSON."""
        informs = self._by_station(self._offers[self._layers])
        counts = Counter(self.rows["file"])
        zonations = self.placed[FILE][self.placed["vs30_method"] == ZONATION].unique().tolist()
        return {
            **({"zonations": zonations} if zonations else {}),
            "tables": [{**table, "rows": counts[table["file"]]} for table in self.tables],
            "rows": len(self.rows),
            "verdicts": dict(Counter(self.rows["verdict"]).most_common()),
            "stations": len(self.stations),
            "stations_by_layer": {name: int(n) for name, n in informs.sum().items() if n},
            "stations_informing_none": int((~informs.any(axis=1)).sum()),
        }

    @cached_property
    def _own_station(self) -> pd.DataFrame:
        return self.stations.iloc[self.site].set_axis(self.placed.index)

    def _by_station(self, flags: pd.DataFrame) -> pd.DataFrame:
        return flags.groupby(self.site).any()

    def _station_had(self, column: str) -> pd.Series:
        return self.placed[column].notna().groupby(self.site).transform("any")

    @cached_property
    def _values(self) -> dict[str, tuple[pd.Series, pd.Series]]:
        """For values that can lose to others: the rows that state one, and those that win."""
        rows, station, other = self.placed, self._own_station, OTHER_PEAK[self.peaks]
        rank = pd.Series(vs30_ranks(rows), rows.index)
        best = rank == rank.groupby(self.site).transform("min")
        vs30 = rows["vs30"].notna() & best & (rows["vs30_method"] == station["vs30_method"])

        own, taken = stated_classes(rows, self.scheme), stated_classes(station, self.scheme)
        agrees = rows.index.isin([row for row in own if own[row] == taken.get(row)])
        vs30_ms = station["vs30"].to_dict()
        differs = rows.index.isin([r for r, (s, x) in own.items() if s.label(vs30_ms[r]) != x])
        by_class = (station["vs30_method"] == "class") & ~self._station_had("vs30") & agrees
        peak = rows[self.peaks].notna() | (rows[other].notna() & ~self._station_had(self.peaks))
        return {
            "Vs30": (rows["vs30"].notna(), vs30),
            "class": (rows["vs30"].isna() & rows.index.isin(list(own)) | differs, by_class),
            other: (rows[other].notna(), peak),
            _FLAT: (rows[NO_PEAK].notna(), rows[NO_PEAK].notna() & station[NO_PEAK]),
        }

    @cached_property
    def _unused_analyses(self) -> pd.Series:
        """Why a row's amplification enters no map, or "" where nothing speaks against it."""
        rows, station, names = self.placed, self._own_station, list(AMPLIFICATIONS)
        lost = (rows[names].fillna(0) != station[names].fillna(0)).any(axis=1)
        reasons = {
            "needs --rock-pga": self.mapped is not None and names[0] not in self.mapped,
            "needs a rock_pga, which the raster lacks": station["station"].isin(self.without_rock),
            "gives way to another row's": lost,
        }
        why = pd.Series("", rows.index, dtype=object)
        for reason, holds in reasons.items():
            why[analysed(rows) & holds] = f"its amplification {reason}"
        for row, flags in rows[RESPONSE_FLAGS][flagged(rows)].items():
            why[row] = f"its amplification is left out, being flagged ({flags})"
        return why

    @cached_property
    def _offers(self) -> pd.DataFrame:
        """The layers that each placed row has a value for, which nothing overrules."""
        vs30, by_class, peak, flat = (wins for _, wins in self._values.values())
        offers = self.placed[list(LAYERS)].notna()
        offers.loc[self._unused_analyses != "", list(AMPLIFICATIONS)] = False
        computed_kg = self._own_station["kg"].notna() & ~self._station_had("kg")
        return offers.assign(
            vs30=vs30 | by_class | (peak & self.peaks_give_vs30),
            f0=peak | flat,
            kg=offers["kg"] | (computed_kg & (offers["a0"] | peak)),
        )

    @cached_property
    def _layers(self) -> list[str]:
        if self.mapped is not None:
            return [name for name in LAYERS if name in self.mapped]
        counts = self._by_station(self._offers).sum()
        return [name for name in LAYERS if name in _WITH_PRIORS or counts[name] >= least_for(name)]

    def _verdicts(self) -> list[tuple[str, str, str, str]]:
        losers = pd.DataFrame({k: stated & ~wins for k, (stated, wins) in self._values.items()})
        verdicts = []
        for name, station, method, log, unresolved, unused, offered, lost in zip(
            self.placed["station"],
            self._own_station["station"],
            self._own_station["vs30_method"],
            self.placed["profile_method"],
            self.placed.reindex(columns=[UNRESOLVED])[UNRESOLVED].fillna(""),
            self._unused_analyses,
            _flagged(self._offers),
            _flagged(losers),
            strict=True,
        ):
            layers = [layer for layer in offered if layer in self._layers]
            reasons = [
                f"its {value} gives way to the station's "
                + (self.peaks if value in (*OTHER_PEAK, _FLAT) else f"Vs30 ({method})")
                for value in lost
            ]
            if unmapped := [layer for layer in offered if layer not in layers]:
                reasons.append(f"too little to map {', '.join(unmapped)}")
            if unused:
                reasons.append(unused)
            if log in WITHOUT_VS30:
                reasons.append(f"its log gives no Vs30 ({log})")
            if unresolved:
                reasons.append(f"its H/V curve is unresolved ({unresolved})")
            if layers:
                # A name that was numbered for being used twice is still the row's own.
                verdict = USED if station.rsplit(" (", 1)[0] == name or station == name else MERGED
            elif lost:
                verdict = OVERRULED
            elif offered or unused:
                verdict = NOT_MAPPED
            else:
                verdict = UNRESOLVED if unresolved else NO_VALUE
            reason = "; ".join(reasons) or _WHY.get(verdict, "")
            verdicts.append((station, verdict, " ".join(layers), reason))
        return verdicts


def _flagged(flags: pd.DataFrame) -> list[list[str]]:
    names = flags.columns.to_numpy()
    return [names[row].tolist() for row in flags.to_numpy(dtype=bool)]
