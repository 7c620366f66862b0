"""From a cone's readings to the soil's behaviour, and the demand and the resistance at each."""

import numpy as np

from microzone.ground.liquefaction import triggering
from microzone.ground.liquefaction.conditions import DEFAULT_AREA_RATIO, DEFAULT_FINES, Conditions
from microzone.ground.liquefaction.effects import cone_strain_percent
from microzone.ground.liquefaction.intervals import FARTHEST_REACH_M, Tested, halfway_intervals
from microzone.ground.liquefaction.screening import ROCK, in_rock
from microzone.ground.liquefaction.stresses import WATER_KN_M3, stresses
from microzone.ground.liquefaction.triggering import ATMOSPHERE_KPA, Steps
from microzone.numeric import Array
from microzone.site.cone import ConeLog
from microzone.stations.boreholes.hole import Hole

CLAY_IC = 2.6
_LEAST_Q, _LEAST_FRICTION_PERCENT = 1.0, 0.1  # the edges of Robertson's chart
_LEAST_REACH_M = 0.25  # a gap of twice this, as at a change of rods, is bridged
_WEIGHT_OVER_WATER = (1.5, 2.4)  # what the estimate may give
_USUAL_KN_M3 = 18.0  # where a reading gives no estimate


def cone_steps(hole: Hole, log: ConeLog, conditions: Conditions) -> Tested:
    """Work out each reading. One with no sleeve friction is as sand-like as its tip allows."""
    depth_m = log.depth_m
    step_m = np.median(np.diff(depth_m)) if len(depth_m) > 1 else 0
    reach_m = float(np.clip(step_m, _LEAST_REACH_M, FARTHEST_REACH_M))
    top_m, bottom_m = halfway_intervals(depth_m, depth_m, reach_m)
    fs_kpa = _mended_friction_kpa(log)
    usable, has_friction = log.qc_kpa > 0, fs_kpa > 0
    area_ratio = DEFAULT_AREA_RATIO if np.isnan(log.area_ratio) else log.area_ratio
    qt_kpa = log.qc_kpa + (1 - area_ratio) * np.nan_to_num(log.u2_kpa)
    weight = np.where(usable & has_friction, unit_weight_kn_m3(qt_kpa, fs_kpa), _USUAL_KN_M3)
    stress, no_weight = stresses(hole, conditions, depth_m, weight)
    tested_kpa = stress["sigma_eff_tested_kpa"]
    behaviour = behaviour_index(qt_kpa, fs_kpa, stress["sigma_v_kpa"], tested_kpa)
    behaviour = {name: np.where(usable, values, np.nan) for name, values in behaviour.items()}
    fines = np.where(has_friction, (80 * behaviour["ic"] - 137).clip(0, 100), DEFAULT_FINES)
    tip = triggering.bi_clean_tip(np.where(usable, log.qc_kpa, np.nan), fines, tested_kpa)
    resistance = triggering.bi_cone_resistance(
        tip["qc1ncs"], stress["sigma_eff_kpa"], conditions.magnitude
    )
    rd = triggering.bi_rd(depth_m, conditions.magnitude)
    steps = {
        "depth": depth_m,
        "top": top_m,
        "bottom": bottom_m,
        "qc_kpa": log.qc_kpa,
        "fs_kpa": log.fs_kpa,
        "u2_kpa": log.u2_kpa,
        "qt_kpa": qt_kpa,
        "fs_used_kpa": fs_kpa,
        **stress,
        **behaviour,
        "fines": fines,
        **tip,
        **triggering.against_demand(resistance, stress, rd, conditions.pga_g),
    }
    steps["chance"] = triggering.chance_of_triggering(
        steps["safety_factor"], triggering.CONE_LN_SIGMA
    )
    steps["strain_percent"] = cone_strain_percent(steps["safety_factor"], tip["qc1ncs"])
    screened = np.full(len(depth_m), "", object)
    screened[behaviour["ic"] > CLAY_IC] = f"clay-like: Ic over {CLAY_IC:g}"
    screened[in_rock(hole, depth_m)] = ROCK
    screened[~usable] = "no reading: qc is not above zero"
    assumed = {
        "fines": ~has_friction,
        "friction": has_friction & ~(log.fs_kpa > 0),
        "cone_unit_weight": no_weight,
        "area_ratio": np.isnan(log.area_ratio) & (np.abs(log.u2_kpa) > 0),
    }
    return Tested(steps, screened, assumed, usable)


def _mended_friction_kpa(log: ConeLog) -> Array:
    """A friction that is missing, or not above zero, is interpolated if a sound one is near.

    The sleeve drops out at a change of rods, and never reaches the last depths of the tip.
    """
    sound = log.fs_kpa > 0
    if not sound.any():
        return np.full(len(sound), np.nan)
    sound_m = np.concatenate([[-np.inf], log.depth_m[sound], [np.inf]])
    below = np.searchsorted(sound_m, log.depth_m)
    nearest_m = np.minimum(sound_m[below] - log.depth_m, log.depth_m - sound_m[below - 1])
    between_kpa = np.interp(log.depth_m, log.depth_m[sound], log.fs_kpa[sound])
    return np.where(nearest_m.round(6) <= _LEAST_REACH_M, between_kpa, np.nan)


def unit_weight_kn_m3(qt_kpa: Array, fs_kpa: Array) -> Array:
    """Estimate γ/γw = 0.27·log(100·fs/qt) + 0.36·log(qt/Pa) + 1.236."""
    qt_kpa = qt_kpa.clip(1)
    friction_percent = np.fmax(100 * fs_kpa / qt_kpa, _LEAST_FRICTION_PERCENT)
    ratio = 0.27 * np.log10(friction_percent) + 0.36 * np.log10(qt_kpa / ATMOSPHERE_KPA) + 1.236
    return WATER_KN_M3 * ratio.clip(*_WEIGHT_OVER_WATER)


def behaviour_index(qt_kpa: Array, fs_kpa: Array, total_kpa: Array, effective_kpa: Array) -> Steps:
    """Give Ic = √((3.47 − log Q)² + (1.22 + log F)²), with its Q, its F and their exponent.

    The exponent is 1 for clay, 0.5 for sand, and 0.75 for soil that is sand only by the first.
    """
    net_kpa = (qt_kpa - total_kpa).clip(1e-3)
    friction_percent = np.fmax(100 * fs_kpa / net_kpa, _LEAST_FRICTION_PERCENT)

    def with_exponent(exponent: float | Array) -> tuple[Array, Array]:
        q = (net_kpa / ATMOSPHERE_KPA * (ATMOSPHERE_KPA / effective_kpa) ** exponent).clip(_LEAST_Q)
        return q, np.hypot(3.47 - np.log10(q), 1.22 + np.log10(friction_percent))

    as_sand = np.where(with_exponent(0.5)[1] > CLAY_IC, 0.75, 0.5)
    exponent = np.where(with_exponent(1)[1] < CLAY_IC, as_sand, 1)
    q, ic = with_exponent(exponent)
    return {"stress_exponent": exponent, "q_norm": q, "f_norm_percent": friction_percent, "ic": ic}
