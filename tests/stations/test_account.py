"""All the tables here are made up."""

import json
import warnings

import numpy as np
import pandas as pd
import pytest

from microzone import fit, read_stations
from microzone.cli import main
from microzone.errors import InputError, MicrozoneWarning
from microzone.stations import check_stations, load_relation, peak_column
from microzone.stations.checking import assemble
from microzone.stations.reading import read_inputs

pytestmark = pytest.mark.filterwarnings("ignore::microzone.errors.MicrozoneWarning")


@pytest.fixture
def table(tmp_path):
    def write(text, name="t.csv"):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_text(text, encoding="utf-8")
        return path

    return write


def warnings_of(*paths, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        read_stations(*paths, **options)
    return " ".join(str(one.message) for one in caught)


EVERY_FATE = """station,lat,lon,vs30,vs30_method,fpeak,a0,district
A,35.70,51.40,400,,,,1
B,35.70,51.40,,,3,,1
C,35.70,51.40,500,reported,,,1
D,,,300,,,,2
E,35.72,51.40,,,,,2
F,35.73,51.40,350,,,,3
G,35.74,51.40,,,,40,3
"""


def test_each_row_gets_its_verdict(table):
    table("station,exclude\nF,yes\n", "corrections.csv")
    stations = read_stations(table(EVERY_FATE, "stations.csv"))
    account = stations.attrs["account"]
    assert account.rows[["row", "name", "verdict", "layers"]].to_numpy().tolist() == [
        [2, "A", "used", "vs30"],
        [3, "B", "merged", "vs30 f0"],
        [4, "C", "overruled", ""],
        [5, "D", "no position", ""],
        [6, "E", "no value", ""],
        [7, "F", "excluded", ""],
        [8, "G", "not mapped", ""],
    ]
    assert account.record()["stations_by_layer"] == {"vs30": 1, "f0": 1}
    assert account.record()["stations_informing_none"] == 2
    assert account.of_map(["vs30", "a0"]).rows["verdict"].iloc[-1] == "used"
    assert stations["district"].dtype == np.int64


def test_a_file_of_positions_is_accounted_for(table):
    sites = table("station,lat,lon\nA,35.7,51.4\nZ,35.8,51.4\n", "sites.csv")
    rows = (
        read_stations(table("station,vs30\nA,400\nB,300\n"), geometry=sites).attrs["account"].rows
    )
    assert rows["verdict"].tolist() == ["used", "no position", "gave a position", "no partner"]


def test_input_rows_can_be_assembled_again(table):
    read, _ = read_inputs(table("station,lat,lon,fpeak\nA,35.7,51.4,3\nB,35.7,51.4,4\n"))
    before = read.rows.copy()
    assert len(assemble(read).table) == 1
    pd.testing.assert_frame_equal(read.rows, before)
    assert before["vs30"].isna().all()


def test_check_gives_headers_units_and_no_private_path(table, tmp_path, capsys):
    text = "Borehole No.,lat,lon,Vs30 (km/s),T0,Driller\nA,35.7,{},0.4,0.5,x\n"
    paths = [table(text.format(lon), f"{lon}/t.csv") for lon in (51.4, 51.5)]
    with pytest.raises(SystemExit) as stop:
        main(["check", *map(str, paths), "--json"])
    printed = capsys.readouterr().out
    assert not stop.value.code
    assert tmp_path.name not in printed
    first, second = json.loads(printed)["tables"]
    assert (first["file"], second["file"]) == ("51.4/t.csv", "51.5/t.csv")
    read = {one["header"]: (one["field"], one["unit"]) for one in first["fields"]}
    assert read["Vs30 (km/s)"] == ("vs30", "km/s")
    assert read["T0"] == ("fpeak", "s")
    assert read["Borehole No."] == ("station", None)
    assert first["other_headers"] == ["Driller"]


@pytest.mark.parametrize(
    ("header", "value", "field"),
    [
        ("Vs avg", 210, "vs30"),
        ("Vs_mean (km/s)", 0.21, "vs30"),
        ("سرعت برشی", 210, "vs30"),
        ("HVSR freq.", 2.5, "fpeak"),
        ("Bedrock (m)", 40, "bedrock_depth"),
        ("Vs10", 210, None),
        ("Vp velocity", 900, None),
        ("Vs avg", 7, None),
        ("Sampling frequency", 20, None),
    ],
)
def test_a_column_that_looks_like_a_quantity_is_asked_about(table, header, value, field):
    path = table(f"station,lat,lon,{header}\nA,35.7,51.4,{value}\n")
    said = warnings_of(path)
    if field is None:
        assert "--column" not in said
    else:
        assert f'columns={{"{field}": "{header}"}}' in said
        assert read_stations(path, columns={field: header})[field].notna().all()


@pytest.mark.parametrize(
    "header",
    [
        "سرعت متوسط موج برشی تا عمق ۳۰ متر (متر بر ثانیه)",
        "میانگین سرعت موج برشی در ۳۰ متر فوقانی",
        "Average shear-wave velocity in the top 30 m",
        "AVS30",
    ],
)
def test_usual_headers_for_vs30_and_a_borehole(table, header):
    stations = read_stations(table(f"شماره گمانه,lat,lon,{header}\nBH-1,35.7,51.4,210\n"))
    assert stations.loc[0, ["station", "vs30"]].tolist() == ["BH-1", 210]


def test_the_users_table_chooses_the_kind_of_peak(table):
    rows = [f"Q{i},{35.6 + i / 100},{51.4 + i % 3 / 50},{2 + i / 10}" for i in range(8)]
    stations = read_stations(table("\n".join(["station,lat,lon,f0", *rows])), with_bundled=True)
    assert peak_column(stations) == "f0"
    assert (stations["vs30_method"][:8] == "peak").all()
    assert stations["f0"][stations["fpeak"].notna()].notna().all()
    mapped = fit(stations, "f0").predict(stations[["lat", "lon"]][:8])["median"]
    assert mapped.to_numpy() == pytest.approx(stations["f0"][:8], rel=0.2)


def test_a_single_peak_serves_for_either_kind(table):
    lowest = table("station,lat,lon,f0\nA,35.7,51.4,2\n", "a.csv")
    both = table("station,lat,lon,f0,fpeak\nB,35.8,51.4,1,5\nC,35.9,51.4,,4\n", "b.csv")
    stations = read_stations(lowest, both)
    assert stations[["f0", "fpeak"]].to_numpy().tolist() == [[2, 2], [1, 5], [4, 4]]


def test_swapped_coordinates_are_named(table):
    assert "swapped" in warnings_of(table("station,lat,lon,vs30\nA,51.39,35.76,620\n"))
    europe = "station,lat,lon,vs30\nKursk,51.7,36.2,300\nParis,48.9,2.3,300\n"
    assert "swapped" not in warnings_of(table(europe))


def test_districts_are_not_taken_for_utm_zones(table):
    text = "station,X,Y,Zone,Vs30\nA,{},3957800,{},620\nB,{},3949300,{},430\n"
    districts = table(text.format(535200, 2, 537900, 3))
    with pytest.raises(InputError, match=r"district.*crs="):
        read_stations(districts)
    assert read_stations(districts, crs="EPSG:32639")["Zone"].tolist() == [2, 3]
    astride = read_stations(table(text.format(765000, 38, 235000, 39)))
    assert astride["lon"].to_numpy() == pytest.approx(48, abs=0.1)


@pytest.mark.parametrize("better", ["vs30", "fpeak"])
def test_an_overruled_class_is_named(table, better):
    value = {"vs30": 600, "fpeak": 4}[better]
    path = table(f"station,lat,lon,class2800,{better}\nA,35.7,51.4,III,{value}\n")
    assert "The stated class differs" in warnings_of(path)
    assert "its class gives way" in read_stations(path).attrs["account"].rows["reason"][0]


def test_a_class_that_a_later_relation_overrules_is_named(table):
    stations = read_stations(table("station,lat,lon,class2800,fpeak\nA,35.7,51.4,II,2\n"))
    with pytest.warns(MicrozoneWarning, match="The stated class differs"):
        check_stations(stations, load_relation("yaghmaei"))


@pytest.mark.parametrize("seed", [0, 1])
def test_every_row_counts_once_and_a_used_one_moves_the_map(tmp_path, seed):
    random = np.random.default_rng(seed)
    spots = [*random.uniform([35.6, 51.3], [35.8, 51.5], (9, 2)).round(4), (np.nan, np.nan)]
    values = {"vs30": [250, 420, 610], "f0": [2, 3.1, 4.5], "fpeak": [2.4, 3.6, 6]}
    values["class2800"] = ["II", "III", "II"]
    frames = {}
    for kind, given in values.items():
        frame = pd.DataFrame([spots[i] for i in random.choice(10, 4)], columns=["lat", "lon"])
        names = [f"{kind}-{i}" for i in range(4)]
        frames[kind] = frame.assign(station=names, **{kind: [*given, None]})

    def read(tables):
        for kind, frame in tables.items():
            frame.to_csv(tmp_path / f"{kind}.csv", index=False)
        return read_stations(tmp_path / f"{kind}.csv" for kind in tables)

    def mapped(stations, layer):
        return fit(stations, layer).predict(pd.DataFrame(spots[:9], columns=["lat", "lon"]))

    stations = read(frames)
    rows = stations.attrs["account"].rows
    expected = [(f"{kind}.csv", row) for kind in frames for row in range(2, 6)]
    assert list(zip(rows["file"], rows["row"], strict=True)) == expected
    before = {layer: mapped(stations, layer) for layer in ("vs30", "f0")}
    for row in rows[rows["verdict"] != "no value"].itertuples():
        kind = row.file.removesuffix(".csv")
        changed = frames[kind].copy()
        old = changed.loc[row.row - 2, kind]
        changed.loc[row.row - 2, kind] = "IV" if kind == "class2800" else old * 1.3
        again = read(frames | {kind: changed})
        for layer in row.layers.split() or ["vs30"]:
            moved = not np.allclose(mapped(again, layer), before[layer], rtol=1e-7)
            assert moved == bool(row.layers), row
