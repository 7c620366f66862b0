"""What the report says of folders of each kind. The maps' pages are left out, for speed."""

import json
import re
from dataclasses import asdict
from pathlib import Path

import geopandas as gpd
import numpy as np
import pytest
import rasterio
from scipy.stats import norm

import microzone
from microzone.mapping.survey import NoEvidenceError
from microzone.messages.migration import stored_notice, without_advice
from microzone.publish.report.recorded import reasons
from microzone.publish.report.words import ReportWords, sigma_text
from microzone.site.classes import NEHRP
from microzone.site.relations import IRAN_RELATION
from microzone.tables import write_csv
from tests.folders import expected, folder_with_sesame, make_folder
from tests.publish.report.reading import Report

RELEASED = Path(__file__).parents[2] / "release/119e927/maps/site"
ORDINARY = {"method": "ordinary", "variogram": {"sill": 0.09, "range_km": 4.0, "nugget": 0.01}}


def test_the_summary_agrees_with_the_closed_form(tmp_path):
    folder, manifest = make_folder(tmp_path)
    report = Report(folder, tmp_path)
    vs30 = expected(manifest.grid, "vs30", *np.mgrid[:40, :60])[0]
    vs30 = vs30[~np.isnan(vs30)]
    assert f"about {len(vs30) * 0.25:.0f} km²" in report.text
    assert float(report.rows("Vs30 (m/s)")[0][1]) == pytest.approx(np.median(vs30), abs=1)
    share = np.mean((vs30 >= 175) & (vs30 < 375))
    assert report.rows("III")[0][1::2] == ["175–375", f"{share:.0%}"]
    sigma = expected(manifest.grid, "vs30", *np.mgrid[:40, :60])[1]
    edges = np.log([1, 175, 375, 750, 1e5])
    at, ground = np.searchsorted(edges, np.log(vs30)), norm(np.log(vs30), sigma[~np.isnan(sigma)])
    chance = np.mean(ground.cdf(edges[at]) - ground.cdf(edges[at - 1]))
    assert f"the class shown has a probability of {chance:.0%}" in report.text
    assert "That area holds 3 stations" in report.text
    assert report.rows("All stations") == [["All stations", "3", "1"]]


def test_every_station_has_a_sheet_that_agrees_with_a_query(tmp_path):
    folder, _ = make_folder(tmp_path)
    plots = {
        "curve": {"hz": [0.5, 2, 20], "ratio": [1, 4, None], "ln_sigma": [None] * 3},
        "profile": {"vs": [200, 500], "bottom": [8, 30], "constrained": [20]},
    }
    (folder / "station_plots.json").write_text(json.dumps({"SYN2": plots}))
    report, stations = Report(folder, tmp_path), gpd.read_file(folder / "stations.geojson")
    headings = [p.text for p in report.document.paragraphs if p.style.name == "Heading 3"]
    assert [name.strip("\u200e\u200f") for name in headings] == stations["station"].tolist()
    assert len(report.document.inline_shapes) == 2
    _, own, median, span, _ = report.rows("Vs30 (m/s)")[2]
    assert own == "390 (reported, method unconfirmed, ln sigma 0.15)"
    answer = microzone.open_maps(folder).query(stations["lat"][1], stations["lon"][1])
    assert f"about {median} m/s (90% range {span.replace('–', ' to ')} m/s" in answer.text(
        verbose=True
    )


@pytest.mark.parametrize(
    ("fields", "said", "unsaid"),
    [
        (
            {"quantities": ["f0"], "left_out": {"vs30": "No station has a Vs30."}},
            ["Vs30 is not mapped. No station has a Vs30", "Dominant frequency was not validated"],
            ["Allen", "Area by site class", "The zones", "Seyhan", "In cross-validation"],
        ),
        (
            {"quantities": ["vs30"], "model": {"vs30": ORDINARY}, "synthetic": False},
            ["PyKrige", "knows nothing of the terrain"],
            ["Allen", "restricted", "quarter-wavelength", "SYNTHETIC", "Eshaghi"],
        ),
        (
            {"scheme": NEHRP, "relation": asdict(IRAN_RELATION), "vs30_prior": "terrain"},
            ["Site class (NEHRP 2003)", "0.30 log₁₀ f + 2.61", "Lanzano", "above 1500"],
            ["Allen", "commercial"],
        ),
        ({"credits": ["Stations: GEM (CC BY-NC-SA 4.0)"]}, ["not allow commercial use"], []),
    ],
    ids=["peaks only", "ordinary kriging", "another scheme", "licence"],
)
def test_only_what_holds_of_the_folder_is_said(tmp_path, fields, said, unsaid):
    text = Report(make_folder(tmp_path, **fields)[0], tmp_path).text
    assert [words for words in said if words not in text] == []
    assert [words for words in unsaid if words in text] == []


@pytest.mark.parametrize(("rmse", "coverage", "doubted"), [(0.2, 0.94, False), (0.4, 0.8, True)])
def test_a_poor_score_is_called_so(tmp_path, rmse, coverage, doubted):
    own = {"rmse": rmse, "bias": 0.0, "coverage95": coverage, "class_accuracy": 0.5}
    methods = {"microzone": own, "mean": own | {"rmse": 0.4}}
    record = own | {"stations": 100, "folds": 10, "methods": methods}
    text = Report(make_folder(tmp_path, validation={"vs30": record})[0], tmp_path).text
    assert ("not do clearly better" in text, "uncertainty is too small" in text) == (doubted,) * 2


@pytest.mark.parametrize("language", ["en", "fa"])
def test_each_row_left_out_is_named_with_its_reason(tmp_path, language):
    table = tmp_path / "t.csv"
    table.write_text(
        "station,lat,lon,vs30,vs30_method,bedrock_depth,amplification_pga\n"
        "A,35.7,51.4,300,measured,20,1.5\n=twin,35.7,51.4,320,reported,,\n"
        "lost,,,400,,,\nbare,35.8,51.5,,,,\n"
    )
    account = microzone.read_stations(table).attrs["account"].of_map(["vs30"])
    folder, _ = make_folder(tmp_path, account=account.record())
    write_csv(account.rows, folder / "account.csv")
    report, words = Report(folder, tmp_path, language), ReportWords(language)
    assert all(f"({name})" in report.text for name in ("A", "=twin", "lost", "bare"))
    assert all(
        words(key) in report.text for key in ("why_no_position", "why_no_value", "why_no_rock")
    )
    assert "--" not in report.text
    assert ("gives way" in report.text, "too few data" in report.text) == (language == "en",) * 2


@pytest.mark.parametrize(
    ("column", "step", "layer"),
    [("fpeak", "fit", "vs30"), ("vs30", "fit", "f0"), ("vs30", "validate", "vs30")],
)
def test_todays_reasons_have_their_persian(tmp_path, column, step, layer):
    value = 3 if column == "fpeak" else 300
    (tmp_path / "t.csv").write_text(f"lat,lon,{column}\n50.1,4.1,{value}\n50.2,4.2,{value}\n")
    with pytest.raises(NoEvidenceError) as refusal:
        getattr(microzone, step)(microzone.read_stations(tmp_path / "t.csv"), layer=layer)
    persian = reasons(ReportWords("fa"), [refusal.value.notice])
    assert "ایستگاه" in persian
    assert reasons(ReportWords("fa"), [stored_notice(str(refusal.value))]) == persian


def test_the_first_releases_advice_is_dropped():
    note = (
        "It holds 1 peak. Your own survey improves it: microzone build YOUR_TABLE --with-bundled."
    )
    assert without_advice(note) == "It holds 1 peak."


def test_the_first_releases_map_is_described_by_its_own_model(tmp_path):
    report = Report(RELEASED, tmp_path)
    assert "Allen & Wald" in report.text
    assert "cannot say whether any was left out" in report.text
    assert not re.search("Kennedy|Lanzano|Matérn", report.text)
    assert report.rows("Centre")[0][2:4] == ["III", "322"]


def test_persian_has_latin_digits_only_in_names(tmp_path):
    text = Report(RELEASED, tmp_path, "fa").without_references
    names = r"log₁₀.*|CC BY 4\.0|[A-Za-z][\w:./-]*|\b[0-9a-f]{16}\b|\(?(19|20)\d\d\)?|0\.1\.0"
    assert re.findall("[0-9]+", re.sub(names, "", text)) == []
    assert "۳۲۲" in text


def test_stations_are_set_against_the_relation_and_the_map_and_an_empty_one_is_not_counted(
    tmp_path,
):
    folder, manifest = make_folder(tmp_path, relation=asdict(IRAN_RELATION))
    collection = json.loads((folder / "stations.geojson").read_bytes())
    empty, _, from_peak, far = (one["properties"] for one in collection["features"])
    empty |= {"vs30": None, "vs30_method": None, "class2800": None}
    from_peak |= {"vs30": 800.0, "class2800": "I", "توضیح": "رس"}
    far |= {"vs30": 10**2.91 / 2, "fpeak": 10.0}  # half the relation's; SYN2 has 390 of 536 m/s
    content = json.dumps(collection).encode()
    (folder / "stations.geojson").write_bytes(content)
    manifest.files.pop("stations.geojson", None)
    manifest.write(folder)
    text = Report(folder, tmp_path).text
    assert "At the 2 stations with both" in text and "is 60% of the relation's" in text
    assert "from 50% to 73%" in text and "does not take that value as it stands" in text
    assert "Its own class, I," not in text  # a peak gives a station no class
    assert text.count("published relation alone") == 1
    assert "That area holds 2 stations" in text and "Used in no layer (1 station)" in text
    assert "توضیح" not in text  # a user's other columns may be private
    assert "۶۰٪ مقدار رابطه" in Report(folder, tmp_path, "fa").text


@pytest.mark.parametrize(
    ("stored", "passed"),
    [(False, False), ("False", False), ("FALSE", False), (True, True), ("True", True)],
)
def test_only_a_curve_that_passed_sesame_is_certified(tmp_path, stored, passed):
    folder = folder_with_sesame(tmp_path, stored)
    text = Report(folder, tmp_path).text
    assert ("The curve is reliable and the peak clear" in text) == passed
    assert ("The curve is not reliable" in text) != passed
    assert ("At 2 stations, the curve or its peak fails" in text) != passed


def test_a_quantity_that_is_known_in_part_of_the_area_says_in_how_much(tmp_path):
    folder, _ = make_folder(tmp_path)
    assert "where it is known" not in Report(folder, tmp_path).text
    with rasterio.open(folder / "f0.tif", "r+", IGNORE_COG_LAYOUT_BREAK="YES") as tif:
        cells = tif.read(1, masked=True)
        share = f"{cells[:, :20].count() / cells.count():.0%}"
        cells[:, 20:] = np.ma.masked
        tif.write(cells.filled(tif.nodata), 1)
    said = f"(Hz), only over the {share} of the area where it is known"
    assert said in Report(folder, tmp_path).text


def test_the_sigma_of_a_root_is_marked():
    sigmas = [sigma_text(name, 1.5) for name in ("vs30", "water_table", "lpi")]
    assert sigmas == ["1.50", "1.50 (√m)", "1.50 (√LPI)"]
