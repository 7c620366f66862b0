from dataclasses import asdict
from itertools import product

import pytest

from microzone.atlas.answer import Answer, add_projected
from microzone.atlas.layers import LAYERS, QUANTITIES
from microzone.atlas.local_notes import District, LocalNote
from microzone.atlas.manifest import GridRecord, Manifest
from microzone.atlas.nearby import Nearby
from microzone.atlas.short import MOST_WORDS, ROWS
from microzone.messages import Words
from microzone.site.classes import EUROCODE_8, STANDARD_2800
from microzone.site.relations import IRAN_RELATION

LONG = "a name of very many words indeed"
BASIN = LocalNote("A basin.", "حوضه.", [District(35.5, 51.5, 5.0, True)])
HOLE = {"station": "BH-15", "distance_km": 0.3, "vs30": 262.0, "vs30_method": "spt"}


def answer(medians, station=HOLE, nearby=None, zone=None, others=(), more=None, **fields):
    grid = GridRecord("EPSG:4326", 51, 36, 0.1, 10, 10)
    fields = {"region": "Amol", "f0_kind": "fpeak"} | fields
    manifest = Manifest(grid=grid, bounds=(51, 35, 52, 36), cell_m=100, layers={}, **fields)
    cell = {"rock_pga": 0.3} | (more or {})
    for name, median in medians.items():
        cell = {name: median, f"{name}_sigma": 0.2, f"{name}_support": 0.6} | cell
    nearby = nearby or Nearby(vs30_km=0.5, peak_km=0.5, analysis_km=0.5)
    return Answer(35.5, 51.5, manifest, cell, [station], zone=zone, others=others, nearby=nearby)


def test_the_numbers_lead_with_their_ranges_and_what_they_rest_on():
    # exp(1.645 · 0.2) = 1.39, and (√4 ± 1.645 · 0.2)² = 2.8 and 5.4.
    found = answer({"vs30": 300, "water_table": 4, "surface_pga": 0.37, "a0": 3})
    assert [" ".join(line.split()) for line in str(found).splitlines()] == [
        "Amol, 35.5000°N 51.5000°E",
        "Estimate 90% range Rests on",
        "Site class (2800) III 86% likely measurements nearby",
        "Vs30 300 m/s 216 to 417 measurements nearby",
        f"{LAYERS['water_table'].title} 4.0 m 2.8 to 5.4 stations",
        "Surface PGA (rock 0.30 g) 0.37 g 0.27 to 0.51 analyses nearby",
        "Nearest: BH-15, 0.30 km, Vs30 262 m/s (from SPT).",
        "For screening: a map does not replace a site investigation.",
    ]


@pytest.mark.parametrize(
    ("columns", "said"),
    [
        ({"bedrock_depth": 11.0}, "rock at 11 m"),
        ({"bedrock_depth": 30.0, "bedrock_depth_lower_bound": True}, "no rock to 30 m"),
        ({"water_table": 0.0}, "water at 0 m"),
    ],
)
def test_the_nearest_station_gives_its_own_depths(columns, said):
    found = answer({"vs30": 300}, {"station": "B", "distance_km": 0.2} | columns)
    assert f"Nearest: B, 0.20 km, {said}." in str(found)
    assert said in found.text(verbose=True)


def test_far_from_any_station_it_says_so():
    text = str(answer({"vs30": 300, "f0": 2}, HOLE | {"distance_km": 40}, Nearby(peak_km=40)))
    assert "Nothing was measured nearby." in text and "no peak nearby" in text


@pytest.mark.parametrize(
    ("flagged_km", "sound_km", "said"),
    [(0.9, None, True), (0.4, 0.5, True), (0.5, 0.4, False), (1.1, 5.0, False)],
)
def test_a_flagged_analysis_leads_if_it_is_close_and_the_nearest(flagged_km, sound_km, said):
    nearby = Nearby(analysis_km=sound_km, flagged_km=flagged_km)
    found = answer({"vs30": 300, "surface_pga": 0.4}, nearby=nearby)
    for verbose in (False, True):
        assert ("NOT TO BE TRUSTED" in found.text(verbose=verbose).splitlines()[1]) == said


def test_a_flat_curve_has_no_frequency():
    text = str(answer({"vs30": 800, "f0": 2.7}, more={"no_peak_probability": 0.8}))
    assert "none" in text and "80% likely" in text and "Hz" not in text


@pytest.mark.parametrize("language", ["en", "fa"])
def test_the_worst_cases_fit_and_hide_nothing_that_matters(language):
    words = Words(language)
    others = [{"map": LONG, "synthetic": True, "site_class": "II"}] * 3
    station = HOLE | {"station": LONG, "fpeak": 0.8, "below_relation_limit": True}
    station |= {"bedrock_depth": 30.0, "water_table": 2.0}
    heres = [None, *(station | {"vs30": 160.0, "vs30_method": x} for x in ("measured", "reported"))]
    for here, scheme, zone, synthetic in product(
        heres, (STANDARD_2800, EUROCODE_8), (None, "very-high"), (True, False)
    ):
        found = answer(
            dict.fromkeys(QUANTITIES, 0.8) | {"vs30": 376},
            station,
            Nearby(here, 0.01 if here else 9.0, 0.3, 0.3, 0.3, 0.2, [station | {"lpi": 67.0}]),
            zone,
            others,
            {"no_peak_probability": 0.3, "class2800_by_peak": 4, "vs30_sigma": 0.9},
            region=LONG,
            scheme=scheme,
            synthetic=synthetic,
            relation=asdict(IRAN_RELATION),
            local_notes=[BASIN],
        )
        add_projected(found, 545000.25, 3928000.75, "+proj=utm +zone=39 +ellps=intl")
        text = found.text(language)
        assert len(text.split()) <= MOST_WORDS, text
        needed = ["short_deep_or_soft", "short_south_tehran", "short_flagged", "short_screening"]
        assert words.digits(words("station_lpi", value="67")) in text
        if synthetic:
            needed.append("short_synthetic")
        if not here:
            needed.append("short_vs30_unmeasured")
        assert all(words.digits(words(key)) in text for key in needed), text
        assert ("A=" in text) == bool(zone)
        leading = text.splitlines()[2 if synthetic else 1 :]
        assert leading[0] == words("short_flagged")
        if here:
            assert scheme.label(160) in leading[1]
        # Beside the estimates, the table has its head and the class.
        omitted = len(ROWS) + 2 - sum("   " in line for line in text.splitlines())
        assert not omitted or words.digits(words("short_omitted", n=omitted)) in text
