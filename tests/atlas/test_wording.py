import re
from dataclasses import asdict

import pytest

from microzone.atlas import Answer
from microzone.atlas.layers import LAYERS
from microzone.atlas.manifest import GridRecord, Manifest
from microzone.atlas.nearby import Nearby
from microzone.messages import in_digits_of
from microzone.site.relations import IRAN_RELATION

RELATION = asdict(IRAN_RELATION)


def answer(vs30_support, f0_support, f0=4.0, stations=(), **fields):
    grid = GridRecord("EPSG:4326", 51, 36, 0.1, 10, 10)
    manifest = Manifest("plain", grid, (51, 35, 52, 36), 100, {}, f0_kind="fpeak", **fields)
    cell = {"vs30": 374.6, "vs30_sigma": 0.4, "vs30_support": vs30_support}
    if f0:
        cell |= {"f0": f0, "f0_sigma": 0.5, "f0_support": f0_support}
        if number := int(LAYERS["class2800_by_peak"].values(cell)):
            cell["class2800_by_peak"] = number
    # Stations are near where there is much support.
    nearby = Nearby(vs30_km=2.0 if vs30_support > 0.2 else 20.0, peak_km=2.0, low_peak_km=2.0)
    return Answer(35.5, 51.5, manifest, cell, list(stations), nearby=nearby)


@pytest.mark.parametrize(
    ("supports", "fields", "basis", "words"),
    [
        ((0.8, 0.8), {"relation": RELATION}, "stations", "Vs30 measured nearby"),
        ((0.3, 0.0), {"vs30_prior": "mean"}, "mixed", "such as the general trend"),
        ((0.0, 0.0), {"vs30_prior": "slope"}, "prior", "nearby: estimated from the terrain"),
        ((0.1, 0.9), {"relation": RELATION}, "peaks", "from H/V peaks through the relation of Esh"),
        ((0.3, 0.9), {"relation": RELATION}, "mixed_peaks", "partly on H/V peaks"),
        ((0.17, 0.0), {"vs30_prior": "terrain"}, "prior", "the terrain, adjusted by evidence"),
        ((0.1, 0.9), {}, "prior", "No measurement nearby"),
        ((0.0, 0.0), {"f0_from_prior": True}, "prior", "It is a weak estimate"),
    ],
)
def test_the_answer_says_what_it_rests_on(supports, fields, basis, words):
    found = answer(*supports, **fields)
    assert found.vs30_basis == basis
    assert words in found.text(verbose=True)
    assert "{" not in found.text("fa", verbose=True)


def test_every_answer_names_the_edition_and_its_limits():
    text = answer(0.5, 0.5).text(verbose=True)
    assert "Site class III (Standard 2800, 4th edition)" in text
    assert "about 374 m/s" in text
    assert "does not replace a site investigation" in text
    assert "SYNTHETIC" not in text
    assert answer(0.5, 0.5, synthetic=True).text(verbose=True).startswith("SYNTHETIC")


def test_class_by_peak_needs_stations():
    assert answer(0, 0.2).class2800_by_peak is None
    assert answer(0, 0.8).class2800_by_peak == "II"
    assert "would be II, which differs" in answer(0, 0.8).text(verbose=True)


def test_low_peaks_flag_deep_or_soft_ground():
    def station(distance_km):
        return [{"station": "A", "below_relation_limit": True, "distance_km": distance_km}]

    assert "deep or soft" in answer(0, 0.8, f0=0.9, relation=RELATION).text(verbose=True)
    assert not answer(0, 0.0, f0=0.9, relation=RELATION).deep_or_soft
    assert answer(0, 0, stations=station(0.3), relation=RELATION).deep_or_soft
    assert not answer(0, 0, stations=station(30), relation=RELATION).deep_or_soft


def test_a_layer_left_out_is_null_with_its_reason():
    found = answer(0.5, 0, f0=None, left_out={"f0": "no station has a peak"})
    assert found.f0 is found.f0_sigma is found.f0_kind is None
    assert found.left_out == {"f0": "no station has a peak"}
    assert "no resonance frequency. No station has a peak." in found.text(verbose=True)


@pytest.mark.parametrize(
    ("reason", "public"),
    [
        (
            "None has a Vs30, and no relation serves: name one with --relation.",
            "None has a Vs30, and no relation serves.",
        ),
        (
            "Only 2 do. Use --method reml. It is 0.5 km.",
            "Only 2 do. It is 0.5 km.",
        ),
        ("It is flat: 3 of 3. Run `microzone hvsr` again.", "It is flat: 3 of 3."),
    ],
)
def test_readers_get_the_reason_without_the_command_line_advice(reason, public):
    assert public in answer(0.5, 0, f0=None, left_out={"f0": reason}).text(verbose=True)


def test_persian_numbers_are_in_persian_digits_and_names_keep_theirs():
    assert not re.search(r"(?<![A-Za-z0-9])[0-9]", answer(0.5, 0.5).text("fa", verbose=True))
    mixed = "Vs30 در BH-12 و 12A برابر 0.35 (Stewart 2014)، نوع II 45٪."
    assert in_digits_of("fa", mixed) == "Vs30 در BH-12 و 12A برابر ۰٫۳۵ (Stewart 2014)، نوع II ۴۵٪."
    assert in_digits_of("en", mixed) == mixed


@pytest.mark.parametrize(
    ("method", "fields", "said"),
    [
        ("peak", {"relation": RELATION}, (True, True)),
        ("peak", {"relation": RELATION | {"name": "mine"}}, (False, True)),
        ("peak", {"relation": RELATION, "model": {"vs30": {"method": "ordinary"}}}, (True, False)),
        ("measured", {"relation": RELATION}, (False, False)),
    ],
)
def test_a_stations_vs30_from_its_peak_is_told_from_the_maps(method, fields, said):
    station = {"station": "A", "distance_km": 0.0, "vs30": 500.0, "vs30_method": method}
    found = answer(0.9, 0.9, stations=[station], **fields)
    assert (
        "published relation alone" in found.text(verbose=True),
        "map corrects" in found.text(verbose=True),
    ) == said
    assert (
        "رابطهٔ منتشرشده" in found.text("fa", verbose=True),
        "اصلاح می‌کند" in found.text("fa", verbose=True),
    ) == said
