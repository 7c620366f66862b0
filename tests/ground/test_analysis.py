"""The analysis against closed forms, pystrata, pyRVT and SHAKE."""

import math
from dataclasses import replace

import numpy as np
import pystrata
import pytest
from pyrvt.motions import RvtMotion

from microzone import InputError
from microzone.ground.analysis import Response, Site, respond
from microzone.ground.column import Ground, SoilColumn, column_of, to_rock, to_sensor
from microzone.ground.curves import STRAINS, SoilCurves, on_strains
from microzone.ground.methods import Run, analyse
from microzone.ground.rock_spectrum import code_spectrum
from microzone.ground.settings import GroundSettings
from microzone.ground.shaking import PERIODS_S, TARGET_PERIODS_S, RandomShaking, RecordShaking
from microzone.ground.waves import complex_vs, transfer
from microzone.motion.response import response_spectrum
from microzone.site.design_spectrum import design_spectrum
from microzone.site.profiles import Profile

AS_GIVEN = GroundSettings(realisations=1)
SOFT = Ground.of(Profile((8, 22, math.inf), (170, 290, 800)), {})


@pytest.fixture(scope="module")
def code_motion():
    return RandomShaking.matching("code", code_spectrum("moderate", TARGET_PERIODS_S), 10)


def scaled(motion, factor):
    return replace(motion, rock_g=motion.rock_g * factor, fourier_gs=motion.fourier_gs * factor)


@pytest.mark.parametrize("damping", [0.01, 0.05])
def test_one_damped_layer_on_a_half_space_matches_the_closed_form(damping):
    given = {"density": np.array([1800, 2300.0]), "damping": np.array([damping, 0])}
    ground = to_rock(Ground.of(Profile((25, math.inf), (200, 900)), given), AS_GIVEN, None)
    column, hz = column_of(ground, SoilCurves(), AS_GIVEN), np.linspace(0.1, 12, 300)
    surface, strain, _ = transfer(column, complex_vs(column.vs_ms, column.curves[:, 1, 0]), hz)
    # Kramer 1996, equation 7.26
    vs = 200 * (math.sqrt(1 - damping**2) + 1j * damping)
    k = 2 * np.pi * hz / vs
    expected = 1 / (np.cos(k * 25) + 1j * 1800 * vs / (2300 * 900) * np.sin(k * 25))
    assert surface == pytest.approx(expected, rel=0.01)
    middle_m = column.tops_m[5] + column.thickness_m[5] / 2
    slope = expected * k * np.sin(k * middle_m) * 9.80665 / (2 * np.pi * hz) ** 2
    assert strain[5] == pytest.approx(slope, rel=0.01)


def test_a_motion_in_the_ground_is_amplified_as_on_a_rigid_base():
    given = {"density": np.array([1800, 2300.0]), "damping": np.array([0.03, 0])}
    ground = to_sensor(Ground.of(Profile((25, math.inf), (200, 900)), given), AS_GIVEN)
    column, hz = column_of(ground, SoilCurves(), AS_GIVEN), np.linspace(0.1, 12, 300)
    vs = complex_vs(column.vs_ms, column.curves[:, 1, 0])
    within, outcrop = (transfer(column, vs, hz, within=kind) for kind in (True, False))
    # Kramer 1996, equation 7.10
    expected = 1 / np.cos(2 * np.pi * hz * 25 / (200 * (math.sqrt(1 - 0.03**2) + 0.03j)))
    assert within.surface == pytest.approx(expected, rel=0.01)
    assert within.surface / within.outcrop == pytest.approx(outcrop.surface)


def test_a_log_ends_at_its_base_for_a_motion_in_the_ground():
    site = Site(Ground.of(Profile((10, 20, 15), (200, 900, 400)), {}))
    wave = RecordShaking("", 0.01 * np.sin(np.arange(500) / 5), 0.01, within=True)
    response = respond(site, [wave], SoilCurves(), GroundSettings(realisations=3, linear=True))
    assert [run.column.tops_m[-1] for run in response.runs] == pytest.approx([45] * 3)
    assert response.rock_vs_ms == pytest.approx(400)


def test_runs_are_joined_by_their_geometric_mean():
    column = column_of(to_rock(SOFT, AS_GIVEN, None), SoilCurves(), AS_GIVEN)
    ones = np.ones(len(column.vs_ms))
    runs = [
        Run(column, column.vs_ms, ones, ones, np.array([rock]), np.array([surface]), True)
        for rock, surface in ((0.1, 0.1), (0.4, 3.6))
    ]
    response = Response(SOFT, column, runs, AS_GIVEN)
    assert (response.rock_g, response.amplification) == pytest.approx((0.2, 3))
    assert response.surface_g == pytest.approx(0.6)
    assert response.column_period_s == pytest.approx(4 * (8 / 170 + 22 / 290))


def test_the_default_is_the_geometric_mean_of_the_two_methods(code_motion):
    column = column_of(to_rock(SOFT, AS_GIVEN, None), SoilCurves(), AS_GIVEN)
    blended, shake, dependent = (
        analyse(column, code_motion, replace(AS_GIVEN, method=method)).surface_g
        for method in ("blended", "shake", "frequency-dependent")
    )
    assert blended == pytest.approx(np.sqrt(shake * dependent))
    assert (dependent > 1.3 * shake)[PERIODS_S == 0.1]


@pytest.mark.parametrize(
    ("last_m", "sensor_m", "depth_m", "vs_ms"),
    [(8, None, 30, 900), (60, None, 90, 900), (8, 38, 38, 900), (8, 12, 12, 300)],
)
def test_where_the_sensor_lies(last_m, sensor_m, depth_m, vs_ms):
    log = Ground.of(Profile((10, 20, last_m), (200, 300, 900)), {})
    ground = to_sensor(log, GroundSettings(sensor_depth_m=sensor_m))
    assert (ground.rock_depth_m, ground.vs_ms[-1]) == (depth_m, vs_ms)
    with pytest.raises(InputError, match="above the sensor"):
        to_sensor(log, GroundSettings(sensor_depth_m=200))


def test_a_strength_stops_the_strain_from_running_away(code_motion):
    mud = Site(Ground.of(Profile((6, 14, math.inf), (110, 160, 800)), {}))
    weak, strong = (
        respond(mud, [code_motion], SoilCurves(), replace(AS_GIVEN, friction_angle=angle))
        for angle in (0, 30)
    )
    assert strong.max_strain_percent < 0.6 * weak.max_strain_percent
    assert strong.surface_g[0] > weak.surface_g[0]


def test_a_deep_damped_column_does_not_overflow():
    curves = np.tile(np.outer([1, 0.3], np.ones_like(STRAINS)), (3, 1, 1))
    column = SoilColumn(
        np.array([2000, 2000, np.inf]), np.array([100, 200, 800.0]), np.ones(3), curves
    )
    vs = complex_vs(column.vs_ms, curves[:, 1, 0])
    surface, strain, _ = transfer(column, vs, np.array([0, 100.0]))
    assert np.abs(surface) == pytest.approx([1, 0])
    assert np.isfinite(strain).all()


def test_the_random_motion_has_the_codes_spectrum_and_pyrvts_peaks(code_motion):
    theirs = RvtMotion(code_motion.hz, code_motion.fourier_gs, 10)
    assert code_motion.own_rock_g[0] == pytest.approx(theirs.calc_peak(), rel=0.002)
    spectrum = theirs.calc_osc_accels(1 / PERIODS_S[1:])
    assert code_motion.own_rock_g[1:] == pytest.approx(spectrum, rel=0.003)
    fitted = (PERIODS_S == 0) | ((PERIODS_S >= 0.1) & (PERIODS_S <= 5))
    code_g = 0.25 * design_spectrum("I", "moderate").reflection(PERIODS_S[fitted])
    assert code_motion.rock_g[fitted] == pytest.approx(code_g)
    assert code_motion.own_rock_g[fitted] == pytest.approx(code_g, rel=0.05)


@pytest.mark.parametrize(
    ("seed", "method"), [(0, "shake"), (1, "shake"), (2, "shake"), (3, "frequency-dependent")]
)
def test_a_random_profile_matches_pystrata(code_motion, seed, method):
    rng = np.random.default_rng(seed)
    profile = Profile((*rng.uniform(3, 12, 4), math.inf), (*rng.uniform(250, 600, 4), 900))
    column = column_of(to_rock(Ground.of(profile, {}), AS_GIVEN, None), SoilCurves(), AS_GIVEN)
    run = analyse(column, code_motion, replace(AS_GIVEN, method=method))

    site = pystrata.site
    layers = []
    for h, vs, density, (modulus, damping) in zip(*vars(column).values(), strict=True):
        pair = (
            site.NonlinearProperty("", STRAINS, modulus, "mod_reduc"),
            site.NonlinearProperty("", STRAINS, damping, "damping"),
        )
        layers.append(
            site.Layer(site.SoilType("", density * 9.80665e-3, *pair), h if h < np.inf else 0, vs)
        )
    theirs = site.Profile(layers)
    motion = pystrata.motion.RvtMotion(code_motion.hz, code_motion.fourier_gs, 10)
    calculator = {
        "shake": pystrata.propagation.EquivalentLinearCalculator,
        "frequency-dependent": pystrata.propagation.FrequencyDependentEqlCalculator,
    }[method](strain_ratio=0.65, max_iterations=60)
    rock = theirs.location("outcrop", index=-1)
    calculator(motion, theirs, rock)
    ratio = calculator.calc_accel_tf(rock, theirs.location("outcrop", index=0))
    hz = 1 / PERIODS_S[1:]
    expected = motion.calc_osc_accels(hz, 0.05, ratio) / motion.calc_osc_accels(hz, 0.05)
    assert run.converged
    softest_ms = [np.min(layer.shear_vel) for layer in theirs]
    assert run.vs_ms == pytest.approx(softest_ms, rel=0.02)
    assert (run.surface_g / run.rock_g)[1:] == pytest.approx(expected, rel=0.02)


def test_soft_ground_amplifies_the_peak_less_under_strong_shaking(code_motion):
    shake = replace(AS_GIVEN, method="shake", friction_angle=0)

    def amplification(factor, settings=shake):
        return respond(Site(SOFT), [scaled(code_motion, factor)], SoilCurves(), settings)

    weak, strong = amplification(0.05), amplification(2)
    assert weak.amplification[0] > 1.5 * strong.amplification[0]
    assert not list(weak.faults())
    assert [flag for flag, _ in strong.faults()] == ["large strain"]
    assert weak.amplification[0] > amplification(2, AS_GIVEN).amplification[0]
    linear = replace(AS_GIVEN, linear=True)
    weak, strong = amplification(0.05, linear), amplification(2, linear)
    assert weak.amplification == pytest.approx(strong.amplification)
    assert strong.runs[0].vs_ms == pytest.approx(strong.column.vs_ms, rel=0.01)


def test_a_run_cut_short_is_flagged(code_motion):
    response = respond(Site(SOFT), [code_motion], SoilCurves(), replace(AS_GIVEN, iterations=2))
    assert "not converged" in [flag for flag, _ in response.faults()]


def test_rock_amplifies_nothing(code_motion):
    rock = Site(Ground.of(Profile((5, math.inf), (900, 1500)), {}))
    response = respond(rock, [code_motion], SoilCurves(), GroundSettings(realisations=3))
    assert response.amplification == pytest.approx(1)
    assert response.max_strain_percent == 0


def test_an_error_that_all_layers_share_widens_the_spread(code_motion):
    def sigma_at_1s(site):
        response = respond(site, [scaled(code_motion, 0.2)], SoilCurves(), GroundSettings())
        return response.ln_sigma[PERIODS_S == 1][0]

    assert sigma_at_1s(Site(SOFT, shared_ln_sigma=0.3)) > 1.3 * sigma_at_1s(Site(SOFT))


def test_a_records_strain_does_not_depend_on_its_sampling_rate():
    def strains(dt):
        time_s = np.arange(0, 20, dt)
        wave = 0.1 * np.sin(2 * np.pi * 1.3 * time_s) * np.exp(-((time_s - 8) ** 2) / 8)
        linear = replace(AS_GIVEN, linear=True)
        response = respond(Site(SOFT), [RecordShaking("", wave, dt)], SoilCurves(), linear)
        return response.runs[0].strain_percent[:-1]

    assert strains(0.002) == pytest.approx(strains(0.02), rel=0.01)


def test_the_example_of_the_shake_manual(shared):
    folder = shared / "data/response/shake2000"
    lines = (folder / "example.inp").read_text().splitlines()
    starts = [n + 1 for n, line in enumerate(lines) if line.split()[:1] == ["11"]][:4]
    tables = [np.array(" ".join(lines[n : n + 4]).split(), float) for n in starts]
    clay, sand = (
        [
            on_strains(table[:11] / 100, table[11:] / unit)
            for table, unit in zip(pair, (1, 100), strict=True)
        ]
        for pair in (tables[:2], tables[2:])
    )
    first = next(n for n, line in enumerate(lines) if "150-ft" in line) + 1
    _, kind, feet, _, weight, vs = np.array([line.split() for line in lines[first:][:16]], float).T
    curves = [clay if one == 1 else sand for one in kind]
    column = SoilColumn(
        np.append(feet, np.inf) * 0.3048,
        np.append(vs, 4000) * 0.3048,
        np.append(weight, 0.14) * 16_018,
        np.array([*curves, np.outer([1, 0.01], np.ones_like(STRAINS))]),
    )
    samples = np.array((folder / "DIAM.ACC").read_text().split("\n", 3)[3].split(), float)
    record = RecordShaking("", samples * 0.1 / np.abs(samples).max(), 0.02)
    run = analyse(column, record, GroundSettings(strain_ratio=0.5, method="shake"))

    final = (folder / "example.pro").read_text().splitlines()[1:17]
    assert run.surface_g[0] == pytest.approx(0.1904, rel=0.02)
    assert run.vs_ms[:-1] / 0.3048 == pytest.approx([float(f.split()[7]) for f in final], rel=0.02)
    rows = [line.split() for line in (folder / "example.ars").read_text().splitlines()]
    hz, psa_g = np.array([r for r in rows if len(r) == 2 and r[0][0].isdigit()], float).T
    band = (hz >= 0.3) & (hz <= 25)
    waves = transfer(column, complex_vs(run.vs_ms, run.damping), record.hz)
    surface_g = record.surface_g(waves.surface)
    # SHAKE's oscillator joins the samples by straight lines, which at 50 a second loses a tenth
    # of a 10 Hz wave. Ours does not, so it is given those lines.
    steps = np.arange(len(surface_g))
    lines_g = np.interp(np.arange(8 * len(steps)) / 8, steps, surface_g)
    ours = response_spectrum(lines_g, 0.02 / 8, 1 / hz[band])
    assert ours == pytest.approx(psa_g[band], rel=0.05)
