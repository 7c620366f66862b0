"""An AGS file's groups as the sheets that a workbook of logs would have."""

import math
import re
from collections.abc import Iterator, Mapping
from itertools import groupby

import numpy as np

from microzone.errors import InputError
from microzone.stations.boreholes.ags.blows import blow_count
from microzone.stations.boreholes.ags.groups import Group, Row, number
from microzone.stations.boreholes.rows import GAP_M
from microzone.tables.sheet import Sheet
from microzone.tables.units import convert, known_unit, measures

Line = tuple[int, Row]  # a row's line, and its cells under our headers
Groups = Mapping[str, Group]

_GRIDS = {"OSGB": "EPSG:27700", "OSI": "EPSG:29903", "ITM": "EPSG:2157"}
_WATER = {
    "WSTG": ("WSTG_DPTH",),
    "WSTD": ("WSTG_DPTH", "WSTD_POST"),
    "WSTK": ("WSTG_DPTH", "WSTD_POST"),
    "SCPG": ("SCPG_WAT",),
}
# The whole remark, since "none met, but water was added to drill" shows nothing.
_DRY = re.compile(
    r"(?:dry|(?:none|not|no (?:ground ?)?water|(?:ground ?)?water (?:was )?not) encountered"
    r"(?: during [a-z ]{1,30})?)\.?",
    re.IGNORECASE,
)
_LABORATORY = {
    "fines": "GRAG_FINE",
    "silt": "GRAG_SILT",
    "clay": "GRAG_CLAY",
    "liquid_limit": "LLPL_LL",
    "plasticity_index": "LLPL_PI",
    "water_content": "LNMC_MC",
    "density": "LDEN_BDEN",
}
_CONE = {"qc": "SCPT_RES", "fs": "SCPT_FRES", "u2": "SCPT_PWP2"}
_FINES_MM, _COARSEST_FINES_MM = 0.063, 0.075  # the British sieve, and the American


def ags_sheets(groups: Groups, name: str, crs: str | None) -> list[tuple[Sheet, str | None]]:
    """The lists of holes and then the logs, each with the system of its positions."""
    used = {title: groups[title] for title in ("LOCA", *_WATER, *_READERS) if title in groups}
    sheets = list(_lists(groups, name, crs))
    has_water = any(header.startswith("water") for one, _ in sheets for header in one.headers)
    logs = [
        _sheet(group.name, lines)
        for title, group in used.items()
        if title in _READERS and (lines := list(_READERS[title](group, groups)))
    ]
    for group in used.values():
        group.faults.report(group.name)
    if not logs and not has_water:
        raise InputError(
            f"{name} has no tests, strata or water. Export it with groups such as ISPT, GEOL, "
            "SCPT or ISTA."
        )
    return [*sheets, *((sheet, None) for sheet in logs)]


def _sheet(name: str, lines: list[Line]) -> Sheet:
    """A column with no value is left out, so that it needs no unit."""
    headers = list(dict.fromkeys(key for _, row in lines for key, cell in row.items() if cell))
    columns = [[row.get(header, "") for _, row in lines] for header in headers]
    return Sheet(name, headers, [*columns], np.array([line for line, _ in lines]), delimiter=",")


def _length(ours: str, group: Group, heading: str) -> str:
    return f"{ours} ({group.units.get(heading) or 'm'})"


def _metres(group: Group, row: Row, heading: str) -> float:
    unit = known_unit(group.units.get(heading) or "m") or ""
    if not measures(unit, "length"):
        return math.nan
    return float(convert(np.array(number(row, heading)), unit, "length"))


def _by_depth(group: Group, heading: str) -> list[tuple[int, Row]]:
    """The format gives no meaning to the order of rows."""

    def place(entry: tuple[int, Row]) -> tuple[str, float]:
        depth = abs(number(entry[1], heading))
        return entry[1]["LOCA_ID"], math.inf if math.isnan(depth) else depth

    return sorted(group.rows.items(), key=place)


def _lists(groups: Groups, name: str, crs: str | None) -> Iterator[tuple[Sheet, str | None]]:
    """A list of holes, with their water, for each system of positions."""
    places, water = groups.get("LOCA", Group(name)), _water(groups)
    grids = {row.get("LOCA_GREF", "").upper() for row in places.rows.values()} - {""}
    usual = grids.pop() if len(grids) == 1 else ""
    lists: dict[tuple[str, str | None], list[Line]] = {}
    for line, row in places.rows.items():
        cells = {"hole": row["LOCA_ID"], "water_table (m)": water.pop(row["LOCA_ID"], "")}
        system = _GRIDS.get(row.get("LOCA_GREF", "").upper() or usual, crs)
        on_grid = abs(number(row, "LOCA_NATE")) > 0 and abs(number(row, "LOCA_NATN")) > 0
        if row.get("LOCA_LAT") and row.get("LOCA_LON") and not (on_grid and system):
            axes, system = {"lat": row["LOCA_LAT"], "lon": row["LOCA_LON"]}, None
        elif on_grid:
            axes = {"x": row["LOCA_NATE"], "y": row["LOCA_NATN"]}
        else:
            axes, system = {}, None
            if row.get("LOCA_NATE") or row.get("LOCA_NATN"):
                places.leave_out(line, "LOCA_NATE and LOCA_NATN are no position")
        lists.setdefault(("".join(axes), system), []).append((line, cells | axes))
    for (_, system), lines in lists.items():
        yield _sheet(places.name, lines), system
    if water:  # of holes that another file places
        unplaced = ({"hole": hole, "water_table (m)": depth} for hole, depth in water.items())
        yield _sheet(f"{name}, water strikes", list(enumerate(unplaced, 1))), None


def _water(groups: Groups) -> dict[str, str]:
    """By hole, the highest that its water stood. One that stayed dry has it below its base."""
    levels_m: dict[str, float] = {}
    dry = set()
    for title in _WATER.keys() & groups.keys():
        group = groups[title]
        for line, row in group.rows.items():
            hole = row["LOCA_ID"]
            if _DRY.fullmatch(row.get("WSTG_REM", "")):
                dry.add(hole)
                continue
            for heading in (one for one in _WATER[title] if row.get(one)):
                if math.isnan(depth_m := _metres(group, row, heading)):
                    group.leave_out(line, f"{heading} is no depth")
                # A row that only carries a remark has 0 for its key. Artesian water is below 0.
                elif depth_m or heading == "WSTD_POST":
                    levels_m[hole] = min(max(depth_m, 0), levels_m.get(hole, math.inf))
    water = {}
    for row in groups["LOCA"].rows.values() if "LOCA" in groups else ():
        if row["LOCA_ID"] in dry and (base_m := _metres(groups["LOCA"], row, "LOCA_FDEP")) > 0:
            water[row["LOCA_ID"]] = f">{base_m:g}"
    return water | {hole: f"{depth_m:g}" for hole, depth_m in levels_m.items()}


def _blow_counts(group: Group, _: Groups) -> Iterator[Line]:
    depth = _length("depth", group, "ISPT_TOP")
    for line, row in _by_depth(group, "ISPT_TOP"):
        if not (blows := blow_count(row)):
            group.leave_out(line, "a test with no result")
        elif not row.get("ISPT_TOP"):
            group.leave_out(line, "a blow count with no depth")
        else:
            cells = {depth: row["ISPT_TOP"], "spt": blows, "energy_ratio": row.get("ISPT_ERAT", "")}
            yield line, {"hole": row["LOCA_ID"], **cells}


def _strata(group: Group, _: Groups) -> Iterator[Line]:
    top, bottom = _length("top", group, "GEOL_TOP"), _length("bottom", group, "GEOL_BASE")
    for line, row in _by_depth(group, "GEOL_TOP"):
        if not row.get("GEOL_TOP"):
            group.leave_out(line, "a stratum with no top")
        elif described := row.get("GEOL_DESC"):
            cells = {top: row["GEOL_TOP"], bottom: row.get("GEOL_BASE", "")}
            yield line, {"hole": row["LOCA_ID"], **cells, "description": described}


def _specimen(group: Group, line: int, row: Row, results: Row) -> Iterator[Line]:
    """A specimen's own depth serves where it is within its sample, and not a blank's 0."""
    is_own = number(row, "SPEC_DPTH") >= number(row, "SAMP_TOP") or not row.get("SAMP_TOP")
    heading = "SPEC_DPTH" if is_own else "SAMP_TOP"
    if math.isnan(depth_m := _metres(group, row, heading)):
        group.leave_out(line, "a laboratory result with no depth")
    else:
        yield line, {"hole": row["LOCA_ID"], "depth (m)": f"{depth_m:g}", **results}


def _laboratory(group: Group, _: Groups) -> Iterator[Line]:
    for line, row in group.rows.items():
        results = {ours: row.get(heading, "") for ours, heading in _LABORATORY.items()}
        silt, clay = results.pop("silt"), results.pop("clay")
        if not results["fines"] and silt and clay:
            fines = number(row, "GRAG_SILT") + number(row, "GRAG_CLAY")
            results["fines"] = f"{silt} + {clay}" if math.isnan(fines) else f"{min(fines, 100):g}"
        if not results["plasticity_index"]:
            index = number(row, "LLPL_LL") - number(row, "LLPL_PL")
            if not math.isnan(index):
                results["plasticity_index"] = f"{index:g}"
            elif row.get("LLPL_PL", "").upper() == "NP":
                results["plasticity_index"] = "NP"
        if any(results.values()):
            yield from _specimen(group, line, row, results)


def _sample_key(row: Row) -> tuple[str, ...]:
    return tuple(row.get(key, "") for key in ("LOCA_ID", "SAMP_TOP", "SAMP_REF", "SPEC_REF"))


def _gradings(group: Group, groups: Groups) -> Iterator[Line]:
    """Fines from a grading curve, for the specimens whose summary has none."""
    summaries = groups["GRAG"].rows.values() if "GRAG" in groups else ()
    summed_up = {_sample_key(row) for row in summaries if row.get("GRAG_FINE")}
    curves: dict[tuple[str, ...], list[tuple[float, float, int]]] = {}
    for line, row in group.rows.items():
        size_mm, passing = number(row, "GRAT_SIZE"), number(row, "GRAT_PERP")
        if size_mm > 0 and passing >= 0 and _sample_key(row) not in summed_up:
            curves.setdefault(_sample_key(row), []).append((size_mm, passing, line))
    for curve in curves.values():
        sizes_mm, passings, lines = zip(*sorted(curve), strict=True)
        if sizes_mm[0] > _COARSEST_FINES_MM or sizes_mm[-1] < _FINES_MM:
            group.leave_out(min(lines), "its grading curve does not span the size of fines")
            continue
        fines = np.interp(np.log(_FINES_MM), np.log(sizes_mm), passings)
        yield from _specimen(group, min(lines), group.rows[min(lines)], {"fines": f"{fines:g}"})


def _cones(group: Group, groups: Groups) -> Iterator[Line]:
    pushes = groups["SCPG"].rows.values() if "SCPG" in groups else ()
    ratios = {(row["LOCA_ID"], row.get("SCPG_TESN")): row.get("SCPG_CAR", "") for row in pushes}
    depth = _length("depth", group, "SCPT_DPTH")
    headings = {f"{ours} ({group.units.get(one, '')})": one for ours, one in _CONE.items()}
    for line, row in group.rows.items():
        cells = {header: row.get(heading, "") for header, heading in headings.items()}
        cells["area_ratio"] = ratios.get((row["LOCA_ID"], row.get("SCPG_TESN")), "")
        yield line, {"hole": row["LOCA_ID"], depth: row.get("SCPT_DPTH", ""), **cells}


def _velocities(group: Group, _: Groups) -> Iterator[Line]:
    """Shear waves' intervals as layers from the surface. A gap is a layer with no Vs."""
    intervals = []
    for line, row in group.rows.items():
        top_m, base_m = (_metres(group, row, heading) for heading in ("ISTA_TOP", "ISTA_BASE"))
        wave = row.get("ISTA_WVTY", "").upper()
        if wave.startswith(("P", "COMP")) or row.get("ISTA_IVAL", "").upper() in ("Y", "YES"):
            continue
        if not wave.startswith("S"):
            group.leave_out(line, "ISTA_WVTY does not say that the wave is S")
        elif not (base_m > top_m >= 0 and number(row, "ISTA_WVL") > 0):
            group.leave_out(line, "it needs a top, a base and a velocity")
        else:
            intervals.append((row["LOCA_ID"], base_m, number(row, "ISTA_WVL"), top_m, line))
    vs = f"vs ({group.units.get('ISTA_WVL') or 'm/s'})"
    for hole, own in groupby(sorted(intervals), lambda interval: interval[0]):
        reached_m = 0.0
        for _hole, base_m, speed, top_m, line in own:
            if base_m <= reached_m:
                group.leave_out(line, "a slower velocity for this interval is used")
                continue
            gap = [(top_m, "")] if top_m > reached_m + GAP_M else []
            for bottom_m, cell in (*gap, (base_m, f"{speed:g}")):
                ends = {"top (m)": f"{reached_m:g}", "bottom (m)": f"{bottom_m:g}"}
                yield line, {"hole": hole, **ends, vs: cell}
                reached_m = bottom_m


_READERS = {
    "ISPT": _blow_counts,
    "ISTA": _velocities,
    "SCPT": _cones,
    "GEOL": _strata,
    "GRAT": _gradings,
    **dict.fromkeys(("GRAG", "LLPL", "LNMC", "LDEN", "CLSS"), _laboratory),
}
