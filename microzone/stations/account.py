"""What became of each header and each row that was read."""

import json
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from microzone.messages import Notice
from microzone.site.classes import ClassScheme
from microzone.site.evidence import ZONATION
from microzone.site.quantities import LIQUEFACTION
from microzone.stations.analyses import analysed, flagged
from microzone.stations.assessments import data_of
from microzone.stations.bad_cells import notices_in
from microzone.stations.boreholes.logs import TOO_SHALLOW, WITHOUT_VS30
from microzone.stations.classes import stated_classes
from microzone.stations.columns import (
    AMPLIFICATIONS,
    BAD_CELLS,
    BOUNDS,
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
LAYERS = ("vs30", "f0", "a0", "kg", "bedrock_depth", "water_table", *AMPLIFICATIONS, *LIQUEFACTION)
_WITH_PRIORS = ("vs30", "f0", *AMPLIFICATIONS)
LEAST_STATIONS = 3  # for the layers that have no prior
USED, MERGED, POSITION = "used", "merged", "gave a position"
EXCLUDED, NO_PARTNER, NO_POSITION = "excluded", "no partner", "no position"
NO_VALUE, OVERRULED, NOT_MAPPED = "no value", "overruled", "not mapped"
NO_RESULT = "no result"
_FLAT = "flat curve"
_WHY = {
    EXCLUDED: Notice("why_excluded"),
    NO_PARTNER: Notice("why_no_partner"),
    NO_POSITION: Notice("why_no_position"),
    NO_RESULT: Notice("why_no_result"),
    NO_VALUE: Notice("why_no_value"),
}


def least_for(layer: str) -> int:
    """Count the stations that a layer with no prior needs. One hole's value is dear enough."""
    return 1 if layer in BOUNDS else LEAST_STATIONS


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
        """Each input row once: `file`, `row`, `name`, `station`, `verdict`, `layers`, `reason`.

        `notices` has the codes and values of `reason`, as JSON.
        """
        verdict = self.inputs[SET_ASIDE].astype(object)
        rows = self.inputs[[FILE, ROW, "station"]].set_axis(["file", "row", "name"], axis=1)
        rows = rows.assign(station=None, verdict=verdict.where(verdict.notna(), NO_POSITION))
        rows = rows.assign(layers="", reason="", notices="")
        for set_aside in _WHY:
            rows.loc[rows["verdict"] == set_aside, ["reason", "notices"]] = _why(set_aside, [])
        for row, cell in self.inputs[BAD_CELLS].drop(self.placed.index).dropna().items():
            own = [_WHY[x] for x in _WHY if x == rows["verdict"][row]]
            rows.loc[row, ["reason", "notices"]] = _why("", [*own, *notices_in(cell)])
        outcome = ["station", "verdict", "layers", "reason", "notices"]
        rows.loc[self.placed.index, outcome] = self._verdicts()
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
        """The notice of why a row's amplification enters no map, or "" if there is none."""
        rows, station, names = self.placed, self._own_station, list(AMPLIFICATIONS)
        lost = (rows[names].fillna(0) != station[names].fillna(0)).any(axis=1)
        reasons = {
            "why_no_rock": self.mapped is not None and names[0] not in self.mapped,
            "why_off_rock": station["station"].isin(self.without_rock),
            "why_other_analysis": lost,
        }
        why = pd.Series("", rows.index, dtype=object)
        for code, holds in reasons.items():
            why[analysed(rows) & holds] = Notice(code)
        for row, flags in rows[RESPONSE_FLAGS][flagged(rows)].items():
            why[row] = Notice("why_untrusted", text=flags)
        return why

    @cached_property
    def _milder(self) -> pd.DataFrame:
        """Where a row's LPI or settlement gave way to that of another row of its station."""
        own, taken = (rows[list(LIQUEFACTION)] for rows in (self.placed, self._own_station))
        return own.notna() & (own != taken)

    @cached_property
    def _unused_assessments(self) -> pd.Series:
        """The notice of why a row's LPI or settlement enters no map, or "" if there is none."""
        names = list(LIQUEFACTION)
        why = pd.Series("", self.placed.index, dtype=object)
        unused = self.placed[names].notna() & ~self._offers[names]
        why[unused.any(axis=1)] = Notice("why_only_bounds")
        why[self._milder.any(axis=1)] = Notice("why_other_assessment")
        return why

    @cached_property
    def _offers(self) -> pd.DataFrame:
        """The layers that each placed row has a value for, which nothing overrules."""
        vs30, by_class, peak, flat = (wins for _, wins in self._values.values())
        offers = self.placed[list(LAYERS)].notna()
        offers[list(LIQUEFACTION)] &= ~self._milder
        for name, flag in BOUNDS.items():  # bounds alone make no map
            bounds = self.placed[flag].isin([True])
            if name in LIQUEFACTION:
                bounds |= data_of(self.placed, name).is_bound
            if not (
                name in self.mapped if self.mapped is not None else (offers[name] & ~bounds).any()
            ):
                offers[name] &= ~bounds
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

    def _verdicts(self) -> list[tuple[str, ...]]:
        losers = pd.DataFrame({k: stated & ~wins for k, (stated, wins) in self._values.items()})
        verdicts: list[tuple[str, ...]] = []
        for name, station, method, log, unresolved, unused, offered, lost, slips in zip(
            self.placed["station"],
            self._own_station["station"],
            self._own_station["vs30_method"],
            self.placed["profile_method"],
            self.placed.reindex(columns=[UNRESOLVED])[UNRESOLVED].fillna(""),
            zip(self._unused_analyses, self._unused_assessments, strict=True),
            _flagged(self._offers),
            _flagged(losers),
            self.placed[BAD_CELLS],
            strict=True,
        ):
            layers = [layer for layer in offered if layer in self._layers]
            reasons = notices_in(slips) + [
                Notice("why_other_peak", value=value, peak=self.peaks)
                if value in (*OTHER_PEAK, _FLAT)
                else Notice("why_better_vs30", value=value, kind=str(method))
                for value in lost
            ]
            if unmapped := [layer for layer in offered if layer not in layers]:
                reasons.append(Notice("why_too_little", layers=", ".join(unmapped)))
            reasons += filter(None, unused)
            if log in WITHOUT_VS30:
                shallow = log == TOO_SHALLOW
                reasons.append(Notice("why_shallow_log" if shallow else "why_empty_log", log=log))
            if unresolved:
                reasons.append(Notice("why_unresolved", text=unresolved))
            if layers:
                # A name that was numbered for being used twice is still the row's own.
                verdict = USED if station.rsplit(" (", 1)[0] == name or station == name else MERGED
            elif lost:
                verdict = OVERRULED
            elif offered or any(unused):
                verdict = NOT_MAPPED
            else:
                verdict = UNRESOLVED if unresolved else NO_VALUE
            verdicts.append((station, verdict, " ".join(layers), *_why(verdict, reasons)))
        return verdicts


def _why(verdict: str, notices: list[Notice]) -> tuple[str, str]:
    """A row's reasons in English, and as JSON. With none of its own, it has its verdict's."""
    if not notices and verdict not in _WHY:
        return "", ""
    notices = notices or [_WHY[verdict]]
    records = json.dumps([one.record() for one in notices], ensure_ascii=False)
    return "; ".join(one.recorded() for one in notices), records


def _flagged(flags: pd.DataFrame) -> list[list[str]]:
    names = flags.columns.to_numpy()
    return [names[row].tolist() for row in flags.to_numpy(dtype=bool)]
