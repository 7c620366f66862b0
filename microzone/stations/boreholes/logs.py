"""The Vs30 that each row's hole gives, once all the holes of a survey are known."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from microzone.errors import Gravity, InputError, warn
from microzone.site.evidence import KINDS, kind_of
from microzone.site.profiles import SHALLOWEST_M, Profile, vs30_from_profile
from microzone.site.spt import SPT_RELATIONS, SptRelation, spt_relation, survey_factor
from microzone.stations.boreholes.dry import with_dry_holes
from microzone.stations.boreholes.equipment import EQUIPMENT, equipment_under, with_equipment
from microzone.stations.boreholes.hole import Hole
from microzone.stations.boreholes.linking import join_namesakes
from microzone.stations.boreholes.unknown import report_unused
from microzone.stations.columns import (
    DEPTH_BOUNDS,
    LOG,
    LOWER_BOUND,
    OF_A_VS30,
    PLACE,
    SET_ASIDE,
    listed,
)
from microzone.stations.evidence import weaker_than

WITHOUT_VS30 = TOO_SHALLOW, NO_TESTS = "too shallow", "no tests"

_SIGMAS_IN_90_PERCENT = 3.29
_STATED_WITHIN = 1.1
_ROCK_BOUND = DEPTH_BOUNDS["bedrock_depth"]
_NOTES = {
    TOO_SHALLOW: f"A log needs at least {SHALLOWEST_M:g} m of depth, so these give no Vs30",
    NO_TESTS: "These holes have no Vs or travel times, and too few blow counts for a Vs30",
    "bound": "These logs are mostly refusal, so their Vs30 is only a lower bound",
    "untested": "These holes have no test near the surface. Their Vs30 rests on Vs falling "
    "upward from the first test, and has a larger error",
    "continued": "These Vs logs are short, so blow counts continue them, and their Vs30 counts as "
    "one from SPT",
    "unused": "These Vs logs are extrapolated to 30 m, and the blow counts below them are not used",
    "normalised": "These logs give (N1)60, but Vs from SPT is for the counts as measured, so their "
    "Vs30 is rougher than its error says",
    "stated": "The stated Vs30 is used, but the log gives another",
}


def with_logs(rows: pd.DataFrame, relation: str | None = None) -> pd.DataFrame:
    """Join each hole's parts, and give its rows its Vs30 where none better is stated.

    `relation` names the one from blow counts to Vs.
    """
    law, rows = spt_relation(relation), with_dry_holes(join_namesakes(rows))
    has_hole = rows[LOG].map(lambda one: isinstance(one, Hole)).astype(bool)
    logged = rows[has_hole & rows.reindex(columns=[SET_ASIDE])[SET_ASIDE].isna()]
    if logged.empty:
        return rows
    holes = list(dict.fromkeys(logged[LOG]))
    law = _scaled(law, holes)
    records = logged.to_dict("records")
    surveyed = _surveyed(records, law)
    _report_unused_equipment(logged, holes)
    notes: dict[str, dict[Hole, str]] = {}
    for row in records:
        row[LOG] = hole = surveyed[row[LOG]]
        _take_rock(row, hole)
        for note in _take_vs30(row, hole):
            notes.setdefault(note, {}).setdefault(hole, f"{row['station']} ({row[PLACE]})")
    for column in (*OF_A_VS30, "bedrock_depth", _ROCK_BOUND, LOG):
        values = [row[column] for row in records]
        rows.loc[logged.index, column] = pd.Series(values, logged.index, rows[column].dtype)
    for note, stations in notes.items():
        warn(f"{_NOTES[note]}: {listed(list(stations.values()))}.")
    return rows


def _surveyed(rows: list[dict[Any, Any]], law: SptRelation) -> dict[Hole, Hole]:
    """Each hole with the survey's relation, and the water, rock and equipment of its rows."""
    stated: dict[Hole, dict[str, Any]] = {}
    own_rows: dict[Hole, list[dict[Any, Any]]] = {}
    for row in rows:
        own_rows.setdefault(row[LOG], []).append(row)
        own = stated.setdefault(row[LOG], {"law": law})
        for name, column in (("water_m", "water_table"), ("rock_m", "bedrock_depth")):
            if row[column] >= 0 and row[DEPTH_BOUNDS[column]] is not True:
                own[name] = min(row[column], own.get(name, np.inf))
    return {
        hole: with_equipment(replace(hole, **own), own_rows[hole]) for hole, own in stated.items()
    }


def _report_unused_equipment(rows: pd.DataFrame, holes: list[Hole]) -> None:
    """Only for the columns of a table of stations: those of a log were judged as it was read."""
    if any(hole.spt or hole.cone for hole in holes):
        judged = {header for hole in holes for header in hole.cells}
        unread = [name for name in rows if name not in judged and not equipment_under(name)]
        found = list(filter(None, map(equipment_under, rows)))
        report_unused("The table of holes", unread, found, EQUIPMENT)


def _take_rock(row: dict[Any, Any], hole: Hole) -> None:
    """A stated depth to rock holds. Otherwise the log gives one, or how deep it found none."""
    if hole.rock_m is not None or (logged := hole.logged_rock) is None:
        return
    if logged.reached or not row["bedrock_depth"] >= logged.depth_m:
        row["bedrock_depth"], row[_ROCK_BOUND] = logged.depth_m, None if logged.reached else True


def _scaled(law: SptRelation, holes: list[Hole]) -> SptRelation:
    """The relation with the survey's own factor, from its holes that have both N and Vs.

    Refusal and untested ground say nothing of the relation, so such holes do not count.
    """
    pairs = [
        (hole.vs, hole.spt.profile(law))
        for hole in holes
        if hole.vs and hole.spt and hole.spt.spans_depth
        if not (hole.spt.mostly_refusal or hole.spt.untested_m)
    ]
    pairs = [pair for pair in pairs if min(one.depth_m for one in pair) >= SHALLOWEST_M]
    has_factor = law.name not in SPT_RELATIONS
    if has_factor or not pairs or not any(hole.from_spt for hole in holes):
        return law
    factor = survey_factor(pairs)
    warn(
        f"Vs from SPT is {law.name} times {factor:.2f}, a factor learnt from the {len(pairs)} "
        "hole(s) with both N and Vs.",
        Gravity.ASSUMED,
    )
    return law.times(factor)


def _take_vs30(row: dict[Any, Any], hole: Hole) -> list[str]:
    """Fill in the row from its log, and return what the user should be told."""
    weak = row["vs30_method"] in weaker_than("spt" if hole.from_spt else "inversion")
    stated = row["vs30"] > 0 and not weak
    if not hole.has_profile:
        if row["vs30"] > 0 or row["fpeak"] > 0 or row["f0"] > 0:
            return []
        row["profile_method"] = NO_TESTS
        return [NO_TESTS]
    profile = hole.profile
    try:
        vs30_ms, ln_sigma, how = vs30_from_profile(profile)
    except InputError:
        if stated or row["profile_method"] == TOO_SHALLOW:
            return []
        row["profile_method"] = TOO_SHALLOW
        return [TOO_SHALLOW]
    if stated:
        measured = how == "direct" and not hole.from_spt and not profile.vs_low_ms
        differs = abs(np.log(vs30_ms / row["vs30"])) > np.log(_STATED_WITHIN)
        return ["stated"] if measured and differs and kind_of(row).name == "measured" else []
    if weak:
        row.update(dict.fromkeys(OF_A_VS30, np.nan))
    if hole.from_spt:
        row.update({"vs30_method": "spt", "vs30_relation": hole.law.name})
        row["vs30_sigma"] = np.fmax(row["vs30_sigma"], KINDS["spt"].ln_sigma)
        row[LOWER_BOUND] = hole.lower_bound or np.nan
    elif profile.vs_low_ms and profile.vs_high_ms and pd.isna(row["vs30_method"]):
        # A profile with a range comes from an inversion, so it is not counted as measured.
        low, high = (
            Profile(profile.thickness_m, side).average_vs(min(profile.depth_m, 30))
            for side in (profile.vs_low_ms, profile.vs_high_ms)
        )
        row["vs30_method"] = "inversion"
        if np.isnan(row["vs30_sigma"]):
            row["vs30_sigma"] = np.log(high / low) / _SIGMAS_IN_90_PERCENT
    own = kind_of(row).ln_sigma if np.isnan(row["vs30_sigma"]) else row["vs30_sigma"]
    row["vs30_sigma"] = float(np.linalg.norm([own, ln_sigma, hole.untested_ln_sigma]))
    row["vs30"], row["profile_method"] = vs30_ms, how
    notes = {
        "bound": hole.lower_bound,
        "untested": hole.untested_ln_sigma,
        "normalised": hole.from_spt and hole.spt and hole.spt.normalised.any(),
        "continued": hole.from_spt and hole.vs,
        "unused": not hole.from_spt and how != "direct" and hole.tested_m > profile.depth_m + 1,
    }
    return [note for note, holds in notes.items() if holds]
