import geopandas as gpd
import pandas as pd
import pytest

from microzone.errors import InputError, MicrozoneWarning
from microzone.stations import check_stations, load_relation, read_stations


@pytest.fixture
def write(tmp_path):
    def _write(name, text):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return _write


def test_no_source_means_the_bundled_stations():
    stations = read_stations().set_index("station")
    assert len(stations) == 72 + 13
    assert (~stations["calibrate"]).sum() == 20
    assert stations.loc["Tehran 22", "vs30"] == pytest.approx(627, abs=0.5)


def test_tables_and_folders_merge(write, tmp_path):
    first = write("stations.csv", "station,lat,lon,vs30\n007,35.7,51.4,300\n")
    second = write("b.csv", "نام ایستگاه,lat,lon,T0 (s),نوع زمین\nب,35.8,51.4,0.25,۲\n")
    stations = read_stations(tmp_path, [second])
    assert stations["station"].tolist() == ["007", "ب"]
    assert stations.loc[1, ["fpeak", "class2800_given"]].tolist() == [4, "II"]
    assert stations.attrs["files"] == [first, second]
    assert stations[:1].attrs["files"][0] is stations.attrs["files"][0]  # not parsed anew
    assert len(read_stations(first, with_bundled=True)) == 73 + 13


def test_results_join_geometry_by_name(write, tmp_path):
    results = write("results.csv", "station,speed\na1,300\nB2,400\n")
    points = gpd.points_from_xy([500_000, 501_000], [3_950_000] * 2, crs=32639)
    gpd.GeoDataFrame({"name": ["A1", "C3"], "height": [9, 8]}, geometry=points).to_file(
        tmp_path / "sites.gpkg"
    )
    with pytest.warns(MicrozoneWarning) as caught:
        stations = read_stations(
            results, geometry=tmp_path / "sites.gpkg", columns={"vs30": "speed"}
        )
    assert stations[["lon", "vs30", "height"]].to_numpy().tolist() == [[pytest.approx(51), 300, 9]]
    said = " ".join(str(warning.message) for warning in caught)
    assert "B2" in said and "C3" in said


def test_stations_without_any_position_are_refused(write):
    results = write("results.csv", "station,vs30\nA,300\n")
    with pytest.raises(InputError, match="geometry="):
        read_stations(results)
    with pytest.raises(InputError, match="names"):
        read_stations(results, geometry=write("sites.csv", "station,lat,lon\nB,35,51\n"))


def test_synthetic_rows_never_join_the_bundled_ones(write):
    table = write("demo.csv", "station,lat,lon,vs30,synthetic\nA,35.7,51.4,300,yes\n")
    assert read_stations(table)["synthetic"].all()
    with pytest.raises(InputError, match="synthetic"):
        read_stations(table, with_bundled=True)


def test_profiles_give_vs30_unless_the_row_states_it(write):
    log = write("log.csv", "thickness,vs\n10,100\n")
    write("short.csv", "thickness,vs\n3,100\n")
    table = write(
        "t.csv",
        "station,lat,lon,vs30,vs30_sigma,vs30_method,profile\n"
        "A,35.7,51.4,,,,log.csv\nB,35.8,51.4,410,0.3,inversion,log.csv\nC,35.9,51.4,,,,short.csv\n",
    )
    with pytest.warns(MicrozoneWarning, match="at least 5 m"):
        stations = read_stations(table)
    assert stations["vs30"].dropna().tolist() == pytest.approx([126.03, 410], abs=0.01)
    assert stations["vs30_sigma"].dropna().tolist() == pytest.approx([1.4 * 0.164, 0.3], abs=1e-3)
    assert stations["vs30_method"].dropna().tolist() == ["measured", "inversion"]
    assert stations["profile_method"].dropna().tolist() == ["boore2004", "too shallow"]
    assert log in stations.attrs["files"]
    pd.testing.assert_frame_equal(check_stations(stations), stations)


def test_a_missing_profile_is_named(write):
    with pytest.raises(InputError, match=r"t\.csv.*gone\.csv"):
        read_stations(write("t.csv", "station,lat,lon,profile\nA,35.7,51.4,gone.csv\n"))


@pytest.mark.parametrize("header", ["vs30_sigma (m/s),fpeak\n40", "vs30_sigma (%),fpeak\n10"])
def test_a_sigma_with_a_unit_becomes_a_ln_sigma(write, header):
    head, value = header.split("\n")
    table = write("t.csv", f"station,lat,lon,vs30,{head}\nA,35.7,51.4,400,{value},3\n")
    assert read_stations(table)["vs30_sigma"].item() == pytest.approx(0.1, abs=1e-3)


def test_a_relation_file(write):
    text = "exponent = 0.5\nlog10_intercept = 2\nlog10_sigma = 0.1\nlowest_hz = 1\n"
    relation = write("basin.toml", text)
    table = write("t.csv", "station,lat,lon,fpeak\nA,50,4,4\n")
    stations = read_stations(table, relation=relation)
    assert stations.loc[0, ["vs30", "vs30_relation"]].tolist() == [pytest.approx(200), "basin"]
    assert relation in stations.attrs["files"]
    pd.testing.assert_frame_equal(check_stations(stations), stations)
    for old, new in [("lowest_hz = 1", ""), ("0.5", "'half'"), ("0.1", "-0.1"), ("expo", "x")]:
        with pytest.raises(InputError, match=r"bad\.toml"):
            load_relation(write("bad.toml", text.replace(old, new)))
    with pytest.raises(InputError, match="darzi"):
        load_relation("darsi")


def test_reference_tables_as_people_save_them(shared):
    folder, values = shared / "tables", ["lat", "lon", "vs30", "fpeak"]
    clean = read_stations(folder / "clean.csv")
    others = [read_stations(path) for path in folder.glob("same_*")]
    for other in [*others, read_stations(folder / "ask_utm_no_zone.csv", crs="EPSG:32639")]:
        assert other["station"].tolist() == clean["station"].tolist()
        assert other[values].to_numpy() == pytest.approx(clean[values].to_numpy(), rel=1e-4)
    assert len(read_stations(folder / "missing_markers.csv")) == 6
    refusals = {"utm_no_zone": "32639", "reversed_slash": "reversed", "kms_unlabelled": "km/s"}
    for name, message in refusals.items():
        with pytest.raises(InputError, match=message):
            read_stations(folder / f"ask_{name}.csv")


def test_reference_surveys(shared):
    # Two of the 404 Brussels rows are under a metre apart.
    sites = {"california_vs30": 378, "japan_vs30": 416, "sfbay_vs30": 126, "brussels_f0": 403}
    for name, count in sites.items():
        assert len(read_stations(shared / f"data/interpolation/{name}.csv")) == count
    published = read_stations(shared / "data/survey/brussels_vannoten/survey_S2.csv")
    assert published.loc[0, ["station", "a0"]].tolist() == ["A201", 10.47]
    assert published.loc[0, "f0"] == pytest.approx(0.85, abs=0.01)
