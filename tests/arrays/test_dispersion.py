import numpy as np
import pytest

from microzone.arrays.dispersion import array_dispersion
from microzone.errors import InputError, MicrozoneWarning
from tests.plane_waves import START, plane_waves, ring, true_velocity, worst_error

RING = ring(25)


@pytest.mark.parametrize("method", ["fk", "capon", "spac"])
def test_a_known_curve_is_found_within_the_limits(method):
    result = array_dispersion(plane_waves(RING), RING, method)
    curve = result.curve
    assert not result.left_out
    assert curve["frequency"].min() < 4.5 < 6.5 < curve["frequency"].max()
    assert worst_error(curve) < 0.08
    assert (abs(curve["velocity"] - true_velocity(curve["frequency"])) < 2 * curve["sigma"]).all()
    limits_m = result.deployments[0].limits.wavelengths_m
    assert (curve["velocity"] / curve["frequency"]).between(*limits_m).all()


def test_starts_between_samples_are_no_phase_error():
    late_s = {name: 0.009 * np.sign(x) for name, (x, _) in RING.items()}
    result = array_dispersion(plane_waves(RING, late_s=late_s, from_deg=70), RING)
    assert worst_error(result.curve) < 0.015
    picks = result.deployments[0].picks.query("5 < frequency < 10")
    assert picks["back_azimuth"].median() == pytest.approx(70, abs=1)


def test_gaps_and_mixed_sampling_rates():
    stream = plane_waves(RING, from_deg=200)
    stream[1].resample(100, window=None)
    broken = stream.pop(2)
    stream.extend([broken.slice(endtime=START + 150), broken.slice(START + 170)])
    result = array_dispersion(stream, RING)
    assert [len(own.names) for own in result.deployments] == [8]
    assert worst_error(result.curve) < 0.015


@pytest.mark.parametrize(
    ("fault", "reason"),
    [
        (0.03, "(29|30|31) ms ahead"),
        (-0.1, "(99|100|101) ms behind"),
        (18, "does not follow"),
        (3600, "did not record with"),
        ("flat", "dead"),
        ("hiss", "does not follow"),
        ("reversed", "polarity"),
    ],
)
def test_a_faulty_sensor_is_named_and_left_out(fault, reason):
    stream = plane_waves(RING)
    trace = stream[3]
    if isinstance(fault, str):
        hiss = np.random.default_rng(1).normal(size=len(trace))
        trace.data = {"flat": 0 * hiss, "hiss": hiss, "reversed": -trace.data}[fault]
    else:
        trace.stats.starttime += fault
    with pytest.warns(MicrozoneWarning, match=f"S3 is left out: .*{reason}"):
        result = array_dispersion(stream, RING, band_hz=(5, 10))
    assert list(result.left_out) == ["S3"]
    assert worst_error(result.curve) < 0.08


def test_a_suspect_can_be_kept():
    stream = plane_waves(RING)
    stream[3].stats.starttime += 0.03
    with pytest.warns(MicrozoneWarning, match="S3 is kept"):
        result = array_dispersion(stream, RING, keep=["S3"], band_hz=(5, 10))
    assert "S3" in result.deployments[0].names


def test_rings_of_different_days_merge():
    small, large = ring(12, prefix="A"), ring(60, prefix="B")
    stream = plane_waves(small) + plane_waves(large, start=START + 86400, seed=1)
    result = array_dispersion(stream, small | large)
    first, second = (own.curve["frequency"] for own in result.deployments)
    assert result.curve["frequency"].min() == second.min() < first.min()
    assert result.curve["frequency"].max() == first.max() > second.max()
    assert worst_error(result.curve) < 0.1


@pytest.mark.parametrize("method", ["fk", "capon", "spac"])
def test_unrelated_noise_gives_no_curve(method):
    stream, rng = plane_waves(RING), np.random.default_rng(2)
    for trace in stream:
        trace.data = rng.normal(size=len(trace))
    assert array_dispersion(stream, RING, method).curve.empty


def test_a_line_of_sensors_is_refused():
    line = {f"S{i}": (5.0 * i, 2.0 * i) for i in range(6)}
    with pytest.raises(InputError, match="in a line"):
        array_dispersion(plane_waves(line, seconds=60), line)


def test_the_aliases_of_a_hexagon_stay_out_of_the_curve():
    hexagon = ring(20, 6)
    result = array_dispersion(plane_waves(hexagon, from_deg=25), hexagon)
    assert not result.left_out
    assert worst_error(result.curve) < 0.03
