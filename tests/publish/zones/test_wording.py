"""Each verdict on a zone is given when its data say so, and only then."""

import re
from types import SimpleNamespace

import numpy as np
import pytest

from microzone.figures.zone_spectrum import zone_spectrum_figure
from microzone.messages import Words
from microzone.publish.zones.reading import Zone, ZoneSpectrum
from microzone.publish.zones.wording import zone_sentences


def figures(name, value, spread=1.0):
    ends = {f"{name}_p10": value / spread, f"{name}_p90": value * spread}
    return {name: value, f"{name}_sigma": 0.2, **ends}


ROW = {"zone": "A", "mapped_share": 1, "lpi_mapped_share": 1, "lpi_over_5": 0.2, "share_IV": 0.09}
ROW |= figures("vs30", 250) | figures("f0", 2, 1.25) | figures("lpi", 5)
ROW |= figures("amplification_pga", 1.3) | figures("amplification_1s", 2)


def spectrum(surface_g=(0.3, 0.8, 0.8, 0.52, 0.2), design_g=(2, 2, 2, 2, 2)):
    periods_s, code_g = np.array([[0, 0.2, 0.5, 1, 2], [0.3, 0.8, 0.8, 0.5, 0.3]])
    surface_g, design_g = np.array([surface_g, design_g])
    curves = surface_g, surface_g / 2, surface_g * 2, design_g, code_g
    return ZoneSpectrum(periods_s, *curves, "III", 2, 0.15, 0.7)


def said(language="en", layers=("lpi",), curves=None, holes=None, **changes):
    manifest = SimpleNamespace(layers=layers, f0_from_prior=changes.get("f0_weak_estimate"))
    zone = Zone("A", "A", ROW | changes, None, curves or spectrum(), holes or {})
    return zone_sentences(zone, manifest, Words(language))


def test_the_numbers_by_hand():
    text = said()
    # 250 m/s × exp(∓1.645 × 0.2); and 0.4 s / 1.2 to 0.625 s × 1.2, at 0.1 s a storey.
    assert "class III, with a Vs30 of about 250 m/s (180 to 347 " in text.ground
    assert "period is about 0.50 s (0.32 to 0.77)" in text.ground and ". " not in text.ground
    assert "about 3 to 8 storeys" in text.buildings and "no legal values" in text.caution


HIGH = spectrum((0.3, 0.9, 1.2, 0.5, 0.33))
VERDICTS = [  # what changes, what is then said, and what no longer is
    (figures("vs30", 170), "class IV,", "class III,"),
    ({"share_IV": 0.3}, "30% of it is of a softer class", None),
    ({"vs30": None}, "class is not known", "Vs30"),
    ({"f0": None}, "its period is not known", "storeys share"),
    ({"f0_weak_estimate": True}, "a weak estimate", "storeys share"),
    ({"f0_weak_estimate": True}, "not known well enough", None),
    (figures("f0", 30), "shorter than that of a building", "storeys share"),
    (figures("f0", 10), "about 1 storey share", None),
    (figures("f0_lowest", 0.5), "near 2.0 s, matches about 17 to 24 storeys", None),
    ({"amplification_1s": None}, "amplification was not worked out", "multiplies"),
    (figures("lpi", 5.1), "potential is high", "potential is low"),
    (figures("lpi", 15.1), "potential is very high", "potential is low"),
    ({"lpi": None}, "no assessed hole is near", "potential is low"),
    ({"layers": ()}, "potential was not mapped", "potential is low"),
    ({"lpi_mapped_share": 0.6}, "not known over 40% of its area", None),
    ({"mapped_share": 0}, "off the map", "The ground is"),
    ({"curves": HIGH}, "at 0.2 to 0.5 and 2 s. The median is up to 50% above", "nowhere more"),
    (
        {"curves": spectrum((0.4, 0.8, 0.8, 0.5, 0.2))},
        "in peak acceleration. There the median is 33%",
        None,
    ),
    ({"lpi_over_5": 0.46}, "potential varies", "potential is low"),
    ({"lpi_p90": 5.1}, "potential varies", "potential is low"),
    ({"holes": {"H8": 5.1}}, "potential varies", "potential is low"),
    ({"holes": {"H8": 67, "H9": 15}}, "over 15 (very high) at H8.", "potential is low"),
    (
        {"curves": spectrum(design_g=(2, 2, 2, 0.4, 0.24))},
        "the code's, at 1 to 2 s",
        "above its floor",
    ),
    ({"curves": spectrum(design_g=(2, 0.72, 0.7, 2, 2))}, "under the median at 0.5 s", None),
]


@pytest.mark.parametrize(("changes", "gained", "lost"), VERDICTS)
def test_each_verdict_follows_its_data_both_ways(changes, gained, lost):
    before, after = " ".join(said()), " ".join(said(**changes))
    assert gained in after and gained not in before
    assert lost is None or (lost in before and lost not in after)
    persian = " ".join(said("fa", **changes))
    assert persian != " ".join(said("fa")) and not re.search("[a-z]{2}", persian)


@pytest.mark.parametrize(
    ("surface_g", "periods"),
    [
        ((0.4, 0.8, 0.8, 0.5, 0.2), "III در شتاب بیشینه از"),
        ((0.3, 0.9, 0.8, 0.5, 0.2), "III در دورهٔ 0.2 ثانیه از"),
        ((0.3, 0.9, 0.9, 0.5, 0.2), "III در دوره‌های 0.2 تا 0.5 ثانیه از"),
    ],
)
def test_persian_has_no_plural_for_one_period(surface_g, periods):
    assert periods in said("fa", curves=spectrum(surface_g)).shortfall


def test_an_index_of_nought_is_low_and_not_unknown():
    assert "potential is low, with a median index of 0 " in said(**figures("lpi", 0)).ground


@pytest.mark.parametrize(("curves", "is_short"), [(HIGH, True), (spectrum(), False)])
def test_the_figure_marks_a_shortfall_only_if_there_is_one(curves, is_short):
    (axes,) = zone_spectrum_figure(curves, Words()).axes
    assert ("The code falls short" in axes.get_legend_handles_labels()[1]) == is_short
