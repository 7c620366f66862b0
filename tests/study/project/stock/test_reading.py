import pytest
import shapely
from pandas.testing import assert_frame_equal

from microzone.errors import held_warnings
from microzone.geography.vectors import read_vector
from microzone.stations.checking import assemble
from microzone.stations.columns import FILE, ROW
from microzone.stations.reading import read_inputs
from microzone.study.project.roles import Choice
from microzone.study.project.stock.layer_files import layer_file, write_layer_files
from microzone.study.project.stock.reading import ground_inputs, site_table
from microzone.study.settings import BuildSettings
from tests.project_folders import (
    HALVES,
    RESULTS,
    TOWN,
    UTM,
    enter,
    layer,
    record,
    roles_in,
    stock_of,
    write,
)


def stations_of(folder, surveys=(), crs=None):
    with held_warnings():
        stock = stock_of(folder, crs=crs)
        inputs, _ = ground_inputs(folder, stock, surveys, BuildSettings(crs=crs))
        return assemble(inputs).table.set_index("station"), inputs.rows


def test_each_table_has_its_own_system_and_name(tmp_path):
    # The central meridians of UTM zones 39 and 40 are 51 and 57 degrees east.
    write(tmp_path, "a/t.csv", "station,x,y,vs30\nA,500000,4000000,300\n")
    write(tmp_path, "b/t.csv", "station,x,y,speed\nB,500000,4000000,400\n")
    write(tmp_path, "c.csv", "station,x,y,zone,vs30\nC,500000,4100000,40N,500\n")
    write(tmp_path, "d.csv", "station,x,y,vs30\nD,52.5,36.5,600\n")
    enter(tmp_path, {"b/t.csv": Choice(crs="EPSG:32640", columns={"vs30": "speed"})})
    table, rows = stations_of(tmp_path, crs=UTM)
    assert list(table["lon"]) == pytest.approx([51, 57, 57, 52.5])
    assert list(table["vs30"]) == [300, 400, 500, 600]
    assert list(rows[FILE]) == ["a/t.csv", "b/t.csv", "c.csv", "d.csv"]


def test_logs_and_results_find_their_positions_by_name(tmp_path):
    write(tmp_path, "gps.csv", "name,lat,lon\nBH1,36.46,52.35\nR,36.47,52.36\n")
    write(tmp_path, "vs/BH-01.csv", "thickness,vs\n10,200\n20,400\n")
    write(tmp_path, "spt.csv", "hole,depth,spt\nBH-1,2,10\nBH-1,4,14\n")
    write(tmp_path, "masw.csv", "station,vs30\nR,450\n")
    table, _ = stations_of(tmp_path)
    assert table["vs30"].to_dict() == pytest.approx({"BH1": 30 / (10 / 200 + 20 / 400), "R": 450})
    assert table["lat"].to_dict() == {"BH1": 36.46, "R": 36.47}


def test_results_that_name_recordings_count_once(tmp_path):
    folder, survey = tmp_path / "project", tmp_path / "work/hvsr"
    record(folder, "M1.mseed", "M1")
    write(
        folder, "all.csv", "station,lat,lon,fpeak,vs30\nM1,36.47,52.34,8,300\nM2,36.48,52.36,3,\n"
    )
    write(survey, "stations.csv", "station,lat,lon,fpeak,hvsr_source\nM1,36.47,52.34,2,noise\n")
    with held_warnings() as held:
        (facts,) = site_table(folder, stock_of(folder), None).match(["M1"], [["M1"]])
    assert (facts, held) == ({"station": "M1", "lat": 36.47, "lon": 52.34}, [])
    table, rows = stations_of(folder, [survey])
    assert table["fpeak"].to_dict() == {"M1": 2, "M2": 3}
    assert table.at["M1", "vs30"] == 300
    assert (
        rows[[FILE, ROW]].values.tolist()[1:] == stations_of(folder)[1][[FILE, ROW]].values.tolist()
    )


def test_several_tables_of_positions_are_one(tmp_path):
    for day in (1, 2):
        record(tmp_path, f"{day}/M{day}.mseed", f"M{day}")
        write(tmp_path, f"{day}/gps.csv", f"station,lat,lon\nM{day},36.{day},52.3\n")
    rows = site_table(tmp_path, stock_of(tmp_path), None).match(["M2", "M1"], [["M2"], ["M1"]])
    assert [row["lat"] for row in rows] == [36.2, 36.1]


def test_layers_of_one_file_and_a_system_of_ones_own(tmp_path):
    write(tmp_path, "results.csv", RESULTS)
    layer(tmp_path, "gis.gpkg", HALVES, layer="one", unit=["a", "b"])
    layer(tmp_path, "gis.gpkg", [shapely.Point(620_000, 4_036_000)], layer="two", vs30=[350])
    layer(tmp_path, "town.shp", [TOWN], crs=None)
    enter(tmp_path, {"town.shp": Choice(crs=UTM), "gis.gpkg|one": Choice(attribute="unit")})
    stock, out = stock_of(tmp_path), tmp_path / "results"
    assert roles_in(stock) == {
        **{"gis.gpkg": "other", "gis.gpkg|one": "geology", "gis.gpkg|two": "stations"},
        **{"results.csv": "stations", "town.shp": "boundary"},
    }
    write_layer_files(tmp_path, stock, out, "EPSG:32640")
    for item in stock.having("boundary", "geology"):
        bounds = read_vector(layer_file(tmp_path, item, out)).to_crs(UTM).total_bounds
        assert bounds == pytest.approx(TOWN.bounds, abs=0.01)
    assert sorted(stations_of(tmp_path)[0]["vs30"]) == [300, 350, 400]


def test_amol_gives_what_the_single_command_gives(shared):
    folder = shared / "data/study/amol"
    holes, downhole = (next(folder.glob(f"0{n} */*.xlsx")) for n in (2, 3))
    with held_warnings():
        single = assemble(read_inputs(holes, logs=downhole, crs=UTM)[0]).table
    assert_frame_equal(stations_of(folder, crs=UTM)[0], single.set_index("station"))
