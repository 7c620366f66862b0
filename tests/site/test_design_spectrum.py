import pytest

from microzone import InputError
from microzone.site.design_spectrum import design_spectrum, hazard_zone

# T0, Ts, then (S, S0) in the two higher zones and in the two lower.
TABLE = {
    "I": (0.10, 0.4, (1.5, 1.0), (1.5, 1.0)),
    "II": (0.10, 0.5, (1.5, 1.0), (1.5, 1.0)),
    "III": (0.15, 0.7, (1.75, 1.1), (1.75, 1.1)),
    "IV": (0.15, 1.0, (1.75, 1.1), (2.25, 1.3)),
}


def test_the_check_value():
    assert design_spectrum("III", "very-high").reflection(2) == pytest.approx(1.227917, abs=5e-7)


@pytest.mark.parametrize("label", TABLE)
@pytest.mark.parametrize(
    ("zone", "a_g", "k"),
    [("very-high", 0.35, 0.7), ("high", 0.3, 0.7), ("moderate", 0.25, 0.4), ("low", 0.2, 0.4)],
)
def test_each_branch_follows_the_table(label, zone, a_g, k):
    t0, ts, higher, lower = TABLE[label]
    s, s0 = higher if "high" in zone else lower
    expected = {0: s0, t0 / 2: (s0 + s + 1) / 2, t0: s + 1, ts: s + 1}
    for period, n in (((ts + 4) / 2, 1 + k / 2), (4, 1 + k), (8, 1 + k)):
        expected[period] = (s + 1) * ts / period * n
    spectrum = design_spectrum(label, zone)
    assert spectrum.a_g == a_g
    assert spectrum.reflection(list(expected)) == pytest.approx(list(expected.values()))


@pytest.mark.parametrize("name", ["Very High", "very_high", "خیلی زیاد", "خيلي‌زياد"])
def test_usual_spellings(name):
    assert hazard_zone(name) == "very-high"


@pytest.mark.parametrize(("label", "zone"), [("II", ""), ("II", "1"), ("V", "low")])
def test_nothing_is_guessed(label, zone):
    with pytest.raises(InputError, match="one of"):
        design_spectrum(label, zone)
