"""Check values that were worked out apart from this code."""

import numpy as np
import pytest
from pytest import approx

from microzone.ground.liquefaction import effects, triggering
from microzone.ground.liquefaction.cone import behaviour_index, unit_weight_kn_m3


def one(*values):
    return [np.array([float(value)]) for value in values]


def stresses(total_kpa, effective_kpa):
    return dict(zip(("sigma_v_kpa", "sigma_eff_kpa"), one(total_kpa, effective_kpa), strict=True))


def test_a_blow_count_by_boulanger_and_idriss():
    n60, fines, effective, depth = one(10.6875, 1, 65.389, 4.9)
    blows = triggering.bi_clean_blows(n60, fines, effective)["n1_60cs"]
    resistance = triggering.bi_spt_resistance(blows, effective, 6.9)
    rd = triggering.bi_rd(depth, 6.9)
    steps = triggering.against_demand(resistance, stresses(95.8, 65.389), rd, 0.28)
    assert rd == approx(0.9452, abs=5e-5)
    assert steps["safety_factor"] == approx(0.626, abs=5e-4)


def test_a_blow_count_by_youd():
    blows, effective, depth = one(13.2167, 65.389, 4.9)
    resistance = triggering.youd_resistance(blows, blows, effective, 6.9)
    rd = triggering.youd_rd(depth)
    steps = triggering.against_demand(resistance, stresses(95.8, 65.389), rd, 0.28)
    assert steps["safety_factor"] == approx(0.688, abs=5e-4)


def test_youd_s_fines_depth_and_overburden():
    added = triggering.youd_fines_blows(np.full(4, 10.0), np.array([0, 5, 15, 35.0]))
    assert added == approx([0, 0, 2.498 + 0.481, 7], abs=1e-3)
    assert triggering.youd_rd(np.array([5.0, 15])) == approx([0.96175, 0.7735])
    blows = 46 * np.array([0.4, 0.6, 0.8]) ** 2
    k_sigma = triggering.youd_resistance(blows, blows, np.full(3, 202.65), 7.5)["k_sigma"]
    assert k_sigma == approx(2.0 ** np.array([-0.2, -0.3, -0.4]))


def test_youd_s_curve_does_not_turn_up_again_near_no_blows():
    blows = np.linspace(0, 29.9, 3000)
    crr = triggering.youd_resistance(blows, blows, np.full(3000, 100.0), 7.5)["crr"]
    assert (np.diff(crr) > -1e-7).all()


def test_a_cone_by_boulanger_and_idriss():
    tip, effective, depth = one(61.2, 49, 4.4)
    resistance = triggering.bi_cone_resistance(tip, effective, 7.6)
    rd = triggering.bi_rd(depth, 7.6)
    steps = triggering.against_demand(resistance, stresses(82, 49), rd, 0.162)
    assert steps["safety_factor"] == approx(0.618, abs=5e-4)


def test_ic_and_unit_weight_at_one_atmosphere():
    pa = triggering.ATMOSPHERE_KPA
    steps = behaviour_index(*one(101 * pa, pa, pa, pa))  # Q = 100, F = 1%
    assert steps["ic"] == approx(np.hypot(1.47, 1.22))
    assert unit_weight_kn_m3(*one(100 * pa, pa)) == approx(9.81 * (0.72 + 1.236))


@pytest.mark.parametrize("sigma", [triggering.SPT_LN_SIGMA, triggering.CONE_LN_SIGMA])
def test_the_curve_for_design_is_at_16_per_cent(sigma):
    chance = triggering.chance_of_triggering(np.array([1, np.exp(-sigma)]), sigma)
    assert chance == approx([0.1587, 0.5], abs=1e-4)


def test_rods():
    assert triggering.rod_factor(np.array([2.9, 3, 4, 6, 10])).tolist() == [
        0.75,
        0.8,
        0.85,
        0.95,
        1,
    ]


def test_lpi_and_lsn():
    assert effects.lpi_parts(*one(0.7, 2, 6)) == approx(9.6)
    assert effects.lpi_parts(*one(0, 0, 20)) == approx(100)
    assert effects.lsn_parts(*one(2, 2, 6)) == approx(21.97, abs=5e-3)
    assert effects.lsn_parts(*one(2, 0, 1)) == approx(20 * (1 + np.log(10)))


def test_strains():
    assert effects.spt_strain_percent(*one(0.688, 13.2167)) == approx(3.137, abs=1e-3)
    assert effects.cone_strain_percent(*one(0.75, 100)) == approx(2.184, abs=1e-3)
    assert effects.cone_strain_percent(*one(0.1, 10)) == approx(102 * 33**-0.82)
    assert effects.spt_strain_percent(*one(2, 10)) == effects.cone_strain_percent(*one(3, 80)) == 0
