"""A plot on a hole is told that hole's result, where the map smooths it to the unsafe side."""

import pandas as pd
import pytest

from microzone import open_maps
from microzone.atlas.holes import worse_holes
from microzone.atlas.siting import fault_distance_text
from microzone.messages import Words
from microzone.publish.exports.desk import desk_sheet
from microzone.site.classes import STANDARD_2800
from tests.atlas.test_nearby import east_of, level_map


@pytest.mark.parametrize(
    ("own", "mapped", "named"),
    [
        (67, 33, True),
        (35, 33, False),
        (16, 14, True),
        (4, 1, False),
        (8, None, True),
        (9, 30, False),
    ],
)
def test_only_a_materially_worse_lpi_is_named(own, mapped, named):
    found = worse_holes([{"station": "B", "lpi": own}], mapped, None, STANDARD_2800)
    assert found.worse_lpi == (own if named else None)


@pytest.mark.parametrize(
    ("own", "mapped", "named"),
    [(200, 300, True), (290, 300, False), (170, 180, True), (400, 300, False)],
)
def test_only_a_materially_softer_log_is_named(own, mapped, named):
    hole = {"station": "B", "vs30": own, "vs30_method": "spt"}
    assert worse_holes([hole], None, mapped, STANDARD_2800).worse_vs30 == (own if named else None)


@pytest.mark.parametrize("language", ["en", "fa"])
def test_the_answer_and_the_permit_sheet_name_the_hole_behind_a_nearer_station(tmp_path, language):
    hole = {"east_m": 23, "vs30": 160.0, "vs30_method": "spt", "lpi": 66.84}
    _, _, middle = level_map(tmp_path, [hole, {"east_m": 2, "fpeak": 2.0}])
    atlas, say, far = open_maps(tmp_path), Words(language), east_of(middle, 600)
    table = pd.DataFrame(atlas.query_many(*zip(middle, far, strict=True)))
    here, there = desk_sheet(table, atlas.regions, say)[say("desk_remarks")]
    said = {
        "en": "WORSE here than mapped: LPI 67, SPT Vs30 160 m/s, class IV (S0).",
        "fa": "بدتر از نقشه است: LPI برابر 67، Vs30 از SPT برابر 160 m/s، نوع IV (S0).",
    }[language]
    assert said in here and "S0" not in there
    for verbose in (False, True):
        assert say.digits(said) in atlas.query(*middle).text(language, verbose=verbose)
        assert say.digits(said) not in atlas.query(*far).text(language, verbose=verbose)


def test_persian_keeps_a_systems_code_and_names_its_metres():
    say = Words("fa")
    assert say.digits(f"EPSG:32639 {fault_distance_text(800, say)}") == "EPSG:32639 ۸۰۰ متر"
