"""A hole's liquefaction: each test's factor of safety, and the LPI, LSN and settlement of all."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from microzone.ground.liquefaction.conditions import DEFAULT_WEIGHTS_KN_M3, DEFAULTS, Conditions
from microzone.ground.liquefaction.cone import cone_steps
from microzone.ground.liquefaction.effects import DEEPEST_M, lpi_parts, lsn_parts
from microzone.ground.liquefaction.intervals import Tested, untested_intervals
from microzone.ground.liquefaction.screening import kinds_of, names_at
from microzone.ground.liquefaction.spt import spt_steps
from microzone.numeric import Array
from microzone.stations.boreholes.hole import Hole

__all__ = ["DEFAULTS", "Assessment", "Conditions", "assess_hole"]

_NEGLIGIBLE_M = 0.1  # of untested ground
# These mean nothing for ground that is screened out.
_OF_SAND = ("crr_m75", "msf", "k_sigma", "crr", "safety_factor", "safety_factor_bi2014", "chance")


@dataclass(frozen=True)
class Assessment:
    """One log of a hole. `tests` has its columns in order, with a row for each test or reading.

    A row stands for the ground from `top` to `bottom`, of which `counted_m` is below the water and
    above 20 m. `assumed` counts the assessed rows that took each of `DEFAULTS`, if any did, and
    `gravel` those in gravel. `untested_m` is the saturated ground above 20 m that may liquefy, but
    for which no row stands, and `untested_lpi` the most that it could add.
    """

    log: Literal["spt", "cone"]
    method: str
    tests: dict[str, Array]
    lpi: float
    lsn: float
    settlement_cm: float
    depth_m: float
    is_lower_bound: bool
    assumed: dict[str, int]
    gravel: int
    untested_m: float
    untested_lpi: float


def assess_hole(hole: Hole, conditions: Conditions) -> list[Assessment]:
    """Assess the hole's blow counts, and then its cone, as far as it has them."""
    found = []
    if hole.spt:
        trials = []
        for weight in DEFAULT_WEIGHTS_KN_M3:
            tested = spt_steps(hole, hole.spt, conditions, weight)
            trials.append(_summed(hole, "spt", conditions.method, tested, conditions.water_m))
            if not tested.assumed["unit_weight"].any():
                break
        found.append(max(trials, key=_severity))
    if hole.cone:
        tested = cone_steps(hole, hole.cone, conditions)
        found.append(_summed(hole, "cone", "bi2014", tested, conditions.water_m))
    return found


def _severity(one: Assessment) -> tuple[float, float, float]:
    weakest = np.fmin.reduce(one.tests["safety_factor"], initial=np.inf)
    return one.lpi, one.settlement_cm, -weakest


def _summed(
    hole: Hole, log: Literal["spt", "cone"], method: str, tested: Tested, water_m: float
) -> Assessment:
    tests, screened = dict(tested.steps), tested.screened.copy()
    top_m, bottom_m = tests["top"], tests["bottom"]
    screened[bottom_m <= water_m] = "above the water"
    is_deep = (top_m >= DEEPEST_M) | ((water_m >= DEEPEST_M) & (bottom_m > water_m))
    screened[is_deep] = f"below {DEEPEST_M:g} m"
    assessed = screened == ""
    for name in tests.keys() & set(_OF_SAND):
        tests[name] = np.where(assessed, tests[name], np.nan)
    for name in ("rd", "csr"):
        tests[name] = np.where(is_deep, np.nan, tests[name])
    upper_m, lower_m = (np.maximum(end, water_m).clip(max=DEEPEST_M) for end in (top_m, bottom_m))
    strain_percent = np.where(assessed, tests["strain_percent"], 0)
    tests |= {
        "strain_percent": strain_percent,
        "counted_m": np.where(assessed, lower_m - upper_m, 0),
        "lpi_part": lpi_parts(tests["safety_factor"], upper_m, lower_m),
        "lsn_part": lsn_parts(strain_percent, upper_m, lower_m),
        "settlement_part_cm": strain_percent * (lower_m - upper_m),
        "screened": screened,
    }
    tests["fines"] = np.where(tested.assumed["fines"] & ~assessed, np.nan, tests["fines"])
    assumed = {name: took & assessed for name, took in tested.assumed.items()}
    tests["assumed"] = _in_words(assumed)
    gaps = untested_intervals(hole, top_m[tested.usable], bottom_m[tested.usable], water_m)
    open_m = float(np.sum(gaps[1] - gaps[0]))
    kinds = kinds_of(names_at(hole.soil, tests["depth"][assessed]))
    return Assessment(
        log,
        method,
        tests,
        lpi=float(tests["lpi_part"].sum()),
        lsn=float(tests["lsn_part"].sum()),
        settlement_cm=float(tests["settlement_part_cm"].sum()),
        depth_m=min(float(bottom_m[tested.usable].max(initial=0)), DEEPEST_M),
        is_lower_bound=open_m > _NEGLIGIBLE_M,
        assumed={name: int(took.sum()) for name, took in assumed.items() if took.any()},
        gravel=int((kinds == "gravel").sum()),
        untested_m=open_m,
        untested_lpi=float(lpi_parts(np.zeros_like(gaps[0]), *gaps).sum()),
    )


def _in_words(assumed: dict[str, Array]) -> Array:
    """Each row's defaults, as in "fines, unit weight"."""
    names = [name.replace("_", " ") for name in assumed]
    codes = sum(took * 2**place for place, took in enumerate(assumed.values()))
    texts = [
        ", ".join(name for place, name in enumerate(names) if code & 2**place)
        for code in range(2 ** len(names))
    ]
    return np.array(texts, object)[codes]
