"""The README and each guide, followed to the letter in one folder, with coarser settings."""

import re
from contextlib import chdir
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

import numpy as np
import pandas as pd
import pytest
from disba import PhaseDispersion
from scipy.signal import lsim

import microzone
from docs.scripts.reader import GUIDES, ROOT, Reader, excerpt
from microzone import examples
from microzone.figures.png import png_bytes
from microzone.figures.raster import Canvas
from tests.commands import run
from tests.serving import serving
from tests.test_public import WITH_FUNCTIONS

BLANK = png_bytes(np.full((8, 8, 4), 255, np.uint8), 100)
QUICKER = {
    "build": ["--resolution", 5000],
    "demo": ["--workers", 1, "--stations", 12],
    "hvsr": ["--workers", 1],
    "invert survey": ["--workers", 1, "--models", 1000, "--layers", 2],
    "invert site": ["--workers", 1],
    "liquefaction": ["--workers", 1],
    "spectra": ["--workers", 1],
    "study": ["--workers", 1],
    "response": ["--workers", 1, "--realisations", 2],
}


def quickly(words):
    if words[0] == "serve":
        return ask_the_server(words[1:])
    result = run(*words, *QUICKER.get(" ".join(words[:2]), QUICKER.get(words[0], [])))
    assert result.status == 0, f"{words}: {result.err}"
    return result.out


def ask_the_server(options):
    """Fetch each address that the guide gives, from a server on a port of our own."""
    page = (ROOT / "docs/publish.md").read_text(encoding="utf-8")
    routes = re.findall(r"http://127\.0\.0\.1:8000(/[^`>]*)", page)
    with serving("maps", *options) as url:
        for route in routes:
            with build_opener(ProxyHandler({})).open(url + route, timeout=60) as reply:
                assert reply.read(), route
    return " ".join(routes)


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    return tmp_path_factory.mktemp("reader"), Reader(quickly)


@pytest.fixture
def follow(home, monkeypatch):
    """Follow some pages, and give what each command printed. No command runs twice."""
    folder, reader = home
    # Drawing would take most of the time. The figures have their own tests.
    monkeypatch.setattr("microzone.study.maps.making.write_map_figures", lambda *_: None)
    monkeypatch.setattr(Canvas, "png", lambda *_, **__: BLANK)
    monkeypatch.setattr("microzone.api.demo._MODELS", 1000)
    monkeypatch.setattr("microzone.api.demo._CELL_M", 5000)

    def follow(*pages):
        for page in pages:
            reader.follow(page)
        return reader.printed

    with chdir(folder):
        yield follow


def test_the_readmes_table_serves_every_line_under_it(follow):
    printed = follow("README.md")
    assert "6 stations" in printed["validate survey.csv"]
    assert "SYNTHETIC" in printed["query 35.70 51.39 --region survey"].upper()
    assert not microzone.open_maps("maps").query(35.70, 51.39).synthetic


def test_start(follow):
    follow("docs/start.md")
    answers = pd.read_excel("answers.xlsx", index_col="name")
    assert answers["vs30"]["North"] > answers["vs30"]["South"]


def test_the_demo_is_a_project_folder(follow):
    printed = follow("docs/study.md")
    assert "boreholes.csv" in printed["study demo --plan"]
    assert printed["study demo"].startswith("SYNTHETIC")
    assert "lpi" in microzone.open_maps("demo/results/map").regions["map"].layers


def test_liquefaction(follow):
    follow("docs/liquefaction.md")
    holes = pd.read_csv("assessed/stations.csv", index_col="station")
    assert holes["lpi"]["L1"] > 15 and holes["lpi"]["L3"] == 0
    assert holes["lpi_is_lower_bound"].tolist() == [False, True, False]


def test_boreholes_lead_to_amplification(follow):
    follow("docs/boreholes.md")
    holes = pd.read_csv("response/stations.csv", index_col="station")
    assert holes["vs30"]["BH6"] == pytest.approx(30 / (12 / 210 + 18 / 310), abs=0.5)
    assert holes["vs30_method"]["BH7"] == "spt"
    answer = microzone.open_maps("maps/shaking").query(35.71, 51.41)
    assert answer.synthetic
    assert answer.surface_pga == pytest.approx(0.3 * answer.amplification_pga, rel=0.01)


def test_recordings_lead_to_a_map_and_the_next_places(follow):
    follow("docs/recordings.md")
    account = pd.read_csv("maps/basin/account.csv")
    used = account["name"][account["verdict"] == "used"]
    assert used.tolist() == [f"SY{number:03}" for number in range(1, 13) if number != 3]
    site = pd.read_csv("demo/truth.csv", index_col="station").loc["SY001"]
    answer = microzone.open_maps("maps/basin").query(site["lat"], site["lon"])
    assert answer.synthetic
    assert answer.f0_low90 < site["f0"] < answer.f0_high90
    assert answer.bedrock_depth_low90 < site["bedrock_depth"] < answer.bedrock_depth_high90
    assert Path("maps/basin/suggestions.gpx").read_text(encoding="utf-8").count("<wpt") == 5


def test_an_array_gives_back_the_invented_ground(follow):
    printed = follow("docs/profiles.md")
    assert printed["invert site --position 35.60 51.42"].startswith("SYNTHETIC")
    curve = pd.read_csv("site/dispersion.csv").sort_values("frequency", ascending=False)
    thickness, vs, vp, density = examples.GROUND.T / 1000  # disba takes km and g/cm³
    true = PhaseDispersion(thickness, vp, vs, density)(1 / curve["frequency"].to_numpy())
    error_ms = np.abs(curve["velocity"] - 1000 * true.velocity)
    assert curve["frequency"].min() < 5 < 20 < curve["frequency"].max()
    assert (error_ms < 1.645 * curve["sigma"]).all()
    assert np.median(error_ms / curve["velocity"]) < 0.02
    site = pd.read_csv("site/stations.csv").iloc[0]
    assert site["vs30"] == pytest.approx(30 / (10 / 200 + 20 / 350), rel=0.06)


def test_strong_motion_gives_back_the_invented_shaking_and_q(follow):
    follow("docs/strong-motion.md")
    spectra = pd.read_csv("spectra/spectra/Q01.csv", index_col="period_s")
    assert spectra["synthetic"].all()
    east = examples.true_accelerations(0)[2]  # before the offset and the noise were added
    assert spectra["h1_psa_ms2"][0] == pytest.approx(np.abs(east).max(), rel=0.005)
    for period_s in (0.3, 1, 3):
        omega = 2 * np.pi / period_s
        oscillator = [omega**2], [1, 2 * 0.05 * omega, omega**2]
        response = lsim(oscillator, east, np.arange(east.size) / examples.RATE_HZ)[1]
        assert spectra["h1_psa_ms2"][period_s] == pytest.approx(np.abs(response).max(), rel=0.01)
    assert len(list(Path("spectra/figures").glob("design_class-II_*"))) == 3  # by distance

    law = pd.read_csv("q/q_fit.csv", index_col="component").loc["both"]
    assert abs(law["q0"] - examples.Q0) < 1.645 * law["q0_sigma"] < 0.5 * examples.Q0
    assert abs(law["exponent"] - examples.Q_EXPONENT) < 1.645 * law["exponent_sigma"] < 0.2


def test_zones(follow):
    follow("docs/zones.md")
    (table,) = Path("maps").glob("*/zone_spectra.csv")
    spectra = pd.read_csv(table)
    assert (spectra["design_g"] >= 0.799 * spectra["code_g"]).all()


def test_publish(follow):
    printed = follow("docs/start.md", "docs/publish.md")
    assert "/api/point" in printed["serve"]
    assert pd.read_csv("site_model.csv")["custom_site_id"].tolist() == ["North", "Centre", "South"]
    for name in ("tehran.docx", "tehran_vs30.grd", "tehran_map.kmz", "maps/tehran/microzone.qgz"):
        assert Path(name).stat().st_size


def test_python(follow):
    follow("docs/python.md")
    assert Path("SY002.png").stat().st_size


def test_the_python_guide_names_a_function_for_every_command():
    page = (ROOT / "docs/python.md").read_text(encoding="utf-8")
    functions = {}
    for commands, names in re.findall(r"^\| (`.*`) \| (`.*`) \|$", page, re.MULTILINE):
        functions |= zip(re.findall(r"\w+", commands), re.findall(r"\w+", names), strict=True)
    assert {functions.get(command, command) for command in WITH_FUNCTIONS} <= set(microzone.__all__)


def test_the_persian_quick_start(follow):
    printed = follow("docs/quickstart-fa.md")
    assert "مبنا" in printed["query 35.70 51.39 --language fa"]
    assert microzone.open_maps("maps/noise").query(35.70, 51.39).synthetic
    assert Path("report.docx").stat().st_size


@pytest.mark.parametrize("page", GUIDES)
def test_no_output_is_left_blank(page):
    assert "```text\n```" not in (ROOT / page).read_text(encoding="utf-8"), "run make pictures"


def test_an_excerpt_marks_what_it_leaves_out():
    assert excerpt("a\nb\nc\nd\ne\nf\n", "^[abe]") == "a\nb\n…\ne\n…\n"
    assert excerpt("a\n\nb\n", None) == "a\n\nb\n"
