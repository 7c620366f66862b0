"""From a hole's blow counts to the demand and the resistance at each."""

import numpy as np

from microzone.ground.liquefaction import triggering
from microzone.ground.liquefaction.conditions import (
    DEFAULT_ENERGY_PERCENT,
    DEFAULT_FINES,
    Conditions,
)
from microzone.ground.liquefaction.effects import spt_strain_percent
from microzone.ground.liquefaction.intervals import Tested, intervals_in_strata
from microzone.ground.liquefaction.screening import names_at, reasons_at, sampled_at
from microzone.ground.liquefaction.stresses import stresses
from microzone.ground.liquefaction.triggering import Steps
from microzone.site.spt import SptLog
from microzone.stations.boreholes.hole import Hole

_ROD_ABOVE_GROUND_M = 1.5  # as in Idriss & Boulanger's worked log
_THICKEST_M = 2.0  # the stresses at one depth cannot speak for more


def spt_steps(hole: Hole, log: SptLog, conditions: Conditions, default_kn_m3: float) -> Tested:
    """Work out each test, with this unit weight where the log gives none."""
    log = _in_slices(log)
    depth_m = (log.top_m + log.bottom_m) / 2
    top_m, bottom_m = intervals_in_strata(hole, log.top_m, log.bottom_m)
    stress, no_weight = stresses(hole, conditions, depth_m, np.full(len(depth_m), default_kn_m3))
    fines = sampled_at(hole.soil, "fines", depth_m)
    assumed = {
        "fines": np.isnan(fines),
        "energy": np.isnan(log.energy_percent) & (conditions.energy_percent is None),
        "unit_weight": no_weight,
    }
    energy = np.nan_to_num(
        log.energy_percent, nan=conditions.energy_percent or DEFAULT_ENERGY_PERCENT
    )
    rod_m = (depth_m + _ROD_ABOVE_GROUND_M).round(6)
    rod_factor = np.where(log.normalised, 1, triggering.rod_factor(rod_m))
    # A count that is given as (N1)60 is at one atmosphere already.
    stress["sigma_eff_tested_kpa"][log.normalised] = triggering.ATMOSPHERE_KPA
    steps = {
        "depth": depth_m,
        "top": top_m,
        "bottom": bottom_m,
        "n": log.blows,
        "refused": log.refused,
        "uscs": names_at(hole.soil, depth_m),
        "plasticity_index": sampled_at(hole.soil, "plasticity_index", depth_m),
        "fines": np.nan_to_num(fines, nan=DEFAULT_FINES),
        "energy_percent": energy,
        **stress,
        "rod_factor": rod_factor,
        "n60": log.blows * energy / 60 * rod_factor,
    }
    by_bi = _by_boulanger_idriss(steps, conditions)
    if conditions.method == "youd2001":
        # Youd et al. give no chance of triggering, so that is Boulanger & Idriss's.
        steps |= _by_youd(steps, conditions) | {"safety_factor_bi2014": by_bi["safety_factor"]}
    else:
        steps |= by_bi
    steps["chance"] = triggering.chance_of_triggering(
        by_bi["safety_factor"], triggering.SPT_LN_SIGMA
    )
    steps["strain_percent"] = spt_strain_percent(steps["safety_factor"], steps["n1_60cs"])
    screened = reasons_at(hole, depth_m)
    screened[(screened == "") & np.isnan(steps["crr"])] = "too dense: (N1)60cs of 30 or more"
    return Tested(steps, screened, assumed, np.ones(len(depth_m), bool))


def _in_slices(log: SptLog) -> SptLog:
    """A count that is given for a thick layer, once for each equal slice of it."""
    thickness_m = log.bottom_m - log.top_m
    counts = np.ceil(thickness_m.round(6) / _THICKEST_M).clip(1).astype(int)
    own = np.repeat(np.arange(len(counts)), counts)
    place = np.arange(len(own)) - (np.cumsum(counts) - counts)[own]
    slice_m, top_m = (thickness_m / counts)[own], log.top_m[own]
    return log.only(own)._replace(
        top_m=top_m + place * slice_m, bottom_m=top_m + (place + 1) * slice_m
    )


def _by_boulanger_idriss(steps: Steps, conditions: Conditions) -> Steps:
    own = triggering.bi_clean_blows(steps["n60"], steps["fines"], steps["sigma_eff_tested_kpa"])
    resistance = triggering.bi_spt_resistance(
        own["n1_60cs"], steps["sigma_eff_kpa"], conditions.magnitude
    )
    rd = triggering.bi_rd(steps["depth"], conditions.magnitude)
    return own | triggering.against_demand(resistance, steps, rd, conditions.pga_g)


def _by_youd(steps: Steps, conditions: Conditions) -> Steps:
    own = triggering.youd_clean_blows(steps["n60"], steps["fines"], steps["sigma_eff_tested_kpa"])
    resistance = triggering.youd_resistance(
        own["n1_60"], own["n1_60cs"], steps["sigma_eff_kpa"], conditions.magnitude
    )
    rd = triggering.youd_rd(steps["depth"])
    return own | triggering.against_demand(resistance, steps, rd, conditions.pga_g)
