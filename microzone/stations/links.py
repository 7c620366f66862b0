"""The files that a table names. Its columns keep them as written, so no private path shows."""

import json
import math
from dataclasses import replace
from pathlib import Path, PurePosixPath, PureWindowsPath

import pandas as pd

from microzone.errors import Gravity, warn
from microzone.stations.boreholes.hole import Hole
from microzone.stations.columns import CURVE, DEPTH_BOUNDS, HOLE_FIGURE, LOG, WHOLE_LOG
from microzone.stations.inputs import hole_from_record, hole_record

_ROCK_STATED = "rock_stated"


def locate_files(rows: pd.DataFrame, folder: Path) -> None:
    """Note where each curve and figure is, given the folder of the table that names it."""
    folder = folder.resolve()
    for place, column in ((CURVE, "curve"), (HOLE_FIGURE, "liquefaction_figure")):
        named = rows[column].dropna()
        rows[place] = named.map(lambda name: folder / name.replace("\\", "/")).astype(object)
    for column in ("curve", "profile", "liquefaction_figure"):
        rows[column] = rows[column].dropna().map(_public).astype(object)


def whole_log_text(hole: Hole) -> str:
    """Give a surveyed hole as a survey folder keeps it, with whether its rock was stated."""
    record = hole_record(hole) | {_ROCK_STATED: hole.rock_m is not None}
    return json.dumps(record, ensure_ascii=False)


def take_whole_logs(rows: pd.DataFrame, folder: Path) -> None:
    """Give the rows of a survey folder the holes that it keeps, in place of their Vs alone.

    A depth to rock that only repeats the log's is blanked, so that it follows the log.
    """
    names = rows.pop(WHOLE_LOG).dropna() if WHOLE_LOG in rows else {}
    for row, name in names.items():
        try:
            record = json.loads((folder / name).read_bytes())
            hole = hole_from_record(record)
        except (OSError, ValueError, LookupError, TypeError):
            message = (
                f"{name} is missing or damaged, so its station keeps only its Vs30 and profile."
            )
            warn(message, Gravity.DROPPED)
            continue
        rock, bound = hole.logged_rock, DEPTH_BOUNDS["bedrock_depth"]
        if (
            rock
            and not record.get(_ROCK_STATED)
            and math.isclose(rock.depth_m, rows.at[row, "bedrock_depth"])
            and rock.reached != rows[bound].isin([True])[row]
        ):
            rows.loc[row, "bedrock_depth"], rows.loc[row, bound] = math.nan, None
        # A user may correct the Vs log, which is a table.
        rows.at[row, LOG] = replace(hole, vs=getattr(rows.at[row, LOG], "vs", None) or hole.vs)


def _public(name: str) -> str:
    absolute = PureWindowsPath(name).is_absolute() or PurePosixPath(name).is_absolute()
    return PureWindowsPath(name).name if absolute else name
