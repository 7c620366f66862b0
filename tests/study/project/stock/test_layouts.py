"""Folders as people lay them out."""

import shutil
import unicodedata

import pandas as pd
import pytest
import shapely

import microzone
from microzone.errors import held_warnings
from microzone.stations.reading import read_inputs, stations_in_files
from microzone.study.maps.building import build_map
from microzone.study.progress import silent
from microzone.study.settings import BuildSettings
from microzone.study.workers import Workers
from tests.project_folders import (
    RESULTS,
    UTM,
    after_each_answer,
    layer,
    record,
    roles_in,
    stock_of,
    write,
)
from tests.study.project.stock.test_reading import stations_of

PLACES = {"lat": [36.46, 36.47], "lon": [52.35, 52.35]}
WELLS = "{},lat,lon,{}\nW1,36.46,52.35,{}\nW2,36.47,52.35,{}\n"


def workbook(path, **sheets):
    with pd.ExcelWriter(path) as book:
        for title, columns in sheets.items():
            pd.DataFrame(columns).to_excel(book, sheet_name=title, index=False)


def test_every_sheet_of_stations_is_used(tmp_path):
    workbook(
        tmp_path / "masw.xlsx",
        one={"station": ["A", "B"], **PLACES, "vs30": [300, 400]},
        two={"station": ["C", "D"], "vs30": [500, 600]},
    )
    workbook(
        tmp_path / "gps.xlsx",
        day1={"station": ["C"], "lat": [36.5], "lon": [52.3]},
        day2={"station": ["D"], "lat": [36.6], "lon": [52.3]},
    )
    table = stations_of(tmp_path)[0]
    assert table["vs30"].to_dict() == {"A": 300, "B": 400, "C": 500, "D": 600}
    assert table.at["D", "lat"] == 36.6
    with held_warnings() as held:  # as `build` reads it
        read_inputs(tmp_path / "masw.xlsx")
    assert any("only the sheet 'one' is read, though 'two'" in one.message for one in held)


def test_each_sheets_use_is_listed(tmp_path):
    workbook(
        tmp_path / "all.xlsx",
        holes={"hole": ["A", "B"], **PLACES},
        blows={"hole": [*"AABB"], "depth": [2, 4, 2, 4], "spt": [5, 6, 7, 8]},
        bill={"item": ["rig"], "cost": [9]},
    )
    (item,) = stock_of(tmp_path).items
    assert item.holds.endswith("stations: 'holes'; SPT: 'blows'; not read: 'bill'")


def test_a_folder_a_hole(tmp_path):
    write(tmp_path, "holes.csv", "hole,lat,lon\nBH1,36.46,52.35\nBH2,36.47,52.35\n")
    for n in (1, 2):
        write(tmp_path, f"BH-0{n}/spt.csv", f"Depth (m),SPT N\n2,{n + 5}\n4,12\n6,14\n")
        write(tmp_path, f"BH-0{n}/lab.csv", "depth,fines\n2,60\n4,70\n")
    assert not stock_of(tmp_path).having("unused")
    rows = stations_of(tmp_path)[1].dropna(subset="_log")
    found = {
        (lat, log.spt.blows[0], *sorted(log.logs)) for lat, log in rows[["lat", "_log"]].values
    }
    assert found == {(36.46, 6, "soil", "spt"), (36.47, 7, "soil", "spt")}


@pytest.mark.parametrize("headers", [("Well", "Water depth (m)"), ("چاه", "عمق آب")])
def test_the_water_in_wells(tmp_path, headers):
    write(tmp_path, "wells.csv", WELLS.format(*headers, 3, 5))
    assert stations_of(tmp_path)[0]["water_table"].to_dict() == {"W1": 3, "W2": 5}


@pytest.mark.parametrize("headers", [("Well", "Water level (m)"), ("station", "Water depth")])
def test_water_that_may_be_something_else(tmp_path, headers):
    write(tmp_path, "wells.csv", WELLS.format(*headers, 3, 5))
    (question,) = stock_of(tmp_path).questions
    depth, other = after_each_answer(tmp_path, question)
    assert depth.items[0].choice.columns == {"water_table": headers[1]}
    assert other.items[0].role == "unused"


def test_heights_of_water_are_no_depths(tmp_path):
    write(tmp_path, "wells.csv", WELLS.format("Well", "Water level (m)", 1177, 1175))
    assert "height above the sea" in stock_of(tmp_path).having("unused")[0].holds


def test_a_polygon_that_leaves_out_stations(tmp_path):
    write(tmp_path, "results.csv", RESULTS + "C,36.46,52.36,350\n")
    layer(tmp_path, "flood.shp", [shapely.box(619_000, 4_036_000, 621_000, 4_038_000)])
    (question,) = stock_of(tmp_path).questions
    roles = [roles_in(one)["flood.shp"] for one in after_each_answer(tmp_path, question)]
    assert roles == ["boundary", "overlay", "ignore"]
    settings = BuildSettings(region=str(tmp_path / "flood.shp"), resolution_m=500)
    with held_warnings() as held:
        build_map(
            stations_in_files(tmp_path / "results.csv"),
            tmp_path / "map",
            settings,
            silent,
            Workers(),
        )
    (said,) = (one.message for one in held if "boundary leaves out 2 of 3" in one.message)
    assert said.endswith("B; C.")


@pytest.mark.parametrize(
    ("name", "entry"),
    [
        ("spt.csv", "SPT.csv"),
        ("قدیمی/یک.csv", "قديمي/يك.csv"),
        (unicodedata.normalize("NFD", "آب.csv"), "آب.csv"),
        ("old/table.csv", "Old\\table.csv"),
        ("Old/a.csv", "old"),
    ],
)
def test_an_entry_that_is_spelt_a_little_differently(tmp_path, name, entry):
    write(tmp_path, name, RESULTS)
    write(tmp_path, "study.toml", f'[study.files]\n"{entry}" = "ignore"\n"later.csv" = "ignore"\n')
    stock = stock_of(tmp_path)
    assert ([item.role for item in stock.items], stock.problems) == (["ignore"], [])


def test_the_plan_warns_of_an_idle_entry_and_counts_a_group(tmp_path):
    write(tmp_path, "a.csv", RESULTS)
    write(tmp_path, "b.csv", RESULTS.replace("A,36.47", "C,36.5").replace("B,36.48", "D,36.6"))
    write(tmp_path, "study.toml", '[study.files]\n"a.csv" = "stations"\n"A.csv" = "ignore"\n')
    text = str(microzone.run_study(tmp_path, plan=True))
    assert "names 'A.csv', which is no file" in text
    assert "a.csv, b.csv: 4 stations with Vs30" in text


def test_a_backup_and_a_repeat(tmp_path):
    for hour, site in enumerate(("M01", "M02", "M02 repeat")):
        record(tmp_path, f"field/day/{site}/data.mseed", "X", 2 * hour)
    shutil.copytree(tmp_path / "field/day/M01", tmp_path / "backup/M01")
    write(tmp_path, "gps.csv", "station,lat,lon\nM01,36.46,52.35\nM02,36.47,52.36\n")
    stock = stock_of(tmp_path)
    assert [item.name for item in stock.having("unused")] == ["backup/M01/data.mseed"]
    line = stock.problems[0].message.partition("[study.stations]: ")[2]
    assert line.endswith("{ lat = 36.470000, lon = 52.360000 }")
    write(tmp_path, "study.toml", f"[study.stations]\n{line}\n")
    assert not stock_of(tmp_path).problems


def test_geopsys_fk_output_is_named(tmp_path):
    write(tmp_path, "a.max", "# MAX FORMAT RELEASE 1.1\n#\ngeopsy\n")
    assert "Geopsy's FK output" in stock_of(tmp_path).having("unused")[0].holds


def test_amol_with_its_late_holes_asks_nothing(shared, tmp_path):
    folder = shutil.copytree(shared / "data/study/amol", tmp_path / "amol")
    shutil.copytree(shared / "data/study/amol_late", folder, dirs_exist_ok=True)
    stock = stock_of(folder, crs=UTM)
    assert not (stock.questions or stock.problems)
