"""Tables that use the same names: two campaigns of holes, or two versions of one table."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import combinations
from pathlib import PurePosixPath
from typing import Any

import numpy as np
import pandas as pd

from microzone.errors import Gravity, Problem
from microzone.problems import some
from microzone.stations.boreholes.hole import Hole
from microzone.stations.columns import LOG
from microzone.stations.inputs import hole_record
from microzone.study.project.roles import Answer, Choice
from microzone.study.project.stock.found import (
    SAME_PLACE_DEGREES,
    Found,
    ask_of_all,
    at_its_own_cost,
    having,
    shared_folders,
)
from microzone.study.project.stock.joining import PEAKS
from microzone.study.project.stock.tabular import examine_table
from microzone.tables import name_key
from microzone.tables.text import bare_key, partner_keys

_NUMBERS = ("vs30", *PEAKS, "bedrock_depth", "water_table", "lpi", "lsn", "settlement_cm")
_CLASSES = ("class2800", "class_given")
_ROUNDING = 0.01  # two values within this share of each other are one
_LOG_WORDS = {"spt": "blow counts", "vs": "Vs logs", "cone": "cone tests"}
_PLACES = "positions"
_LARGEST_IGNORED_BYTES = 2_000_000

Row = dict[Any, Any]
Pair = tuple[Found, Found]
Shared = Mapping[Pair, list[tuple[Row, Row]]]  # the rows of one name in two files


def ask_of_namesakes(files: Sequence[Found]) -> None:
    """Ask wherever two tables say different things of one name."""
    tables = [one for one in having(files, "logs", "stations", "positions") if not one.lacks_crs]
    shared = _shared_rows(tables)
    differences = {pair: _differences(rows) for pair, rows in shared.items()}
    differences = {pair: found for pair, found in differences.items() if found}
    apart = {pair: names for pair, rows in shared.items() if (names := _names_apart(rows))}
    asked: set[Found] = set()
    for group in _groups(apart):
        sides = _campaigns(group, shared, apart)
        if sides:
            name = next(names[0] for pair, names in apart.items() if pair[0] in group)
            _ask_of_campaigns(sides, name, differences)
            asked.update(one for side in sides for one in side)
    differences = {
        pair: found
        for pair, found in differences.items()
        if not (asked.issuperset(pair) or all(one.given.repeat for one in pair))
    }
    for group in _groups(differences):
        _ask_of_versions(group, {k: v for k, v in differences.items() if k[0] in group})


def moved_logs(files: Sequence[Found], crs: str | None) -> list[Problem]:
    """Say which logs take other positions because the table beside them is ignored."""
    tables = having(files, "logs", "stations", "positions")
    unplaced = [one for one in tables if not len(one.points)]
    problems = []
    for ignored in _ignored_tables(files, unplaced, crs):
        shared = _shared_rows([ignored, *tables])
        for (first, lender), rows in shared.items():
            if first is not ignored or not (names := _names_apart(rows)):
                continue
            moved = [
                one.name
                for one in unplaced
                if (ignored, one) in shared
                and _nearness(one, ignored) > _nearness(one, lender)
                and ((one, lender) in shared or (lender, one) in shared)
            ]
            if moved:
                message = (
                    f"{ignored.name} is ignored, so {some(moved)} beside it takes the positions of "
                    f"{lender.name}, which differ at {some(names)}. If those are other holes, "
                    "ignore that too, or use both tables and give one folder a prefix."
                )
                problems.append(Problem(message, Gravity.UNSAFE))
    return problems


def _ignored_tables(
    files: Sequence[Found], logs: Sequence[Found], crs: str | None
) -> Iterator[Found]:
    for one in having(files, "ignore") if logs else ():
        if one.path.suffix.lower() in (".mseed", ".miniseed", ".sac", ".tif"):
            continue
        given = Choice(crs=one.given.crs, columns=one.given.columns)
        table = Found(one.name, one.path, given, one.scheme, layer=one.layer)
        with at_its_own_cost(table):
            if one.path.stat().st_size < _LARGEST_IGNORED_BYTES:
                examine_table(table, crs)
        if table.role in ("positions", "stations") and not table.lacks_crs:
            yield table


def _shared_rows(tables: Sequence[Found]) -> Shared:
    """Each pair of files is in the order of `tables`."""
    by_name: dict[str, dict[Found, dict[str, Row]]] = defaultdict(lambda: defaultdict(dict))
    for table in tables if len(tables) > 1 else ():
        rows = table.rows.dropna(subset="station")
        for row in rows.filter(["station", "lat", "lon", LOG, *_NUMBERS, *_CLASSES]).to_dict(
            "records"
        ):
            key = name_key(row["station"])
            by_name[bare_key(key, dashes=True)][table].setdefault(key, row)
    shared = defaultdict(list)
    for files in by_name.values():
        for (one, ours), (other, theirs) in combinations(files.items(), 2):
            for key, partner in partner_keys(ours, theirs, dashes=True).items():
                shared[one, other].append((ours[key], theirs[partner]))
    return dict(shared)


def _is_apart(one: Row, other: Row) -> bool:
    return any(abs(one[axis] - other[axis]) > SAME_PLACE_DEGREES for axis in ("lat", "lon"))


def _names_apart(rows: Iterable[tuple[Row, Row]]) -> list[str]:
    return [one["station"] for one, other in rows if _is_apart(one, other)]


def _differences(rows: Iterable[tuple[Row, Row]]) -> dict[str, list[str]]:
    """By each kind of result that both files give, the names at which they differ."""
    names = defaultdict(list)
    for one, other in rows:
        agreement = _agreement(one, other)
        if agreement and _is_apart(one, other):
            agreement[_PLACES] = False
        for kind in (kind for kind, agrees in agreement.items() if not agrees):
            names[kind].append(one["station"])
    return dict(names)


def _agreement(one: Row, other: Row) -> dict[str, bool]:
    """Whether two rows agree, in each kind of result that both have."""
    holes = [row[LOG] for row in (one, other) if isinstance(row[LOG], Hole) and row[LOG].logs]
    if len(holes) == 2:  # the water that two tests of one hole met may well differ
        return _agreement_of_logs(*holes)
    agreement = {}
    for kind in ("vs30", *PEAKS) if holes else (*_NUMBERS, *_CLASSES):
        ours, theirs = one.get(kind), other.get(kind)
        if pd.notna(ours) and pd.notna(theirs):
            is_close = kind in _NUMBERS and np.isclose(one[kind], other[kind], rtol=_ROUNDING)
            agreement[kind] = bool(is_close or ours == theirs)
    return agreement


def _agreement_of_logs(one: Hole, other: Hole) -> dict[str, bool]:
    if one.logs == other.logs == {"soil"}:
        agreement = {}
        for name in sorted(one.soil.properties.keys() & other.soil.properties.keys()):
            ours, theirs = (
                dict(zip(own.top_m, own.values, strict=True))
                for own in (one.soil.properties[name], other.soil.properties[name])
            )
            if depths_m := ours.keys() & theirs.keys():
                agreement[name] = all(ours[depth] == theirs[depth] for depth in depths_m)
        return agreement
    return {
        _LOG_WORDS[log]: _readings(one, log) == _readings(other, log)
        for log in sorted(one.clashes(other))
    }


def _readings(hole: Hole, log: str) -> str:
    """As text, in which a blank equals a blank."""
    return repr({name: own for name, own in hole_record(hole)[log].items() if "row" not in name})


def _groups(pairs: Iterable[Pair]) -> list[list[Found]]:
    """The files that these pairs connect."""
    groups: list[set[Found]] = []
    for pair in pairs:
        touched = [group for group in groups if not group.isdisjoint(pair)]
        groups = [*(group for group in groups if group not in touched), set(pair).union(*touched)]
    return [sorted(group, key=lambda one: one.name) for group in groups]


def _words(found: Found) -> list[str]:
    path = PurePosixPath(found.name.removesuffix(f"|{found.layer}")).with_suffix("")
    return re.findall(r"[^\W_]+", f"{path} {found.layer or ''}")


def _nearness(log: Found, table: Found) -> tuple[int, int, int]:
    """How plainly they go together: by their folders, and then as spt_2018 and holes_2018 do."""
    shared_words = len(set(_words(log)) & set(_words(table)))
    return shared_folders(log, table), -table.name.count("/"), shared_words


def _campaigns(
    tables: Sequence[Found], shared: Shared, apart: Mapping[Pair, list[str]]
) -> list[list[Found]]:
    """Part tables that place one name differently, each with the logs that lie nearest to it.

    There are none unless each part has results, and some of those have no positions of their own.
    """

    def among(pairs: Mapping[Pair, Any], one: Found, side: Sequence[Found]) -> list[Found]:
        return [other for other in side if (one, other) in pairs or (other, one) in pairs]

    placing: list[list[Found]] = []
    for table in tables:
        fitting = [x for x in placing if among(shared, table, x) and not among(apart, table, x)]
        if fitting:
            fitting[0].append(table)
        else:
            placing.append([table])
    sides = [list(side) for side in placing]
    for log in dict.fromkeys(one for pair in shared for one in pair if not len(one.points)):
        nearness = {
            number: max(_nearness(log, table) for table in naming)
            for number, side in enumerate(placing)
            if (naming := among(shared, log, side))
        }
        nearest = [number for number, own in nearness.items() if own == max(nearness.values())]
        if len(nearest) == 1:
            sides[nearest[0]].append(log)
    have_results = all(any(one.has_results for one in side) for side in sides)
    return sides if have_results and sides != placing else []


def _prefixed(sides: Sequence[Sequence[Found]]) -> dict[str, Choice]:
    """Entries that tell the sides' names apart, by the words in which their paths differ."""
    words = [_words(side[0]) for side in sides]
    common = set(words[0]).intersection(*words)
    labels = ["-".join([word for word in own if word not in common][:2]) for own in words]
    if len(set(map(name_key, labels))) < len(labels):
        labels = [f"set{number}" for number in range(1, len(sides) + 1)]
    return {
        one.name: one.as_role(one.given.role, prefix=f"{label}-{one.given.prefix}")
        for side, label in zip(sides, labels, strict=True)
        for one in side
        if label
    }


def _ignored(files: Iterable[Found]) -> dict[str, Choice]:
    return {one.name: one.as_role("ignore") for one in files}


def _ask_of_campaigns(sides: list[list[Found]], name: str, differences: Iterable[Pair]) -> None:
    files = [one for side in sides for one in side]
    may_be_one = not any(set(pair) <= set(files) for pair in differences)
    answers = [Answer("different holes, each with its own logs", files=_prefixed(sides))]
    for side in sides:
        others = [one for one in files if one not in side]
        answers.append(Answer(f"only {some([one.name for one in side])}", files=_ignored(others)))
        tables = [one for one in others if len(one.points)]
        if may_be_one and tables != others and not any(one.has_results for one in tables):
            label = f"the same holes, all where {side[0].name} has them"
            answers.append(Answer(label, files=_ignored(tables)))
    text = (
        f"{' and '.join(side[0].name for side in sides)} give {name} different positions, and each "
        "has logs or results of its own. Are they different holes?"
    )
    ask_of_all(files, "role", text, answers)


def _ask_of_versions(files: list[Found], differences: Mapping[Pair, dict[str, list[str]]]) -> None:
    kinds = dict.fromkeys(kind for own in differences.values() for kind in own)
    names = dict.fromkeys(x for own in differences.values() for at in own.values() for x in at)
    answers: list[Answer] = []
    for first in files:
        # Files that do not differ stay together, as a file a hole does against one old table.
        kept: list[Found] = []
        for one in dict.fromkeys([first, *files]):
            if not any((one, x) in differences or (x, one) in differences for x in kept):
                kept.append(one)
        ignored = _ignored(one for one in files if one not in kept)
        if not any(answer.files == ignored for answer in answers):
            answers.append(Answer(some([one.name for one in kept]), files=ignored))
    repeats = {one.name: one.as_role(one.given.role, repeat=True) for one in files}
    answers.append(Answer("all as measurements, averaged where they share a place", files=repeats))
    if _PLACES in kinds and len(differences) == len(list(combinations(files, 2))):
        answers.append(Answer("different stations", files=_prefixed([[one] for one in files])))
    text = (
        f"{some([one.name for one in files])} give different {' and '.join(kinds)} to "
        f"{some(list(names))}. Which is to be used?"
    )
    ask_of_all(files, "role", text, answers)
