"""A short run of each command on made-up data. `lowest.sh` runs it on our oldest dependencies."""

import json
import zipfile
from urllib.request import ProxyHandler, Request, build_opener

import numpy as np
import pandas as pd
import pytest

from microzone.cli import COMMANDS
from tests.api.test_attenuation import write_records
from tests.app.sessions import opened
from tests.commands import run
from tests.noise import resonant_noise
from tests.plane_waves import plane_waves, ring, worst_error
from tests.serving import serving
from tests.study.project.folders import holes, write_project

LAT, LON = 35.70, 51.40


def done(*arguments):
    result = run(*arguments)
    assert result.status == 0, result.err
    return result


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    """Twelve stations on which Vs30 = 200·√f, three logs, a recording, and a map of the first."""
    home = tmp_path_factory.mktemp("commands")
    north, east = np.divmod(np.arange(12), 4)
    hz = 2 + north + east / 2
    table = {"station": [f"S{n}" for n in range(12)], "lat": LAT + north / 100}
    table |= {"lon": LON + east / 100, "fpeak": hz, "vs30": 200 * np.sqrt(hz), "synthetic": True}
    pd.DataFrame(table).to_excel(home / "survey.xlsx", index=False)
    layers = [(0, 10, 200), (10, 30, 400), (30, 40, 800)]
    logs = [(f"B{n}", LAT, LON + n / 100, *layer, True) for n in range(3) for layer in layers]
    columns = ["station", "lat", "lon", "top", "bottom", "vs", "synthetic"]
    pd.DataFrame(logs, columns=columns).to_csv(home / "logs.csv", index=False)
    resonant_noise(3.0).write(home / "noise.mseed", "MSEED")
    done("build", home / "survey.xlsx", "--resolution", 400, "--shapefile", "--out", home / "maps")
    return home


def test_each_command_has_a_test_here():
    assert {f"test_{name}" for name in COMMANDS} <= globals().keys()
    assert "Usage" in done("--help").out
    assert "--region" in done("build", "--help").out
    assert run("build", "--no-such-option").status == 2


def test_build(home):
    made = {path.name for path in (home / "maps" / "survey").iterdir()}
    assert {"vs30.tif", "layers.nc", "microzone.gpkg", "microzone.qgz", "index.html"} <= made


def test_query(home, tmp_path):
    answer = done("query", LAT, LON, "--maps", home / "maps", "--json").json()
    assert answer["vs30"] == pytest.approx(200 * 2**0.5, rel=0.2)
    out = tmp_path / "answers.xlsx"
    done("query", "--points", home / "survey.xlsx", "--maps", home / "maps", "--out", out)
    assert len(pd.read_excel(out)) == 12


def test_check(home):
    assert done("check", home / "survey.xlsx", "--json").json()["stations"] == 12


def test_validate(home):
    assert done("validate", home / "survey.xlsx", "--folds", 3, "--json").json()["rmse"] < 0.3


def test_calibrate(home, tmp_path):
    fitted = done("calibrate", home / "survey.xlsx", "--out", tmp_path, "--json").json()
    assert fitted["exponent"] == pytest.approx(0.5)


def test_suggest(home):
    assert "Rank" in done("suggest", "--maps", home / "maps", "-n", 2).out


@pytest.mark.parametrize(
    ("kind", "name"), [("openquake", "a.csv"), ("shakemap", "a.grd"), ("kmz", "a.kmz")]
)
def test_export(home, tmp_path, kind, name):
    done("export", kind, "--maps", home / "maps", "--out", tmp_path / name)
    assert (tmp_path / name).stat().st_size > 500


def test_report(home, tmp_path):
    done("report", home / "maps" / "survey", "--out", tmp_path / "a.docx", "--language", "fa")
    assert "S11" in zipfile.ZipFile(tmp_path / "a.docx").read("word/document.xml").decode()


def test_serve(home):
    with serving(home / "maps") as url:

        def fetch(path, *body):
            request = Request(url + path, *body, headers={"Content-Type": "application/json"})
            with build_opener(ProxyHandler({})).open(request, timeout=60) as reply:
                return reply.read()

        assert json.loads(fetch(f"/api/point?lat={LAT}&lon={LON}"))["class2800"] == "III"
        assert len(json.loads(fetch("/api/points", json.dumps([[LAT, LON]] * 2).encode()))) == 2
        assert fetch("/tiles/survey/vs30/12/2632/1612.png").startswith(b"\x89PNG")
        assert b"Capabilities" in fetch("/wmts?service=WMTS&request=GetCapabilities")
        assert b"<html" in fetch("/")
        assert "paths" in json.loads(fetch("/openapi.json"))


def test_update(home):
    assert "Added 3" in done("update", home / "maps" / "survey", home / "logs.csv").out


def test_section(home, tmp_path):
    assert "B2" in done("section", home / "logs.csv", "--out", tmp_path / "a.png").out


def test_response(home, tmp_path):
    options = "--pga", 0.1, "--hazard", "high", "--realisations", 3, "--workers", 1
    done("response", home / "logs.csv", "--out", tmp_path, *options)
    assert pd.read_csv(tmp_path / "stations.csv")["amplification_pga"].between(1, 4).all()


def test_hvsr(home):
    done("hvsr", home / "noise.mseed", "--out", home / "hv", "--workers", 1)
    assert pd.read_csv(home / "hv" / "stations.csv")["fpeak"][0] == pytest.approx(3, rel=0.06)


def test_invert(home, tmp_path):
    done("hvsr", home / "noise.mseed", "--out", home / "hv", "--workers", 1)
    done("invert", home / "hv", "--out", tmp_path, "--models", 1000, "--layers", 2, "--workers", 1)
    assert 100 < pd.read_csv(tmp_path / "stations.csv")["vs30"][0] < 1000


def test_ellipticity(home, tmp_path):
    done("ellipticity", home / "noise.mseed", "--out", tmp_path, "--workers", 1)
    curve = pd.read_csv(tmp_path / "ellipticity_curve.csv", index_col="frequency")
    assert curve["ellipticity"].idxmax() == pytest.approx(3, rel=0.15)


def test_array(tmp_path):
    positions = ring(25)
    plane_waves(positions).write(tmp_path / "ring.mseed", "MSEED")
    sensors = tmp_path / "sensors.txt"
    sensors.write_text("\n".join(f"{name} {x} {y}" for name, (x, y) in positions.items()))
    done("array", tmp_path / "ring.mseed", "--sensors", sensors, "--out", tmp_path / "out")
    assert worst_error(pd.read_csv(tmp_path / "out" / "dispersion.csv")) < 0.1


def test_spectra(tmp_path):
    records = write_records(tmp_path / "in", 1, 1)
    done("spectra", records, "--out", tmp_path / "out", "--unit", "m/s2", "--workers", 1)
    assert pd.read_csv(tmp_path / "out" / "flatfile.csv")["h1_pga_ms2"][0] > 0


def test_attenuation(tmp_path):
    done("attenuation", write_records(tmp_path / "in", 1, 8), "--out", tmp_path / "out")
    laws = pd.read_csv(tmp_path / "out" / "q_fit.csv")
    assert laws["q0"].to_numpy() == pytest.approx(110, rel=0.25)


def test_demo(tmp_path):
    assert "SYNTHETIC" in done("demo", "--stations", 12, "--out", tmp_path, "--workers", 1).out


def test_liquefaction(tmp_path):
    holes([0]).to_csv(tmp_path / "spt.csv", index=False)
    shaking = ("--magnitude", 7, "--surface-pga", 0.4)
    done("liquefaction", tmp_path / "spt.csv", *shaking, "--out", tmp_path / "out")
    assert pd.read_csv(tmp_path / "out/stations.csv")["lpi"][0] > 15


def test_study(tmp_path):
    folder = write_project(tmp_path / "town", recordings=1)
    assert done("study", folder, "--workers", 1, "--json").json()["findings"]
    assert (folder / "results/index.html").is_file()


def test_app(tmp_path):
    holes(range(3)).to_csv(tmp_path / "spt.csv", index=False)
    with opened(tmp_path) as app:
        assert b"<title>Microzone" in app.get("")
        assert app.edit("settings", "hazard", "high")[0] == 200
        assert len(app.get("api/found")["map"]["points"]) == 3
