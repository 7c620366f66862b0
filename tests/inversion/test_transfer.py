import numpy as np
import pytest

from microzone.errors import InputError
from microzone.inversion.transfer import body_wave_hv, first_resonance_hz, sh_transfer

MODEL = np.array([[25, 200, 500, 1800, 20, 40], [0, 1000, 2000, 2200, 100, 200.0]])
HZ = np.geomspace(0.1, 50, 301)


def one_layer(velocity, quality, q_exponent, dispersive):
    q = MODEL[:, quality, None] * HZ**q_exponent
    v = MODEL[:, velocity, None] * (1 + dispersive * np.log(HZ) / (np.pi * q)) * (1 + 0.5j / q)
    phase = 2 * np.pi * HZ * 25 / v[0]
    return 1 / np.abs(np.cos(phase) + 1j * 1800 * v[0] / (2200 * v[1]) * np.sin(phase))


@pytest.mark.parametrize("dispersive", [False, True])
@pytest.mark.parametrize("q_exponent", [0, 0.25, 1])
def test_one_layer_closed_form(q_exponent, dispersive):
    options = {"q_exponent": q_exponent, "dispersive": dispersive}
    s_wave, p_wave = one_layer(1, 4, **options), one_layer(2, 5, **options)
    assert sh_transfer(MODEL, HZ, **options) == pytest.approx(s_wave, rel=1e-7)
    assert body_wave_hv(MODEL, HZ, **options) == pytest.approx(s_wave / p_wave, rel=1e-7)


def test_undamped_peak_is_the_impedance_contrast_at_a_quarter_wavelength():
    model = MODEL.copy()
    model[:, 4:] = np.inf
    assert sh_transfer(model, [0, 2]) == pytest.approx([1, 2200 * 1000 / (1800 * 200)])
    assert first_resonance_hz(model) == pytest.approx(2, rel=1e-4)


def test_nrattle(shared):
    folder = shared / "data/transfer/nrattle"
    lines = [line.split() for line in (folder / "nrattle.ctl").read_text("ascii").splitlines()]
    rows = np.array([line[1:4] for line in lines if len(line) == 6 and line[0].isdigit()], float)
    thickness, vs, density = 1000 * np.vstack([rows, [0, 3.5, 2.72]]).T
    model = np.column_stack([thickness, vs, 2 * vs, density, np.full((401, 2), np.inf)])
    hz, _, expected = np.loadtxt(next(folder.glob("*.out")), skiprows=19, unpack=True)
    assert sh_transfer(model, hz) == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize("seed", range(10))
def test_random_layers(seed):
    rng = np.random.default_rng(seed)
    vs = np.append(rng.uniform(100, 900, 5), 2000)
    model = np.column_stack(
        [rng.uniform(2, 60, 6), vs, 2 * vs, rng.uniform(1700, 2300, 6), np.full((6, 2), 30)]
    )
    assert body_wave_hv(model * [3, 3, 3, 1, 1, 1], HZ) == pytest.approx(body_wave_hv(model, HZ))
    hz = np.geomspace(0.02, 20, 20_000)
    first_fall = np.argmax(np.diff(sh_transfer(model, hz, q_exponent=0)) < 0)
    assert first_resonance_hz(model) == pytest.approx(hz[first_fall], rel=1e-3)


def test_heavy_damping_does_not_overflow():
    model = np.array([[9000, 100, 300, 1800, 2, 2], MODEL[1]])
    assert sh_transfer(model, 100, q_exponent=0) == 0


def test_a_half_space_has_no_resonance():
    assert np.isnan(first_resonance_hz(MODEL[1:]))
    assert sh_transfer(MODEL[1:], HZ) == pytest.approx(1)


@pytest.mark.parametrize(("at", "value", "place"), [((1, 2), 900, "2"), ((0, 0), -5, "1")])
def test_impossible_models_are_refused(at, value, place):
    model = MODEL.copy()
    model[at] = value
    with pytest.raises(InputError, match=f"layer {place}"):
        body_wave_hv(model, HZ)
