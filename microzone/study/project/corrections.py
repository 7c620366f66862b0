"""The user's corrections and exclusions, carried from `study.toml` to the rows that they name."""

from collections.abc import Mapping
from dataclasses import asdict, replace

import numpy as np
import pandas as pd

from microzone.errors import Gravity, warn
from microzone.stations.account import EXCLUDED
from microzone.stations.boreholes.hole import Hole
from microzone.stations.columns import LOG, SET_ASIDE, listed
from microzone.stations.corrections import read_corrections, with_corrections
from microzone.stations.inputs import Inputs
from microzone.stations.results import without_blanks
from microzone.study.project.decisions import Correction, Decisions
from microzone.study.project.listing import DECISIONS_FILE
from microzone.study.project.roles import Stock
from microzone.tables import name_key

_COLUMNS = ["station", "exclude", "flat", "fpeak", "f0", "a0", "lat", "lon", "note"]
_SAME_DEPTH_M = 0.011

Corrections = Mapping[str, Correction]  # by the station's name, as the user spelt it


def corrections_in(decisions: Decisions, stock: Stock) -> Corrections:
    """Join the folder's tables of corrections with `[study.stations]`, which wins."""
    found = {}
    for item in stock.having("corrections"):
        for row in read_corrections(decisions.folder / item.name)[_COLUMNS].to_dict("records"):
            cells = without_blanks(row)
            name = cells.pop("station")
            found[name_key(name)] = name, Correction(**cells)
    found |= {name_key(name): (name, one) for name, one in decisions.corrections.items()}
    return dict(found.values())


def corrections_table(corrections: Corrections) -> pd.DataFrame:
    """Give them as a survey folder's `corrections.csv`."""
    rows = [{"station": name, **asdict(one)} for name, one in corrections.items()]
    return pd.DataFrame(rows, columns=_COLUMNS)


def corrected(inputs: Inputs, corrections: Corrections) -> Inputs:
    """Correct the rows of the user's own tables and logs. Those of H/V already are."""
    rows = inputs.rows.copy()
    if SET_ASIDE not in rows:
        rows[SET_ASIDE] = pd.Series(dtype=object)
    keys = rows["station"].map(name_key, na_action="ignore")
    table = corrections_table(corrections).set_axis(list(map(name_key, corrections)))
    own = keys.isin(table.index) & rows[SET_ASIDE].isna()
    if "hvsr_source" in rows:
        own &= rows["hvsr_source"].isna()
    if own.any():
        given = table.reindex(keys[own]).set_axis(rows.index[own])
        given = given.astype(dict.fromkeys(["fpeak", "f0", "a0", "lat", "lon"], float))
        new = with_corrections(rows[own], given)
        rows = pd.concat([rows.drop(new.index), new]).sort_index()
        rows[SET_ASIDE] = rows[SET_ASIDE].astype(object).mask(own & given["exclude"], EXCLUDED)
    for name, correction in corrections.items():
        if correction.leave_out:
            _leave_out(rows, keys == name_key(name), name, correction.leave_out)
    return replace(inputs, rows=rows)


def warn_of_strangers(corrections: Corrections, names: pd.Series) -> None:
    """Say which corrections name no station."""
    known = set(names.dropna().map(name_key))
    if unknown := [name for name in corrections if name_key(name) not in known]:
        warn(
            f"These corrections name no station, and do nothing: {listed(unknown)}. Check their "
            f"spelling in {DECISIONS_FILE}.",
            Gravity.DROPPED,
        )


def _leave_out(
    rows: pd.DataFrame, named: pd.Series, name: str, depths_m: tuple[float, ...]
) -> None:
    missed = set(depths_m)
    for label, hole in rows.loc[named, LOG].items():
        if not (isinstance(hole, Hole) and hole.spt):
            continue
        kept = np.ones(len(hole.spt.top_m), bool)
        for depth_m in depths_m:
            # Of two tests that meet at a depth, it names the lower.
            holds = hole.spt.top_m - _SAME_DEPTH_M <= depth_m
            holds &= depth_m <= hole.spt.bottom_m + _SAME_DEPTH_M
            if holds.any():
                kept[np.flatnonzero(holds)[-1]] = False
                missed.discard(depth_m)
        rows.at[label, LOG] = replace(hole, spt=hole.spt.only(kept) if kept.any() else None)
    if missed:
        depths = ", ".join(f"{depth_m:g}" for depth_m in sorted(missed))
        warn(f"{name} has no blow count at {depths} m to leave out.", Gravity.DROPPED)
