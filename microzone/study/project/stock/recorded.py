"""Recordings and curves, and the tables that say where they were made."""

import re
from collections import Counter
from collections.abc import Hashable, Sequence
from contextlib import suppress
from functools import reduce
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from microzone.errors import Gravity, InputError, Problem
from microzone.records.sites import Site, sites_of
from microzone.stations.columns import LOG
from microzone.stations.site_table import SiteTable
from microzone.study.hvsr.sources import aliases_of, name_of, with_rows
from microzone.study.project.roles import Answer
from microzone.study.project.stock.found import (
    SAME_PLACE_DEGREES,
    Found,
    ask_of_all,
    ask_which,
    having,
)
from microzone.tables import name_key


class Placed(NamedTuple):
    """A site as a table has it."""

    files: list[Found]
    names: list[str]  # the station's first
    facts: dict[str, Any]
    table: Found | None

    @property
    def point(self) -> tuple[float, float]:
        return self.facts.get("lon", np.nan), self.facts.get("lat", np.nan)


def drop_curves_of_recordings(files: Sequence[Found]) -> None:
    """A curve that was made of a recording in the folder would count that station twice."""
    recordings = having(files, "recording")
    by_path = {one.path: one for one in recordings}
    sites = sites_of([part for one in recordings for part in one.waves])
    owners = {name_key(alias): site for site in sites for alias in site.aliases}
    for curve in having(files, "curve"):
        if site := owners.get(name_key(curve.path.stem)):
            own = by_path[site.files[0]].name
            curve.refuse(f"Its recording, {own}, is used. To use the curve, ignore that file.")


def place_recorded(files: Sequence[Found], named: SiteTable | None) -> list[Placed]:
    """Match the sites to the tables that name them. `named` is the table that [hvsr] names."""
    recorded = having(files, "recording", "curve")
    if named or not recorded:
        return [*_sites(recorded, named, None).values()]
    sites = _sites(recorded, None, None)
    names = {one.name: one.given.station for one in recorded if one.given.station}
    placed: dict[Hashable, Placed] = {}
    tables: list[SiteTable] = []
    rivals: list[Found] = []
    for found in sorted(filter(_may_place, files), key=_precedence):
        try:
            table = SiteTable(found.path, found.crs, found.columns, found.name).with_files(names)
            own = {k: v for k, v in _sites(recorded, table, found).items() if "lat" in v.facts}
        except InputError as error:
            if not str(error).startswith("No name in"):
                found.why_idle = str(error)
            continue
        moved = [placed[key] for key in own.keys() & placed if _is_apart(own[key], placed[key])]
        yields = found.role != "positions" or found.given.role == "stations"
        if own.keys() <= placed.keys() and (yields or not moved):
            if own:
                found.why_idle = "Other tables place its recordings already."
        elif moved or not _agree(recorded, [*tables, table]):
            earlier = moved or [placed[key] for key in own.keys() & placed] or placed.values()
            rivals += [*(one.table for one in earlier if one.table), found]
        else:
            placed |= own
            tables.append(table)
    if rivals:
        rivals = sorted(set(rivals), key=lambda one: one.name)
        remedy = " To use more than one, take the repeated rows out of the others."
        ask_which(rivals, "positions", "give one recording different positions", remedy)
    covered = {file for one in placed.values() for file in one.files}
    return [*placed.values(), *(one for one in sites.values() if covered.isdisjoint(one.files))]


def ask_if_numbers_pair(table: Found, files: Sequence[Found]) -> bool:
    """Ask whether a table that names nothing means the unplaced recordings of its numbers."""
    unplaced = [one for one in having(files, "recording", "curve") if not len(one.points)]
    unplaced = [one for one in unplaced if not (one.given.station or one.questions)]
    rows = _by_number(list(table.rows["station"].dropna()))
    stems = _by_number([one.path.stem for one in unplaced])
    names = {stem: rows[number] for number, stem in stems.items() if number in rows}
    pairs = {one: names[one.path.stem] for one in unplaced if one.path.stem in names}
    if table.why_idle or len(pairs) <= len(unplaced) / 2:
        return False
    paired = {one.name: one.as_role(one.role, station=name) for one, name in pairs.items()}
    answers = [
        Answer("pairing them by their numbers", files=paired),
        Answer("a table of something else", files={table.name: table.as_role("ignore")}),
    ]
    first, name = next(iter(pairs.items()))
    text = (
        f"No name in {table.name} is a recording's code or file. Is {name} the row of "
        f"{first.name}, and so on by number? If not, put each one's file name in the table."
    )
    ask_of_all([table, *pairs], "position", text, answers)
    return True


def unplaced_repeats(sites: Sequence[Placed], corrected: Sequence[str]) -> list[Problem]:
    """Give the line that would join each unplaced recording to the station that its path names."""
    placed = {name_key(one.names[0]): one for one in sites if one.table}
    known = set(map(name_key, corrected))
    problems = []
    for site in sites:
        file = site.files[0]
        if len(file.points) or not file.is_used or name_key(site.names[0]) in known:
            continue
        words = map(name_key, reversed(re.split(r"[\s/_().]+", file.name)))
        first = next(
            (placed[word] for word in words if word in placed and not word.isdigit()), None
        )
        if first and not first.files[0].is_unplaced:
            lon, lat = first.point
            message = (
                f"{file.name} has no position. If it repeats {first.names[0]}, write under "
                f'[study.stations]: "{site.names[0]}" = {{ lat = {lat:.6f}, lon = {lon:.6f} }}'
            )
            problems.append(Problem(message, Gravity.DROPPED))
    return problems


def _by_number(names: Sequence[str]) -> dict[int, str]:
    """The names whose first number is theirs alone."""
    numbered = [(int(found[0]), name) for name in names if (found := re.search(r"\d{1,9}", name))]
    counts = Counter(number for number, _ in numbered)
    return {number: name for number, name in numbered if counts[number] == 1}


def _may_place(found: Found) -> bool:
    if found.role == "logs":  # a workbook's list of holes may have the recordings too
        return bool(len(found.points)) and any(not log.logs for log in found.rows[LOG].dropna())
    return found.role in ("positions", "stations") and bool(len(found.points))


def _precedence(found: Found) -> tuple[bool, bool]:
    return found.role != "positions", found.given.role == "stations"


def _sites(
    recorded: Sequence[Found], table: SiteTable | None, source: Found | None
) -> dict[Hashable, Placed]:
    """Each site as the H/V step would find it, under a key that no table's names change."""
    by_path = {one.path: one for one in recorded}
    parts = [part for one in recorded for part in one.waves]
    sources: list[Site | Path] = [*sites_of(parts, table.names if table else ())]
    sources += [one.path for one in having(recorded, "curve")]
    sites: dict[Hashable, Placed] = {}
    for site, facts in zip(*with_rows(sources, table if sources else None), strict=True):
        key: Hashable = site
        paths = [site] if isinstance(site, Path) else list(site.files)
        if isinstance(site, Site):
            key = frozenset((part.label, part.code) for part in site.parts), site.window
        names = [str(facts.get("station", name_of(site))), *aliases_of(site)]
        sites[key] = Placed([by_path[path] for path in paths], names, facts, source)
    return sites


def _is_apart(one: Placed, other: Placed) -> bool:
    return bool(np.abs(np.subtract(one.point, other.point)).max() > SAME_PLACE_DEGREES)


def _agree(recorded: Sequence[Found], tables: list[SiteTable]) -> bool:
    with suppress(InputError):
        return len(tables) == 1 or bool(_sites(recorded, reduce(SiteTable.joined, tables), None))
    return False
