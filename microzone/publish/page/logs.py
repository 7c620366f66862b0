"""A hole's log as the popups and the report draw it, in few numbers.

A log has its `depth`, and any of these. Depths are in metres.

    strata      [top, bottom, kind, USCS symbol] for each
    water, rock their depths
    refusals    [depth, as counted] for each
    series      by name, [depths, values]: n, qc (MPa), fs (kPa), and fines, pi and w (%).
                vs and vs_spt (m/s) are layers, so they have one more depth than values.
"""

import math
from itertools import pairwise
from typing import Any

import numpy as np

from microzone.numeric import Array
from microzone.publish.page.plots import stepped_profile
from microzone.site.cone import ConeLog
from microzone.site.soil import WORDS, Soil
from microzone.site.spt import DRIVE_M, SptLog
from microzone.site.strata import soil_kind, uscs_symbol
from microzone.stations.boreholes.hole import Hole

Log = dict[str, Any]
Series = list[list[Any]]

_SLICES = 60
_LONGEST_GAP_M = 1.0  # that a cone's line may cross
_LABORATORY = {"fines": "fines", "pi": "plasticity_index", "w": "water_content"}
_REACH = 1.5  # of its depth: how far a log is drawn on, to show water or rock beneath it


def drawn_log(hole: Hole) -> Log:
    """All that a hole says, against depth. An inverted profile is no log, and is left out."""
    series = _laboratory(hole.soil) | (_cone(hole.cone) if hole.cone else {})
    log: Log = {"strata": _strata(hole.soil)}
    if spt := hole.spt:
        depth_m, whole = (spt.top_m + spt.bottom_m) / 2, ~spt.refused
        series["n"] = [_metres(depth_m[whole]), _figures(spt.blows[whole])]
        log["refusals"] = [
            [round(float(depth_m[at]), 2), _as_counted(spt, int(at))]
            for at in np.flatnonzero(~whole)
        ]
        if spt.spans_depth:
            vs_ms = spt.profile(hole.law).vs_ms[-len(depth_m) :]  # less any untested ground
            series["vs_spt"] = [_metres(spt.edges_m), [round(one) for one in vs_ms]]
    if hole.vs and not hole.vs.vs_low_ms:
        steps = stepped_profile(hole.vs)
        series["vs"] = [[0, *steps["bottom"]], steps["vs"]]
    ends_m = [depths[-1] for depths, _ in series.values() if depths]
    ends_m += [one[1] for one in log["strata"]] + [one[0] for one in log.get("refusals", ())]
    if not ends_m:
        return {}
    rock_m, logged = hole.rock_m, hole.logged_rock
    if rock_m is None and logged and logged.reached:
        rock_m = logged.depth_m
    levels = {"water": hole.water_m, "rock": rock_m}
    levels_m = {name: round(float(m), 2) for name, m in levels.items() if m is not None}
    ends_m += [1.05 * m for m in levels_m.values() if max(ends_m) <= m <= _REACH * max(ends_m)]
    log |= {"depth": max(math.ceil(1.02 * max(ends_m)), 1), "series": series}
    return {name: part for name, part in log.items() if part} | levels_m


def says_more_than_vs(hole: Hole) -> bool:
    """Whether a hole's log shows anything that its profile does not."""
    has_soil = hole.soil.properties.keys() & {*WORDS, *_LABORATORY.values()}
    has_levels = hole.water_m is not None or hole.rock_m is not None
    return bool(hole.spt or hole.cone or has_soil or has_levels)


def _as_counted(spt: SptLog, at: int) -> str:
    """Blows over centimetres, as in 50/12, or R where the log gives no count."""
    if np.isnan(spt.counted[at]):
        return "R"
    if spt.drive_m[at] >= DRIVE_M:
        return f"{spt.counted[at]:g}"
    return f"{spt.counted[at]:g}/{round(100 * spt.drive_m[at], 1):g}"


def _strata(soil: Soil) -> list[list[Any]]:
    """Samples of one kind that follow each other are one stratum."""
    ranges = [soil.properties[name] for name in WORDS if name in soil.properties]
    if not ranges:
        return []
    edges_m = np.unique(np.concatenate([end for one in ranges for end in one[:2]]).round(2))
    if np.isinf(edges_m[-1]):  # a half-space
        edges_m[-1] = 1.2 * edges_m[-2] + 1
    middles_m = (edges_m[:-1] + edges_m[1:]) / 2
    texts = zip(soil.at("uscs", middles_m), soil.at("description", middles_m), strict=True)
    strata: list[list[Any]] = []
    for (top, bottom), (uscs, words) in zip(pairwise(_metres(edges_m)), texts, strict=True):
        if not (uscs or words):
            continue
        named = [soil_kind(uscs) or soil_kind(words), uscs_symbol(uscs) or uscs_symbol(words)]
        if strata and strata[-1][1:] == [top, *named]:
            strata[-1][1] = bottom
        else:
            strata.append([top, bottom, *named])
    return strata


def _laboratory(soil: Soil) -> dict[str, Series]:
    series = {}
    for name, held in _LABORATORY.items():
        if own := soil.properties.get(held):
            middle_m = np.where(np.isinf(own.bottom_m), own.top_m, (own.top_m + own.bottom_m) / 2)
            order = np.argsort(middle_m)
            series[name] = _thinned(middle_m[order], own.values[order])
    return {name: one for name, one in series.items() if one[0]}


def _cone(cone: ConeLog) -> dict[str, Series]:
    series = {}
    for name, readings in (("qc", cone.qc_kpa / 1000), ("fs", cone.fs_kpa)):
        depths, values = _thinned(cone.depth_m, readings)
        read_m = cone.depth_m[np.isfinite(readings)]
        if len(read_m) < 2:
            continue
        steps_m = np.diff(read_m)
        for gap in np.flatnonzero(steps_m > max(_LONGEST_GAP_M, 3 * np.median(steps_m))):
            within_m = round(float(read_m[gap] + steps_m[gap] / 2), 2)
            at = np.searchsorted(depths, within_m)
            depths.insert(at, within_m)
            values.insert(at, None)
        series[name] = [depths, values]
    return series


def _thinned(depth_m: Array, values: Array) -> Series:
    """The least and the greatest reading of each slice. A mean would hide a thin soft layer."""
    known = np.isfinite(values)
    depth_m, values = depth_m[known], values[known]
    if len(values) > 2 * _SLICES:
        slices = np.array_split(np.arange(len(values)), _SLICES)
        ends = [(one[values[one].argmin()], one[values[one].argmax()]) for one in slices]
        kept = np.union1d(ends, [0, len(values) - 1])
        depth_m, values = depth_m[kept], values[kept]
    return [_metres(depth_m), _figures(values)]


def _metres(depth_m: Array) -> list[float]:
    return [_short(one) for one in depth_m.round(2).tolist()]


def _figures(values: Array) -> list[float]:
    return [_short(float(f"{one:.3g}")) for one in values.tolist()]


def _short(value: float) -> float:
    """JSON would write 12 as 12.0."""
    return int(value) if value == int(value) else value
