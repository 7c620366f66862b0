"""Each hole's log, from its table to the popup, the report and Python."""

import json
import zipfile

import numpy as np
import pytest

import microzone
from microzone.stations import stations_in_files
from microzone.study.maps.popups import read_plots
from tests.browser import launch, open_page
from tests.commands import run
from tests.serving import serving

SPT = """hole,lat,lon,synthetic,water_table,depth,spt,uscs,fines
BH1,36.460,52.350,yes,3,2,6,CL,80
,,,,,4,8,CL,70
,,,,,8,20,SP-SM,9
,,,,,12,50/12,ROCK,
SHORT,36.461,52.351,yes,,1,5,,
,,,,,2,7,,
"""
VS = """hole,lat,lon,synthetic,depth,vs
BH1,36.460,52.350,yes,10,200
,,,,30,500
DH,36.463,52.353,yes,10,220
,,,,30,400
"""


@pytest.fixture(scope="module")
def tables(tmp_path_factory):
    root, rows = tmp_path_factory.mktemp("logs"), ["hole,lat,lon,synthetic,depth,qc (MPa),fs (kPa)"]
    for cm in [*range(2, 1200, 2), *range(1500, 2001, 2)]:  # drilled out from 12 to 15 m
        rows.append(f"CPT,36.462,52.352,yes,{cm / 100},{4 if cm == 700 else 10},50")
    for name, text in (("spt", SPT), ("vs", VS), ("cone", "\n".join(rows))):
        (root / f"{name}.csv").write_text(text)
    return sorted(root.iterdir())


@pytest.fixture(scope="module")
def plots(tables):
    return json.loads(json.dumps(read_plots(stations_in_files(*tables)), allow_nan=False))


def test_a_log_holds_all_that_the_hole_says(plots):
    log = plots["BH1"]["log"]
    assert log["strata"] == [[0, 6, "clay", "CL"], [6, 10, "sand", "SP-SM"], [10, 12, "rock", ""]]
    assert (log["water"], log["rock"], log["refusals"]) == (3, 10, [[12, "50/12"]])
    assert log["series"]["n"] == [[2, 4, 8], [6, 8, 20]]
    assert log["series"]["vs"] == [[0, 10, 30], [200, 500]]
    assert log["series"]["fines"][1] == [80, 70, 9]


def test_a_hole_with_no_vs30_has_a_log_and_one_of_vs_alone_its_profile(plots):
    by_imai_and_tonouchi = 97 * np.array([5, 7]) ** 0.314
    vs_ms = np.array(plots["SHORT"]["log"]["series"]["vs_spt"][1])
    assert vs_ms / vs_ms[0] == pytest.approx(by_imai_and_tonouchi / by_imai_and_tonouchi[0], 0.01)
    assert list(plots["CPT"]["log"]["series"]) == ["qc", "fs"] and list(plots["DH"]) == ["profile"]


def test_a_thinned_cone_keeps_a_thin_soft_layer_and_its_gap(plots):
    depths, qc = plots["CPT"]["log"]["series"]["qc"]
    assert len(qc) < 125 and depths == sorted(depths) and depths[-1] == 20
    assert depths[qc.index(4)] == 7 and 12 < depths[qc.index(None)] < 15


def test_python_draws_only_the_tracks_that_a_hole_has(tables):
    checked = microzone.check(*tables)
    texts = {}
    for name in ("BH1", "CPT", "DH"):
        figure = checked.plot(name)
        texts[name] = {text.get_text() for text in (*figure.texts, *figure.axes[0].texts)}
    assert {"SYNTHETIC", "50/12", "SP-SM", "Water at 3 m", "Rock at 10 m"} <= texts["BH1"]
    tracks = {"Strata", "SPT N", "Vs (m/s)", "qc (MPa)", "fs (kPa)", "Laboratory (%)"}
    assert tracks - texts["BH1"] == tracks & texts["CPT"] == {"qc (MPa)", "fs (kPa)"}
    assert tracks & texts["DH"] == {"Vs (m/s)"}


@pytest.fixture(scope="module")
def built(tables, tmp_path_factory):
    out = tmp_path_factory.mktemp("maps")
    result = run("build", *tables, "--name", "town", "--resolution", 200, "--out", out)
    assert result.status == 0, result.err
    return out / "town"


@pytest.mark.slow
def test_both_pages_draw_the_log_on_a_phone(built):
    with launch() as browser, serving(built.parent) as url:
        for address, locale, refusal, stamp in (
            (built / "index.html", "en", "50/12", "SYNTHETIC"),
            (f"{url}/", "fa", "۵۰/۱۲", "ساختگی"),
        ):
            with open_page(browser, address, width=375, locale=locale) as page:
                page.search("BH1")
                assert page.tab.text_content(".log .refusal text") == refusal
                # At one instant, since the map may still be panning to the popup.
                clay, water, whole = page.tab.evaluate(
                    "all => all.map(one => document.querySelector(one).getBoundingClientRect())",
                    [f".log {part}" for part in (".stratum rect", ".water", "svg")],
                )
                assert water["y"] == pytest.approx(clay["y"] + clay["height"] / 2, abs=3)
                assert whole["x"] >= 0 and whole["x"] + whole["width"] <= 375
                assert page.tab.text_content(".log .stamp") == stamp
                page.search("CPT")
                page.tab.wait_for_selector(".log .series-qc", state="attached")


@pytest.mark.slow
def test_the_report_has_each_holes_log(built, tmp_path):
    assert run("report", built, "--out", tmp_path / "a.docx").status == 0
    with zipfile.ZipFile(tmp_path / "a.docx") as report:
        text = report.read("word/document.xml").decode()
    assert text.count('descr="Log of the hole"') == 3
    assert text.count('descr="Shear-wave profile."') == 1 and "deeper than 20" in text
