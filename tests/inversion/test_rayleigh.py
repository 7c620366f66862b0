import disba
import numpy as np
import pytest

from microzone.errors import InputError
from microzone.inversion import rayleigh

BURIED_CLAY = np.array([[5, 300, 600, 1900], [12, 120, 1400, 1700], [0, 600, 1500, 2100.0]])


def random_model(seed, reversals):
    random = np.random.default_rng(seed)
    layers = random.integers(2, 7)
    vs = np.sort(np.exp(random.uniform(np.log(100), np.log(1500), layers)))
    if reversals:
        random.shuffle(vs[:-1])
    thickness = [*random.uniform(2, 25, layers - 1), 0]
    vp = vs * random.uniform(1.6, 4, layers)
    return np.column_stack([thickness, vs, vp, random.uniform(1700, 2300, layers)])


def in_disba_units(model):
    return np.ascontiguousarray(model[:, [0, 2, 1, 3]].T / 1000)


def test_a_poisson_solid_has_rayleighs_own_values():
    model = [[10, 400, 400 * 3**0.5, 2000], [0, 400, 400 * 3**0.5, 2000]]
    assert rayleigh.phase_velocity(model, [0.1, 5, 200]) == pytest.approx(
        400 * (2 - 2 / 3**0.5) ** 0.5
    )
    assert rayleigh.ellipticity(model, [0.1, 5, 200]) == pytest.approx(0.68125, rel=1e-4)


@pytest.mark.parametrize("reversals", [False, True])
def test_velocity_agrees_with_disba(reversals):
    frequency = np.geomspace(30, 1, 25)
    for seed in range(25):
        model = random_model(seed, reversals)
        theirs = disba.PhaseDispersion(*in_disba_units(model), dc=2e-5)(1 / frequency).velocity
        assert rayleigh.phase_velocity(model, frequency) == pytest.approx(1000 * theirs, rel=1e-4)


def test_ellipticity_agrees_with_disba():
    frequency = np.geomspace(15, 1, 12)
    for seed in range(15):
        model = random_model(seed, False)
        theirs = disba.Ellipticity(*in_disba_units(model), dc=2e-4)(1 / frequency).ellipticity
        ours = rayleigh.ellipticity(model, frequency)
        assert np.arctan(ours) == pytest.approx(np.arctan(np.abs(theirs)), abs=2e-3)


@pytest.mark.parametrize("reversals", [False, True])
def test_the_quick_search_seldom_leaves_the_fundamental_mode(reversals):
    frequency = np.geomspace(1, 50, 24)
    jumped = 0
    for seed in range(200):
        model = random_model(seed, reversals)
        quick = rayleigh.fundamental_mode(model, frequency, rayleigh.SEARCH_STEP, 1e-6)[0]
        careful = rayleigh.phase_velocity(model, frequency)
        jumped += not np.allclose(quick, careful, rtol=1e-5, equal_nan=True)
    assert jumped <= 2


def test_frequencies_may_come_in_any_order():
    alone = [rayleigh.phase_velocity(BURIED_CLAY, hz) for hz in (40, 2, 9, 2)]
    assert rayleigh.phase_velocity(BURIED_CLAY, [40, 2, 9, 2]) == pytest.approx(alone)


def test_a_leaking_mode_is_nan_in_its_place():
    pavement = [[10, 900, 1700, 2200], [0, 200, 400, 1800]]
    assert np.isnan(rayleigh.phase_velocity(pavement, [0.01, 50])).tolist() == [False, True]


def test_a_trapped_mode_has_no_ellipticity():
    assert np.isnan(rayleigh.ellipticity(BURIED_CLAY, [3, 150])).tolist() == [False, True]


@pytest.mark.parametrize(("column", "value"), [(0, -3), (1, 2000)])
def test_an_impossible_layer_is_named(column, value):
    model = BURIED_CLAY.copy()
    model[1, column] = value
    with pytest.raises(InputError, match="layer 2"):
        rayleigh.phase_velocity(model, [5])


def number_blocks(path, opening):
    """The rows of numbers that follow each comment starting with `opening`."""
    for block in path.read_text(encoding="utf-8").split(opening)[1:]:
        lines = block.split("#")[0].splitlines()[1:]
        yield np.array([line.split() for line in lines if len(line.split()) > 1], dtype=float)


def test_geopsys_curves(shared):
    folder = shared / "data" / "dispersion"
    cases = [
        (np.loadtxt(path, skiprows=1), next(number_blocks(curve, "# Mode 0")))
        for path in folder.glob("*/mod?.model")
        for curve in [path.with_name(f"{path.stem}_dc.txt")]
    ]
    for path in folder.glob("dinver/*_gm.txt"):
        curves = number_blocks(path.with_name(path.name.replace("_gm", "_dc")), "# Mode 0")
        rayleigh_curves = list(curves)[::2]  # each is followed by the Love curve
        cases += zip(number_blocks(path, "# Layered model"), rayleigh_curves, strict=True)
    assert len(cases) > 200
    for model, curve in cases:
        ours = rayleigh.phase_velocity(model[:, [0, 2, 1, 3]], curve[:, 0])
        assert ours == pytest.approx(1 / curve[:, 1], rel=0.005)
