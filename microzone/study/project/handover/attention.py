"""The stations that most need a person's eye, ranked by what each can do to the answer."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Set
from enum import IntEnum
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from microzone.geography.positions import earth_centred_km
from microzone.numeric import Z_90
from microzone.publish.report.disagreements import periods_among
from microzone.site.evidence import PROXY
from microzone.site.quantities import LPI_LIMITS
from microzone.site.relations import PeakRelation
from microzone.stations import account
from microzone.stations.columns import UNRESOLVED
from microzone.stations.corrections import has_corrected_position
from microzone.stations.results import without_blanks
from microzone.stations.suspects import neighbours_of_outliers
from microzone.study.project.handover.results import (
    Results,
    are_holes,
    column,
    cut,
    having,
    marked,
    numbers,
    rounded,
)
from microzone.study.project.record import HVSR, StudyRecord
from microzone.study.project.roles import UNUSED
from microzone.tables import name_key
from microzone.tables.survey import CORRECTIONS_FILE

_MOST_STATIONS, _MOST_OF_A_CAUSE, _MOST_LETTERS = 12, 4, 84
_BESIDE_KM = 0.15
_MUCH_UNTESTED_LPI = 5.0  # the most that a hole's untested ground could add
_INDUSTRIAL = re.compile(r"at (\d[\d.]*) Hz may be industrial")
_SAME_PEAK = 0.1  # a line this near a peak, as a share of its frequency, may have made it
_UNUSED_ROWS = {
    account.NO_POSITION: "It has no position, so it is on no map.",
    account.NO_PARTNER: "Its name is in one file and not in the other, so it is on no map.",
    account.NO_RESULT: "Its recording gave no H/V curve, so it is on no map.",
    account.NO_VALUE: "It has no value that can be mapped.",
}


class Harm(IntEnum):
    """What a doubt can do to the answer."""

    WEAK = 1  # the evidence is poor, and nothing contradicts it
    WRONG = 2  # the map may be wrong there, on the safe side or on either
    DROPPED = 3
    UNSAFE = 4  # if the value is wrong, the map is on the unsafe side
    SMOOTHED = 5  # even if it is right, the map shows better ground than was found there


class Doubt(NamedTuple):
    harm: Harm
    size: float  # orders the doubts of one harm: about 1 for a plain case
    cause: str
    station: str
    reason: str
    of_peak: bool = False  # a corrected peak settles it


class _Compared(NamedTuple):
    """A value that is held against its neighbours'."""

    words: str
    unit: str
    least_factor: float
    unsafe_sign: int  # 1 if too high a value is on the unsafe side, -1 if too low, 0 if neither
    offset: float = 0.0  # added to what may be zero
    if_worse: Harm = Harm.WRONG  # of a value on the other side, which the map smooths away


_COMPARED = {
    "vs30": _Compared("Vs30", " m/s", 1.5, 1, if_worse=Harm.SMOOTHED),
    "fpeak": _Compared("peak", " Hz", 3, 1),
    "f0": _Compared("lowest peak", " Hz", 3, 0),
    "water_table": _Compared("depth to water", " m", 3, 1, offset=1, if_worse=Harm.UNSAFE),
    "bedrock_depth": _Compared("depth to rock", " m", 4, -1, offset=1),
    "lpi": _Compared("LPI", "", 4, -1, offset=LPI_LIMITS[0], if_worse=Harm.SMOOTHED),
}


def stations_to_review(
    results: Path, record: StudyRecord, accepted: Set[str] = frozenset()
) -> dict[str, str]:
    """Give a few stations, the worst first, each with its gravest reason.

    `accepted` has the keys of those that the user has looked at and kept.
    """
    found = Results(results)
    excluded, repicked = _settled(found)
    doubts = [
        *_left_out(found, record),
        *_unlike_neighbours(found.stations),
        *_poor_curves(found.peaks),
        *_at_odds_with_holes(found),
        *_at_odds_with_peaks(found.stations),
        *_flagged(found.analyses),
        *_untested(found.assessments),
    ]
    listed: dict[str, str] = {}
    causes: Counter[str] = Counter()
    for doubt in sorted(doubts, key=lambda one: (-one.harm, -one.size, one.station)):
        key = name_key(doubt.station)
        is_settled = key in excluded or key in accepted or (doubt.of_peak and key in repicked)
        if is_settled or doubt.station in listed or causes[doubt.cause] == _MOST_OF_A_CAUSE:
            continue
        causes[doubt.cause] += 1
        listed[doubt.station] = cut(doubt.reason, _MOST_LETTERS)
    return dict(list(listed.items())[:_MOST_STATIONS])


def _settled(found: Results) -> tuple[set[str], set[str]]:
    """The keys of the stations that the user has excluded, and of those given a peak."""
    given, rows, stations = found.table(f"{HVSR}/{CORRECTIONS_FILE}"), found.account, found.stations
    excluded = [
        *given["station"][marked(given, "exclude")],
        *column(rows, "name")[column(rows, "verdict") == account.EXCLUDED],
    ]
    repicked = [
        *given["station"][having(given, "fpeak", "f0")],
        *stations["station"][marked(stations, "corrected") & ~has_corrected_position(stations)],
    ]
    return set(map(name_key, excluded)), set(map(name_key, repicked))


def _left_out(found: Results, record: StudyRecord) -> Iterator[Doubt]:
    files = {item.name for item in record.inputs if item.role == UNUSED}  # listed elsewhere
    for problem in record.problems:
        if problem.kind.startswith("left out") and problem.name not in files:
            why = problem.message.removeprefix(f"{problem.name} is left out: ").split(". ")[0]
            reason = f"Left out: {why.rstrip('.')}."
            yield Doubt(Harm.DROPPED, 2, problem.kind, problem.name, reason)
    for step, made in record.steps.items():
        if step.startswith("array ") and not made.summary:
            reason = "Its array or its dispersion curve gave no profile."
            yield Doubt(Harm.DROPPED, 3, "array", step.removeprefix("array "), reason)
    rows = found.account[having(found.account, "name")]
    verdicts, names = column(rows, "verdict"), column(rows, "name")
    for name, verdict in zip(names, verdicts, strict=True):
        if verdict in _UNUSED_ROWS:
            # A measurement that only lacks a position is the easiest to win back.
            size = 3 if verdict == account.NO_POSITION else 1
            yield Doubt(Harm.DROPPED, size, verdict, name, _UNUSED_ROWS[verdict])


def _unlike_neighbours(stations: pd.DataFrame) -> Iterator[Doubt]:
    points_km = earth_centred_km(stations["lon"], stations["lat"])
    for name, how in _COMPARED.items():
        values = numbers(stations, name)
        if name == "vs30":  # one from a peak is judged as that peak
            values = values.mask(column(stations, "vs30_method").isin(["peak", PROXY]))
        if name == "bedrock_depth":
            values = values.mask(marked(stations, "bedrock_depth_lower_bound"))
        ln_values = np.log(values.to_numpy() + how.offset)
        around = neighbours_of_outliers(points_km, ln_values, how.least_factor)
        for row in np.flatnonzero(~np.isnan(around)):
            misfit = ln_values[row] - around[row]
            usual = max(0.0, round(math.exp(around[row]) - how.offset, 3))
            reason = (
                f"Its {how.words} is {rounded(values.iloc[row]):g}{how.unit}, where its "
                f"neighbours have about {rounded(usual, 2):g}."
            )
            harm = Harm.UNSAFE if misfit * how.unsafe_sign > 0 else how.if_worse
            size, station = abs(misfit) / math.log(how.least_factor), stations["station"].iloc[row]
            yield Doubt(harm, size, f"unlike {name}", station, reason, name in ("fpeak", "f0"))


def _poor_curves(peaks: pd.DataFrame) -> Iterator[Doubt]:
    for row in _records(peaks):
        name, has_peak = row["station"], "fpeak" in row
        if UNRESOLVED in row:
            reason = f"Its H/V curve is unresolved ({row[UNRESOLVED]}), and is on no map."
            yield Doubt(Harm.DROPPED, 1.5, UNRESOLVED, name, reason, of_peak=True)
        lines_hz = [float(hz) for hz in _INDUSTRIAL.findall(str(row.get("warnings", "")))]
        for peak_hz in (row[peak] for peak in ("fpeak", "f0") if peak in row):
            if any(math.isclose(hz, peak_hz, rel_tol=_SAME_PEAK) for hz in lines_hz):
                reason = f"Its peak at {peak_hz:.3g} Hz may be a machine's, and not the ground's."
                yield Doubt(Harm.WRONG, 3, "industrial", name, reason, of_peak=True)
        if has_peak and "N" in str(row.get("sesame_reliability", "")):
            reason = f"Its curve fails SESAME's test of reliability, at {row['fpeak']:.3g} Hz."
            yield Doubt(Harm.WEAK, 2, "SESAME", name, reason, of_peak=True)
        # A clear peak meets five of the six criteria.
        if has_peak and (failed := str(row.get("sesame_clarity", "")).count("N")) > 1:
            reason = f"Its peak at {row['fpeak']:.3g} Hz fails {failed} of SESAME's 6 criteria."
            yield Doubt(Harm.WEAK, failed / 3, "SESAME", name, reason, of_peak=True)


def _at_odds_with_holes(found: Results) -> Iterator[Doubt]:
    """A peak whose Vs30 is of another class than a hole's beside it, beyond both their errors."""
    stations, manifest = found.stations, found.manifest
    is_logged = are_holes(stations) & (column(stations, "vs30_method") != "peak")
    holes = stations[is_logged & having(stations, "vs30")]
    if holes.empty or not manifest.relation:
        return
    relation, scheme = PeakRelation(**manifest.relation), manifest.scheme
    peaks_hz = numbers(stations, manifest.column_of("f0"))
    nearest = KDTree(earth_centred_km(holes["lon"], holes["lat"]))
    distances_km, rows = nearest.query(earth_centred_km(stations["lon"], stations["lat"]))
    for name, peak_hz, km, row in zip(
        stations["station"], peaks_hz, np.ravel(distances_km), np.ravel(rows), strict=True
    ):
        if not (km <= _BESIDE_KM and peak_hz > 0 and (by_peak := relation.vs30(peak_hz))):
            continue
        hole = holes.iloc[row]
        misfit = math.log(by_peak.median / hole["vs30"])
        if misfit > 0 and hole.get("vs30_lower_bound") in [True]:
            continue
        own_sigma = np.nan_to_num(numbers(holes, "vs30_sigma").iloc[row])
        size = abs(misfit) / (Z_90 * math.hypot(relation.ln_sigma, own_sigma))
        if size > 1 and scheme.label(by_peak.median) != scheme.label(hole["vs30"]):
            reason = (
                f"Its peak suggests Vs30 {by_peak.median:.0f} m/s, but {cut(hole['station'], 16)}, "
                f"{1000 * km:.0f} m away, has {hole['vs30']:.0f}."
            )
            harm = Harm.UNSAFE if misfit > 0 else Harm.WRONG
            yield Doubt(harm, size, "at odds", name, reason, of_peak=True)


def _at_odds_with_peaks(stations: pd.DataFrame) -> Iterator[Doubt]:
    """An analysis whose column resonates far from the nearest peak may miss the real shaking."""
    for one in periods_among(_records(stations)):
        if one.disagree:
            reason = (
                f"Its soil column's period is {one.column_s:.2g} s, but the nearest peak's is "
                f"{one.peak_s:.2g} s."
            )
            size = abs(math.log(one.column_s / one.peak_s))
            yield Doubt(Harm.WRONG, size, "periods", one.own["station"], reason)


def _flagged(analyses: pd.DataFrame) -> Iterator[Doubt]:
    """Such an analysis can only raise the map, so it is not on the unsafe side."""
    for row in _records(analyses[having(analyses, "response_flags")]):
        reason = f"Its site response is not to be trusted: {row['response_flags']}."
        size = 1 + row.get("max_strain_percent", 0)
        yield Doubt(Harm.WRONG, size, "flagged", row["station"], reason)


def _untested(assessments: pd.DataFrame) -> Iterator[Doubt]:
    for row in _records(assessments[having(assessments, "lpi")]):
        lpi, most_added = row["lpi"], row.get("liquefaction_untested_lpi", 0)
        may_cross = any(lpi <= limit < lpi + most_added for limit in LPI_LIMITS)
        if most_added >= _MUCH_UNTESTED_LPI:
            reason = (
                f"Its LPI is {lpi:.1f}, but {row.get('liquefaction_untested_m', 0):.3g} m of the "
                f"top 20 m are untested and could add {most_added:.0f}."
            )
            harm = Harm.UNSAFE if may_cross else Harm.WEAK
            yield Doubt(harm, most_added / 25, "untested", row["station"], reason)


def _records(rows: pd.DataFrame) -> list[dict]:
    return list(map(without_blanks, rows.to_dict("records")))
