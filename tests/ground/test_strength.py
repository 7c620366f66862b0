import math

import numpy as np
import pytest

from microzone import read_stations
from microzone.ground.column import Ground, column_of, to_rock, vertical_stresses_kpa
from microzone.ground.curves import STRAINS, SoilCurves
from microzone.ground.settings import GroundSettings
from microzone.ground.strength import strength_kpa, strengthened
from microzone.ground.strength import tests_by_layer as by_layer
from microzone.site.profiles import Profile
from microzone.stations import stations_in_frame

NAN = math.nan


def test_effective_stress_is_the_weight_less_the_waters_pressure():
    total, effective = vertical_stresses_kpa(np.array([4.0, 12]), np.array([1700, 2000.0]), 3)
    assert total == pytest.approx([33.34, 184.37], abs=0.01)  # g·(4·1.7 + 6·2) at 10 m
    assert effective == pytest.approx([33.34, 115.72], abs=0.01)  # less 7 m of water


@pytest.mark.parametrize(
    ("blows", "cone_kpa", "clay", "expected_kpa"),
    [
        (NAN, NAN, NAN, 101.325 * math.tan(math.radians(30))),
        (NAN, NAN, 1, 101.325 * math.tan(math.radians(30))),
        (20, NAN, 0, 101.325 * math.tan(math.radians(37.55))),  # 20 + √308
        (NAN, 10_132.5, 0, 101.325 * math.tan(math.radians(39.6))),  # 17.6 + 11·2
        (10, NAN, 1, 1.3 * 45),
        (NAN, 900, 1, 1.3 * 50),
        (1, NAN, 1, 1.3 * 0.22 * 101.325),
    ],
)
def test_the_strength_follows_the_tests(blows, cone_kpa, clay, expected_kpa):
    given = (np.array([value], float) for value in (200, 101.325, blows, cone_kpa, clay))
    assert strength_kpa(*given, 30) == pytest.approx(expected_kpa, rel=1e-3)


def test_a_hyperbola_of_the_same_strength_is_left_as_it_is_and_none_is_lowered():
    curve = 1 / (1 + STRAINS / 1e-3)  # its strength is 0.001 of Gmax
    same, weaker, stronger = strengthened(np.tile(curve, (3, 1)), np.array([1e-3, 1e-4, 3e-3]))
    assert same == pytest.approx(curve, rel=0.002)
    assert weaker == pytest.approx(curve)
    assert stronger[STRAINS < 3e-4] == pytest.approx(curve[STRAINS < 3e-4])
    assert stronger[-1] * STRAINS[-1] == pytest.approx(3e-3, rel=0.05)


def test_a_columns_stress_rises_to_its_friction():
    settings = GroundSettings(water_table_m=0)
    ground = Ground.of(Profile((20, 5), (120, 800)), {"density": np.array([1800, 2200.0])})
    column = column_of(to_rock(ground, settings, None), SoilCurves(), settings)
    depth_m = column.tops_m[-2] + column.thickness_m[-2] / 2
    stress_kpa = column.curves[-2, 0, -1] * STRAINS[-1] * 1.8 * 120**2
    assert stress_kpa == pytest.approx(0.8 * 9.807 * depth_m * math.tan(math.pi / 6), rel=0.1)


def test_a_holes_tests_reach_their_layers(tmp_path):
    (tmp_path / "h.csv").write_text(
        "hole,lat,lon,depth,spt,uscs,energy_ratio\n"
        "A,36,52,2,4,CL,60\nA,36,52,6,10,SM,75\nA,36,52,12,20,,\n"
    )
    tests = by_layer(stations_in_frame(read_stations(tmp_path / "h.csv")).holes["A"])
    assert tests["blows"] == pytest.approx([4, 12.5, 20])
    assert tests["clay"] == pytest.approx([1, 0, NAN], nan_ok=True)
