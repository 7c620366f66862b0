import numpy as np
import pytest

from microzone.hvsr.curve import Curve
from microzone.hvsr.peaks import from_curve, significant_peaks

HZ = np.geomspace(0.2, 20, 401)


def hump(centre_hz, height, width=0.2):
    return (height - 1) * np.exp(-0.5 * (np.log(HZ / centre_hz) / width) ** 2)


def curve(ratio, ln_sigma=0.2, count=30):
    return Curve(HZ, ratio, np.full(HZ.size, ln_sigma), count)


def passed(criteria):
    return [criterion.passed for criterion in criteria]


def test_fpeak_is_the_highest_and_f0_the_lowest():
    both = curve(1 + hump(0.8, 3) + hump(6, 5))
    result = from_curve(both)
    assert (result.f0.frequency_hz, result.fpeak.frequency_hz) == pytest.approx((0.8, 6), rel=0.01)
    assert result.fpeak.amplitude == pytest.approx(5, rel=0.01)
    assert significant_peaks(both, (0.7, 0.9)) == (result.f0,)


@pytest.mark.parametrize(
    "ratio",
    [
        np.ones(HZ.size),
        np.full(HZ.size, np.nan),
        1 + hump(2, 1.9),
        4 + hump(2, 2.9),
        1 + hump(0.2, 6),
        1 + hump(25, 6),
        1 + hump(0.2, 6, 0.6) * (1 + 0.08 * np.sin(40 * np.log(HZ))),
        np.where(HZ < 2.1, np.nan, 1 + hump(2, 6)),
        np.where(abs(HZ - 2) < 0.2, np.nan, 1 + hump(2, 6)),
    ],
    ids=["flat", "unknown", "low", "raised", "start", "end", "rippled edge", "masked", "gap"],
)
def test_curves_with_no_peak(ratio):
    assert from_curve(curve(ratio)).fpeak is None


def test_ripples_and_a_level_top_are_one_peak():
    rippled = 1 + hump(2, 6, 0.4) * (1 + 0.08 * np.sin(40 * np.log(HZ)))
    assert len(significant_peaks(curve(rippled))) == 1
    assert len(significant_peaks(curve(np.minimum(rippled, 5)))) == 1


def test_a_bare_curve_leaves_criteria_undecided():
    sesame = from_curve(curve(1 + hump(2, 5), np.nan, None)).sesame
    assert passed(sesame.reliability) == [None] * 3
    assert passed(sesame.clarity) == [True, True, True, None, None, None]
    assert (sesame.reliable, sesame.clear) == (None, None)


@pytest.mark.parametrize(
    ("f0", "epsilon", "theta"), [(0.4, 0.2, 2.5), (0.7, 0.15, 2), (1.5, 0.1, 1.78), (5, 0.05, 1.58)]
)
@pytest.mark.parametrize("share", [0.97, 1.03])
def test_the_published_stability_limits(f0, epsilon, theta, share):
    given = curve(1 + hump(f0, 5), np.log(share * theta))
    sesame = from_curve(given, window_s=60, frequency_sigma_hz=share * epsilon * f0).sesame
    assert passed(sesame.clarity) == [True] * 4 + [share < 1] * 2


@pytest.mark.parametrize(
    ("window_s", "count", "factor", "expected"),
    [
        (60, 4, 1.9, [True, True, True]),
        (9, 40, 1.9, [False, True, True]),
        (60, 3, 1.9, [True, False, True]),
        (60, 4, 2.1, [True, True, False]),
    ],
)
def test_reliability(window_s, count, factor, expected):
    result = from_curve(curve(1 + hump(1, 5), np.log(factor), count), window_s=window_s)
    assert passed(result.sesame.reliability) == expected


def test_a_windy_plateau_at_the_low_edge_is_not_the_peak():
    frequency = np.geomspace(0.2, 20, 256)

    def hump(centre_hz):
        return np.exp(-((np.log(frequency / centre_hz) / 0.15) ** 2))

    ratio = 1 + 5 / (1 + (frequency / 0.7) ** 6) + 4 * hump(0.35) + 4 * hump(4)
    curve = Curve(frequency, ratio, np.full(256, 0.2))
    result = from_curve(curve)
    assert [peak.frequency_hz for peak in result.peaks] == pytest.approx([4], rel=0.02)
    assert "wind" in result.warnings[0]
    assert from_curve(curve, search_hz=(0.2, 20)).fpeak.frequency_hz < 0.4
