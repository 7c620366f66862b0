import shutil
import zipfile
from collections import Counter

import numpy as np
import pytest
import shapely

from microzone.study.project.roles import ROLES, Choice
from tests.project_folders import (
    HALVES,
    RESULTS,
    TOWN,
    UTM,
    after_each_answer,
    enter,
    layer,
    raster,
    record,
    roles_in,
    stock_of,
    write,
)

PLACES = "station,lat,lon\nM1,36.47,52.34\nM2,36.48,52.36\n"
CURVE = "frequency,H/V\n" + "".join(f"{f},{a}\n" for f, a in enumerate((1, 2, 5, 2, 1, 1), 1))
DISPERSION = "frequency,velocity\n4,400\n6,300\n9,250\n15,210\n"
SPT = "hole,depth,spt\nBH-1,2,10\nBH-1,4,14\nBH-2,2,8\nBH-2,4,20\n"
PEER = (
    "PEER NGA STRONG MOTION DATABASE RECORD\nTabas, 9/16/1978, Far, 90\n"
    "ACCELERATION TIME SERIES IN UNITS OF G\nNPTS=    5, DT=   .0100 SEC\n.1 -.2 .1 .3 -.1\n"
)


def test_files_go_by_what_they_hold(tmp_path):
    record(tmp_path, "x/photo.jpg", "M1")
    write(tmp_path, "M2.dat", CURVE)
    write(tmp_path, "boreholes.csv", PLACES)
    write(tmp_path, "notes.txt", SPT)
    write(tmp_path, "gps.csv", "name,lat,lon\nBH1,36.46,52.35\nBH2,36.47,52.35\n")
    write(tmp_path, "fix.csv", "station,exclude\nM2,yes\n")
    layer(tmp_path, "geology.shp", [TOWN], name=["town"])
    layer(tmp_path, "a.geojson", HALVES, code=["Qt1", "Qal"], area=[1.5, 2.5])
    layer(tmp_path, "b.gpkg", HALVES, district=[1, 2])
    layer(tmp_path, "c.geojson", [TOWN.exterior], name=["Khazar fault"])
    raster(tmp_path, "ortho.tif")
    raster(tmp_path, "dem.tif", bands=3, dtype="uint8")
    write(tmp_path, "scan.csv", b"%PDF-1.4")
    write(tmp_path, "day.txt", "windy in the afternoon\nM05 battery died\n")
    stock = stock_of(tmp_path)
    assert not stock.questions
    assert roles_in(stock) == {
        **{"x/photo.jpg": "recording", "M2.dat": "curve", "boreholes.csv": "positions"},
        **{"notes.txt": "logs", "gps.csv": "stations", "fix.csv": "corrections"},
        **{"geology.shp": "boundary", "a.geojson": "geology", "b.gpkg": "districts"},
        **{"c.geojson": "faults", "ortho.tif": "elevation"},
        **dict.fromkeys(["dem.tif", "scan.csv", "day.txt"], "other"),
    }
    assert stock.having("geology")[0].choice.attribute == "code"
    assert "geology.dbf" in stock.having("boundary")[0].parts


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.mseed", bytes(range(256)) * 9),
        ("a.mseed", b""),
        ("a.xlsx", b"PK\3\4 cut short"),
        ("a.tif", b"II*\0 cut short"),
        ("a.shp", b"\0\0'\n cut short"),
        ("a.gpkg", b"SQLite format 3\0 cut short"),
        ("a.zip", b"PK\3\4 cut short"),
        ("a.gef", b"#GEFID= 1, 1, 0\n"),
        ("a.csv", b"foo,bar\n1,2\n3,4\n"),
        ("a.txt", b"2 150\n5 220\n9 300\n15 420\n20 500\n"),  # a Vs log, and no curve
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_unreadable_file_costs_only_itself(tmp_path, name, content):
    write(tmp_path, "results.csv", RESULTS)
    write(tmp_path, name, content)
    stock = stock_of(tmp_path)
    assert roles_in(stock) == {"results.csv": "stations", name: "unused"}
    assert not stock.questions


def test_a_rerun_equals_a_fresh_run_after_changes(tmp_path):
    write(tmp_path, "places.csv", PLACES + "BH1,36.46,52.35\n")
    write(tmp_path, "M1.csv", CURVE)
    write(tmp_path, "copy of results.csv", RESULTS)
    record(tmp_path, "M2.mseed", "M2")
    enter(tmp_path, {item.name: item.choice for item in stock_of(tmp_path).having(*ROLES)})
    record(tmp_path, "M1.mseed", "M1", hour=2)
    write(tmp_path, "M2.mseed", bytes(range(256)))
    write(tmp_path, "results.csv", RESULTS)
    write(tmp_path, "spt.csv", SPT)
    rerun = stock_of(tmp_path)
    (tmp_path / "study.toml").unlink()
    assert rerun == stock_of(tmp_path)
    unused = [item.name for item in rerun.having("unused")]
    assert unused == ["M1.csv", "M2.mseed", "copy of results.csv"]
    assert [item.name for item in rerun.having("stations")] == ["places.csv", "results.csv"]


def test_choices_and_the_steps_own_files(tmp_path):
    write(tmp_path, "results.csv", RESULTS)
    write(tmp_path, "old/results.csv", RESULTS.replace("300", "310"))
    write(tmp_path, "utm/a.csv", "station,x,y,speed\nC,620000,4036000,350\nD,621000,4036000,360\n")
    write(tmp_path, "wrong.csv", CURVE)
    write(tmp_path, "far.AT2", PEER)
    write(tmp_path, "rock.AT2", PEER.replace(".3", ".4"))
    write(
        tmp_path,
        "study.toml",
        '[study.files]\nold = "ignore"\n"wrong.csv" = "boundary"\n'
        f'utm = {{ crs = "{UTM}", columns = {{ vs30 = "speed" }} }}\n'
        '[response]\nmotion = ["rock.AT2"]\n',
    )
    assert roles_in(stock_of(tmp_path)) == {
        **{"results.csv": "stations", "old": "ignore", "utm/a.csv": "stations"},
        **{"wrong.csv": "unused", "far.AT2": "unused", "rock.AT2": "named"},
    }


@pytest.mark.parametrize(("lat", "role"), [(36.475, "recording"), (33.6, "unused")])
def test_an_earthquake_is_a_station_only_within_the_study(tmp_path, lat, role):
    write(tmp_path, "results.csv", RESULTS)
    write(tmp_path, "quake.AT2", PEER)
    write(tmp_path, "where.csv", f"file,lat,lon,station\nquake.AT2,{lat},52.35,Q\n")
    assert roles_in(stock_of(tmp_path))["quake.AT2"] == role


def test_a_zip_of_recordings_and_a_tables_profiles(tmp_path):
    record(tmp_path, "a.mseed", "M1")
    with zipfile.ZipFile(tmp_path / "day.zip", "w") as archive:
        archive.write(tmp_path / "a.mseed", "a.mseed")
    (tmp_path / "a.mseed").unlink()
    write(tmp_path, "places.csv", PLACES)
    write(tmp_path, "t/holes.csv", "station,lat,lon,profile\nA,36.4,52.3,vs/a.csv\n")
    write(tmp_path, "t/vs/a.csv", "thickness,vs\n10,200\n25,400\n")
    stock = stock_of(tmp_path)
    assert roles_in(stock) == {
        "day.zip": "recording",
        "places.csv": "positions",
        "t/holes.csv": "stations",
    }
    assert stock.having("stations")[0].parts == ("t/vs/a.csv",)


def test_all_questions_come_at_once(tmp_path):
    write(
        tmp_path,
        "a.csv",
        "station,x,y,vs30,V30\nA,620000,4036000,300,310\nB,622000,4037000,400,410\n",
    )
    layer(tmp_path, "one.shp", [TOWN])
    layer(tmp_path, "two.shp", [TOWN.buffer(500)])
    layer(tmp_path, "parts.shp", HALVES, crs=None, name=["west", "east"])
    raster(tmp_path, "d1.tif")
    raster(tmp_path, "d2.tif", west=617_100)
    stock = stock_of(tmp_path)
    assert Counter(one.kind for one in stock.questions) == {"crs": 1, "column": 1, "role": 3}
    system = stock.questions[0]
    assert system.files == ["a.csv", "parts.shp"]
    assert "--crs" in system.text
    assert [answer.settings for answer in system.answers] == [{"crs": UTM}]
    for question in stock.questions:
        after_each_answer(tmp_path, question)
    for question in stock.questions:
        enter(tmp_path, question.answers[0].files, question.answers[0].settings)
    assert not stock_of(tmp_path).questions


def test_a_log_with_two_columns_of_vs_is_asked_about(tmp_path):
    rows = "".join(f"A,620000,4036000,{depth},200,250\n" for depth in (5, 10, 30))
    write(tmp_path, "a.csv", "hole,x,y,depth,vs,shear wave velocity\n" + rows)
    assert [one.kind for one in stock_of(tmp_path).questions] == ["crs", "column"]
    (question,) = stock_of(tmp_path, crs=UTM).questions
    for stock in after_each_answer(tmp_path, question, crs=UTM):
        assert roles_in(stock) == {"a.csv": "logs"}


def test_a_system_that_misses_the_boundary_is_asked_about(tmp_path):
    write(tmp_path, "a.csv", "station,x,y,vs30\nA,620000,4036000,300\nB,622000,4037000,400\n")
    layer(tmp_path, "town.shp", [TOWN])
    (question,) = stock_of(tmp_path, crs="EPSG:32640").questions
    mended, kept = after_each_answer(tmp_path, question, crs="EPSG:32640")
    assert (roles_in(mended)["town.shp"], roles_in(kept)["town.shp"]) == ("boundary", "unused")


def test_layers_from_elsewhere_are_no_rivals(tmp_path):
    write(tmp_path, "results.csv", RESULTS)
    layer(tmp_path, "here.shp", [TOWN])
    layer(tmp_path, "there.shp", [shapely.box(500_000, 3_900_000, 510_000, 3_910_000)])
    raster(tmp_path, "here.tif")
    raster(tmp_path, "there.tif", west=640_000)
    raster(tmp_path, "shade.tif", dtype="uint8")
    unused = [item.name for item in stock_of(tmp_path).having("unused")]
    assert unused == ["shade.tif", "there.shp", "there.tif"]


def test_tables_that_disagree_on_a_position(tmp_path):
    record(tmp_path, "M1.mseed", "M1")
    write(tmp_path, "planned.csv", PLACES)
    write(tmp_path, "surveyed.csv", PLACES.replace("36.47", "36.46"))
    (question,) = stock_of(tmp_path).questions
    kept = [one.having("positions")[0].name for one in after_each_answer(tmp_path, question)]
    assert kept == ["planned.csv", "surveyed.csv"]


def test_names_that_share_only_their_numbers(tmp_path):
    record(tmp_path, "site01.mseed", "X")
    record(tmp_path, "site02.mseed", "X", hour=3)
    write(tmp_path, "places.csv", PLACES)
    (question,) = stock_of(tmp_path).questions
    paired, _ = after_each_answer(tmp_path, question)
    assert [item.choice.station for item in paired.having("recording")] == ["M1", "M2"]
    assert paired.having("positions")
    assert not paired.questions


def test_synthetic_files_among_real_ones(tmp_path):
    write(tmp_path, "real.csv", RESULTS)
    write(tmp_path, "demo.csv", "station,lat,lon,vs30,synthetic\nS,36.4,52.3,300,yes\n")
    (question,) = stock_of(tmp_path).questions
    kept = [one.having("stations")[0].name for one in after_each_answer(tmp_path, question)]
    assert kept == ["real.csv", "demo.csv"]


def test_arrays_and_dispersion_need_a_position(tmp_path):
    for site, hour in (("north", 0), ("south", 5)):
        write(tmp_path, f"{site}/layout.txt", f"S1 0 0\nS2 20 0\nS3 0 {20 + hour}\n")
        for code in ("S1", "S2", "S3"):
            record(tmp_path, f"{site}/{code}.mseed", code, hour)
    write(tmp_path, "masw/L1.csv", DISPERSION)
    questions = stock_of(tmp_path, crs=UTM).questions
    assert [(one.kind, len(one.files)) for one in questions] == [("position", n) for n in (1, 4, 4)]
    after_each_answer(tmp_path, questions[1])
    write(tmp_path, "places.csv", "name,lat,lon\nL1,36.47,52.34\nnorth,36.48,52.35\n")
    enter(tmp_path, {"south/layout.txt": Choice("sensors", position=[36.4, 52.3])})
    stock = stock_of(tmp_path, crs=UTM)
    assert not stock.questions
    stations = Counter(item.choice.station for item in stock.having("array", "sensors"))
    assert stations == {"north_layout": 4, "south_layout": 4}
    assert stock.having("dispersion")[0].position == (36.47, 52.34)
    assert [item.crs_or(UTM) for item in stock.having("sensors")] == [None, None]


@pytest.mark.parametrize(("step", "role"), [(3e-4, "sensors"), (3e-3, "open"), (3e-2, "positions")])
def test_simultaneous_recordings_are_an_array_only_if_close(tmp_path, step, role):
    rows = [f"S{n},{36.4 + step * n},{52.3 + step * (n % 2)}\n" for n in range(3)]
    write(tmp_path, "places.csv", "station,lat,lon\n" + "".join(rows))
    for n in range(3):
        record(tmp_path, f"S{n}.mseed", f"S{n}")
    stock = stock_of(tmp_path)
    assert roles_in(stock)["places.csv"] == role
    for question in stock.questions:
        found = [roles_in(one)["S0.mseed"] for one in after_each_answer(tmp_path, question)]
        assert found == ["array", "recording"]


def test_a_shot_is_no_station(tmp_path):
    record(tmp_path, "shot.mseed", "M1", samples=20)
    assert roles_in(stock_of(tmp_path)) == {"shot.mseed": "unused"}


def test_a_long_text_is_not_loaded(tmp_path, monkeypatch):
    cloud = 600_000 + np.random.default_rng(0).random((70_000, 3)) * 1000
    np.savetxt(tmp_path / "cloud.xyz", cloud, "%.3f", header="east north height")
    monkeypatch.setattr("microzone.tables.formats.read_bytes", lambda _: pytest.fail("loaded"))
    assert roles_in(stock_of(tmp_path)) == {"cloud.xyz": "unused"}


def test_amol(shared, tmp_path):
    folder = shutil.copytree(shared / "data/study/amol", tmp_path / "amol")
    stock = stock_of(folder, crs=UTM)
    assert not stock.questions
    assert Counter(roles_in(stock).values()) == {
        **{"recording": 16, "curve": 13, "logs": 2, "unused": 4, "other": 7},
        **dict.fromkeys(["positions", "boundary", "geology", "elevation", "faults"], 1),
    }
    (question,) = stock_of(folder).questions
    assert after_each_answer(folder, question) == [stock]
