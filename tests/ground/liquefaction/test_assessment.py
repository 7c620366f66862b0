"""Logs as people write them, through the readers. All are synthetic."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from microzone.errors import InputError, MicrozoneWarning
from microzone.ground.liquefaction.assessment import DEFAULTS, Conditions, assess_hole

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
CONE = "depth,qc (MPa),fs (kPa)"


def assess(hole, water_m=1.0, **others):
    (found,) = assess_hole(hole, Conditions(0.3, 7.5, water_m, **others))
    return found


def blows(*depths_m, count=5):
    return "\n".join(["depth,N", *(f"{depth},{count}" for depth in depths_m)])


def cone(readings=(), start=0, end=201):
    """Loose sand every 10 cm, with other readings at some of those steps."""
    rows = (f"{step / 10},{dict(readings).get(step, '4,20')}" for step in range(start, end))
    return "\n".join([CONE, *rows])


def test_only_the_part_below_the_water_and_above_20_m_counts(hole_of):
    found = assess(hole_of(blows(*range(1, 25, 3))), water_m=4.5)
    assert found.tests["counted_m"] == approx([0, 1, 3, 3, 3, 3, 2.5, 0])
    assert found.tests["screened"][[0, 1, -1]].tolist() == ["above the water", "", "below 20 m"]
    assert found.tests["lpi_part"][1] == approx((1 - found.tests["safety_factor"][1]) * 7.5)
    assert (found.depth_m, found.is_lower_bound) == (20, False)


def test_standing_water_is_water_at_the_surface_and_deep_water_gives_nothing(hole_of):
    hole = hole_of(blows(0, 2, 4))
    assert assess(hole, -3).lpi == assess(hole, 0).lpi > 0
    assert np.isfinite(assess(hole, 0).lsn)
    dry = assess(hole, 25)
    assert (dry.lpi, dry.settlement_cm, dry.assumed, dry.is_lower_bound) == (0, 0, {}, False)


def test_defaults_are_counted_where_they_matter(hole_of):
    hole = hole_of("depth,N,fines,uscs\n2,5,,SP\n4,5,20,SM\n6,5,,CH\n8,9,,GP")
    found = assess(hole)
    assert found.assumed == {"fines": 2, "energy": 3, "unit_weight": 3} and found.gravel == 1
    assert found.tests["assumed"][1:3].tolist() == ["energy, unit weight", ""]
    assert found.assumed.keys() <= DEFAULTS.keys()
    assert "energy" not in assess(hole, energy_percent=60).assumed


def test_a_test_s_own_energy_comes_first(hole_of):
    hole = hole_of("depth,N,energy\n10,10,90\n12,10,")
    assert assess(hole, energy_percent=30).tests["n60"] == approx([15, 15])


def test_no_blows_and_refusal(hole_of):
    hole = hole_of("depth,N\n2,0\n4,WOH\n6,50/10\n8,R")
    factors = assess(hole).tests["safety_factor"]
    assert (factors[:2] < 0.3).all() and (factors[2:] > 2).all()
    by_youd = assess(hole, method="youd2001").tests
    assert [text[:9] for text in by_youd["screened"]] == ["", "", "too dense", "too dense"]
    assert by_youd["chance"][0] > 0.99


def test_corrected_counts_are_not_corrected_again(hole_of):
    assert assess(hole_of("depth,N60\n10,12\n12,12")).tests["n60"] == approx([12, 12])
    found = assess(hole_of("depth,(N1)60\n2,12\n15,12", spt="(N1)60"))
    assert found.tests["n1_60"] == approx([12, 12]) and "energy" not in found.assumed
    with pytest.warns(MicrozoneWarning, match="may be corrected twice"):
        hole_of("depth,N (corrected)\n2,12\n4,12")


@pytest.mark.parametrize(
    ("soil", "is_clay"),
    [
        ("CL,,", True),
        ("CL,5,", False),
        ("CL-ML,,", False),
        ("SC,,", False),
        ("SC,12,40", True),
        ("SP-SC,12,8", False),
        ("ML,7,", True),
        ("Firm sandy CLAY,,", True),
        ("Interbedded CLAY and SAND,,", False),
        ("Clayey SAND,,", False),
        ("Fibrous PEAT,,", True),
        ("MADE GROUND: clay,,", False),
        ("رس ماسه‌دار,,", True),
        ("رس و ماسه,,", False),
    ],
)
def test_what_is_clay_like(hole_of, soil, is_clay):
    found = assess(hole_of(f"depth,N,description,PI,fines\n3,4,{soil}\n5,4,{soil}"))
    assert [text.startswith("clay-like") for text in found.tests["screened"]] == [is_clay] * 2


def test_a_test_in_sand_stands_for_its_stratum(hole_of):
    strata = "from,to,description\n0,4.2,CLAY\n4.2,6.9,SAND\n6.9,20,CLAY"
    found = assess(hole_of(blows(4, 5, 7), strata))
    assert (found.tests["top"][1], found.tests["bottom"][1]) == (4.2, 6.9)
    assert not found.is_lower_bound


def test_sand_between_two_tests_in_clay_makes_a_lower_bound(hole_of):
    strata = "from,to,description\n0,4.2,CLAY\n4.2,5.7,SAND\n5.7,20,CLAY"
    found = assess(hole_of(blows(4, 6), strata))
    assert (found.lpi, found.is_lower_bound, found.untested_m) == (0, True, approx(1.5))


def test_a_test_on_a_boundary_is_of_the_stratum_that_it_is_driven_into(hole_of):
    strata = "from,to,description\n0,3,CLAY\n3,9,SAND\n9,10,CLAY"
    tests = assess(hole_of(blows(3, 6, 10), strata)).tests
    assert tests["uscs"].tolist() == ["SAND", "SAND", "CLAY"]
    assert (tests["top"].tolist(), tests["bottom"].tolist()) == ([3, 4.5, 9], [4.5, 8.5, 10])


def test_a_sample_of_clay_does_not_speak_for_the_sand_beside_it(hole_of):
    strata = "from,to,description\n0,4,CLAY\n4,9,SAND"
    samples = "depth,PI,fines\n3.9,25,90\n7,NP,18"
    tests = assess(hole_of(blows(4.5, 6, 8), strata, samples)).tests
    assert (tests["screened"] == "").all() and tests["fines"].tolist() == [0, 18, 18]


@pytest.mark.parametrize(
    ("depths_m", "untested_m"),
    [(range(2, 21, 2), 0), (range(2, 13, 2), 8), (range(8, 21, 2), 4.5), ((2, 4, 14, 16, 20), 5)],
)
def test_a_short_hole_a_drilled_top_and_a_gap_are_lower_bounds(hole_of, depths_m, untested_m):
    found = assess(hole_of(blows(*depths_m)))
    assert (found.untested_m, found.is_lower_bound) == (approx(untested_m), untested_m > 0)


def test_proven_rock_ends_a_hole(hole_of):
    logged = hole_of(blows(2, 4, 6), "from,to,description\n0,5.5,SAND\n5.5,8,LIMESTONE")
    for hole in (logged, replace(hole_of(blows(2, 4, 6)), rock_m=5.5)):
        found = assess(hole)
        assert found.tests["screened"][-1] == "rock" and not found.is_lower_bound
        assert found.tests["counted_m"].sum() == approx(4.5)


def test_a_count_for_a_thick_layer_is_followed_down_it(hole_of):
    found = assess(hole_of("from,to,N\n0,10,6\n10,20,50"), water_m=6)
    assert found.tests["depth"][:5].tolist() == [1, 3, 5, 7, 9]
    assert found.tests["counted_m"][:5].tolist() == [0, 0, 0, 2, 2]


def test_a_hole_with_both_logs_has_two_assessments(hole_of):
    found = assess_hole(hole_of(blows(2, 4), cone()), Conditions(0.3, 7.5, 1, "youd2001"))
    assert [(one.log, one.method) for one in found] == [("spt", "youd2001"), ("cone", "bi2014")]


def test_a_cone_from_the_very_surface(hole_of):
    found = assess(hole_of(cone()), water_m=0)
    assert np.isfinite(found.tests["safety_factor"]).all() and not found.is_lower_bound
    assert found.tests["counted_m"].sum() == approx(20)


def test_a_cone_s_bad_tips_and_drilled_top_are_untested(hole_of):
    found = assess(hole_of(cone({50: "0,20", 51: "-0.1,20"}, start=30)))
    assert found.tests["screened"][20].startswith("no reading")
    assert found.untested_m == approx(1.75 + 0.2) and found.is_lower_bound
    assert 0 < found.untested_lpi < 10 * found.untested_m


@pytest.mark.parametrize("friction", ["", "0", "-3"])
def test_a_cone_with_no_friction(hole_of, friction):
    lone = assess(hole_of(cone({50: f"4,{friction}"})))
    assert lone.lpi == approx(assess(hole_of(cone())).lpi) and lone.assumed["friction"] == 1
    long = assess(hole_of(cone(dict.fromkeys(range(50, 70), f"4,{friction}"))))
    assert long.lpi > lone.lpi and long.assumed["fines"] == 16


def test_a_tip_below_the_overburden_is_clay(hole_of):
    assert assess(hole_of(cone({150: "0.1,2"}))).tests["screened"][150].startswith("clay-like")


def test_pore_pressure_takes_the_cone_s_area_ratio(hole_of):
    given = assess(hole_of(f"{CONE},u2 (kPa),area ratio\n2,4,20,100,0.6\n2.1,4,20,,0.6"))
    assert given.tests["qt_kpa"] == approx([4040, 4000]) and "area_ratio" not in given.assumed
    bare = assess(hole_of(f"{CONE},u2 (kPa)\n2,4,20,100\n2.1,4,20,"))
    assert bare.tests["qt_kpa"] == approx([4020, 4000]) and bare.assumed["area_ratio"] == 1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("depth,qc,fs (kPa)\n1,4,20\n2,4,20", "the unit of 'qc' is not known. Put MPa"),
        ("depth,qc (xyz),fs (kPa)\n1,4,20\n2,4,20", r"the unit of 'qc \(xyz\)' is not known"),
        ("depth,qc (kPa),fs (kPa)\n1,4,0.02\n2,9,0.03", "too low for a cone. Check its unit"),
        ("depth,qc (MPa),fs (MPa)\n1,1,5\n2,2,8", "fs is mostly above qc"),
    ],
)
def test_a_cone_in_an_unknown_or_a_wrong_unit_is_refused(hole_of, text, message):
    with pytest.raises(InputError, match=rf"log0\.csv.*{message}"):
        hole_of(text)
