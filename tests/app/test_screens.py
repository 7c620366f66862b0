"""A whole study in a real browser, from an empty folder to the download."""

import io
import shutil
import tomllib
import zipfile
from contextlib import contextmanager

import pandas as pd
import pytest
from pyproj import Transformer

import microzone
from tests.app.sessions import opened
from tests.browser import launch
from tests.study.project.folders import QUICK, digests, write_project

MARKUP = "<img src=x onerror=alert(1)>"


@contextmanager
def tab_of(browser, app, screen=""):
    """It may make no request elsewhere, and raise no error."""
    tab, faults = browser.new_page(viewport={"width": 1366, "height": 700}), []
    tab.route(lambda url: not url.startswith(app.url), lambda to: faults.append(to.request.url))
    tab.set_default_timeout(90_000)
    tab.on("pageerror", faults.append)
    tab.on("dialog", faults.append)
    tab.goto(f"{app.url}#{screen}")
    yield tab
    tab.close()
    assert faults == []


def files_in_utm(folder):
    write_project(folder, recordings=3)
    table = pd.read_csv(folder / "holes.csv")
    to_utm = Transformer.from_crs(4326, 32639, always_xy=True)
    table["lon"], table["lat"] = to_utm.transform(table["lon"], table["lat"])
    table.rename(columns={"lon": "X", "lat": "Y"}).to_csv(folder / "holes.csv", index=False)
    return [folder / "holes.csv", *sorted((folder / "field").iterdir())]


def run_to_its_end(tab):
    tab.wait_for_selector("#job[data-state=running]")
    tab.wait_for_selector("#job:not([data-state=running])", timeout=300_000)
    assert tab.get_attribute("#job", "data-state") == "finished", tab.inner_text("main")


def test_from_no_folder_to_the_hand_over(tmp_path):
    folder = tmp_path / "town"
    with launch() as browser, opened(None) as app:
        with tab_of(browser, app) as tab:
            tab.fill("[name=path]", str(folder))
            tab.keyboard.press("Enter")
            tab.set_input_files("#files", files_in_utm(tmp_path / "given"))
            (folder / "study.toml").write_text(QUICK)  # by hand, while the app is open
            tab.wait_for_selector("summary:has-text('Recordings (3)')")
            tab.click(".question button:has-text('zone 39N')")
            assert "Amol" in tab.inner_text(".question figcaption").replace("Ā", "A")
            tab.click(".use")
            tab.select_option("[name=hazard]", "high")
            tab.fill("[name=magnitude]", "۷")
            tab.keyboard.press("Enter")
            tab.click("#run")
            tab.wait_for_selector(".steps li")

        with tab_of(browser, app) as tab:  # the run went on without a tab
            run_to_its_end(tab)
            tab.click("a[href='#review']")
            tab.click(".list button:has-text('M0')")
            tab.wait_for_selector("[data-station=M0]")
            line = tab.locator(".large [data-hz='5'] path").bounding_box()
            tab.mouse.click(line["x"], line["y"] + 40)
            tab.wait_for_selector(".tools :text('peak moved')")
            tab.keyboard.press("n")
            tab.keyboard.type(MARKUP)
            tab.keyboard.press("Enter")
            tab.click(".list button:has-text('M1')")
            tab.keyboard.press("f")
            tab.click(".list button:has-text('M2')")
            tab.keyboard.press("r")
            tab.wait_for_selector(".list :text('rejected')")
            tab.keyboard.press("u")
            tab.wait_for_selector(".list :text('rejected')", state="detached")
            tab.click("#holes")
            tab.click(".list button:has-text('B2')")
            tab.click("[data-depth='4']")
            tab.wait_for_selector(".list :text('tests left out')")
            assert "the H/V results" in tab.inner_text("#stale")

    study = tomllib.loads((folder / "study.toml").read_text())["study"]
    assert (study["hazard"], study["magnitude"], study["crs"]) == ("high", 7, "EPSG:32639")
    assert study["stations"].pop("M0") == {
        "fpeak": pytest.approx(5, rel=0.11),
        "a0": pytest.approx(1, abs=0.5),
        "note": MARKUP,
    }
    assert study["stations"] == {"M1": {"flat": True}, "B2": {"leave-out": [4]}}
    by_command = shutil.copytree(folder, tmp_path / "copy/town")

    with launch() as browser, opened(folder) as app, tab_of(browser, app, "review") as tab:
        tab.click(".list button:has-text('M0')")
        assert tab.input_value("[name=note]") == MARKUP
        with tab_of(browser, app, "review") as other:  # it saves while this one is typing
            other.click(".list button:has-text('M0')")
            tab.fill("[name=note]", "mine")
            other.fill("[name=note]", "theirs")
            other.keyboard.press("Enter")
            tab.wait_for_selector("[name=note][title=theirs]")
            tab.keyboard.press("Enter")
            assert "not saved" in tab.inner_text("#notice")
            assert "theirs" in (folder / "study.toml").read_text()
        tab.click("#stale button")
        microzone.run_study(by_command, workers=1)
        tab.wait_for_selector("#job[data-state=finished]", timeout=300_000)
        assert not tab.query_selector("#stale")
        tab.click("#language")
        tab.click("a[href='#hand']")
        tab.wait_for_selector("#zones")
        assert tab.get_attribute("html", "dir") == "rtl"
        for link in tab.query_selector_all(".links a"):
            content = app.get(link.get_attribute("href").partition("#")[0])
    assert "results/report-fa.docx" in zipfile.ZipFile(io.BytesIO(content)).namelist()

    maps = folder / "results/map"
    assert digests(maps, ".tif") == digests(by_command / "results/map", ".tif")
    stations = microzone.read_stations(maps / "stations.geojson").set_index("station")
    assert stations.loc["M0", "fpeak"] == pytest.approx(5, rel=0.11)
    assert stations.loc["M1", "no_peak"]
    assert stations.loc["M1", ["fpeak", "vs30"]].isna().all()
