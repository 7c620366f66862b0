"""The spectrum at a point, from a table of analyses to the answer, the page and the report."""

import json
import zipfile
from dataclasses import replace

import numpy as np
import pygmm
import pytest
from fastapi.testclient import TestClient
from pyproj import Transformer

import microzone
from microzone.atlas.answer import shown_codes
from microzone.atlas.surface import INPUTS, shown_spectrum, surface_spectra
from microzone.server.app import create_app
from microzone.server.schemas import PointAnswer
from microzone.site.amplification import LAYER_COLUMNS, SPECTRUM_PERIODS_S, ln_site_spectrum
from microzone.site.spectrum_text import spectrum_text
from tests.browser import latin, launch, open_page
from tests.commands import run
from tests.publish.test_answers_json import assert_equal_to_single_answers
from tests.serving import serving

PERIODS_S = np.array(SPECTRUM_PERIODS_S)
ROCK_G = 0.3 * np.interp(PERIODS_S, [0, 0.15, 0.4, 1, 2, 5], [1, 2.4, 2, 0.9, 0.4, 0.1])
PEAKED = np.interp(PERIODS_S, [0, 0.2, 0.5, 1, 5], [1.4, 1.6, 3.5, 1.5, 1])
HALF_S = SPECTRUM_PERIODS_S.index(0.5)
ROCK, PEAK, LIFT = (spectrum_text(ROCK_G * factor) for factor in (1, PEAKED, 2))
TABLE = f"""station,lat,lon,vs30,rock_vs,column_period,return_period,response_method,rock_sa,\
surface_sa,response_flags,synthetic
A,35.70,51.40,300,760,0.5,475,blended,{ROCK},{PEAK},,yes
B,35.70,51.46,,760,0.8,475,shake,{ROCK},{LIFT},large strain,yes
C,35.73,51.42,500,,,,,,,,yes
D,35.72,51.45,420,,,,,,0.3 0.4,,yes
"""
AT_A, AT_B, BETWEEN = (35.70, 51.40), (35.70, 51.46), (35.712, 51.431)


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    place = tmp_path_factory.mktemp("surface")
    (place / "t.csv").write_text(TABLE)
    where = "--region", "51.38,35.68,51.48,35.74", "--resolution", 400, "--out", place / "maps"
    result = run("build", place / "t.csv", "--rock-pga", 0.3, *where)
    assert result.status == 0, result.err
    assert "The surface_sa of D" in " ".join(result.err.split())
    return place / "maps/t"


@pytest.fixture(scope="module")
def maps(built):
    return microzone.open_maps(built)


def test_without_analyses_it_is_the_codes_rock_times_the_published_site_term(maps):
    def published(vs30_ms):
        quake = pygmm.Scenario(mag=7, dist_jb=8, v_s30=vs30_ms, mechanism="SS", region="global")
        model = pygmm.BooreStewartSeyhanAtkinson2014(quake)
        return np.array([model.pga, *model.interp_spec_accels(PERIODS_S[1:])])

    pga_g, factors = published(760)[0], published(250) / published(760)
    values = 250, pga_g, pga_g * factors[0], *factors[LAYER_COLUMNS[1:]], 0.3, 0.4, 0.5, 0.6
    older = replace(maps.regions["t"], spectrum={})
    cell = dict(zip(INPUTS, values, strict=True))
    (found,) = surface_spectra(older, [35.7], [51.4], [cell], [None], "low")
    np.testing.assert_allclose(np.divide(found["sa_g"], found["rock_g"]), factors, rtol=2e-3)
    assert (found["rock_source"], found["code_class"]) == ("standard_2800", "III")
    assert found["rock_g"][4] == pytest.approx(2.5 * pga_g, rel=1e-4)
    # Type III in a low zone, at 4 s: 2.75 · (0.7 / 4) · 1.4.
    assert found["code_g"][-2] == pytest.approx(0.67375 * pga_g, rel=1e-4)
    assert found["sigma"][-4:] == pytest.approx([np.sqrt(0.5**2 + 0.35**2 * 0.6)] * 4, rel=1e-4)


def test_it_meets_the_layers_and_keeps_a_stations_resonance(maps):
    answer = maps.query(*AT_A)
    found = answer.surface_spectrum
    factors = np.divide(found["sa_g"], found["rock_g"])
    layers = [answer.surface_pga / 0.3, answer.amplification_0_2s, answer.amplification_1s]
    assert factors[LAYER_COLUMNS] == pytest.approx(layers, rel=1e-4)
    assert found["rock_g"] == pytest.approx(ROCK_G, rel=1e-3)
    assert (found["rock_source"], found["return_period"]) == ("analyses", 475)
    assert factors.argmax() == HALF_S and 2.5 < factors[HALF_S] < 3.5
    assert answer.amplification_1s_support == 0  # at twice the column's period
    assert "Exceeds the code's spectrum at" in answer.text()
    assert answer.text(verbose=True).count("return period of 475 years") == 1


@pytest.mark.parametrize("point", [AT_A, AT_B, BETWEEN])
def test_the_kept_weights_give_what_was_kriged(maps, point):
    with maps.to_xarray() as layers:
        project = Transformer.from_crs(4326, layers.rio.crs, always_xy=True)
        x, y = project.transform(point[1], point[0])
        cell = layers.sel(x=x, y=y, method="nearest")
        lon, lat = project.transform(float(cell.x), float(cell.y), direction="INVERSE")
    answer = maps.query(lat, lon)
    ln_f = ln_site_spectrum(np.array([answer.vs30]), np.array([0.3]))
    ln_f += maps.regions["t"].spectrum_model.residuals(np.array([lat]), np.array([lon]))
    mapped = [answer.amplification_pga, answer.amplification_0_2s, answer.amplification_1s]
    assert np.exp(ln_f[0, LAYER_COLUMNS]) == pytest.approx(mapped, rel=0.005)


def test_one_point_many_points_and_the_server_agree(maps, built):
    one = maps.query(*BETWEEN, hazard="low").to_dict()["surface_spectrum"]
    _, many = maps.answers(*zip(AT_A, BETWEEN, strict=True), hazard="low")
    asked = {"lat": BETWEEN[0], "lon": BETWEEN[1], "hazard": "low"}
    served = TestClient(create_app(built.parent)).get("/api/point", params=asked).json()
    assert many.surface_spectrum == one == PointAnswer(**served).surface_spectrum.model_dump()


def test_a_stations_own_spectrum_returns_to_the_site_term(built):
    own = json.loads((built / "station_plots.json").read_text())["A"]["spectrum"]["sa_g"]
    by_vs30 = ROCK_G * np.exp(ln_site_spectrum(np.array([300.0]), np.array([0.3]))[0])
    assert own[HALF_S] == pytest.approx(3.5 * ROCK_G[HALF_S], rel=1e-3)
    assert own[-6:] == pytest.approx(by_vs30[-6:], rel=3e-3)


def test_the_report_has_the_spectrum_and_the_caution(built, tmp_path):
    result = run("report", built, "--out", tmp_path / "r.docx")
    assert result.status == 0, result.err
    text = zipfile.ZipFile(tmp_path / "r.docx").read("word/document.xml").decode()
    assert "NOT TO BE TRUSTED" in text and "equivalent-linear (SHAKE)" in text
    assert "surface_sa =" not in text and "0.05:" not in text


@pytest.mark.parametrize(("language", "served"), [("en", False), ("fa", True)])
def test_the_page_gives_the_same_spectrum(maps, built, language, served):
    script = """async ([lat, lng, zone]) => surfaceSpectrum(
        await (await window.microzone).source.answer(lat, lng), { lat, lng }, zone)"""

    def check(address):
        with launch() as browser, open_page(browser, address, locale=language) as page:
            for point, zone in ((AT_A, None), (BETWEEN, "low"), (AT_B, None)):
                card, answer = page.search("{}, {}".format(*point)), maps.query(*point)
                text = latin(answer.text(language, verbose=True))
                assert [one for one in card["sentences"] if latin(one) not in text] == []
                assert ("short_flagged" in card) == (point == AT_B)
                assert page.tab.locator("#surface .range").count() == 1
                codes, here = shown_codes(answer), answer.measured_here
                ours = shown_spectrum(maps.regions["t"], *point, codes, here, zone)
                theirs = page.tab.evaluate(script, [*point, zone])
                assert theirs == {key: pytest.approx(x, abs=2e-5) for key, x in ours.items()}

    if served:
        with serving(built.parent) as url:
            check(f"{url}/")
    else:
        check(built / "index.html")


def test_many_answers_as_json_have_their_own_shaking(built):
    assert_equal_to_single_answers(built, "low")
