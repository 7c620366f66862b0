"""The names of a table's rows, where study.toml or a folder has a say in them."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePosixPath

import pandas as pd

from microzone.stations.boreholes.hole import Hole
from microzone.stations.columns import LOG
from microzone.study.project.stock.found import Found, having
from microzone.study.project.stock.joining import partners_of


def renamed(rows: pd.DataFrame, hole: str, prefix: str) -> pd.DataFrame:
    """Give one file's rows their names in the study. `hole` names the log of a file of one."""
    if not (hole or prefix):
        return rows
    names = rows["station"].astype(object)
    if hole and len(rows) == 1 and isinstance(rows[LOG].iloc[0], Hole):
        names = pd.Series(hole, rows.index, dtype=object)
    names = names.map(lambda name: f"{prefix}{name}", na_action="ignore")
    logs = [
        replace(log, name=name) if isinstance(log, Hole) and pd.notna(name) else log
        for log, name in zip(rows[LOG], names, strict=True)
    ]
    return rows.assign(station=names, **{LOG: pd.Series(logs, rows.index, dtype=object)})


def name_rows(files: Sequence[Found]) -> None:
    """Name each lone log after its folder where that is the hole's, and put on the prefixes."""
    tables = having(files, "logs", "stations", "positions")
    lone = [one for one in tables if _is_named_by_its_file(one)]
    stems = Counter(one.path.stem for one in lone)
    for found in lone:  # such as BH-01/spt.csv and BH-02/spt.csv, each with its position
        stem, folder = found.path.stem, PurePosixPath(found.name).parent.name
        is_common = stems[stem] > 1 and not re.search(r"\d", stem)
        if len(found.points) and is_common and re.search(r"\d", folder):
            found.station = folder
    placed = pd.Series(
        [
            one.station or one.given.station or name
            for one in tables
            for name in one.rows["station"][one.rows["lat"].notna()]
        ],
        dtype=object,
    )
    for found in (one for one in lone if not len(one.points)):
        path = PurePosixPath(found.name)
        names = (path.stem, *reversed(path.parent.parts))
        known = (name for name in names if partners_of(pd.Series([name]), placed).notna().all())
        if (name := next(known, path.stem)) != path.stem:
            found.station = name
    for found in tables:
        found.rows = renamed(found.rows, found.station or found.given.station, found.given.prefix)


def _is_named_by_its_file(found: Found) -> bool:
    is_lone = found.role == "logs" and not found.given.station
    return is_lone and list(found.rows["station"]) == [found.path.stem]
