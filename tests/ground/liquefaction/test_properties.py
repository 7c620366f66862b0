"""What must hold of any log. All logs here are synthetic."""

from dataclasses import replace

import numpy as np
import pytest

from microzone.ground.liquefaction.assessment import Conditions, assess_hole
from microzone.site.cone import ConeLog
from microzone.site.soil import Intervals, Soil
from microzone.site.spt import SptLog
from microzone.stations.boreholes.hole import Hole

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
KINDS = pytest.mark.parametrize("kind", ["bi2014", "youd2001", "cone"])


def random_cases(kind, count=100):
    rng = np.random.default_rng(7)
    for _ in range(count):
        hole = random_cone(rng) if kind == "cone" else random_blows(rng)
        method = "bi2014" if kind == "cone" else kind
        water_m = rng.uniform(0, 10)
        conditions = Conditions(rng.uniform(0.05, 0.8), rng.uniform(5, 9), water_m, method)
        yield rng, replace(hole, water_m=water_m), conditions


def random_blows(rng):
    depth_m = np.cumsum(rng.uniform(0.5, 3, 14))
    blows, never = rng.integers(0, 45, 14).astype(float), np.zeros(14, bool)
    log = SptLog(depth_m, depth_m, blows, np.full(14, 0.3), never, blows * np.nan, depth_m, never)
    edges_m = np.append(0, np.cumsum(rng.uniform(1, 7, 6)))
    values = {
        "uscs": rng.choice(["SP", "SM", "ML", "CL", "GM"], 6).astype(object),
        "fines": rng.uniform(0, 60, 6),
        "density": rng.uniform(1500, 2200, 6),
    }
    known = (name for name in values if rng.random() < 0.7)
    soil = Soil({name: Intervals(edges_m[:-1], edges_m[1:], values[name]) for name in known})
    return Hole("synthetic", "", spt=log, soil=soil)


def random_cone(rng):
    depth_m = np.arange(0, 22, 0.1)
    qc_kpa = np.repeat(rng.lognormal(8.3, 0.9, 22), 10)
    fs_kpa = qc_kpa * np.repeat(rng.uniform(-0.002, 0.03, 22), 10)
    log = ConeLog(depth_m, qc_kpa, fs_kpa, depth_m * np.nan, np.nan, depth_m)
    return Hole("synthetic", "", cone=log)


def lpi(hole, conditions):
    return assess_hole(hole, conditions)[0].lpi


@KINDS
def test_more_shaking_never_lowers_lpi(kind):
    for rng, hole, conditions in random_cases(kind):
        harder = replace(conditions, pga_g=conditions.pga_g * rng.uniform(1, 1.5))
        longer = replace(conditions, magnitude=conditions.magnitude + rng.uniform(0, 0.5))
        assert min(lpi(hole, harder), lpi(hole, longer)) >= lpi(hole, conditions)


@KINDS
def test_higher_water_never_lowers_lpi(kind):
    for rng, hole, conditions in random_cases(kind):
        higher = replace(conditions, water_m=conditions.water_m - rng.exponential(1))
        assert lpi(hole, higher) >= lpi(hole, conditions) - 1e-9


@pytest.mark.parametrize("method", ["bi2014", "youd2001"])
def test_fewer_blows_never_lower_lpi(method):
    for rng, hole, conditions in random_cases(method):
        fewer = hole.spt._replace(counted=(hole.spt.counted - rng.integers(0, 3, 14)).clip(0))
        assert lpi(replace(hole, spt=fewer), conditions) >= lpi(hole, conditions) - 1e-9


def test_the_same_count_under_higher_water_when_it_was_made_is_denser_sand(hole_of):
    """The one exception, which is the published method's: CN rises faster than the demand.

    It arises only where the water of the test moves too, so not in a hole that logs its own.
    """
    hole = hole_of("from,to,N,unit weight\n5,6,26,19")
    low, high = (Conditions(0.8, 7.5, water_m, energy_percent=60) for water_m in (2.4, 1))
    assert lpi(hole, high) < lpi(hole, low)
    assert lpi(replace(hole, water_m=2.4), high) > lpi(hole, low)


@KINDS
def test_the_columns_add_up(kind):
    for _, hole, conditions in random_cases(kind, 30):
        (found,) = assess_hole(hole, conditions)
        tests, assessed = found.tests, found.tests["screened"] == ""
        assert len({len(column) for column in tests.values()}) == 1
        assert (tests["top"][1:] >= tests["bottom"][:-1]).all()
        assert np.isnan(tests["safety_factor"]).tolist() == (~assessed).tolist()
        assert tests["safety_factor"] == pytest.approx(tests["crr"] / tests["csr"], nan_ok=True)
        assert 0 <= found.lpi <= 100 and found.lsn >= 0
        assert found.settlement_cm == pytest.approx(tests["strain_percent"] @ tests["counted_m"])


@pytest.mark.parametrize("method", ["bi2014", "youd2001"])
def test_the_defaults_are_on_the_safe_side(method):
    for rng, hole, conditions in random_cases(method):
        names = {name: one for name, one in hole.soil.properties.items() if name == "uscs"}
        bare = replace(hole, soil=Soil(names))
        worst = lpi(bare, conditions)
        assert lpi(bare, replace(conditions, energy_percent=rng.uniform(45, 95))) <= worst
        for name, value in (("fines", rng.uniform(0, 99)), ("density", rng.uniform(1700, 2100))):
            everywhere = Intervals(np.zeros(1), np.full(1, 99.0), np.full(1, value))
            known = replace(hole, soil=Soil(names | {name: everywhere}))
            assert lpi(known, conditions) <= worst + 1e-9, name
