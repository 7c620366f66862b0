"""A hole that is said to be dry has its water below its base."""

from dataclasses import replace

import numpy as np
import pandas as pd

from microzone.errors import Gravity, warn
from microzone.stations.boreholes.hole import Hole
from microzone.stations.columns import DEPTH_BOUNDS, DRY, LOG, PLACE, SET_ASIDE, listed
from microzone.tables import Table


def with_dry_marks(table: Table) -> Table:
    """Mark the rows whose water table is a word such as "dry"."""
    if not (dry := table.worded.get("water_table")):
        return table
    marks = pd.Series(dict.fromkeys(dry, True), table.frame.index, dtype=object)
    return replace(table, frame=table.frame.assign(**{DRY: marks}))


def with_dry_holes(rows: pd.DataFrame) -> pd.DataFrame:
    """Turn each mark into a lower bound at its hole's base. A stated depth to water holds."""
    if DRY not in rows:
        return rows
    in_use = rows.reindex(columns=[SET_ASIDE])[SET_ASIDE].isna()
    dry = rows[rows[DRY].notna() & rows["water_table"].isna() & in_use]
    rows, unused = rows.drop(columns=DRY), []
    for row, hole in dry.reindex(columns=[LOG])[LOG].items():
        if isinstance(hole, Hole) and (base_m := _base_m(hole)) > 0:
            rows.loc[row, "water_table"] = base_m
            rows.loc[row, DEPTH_BOUNDS["water_table"]] = True
        else:
            unused.append(dry[PLACE][row])
    if unused:
        warn(
            "A dry hole with no log is not used for water_table, since its depth is not known. "
            f"Write >30 for one that was dry to 30 m: {listed(unused)}.",
            Gravity.DROPPED,
        )
    return rows


def _base_m(hole: Hole) -> float:
    """The deepest that its logs show it to go. An inverted profile was never drilled."""
    depths_m = [hole.soil.depth_m]
    if hole.vs and not hole.vs.vs_low_ms:
        depths_m.append(sum(filter(np.isfinite, hole.vs.thickness_m)))
    if hole.spt:
        depths_m.append(hole.spt.bottom_m[-1])
    if hole.cone:
        depths_m.append(hole.cone.depth_m[-1])
    return float(max(depths_m))
