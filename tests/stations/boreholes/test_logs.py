import warnings
from datetime import datetime

import numpy as np
import openpyxl
import pandas as pd
import pytest

from microzone.errors import InputError, MicrozoneWarning
from microzone.site.spt import blows_in_full, spt_relation
from microzone.stations import check_stations, read_stations, stations_in_frame
from microzone.stations.boreholes.cells import read_count
from microzone.stations.boreholes.files import LogReader
from microzone.study.maps.popups import read_plots

BASES, TOPS = (2, 6, 12, 20, 30), (0, 2, 6, 12, 20)
HOLES = {"BH-1": (180, 260, 420, 600, 800), "BH-2": (150, 220, 330, 450, 600)}
PLACES = {"BH-1": (35.76, 51.38), "BH-2": (35.68, 51.41)}
VS30 = [30 / sum(np.subtract(BASES, TOPS) / vs) for vs in HOLES.values()]
ROWS = [(name, *layer) for name in HOLES for layer in zip(TOPS, BASES, HOLES[name], strict=True)]


def write(path, header, rows):
    path.write_text("\n".join([header, *(",".join(map(str, r)) for r in rows)]), encoding="utf-8")
    return path


def book(path, sheets):
    workbook = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = workbook.create_sheet(title)
        for row in rows:
            sheet.append(row)
    workbook.save(path)
    return path


def quietly(*sources, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", MicrozoneWarning)
        return read_stations(*sources, **options)


def assert_the_holes(stations):
    assert list(stations["station"]) == list(HOLES)
    assert list(stations["vs30"]) == pytest.approx(VS30)
    assert set(stations["vs30_method"]) == {"measured"}
    assert {
        name: log.profile.vs_ms for name, log in stations_in_frame(stations).holes.items()
    } == HOLES


@pytest.mark.parametrize("repeated", [True, False])
@pytest.mark.parametrize(
    ("header", "depths"),
    [
        ("Borehole,Lat,Lon,Depth (m),Vs", lambda top, base: [base]),
        ("Borehole,Lat,Lon,From,To,Vs", lambda top, base: [top, base]),
        ("Borehole,Lat,Lon,Thickness,Vs", lambda top, base: [base - top]),
        ("Borehole,Lat,Lon,Depth,Vs", lambda top, base: [f"{top}-{base}"]),
        ("BH,Lat,Lon,Depth (ft),Vs", lambda top, base: [f"{top / 0.3048} - {base / 0.3048}"]),
        ("شماره گمانه,عرض,طول,عمق (متر),سرعت موج برشی", lambda top, base: [f"{base} تا {top}"]),
    ],
)
def test_a_long_table_gives_each_hole_its_travel_time_average(tmp_path, header, depths, repeated):
    rows = [
        (*((name, *PLACES[name]) if repeated or not top else [""] * 3), *depths(top, base), vs)
        for name, top, base, vs in ROWS
    ]
    assert_the_holes(read_stations(write(tmp_path / "a.csv", header, rows)))


@pytest.mark.parametrize("way", ["logs", "profile"])
@pytest.mark.parametrize("form", ["long.csv", "book.xlsx", "folder"])
def test_logs_beside_a_table_reach_their_own_stations(tmp_path, form, way):
    layers = {name: list(zip(BASES, vs, strict=True)) for name, vs in reversed(HOLES.items())}
    write(tmp_path / "long.csv", "Hole,Thickness,Vs", [(n, b - t, v) for n, t, b, v in ROWS])
    book(tmp_path / "book.xlsx", {name: [("Depth", "Vs"), *rows] for name, rows in layers.items()})
    (tmp_path / "folder").mkdir()
    for name, rows in layers.items():
        write(tmp_path / "folder" / f"{name}.csv", "Depth,Vs", rows)
    rows = [(name, *place, form if way == "profile" else "") for name, place in PLACES.items()]
    table = write(tmp_path / "st.csv", "station,lat,lon,profile", rows)
    assert_the_holes(read_stations(table, logs=tmp_path / form if way == "logs" else ()))


def test_a_workbook_may_list_its_holes_and_have_ranges_turned_into_dates(tmp_path):
    depths = "0-2", datetime(2024, 6, 2), datetime(2024, 6, 12), "20-Dec", "20-30"
    sheets = {name: [("Depth", "Vs"), *zip(depths, vs, strict=True)] for name, vs in HOLES.items()}
    sheets["List"] = [("Borehole", "Lat", "Lon"), *((n, *p) for n, p in PLACES.items())]
    with pytest.warns(MicrozoneWarning, match="turned ranges .* 12-20; 2-6; 6-12"):
        assert_the_holes(read_stations(book(tmp_path / "a.xlsx", sheets)))


def test_a_folder_of_logs_with_positions_is_a_table(tmp_path):
    for hole in HOLES:
        rows = [(*PLACES[name], base, vs) for name, _, base, vs in ROWS if name == hole]
        write(tmp_path / f"{hole}.csv", "lat,lon,depth,vs", rows)
    assert_the_holes(read_stations(tmp_path))


def test_the_account_has_each_hole_once(tmp_path):
    logs = write(tmp_path / "logs.csv", "hole,depth,vs", [(1, 30, 200), (2, 3, 90), (3, 30, 400)])
    table = write(tmp_path / "st.csv", "name,lat,lon", [("001", 35, 51), ("002", 36, 51)])
    rows = quietly(table, logs=logs).attrs["account"].rows
    assert list(rows["verdict"]) == ["used", "no value", "no position"]
    assert "too shallow" in rows["reason"][1]
    assert (rows["file"][2], rows["row"][2]) == ("logs.csv", 4)


def test_spt_leaves_the_relation_for_peaks_alone(tmp_path):
    peaks = write(tmp_path / "peaks.csv", "name,lat,lon,fpeak", [("P", 35.7, 51.3, 3)])
    stations = read_stations(spt_table(tmp_path, {"A": [(2, 9), (30, 20)]}), peaks)
    assert list(stations["vs30_method"]) == ["spt", "peak"]


@pytest.mark.parametrize("gap", ["\t", ", "])
def test_a_header_of_two_known_words_is_one_column(tmp_path, gap):
    path = spt_table(tmp_path, {"A": [(2, 20), (30, 20)]}, "hole,lat,lon,عمق （متر）,SPT N")
    path.write_text(path.read_text(encoding="utf-8").replace(",", gap), encoding="utf-8")
    assert read_stations(path)["vs30"][0] == pytest.approx(97 * 20**0.314)


def test_a_mistyped_name_within_a_hole_is_reported(tmp_path):
    rows = [("BH1", 35, 51, 2, 150), *(("BH-1", 35, 51, z, 400) for z in (9, 20, 30))]
    with pytest.warns(MicrozoneWarning) as told:
        read_stations(write(tmp_path / "a.csv", "hole,lat,lon,depth,vs", rows))
    assert "BH1 and BH-1 (row 3)" in str(told[0].message)


def test_a_row_a_station_is_no_log(tmp_path):
    rows = [("A", 35.7, 51.4, 40, 300), ("B", 35.8, 51.4, 35, 500)]
    table = write(tmp_path / "a.csv", "name,lat,lon,عمق,سرعت موج برشی", rows)
    stations = quietly(table)
    assert list(stations["vs30"]) == [300, 500]
    assert not stations_in_frame(stations).holes


@pytest.mark.parametrize("depths", [(2, 9, 6), (2, 6, 6), ("0-2", "2-6", "5-9")])
def test_bad_depths_are_named_by_hole_and_row(tmp_path, depths):
    rows = [("B7", 35, 51, depth, 50 + at) for at, depth in enumerate(depths)]
    with pytest.raises(InputError, match=r"a\.csv, hole B7, row 4: "):
        read_stations(write(tmp_path / "a.csv", "hole,lat,lon,depth,vs", rows))


@pytest.mark.parametrize(
    ("cell", "read"),
    {
        **dict.fromkeys((">50", "R", "رد", "50/12", '50/3"', "50+", "10/0", "250"), (100, True)),
        **dict.fromkeys(("50/20", "۵۰/۲۰", "50/200", "50 for 200mm", '50/8"'), (75, True)),
        **dict.fromkeys(("12", "12/30", "3/5/7", "3-5-7", "N=12 (1,2/3,3,3,3)"), (12, False)),
        **dict.fromkeys(("N>50", "وازدگی", "بیش از ۵۰", "50 (5cm)"), (100, True)),
        **{"50 (20 cm)": (75, True), "50 (20)": None},
        **{"WOH": (0, False), "9,20,50/10": (84, True), "12/5": None, "soft": None},
    }.items(),
)
def test_spellings_of_a_blow_count(cell, read):
    count = read_count(cell)
    blows = count and blows_in_full(*np.array([count[:2]]).T)[0]
    assert (count and (blows, count.refused)) == read


def spt_table(folder, holes, header="hole,lat,lon,depth,N"):
    rows = [
        (name, 35.5 + at / 10, 51.4, *row) for at, name in enumerate(holes) for row in holes[name]
    ]
    return write(folder / "spt.csv", header, rows)


def test_spt_gives_a_vs30_a_bound_or_a_reason(tmp_path):
    holes = {
        "soil": [(depth, 20) for depth in (2, 15, 30)],
        "gravel": [(2, 30), (6, "R"), (30, "50/5")],
        "pit": [(1, 5), (2, 8)],
        "deep": [(33, 20), (40, 20)],
    }
    with pytest.warns(MicrozoneWarning) as told:
        stations = read_stations(spt_table(tmp_path, holes))
    text = "\n".join(str(one.message) for one in told)
    for words in ("lower bound: gravel (spt.csv, rows 5 to 7)", "no Vs30: pit", "error: deep"):
        assert words in text
    soil, _, pit, deep = stations.to_dict("records")
    assert (soil["vs30"], soil["vs30_sigma"]) == pytest.approx((97 * 20**0.314, 0.3))
    assert (deep["vs30"], deep["vs30_sigma"]) == pytest.approx((0.75 * soil["vs30"], 0.5))
    assert (soil["vs30_method"], pit["profile_method"]) == ("spt", "too shallow")
    assert read_plots(stations_in_frame(stations))["soil"]["profile"]["spt"]
    again = check_stations(stations.iloc[:3])
    assert list(again["vs30_lower_bound"]) == [False, True, False]
    assert stations_in_frame(again).holes["gravel"] is stations_in_frame(stations).holes["gravel"]
    assert list(stations_in_frame(again).holes) == ["soil", "gravel", "pit"]


@pytest.mark.parametrize("both", [1, 4])
def test_the_surveys_factor_grows_with_its_holes(tmp_path, both):
    vs = 22 * 20**0.85
    holes = {f"H{at}": [(4, 20, 2 * vs), (30, 20, 2 * vs)] for at in range(both)}
    table = spt_table(tmp_path, holes | {"N": [(3, 20), (30, 20)]}, "hole,lat,lon,depth,N,Vs")
    with pytest.warns(MicrozoneWarning, match=f"learnt from the {both} hole"):
        stations = read_stations(table, spt_relation="jafari")
    assert list(stations["vs30"]) == pytest.approx(
        [2 * vs] * both + [vs * 2 ** (both / (both + 1))]
    )


def test_a_layers_properties_come_with_its_log(tmp_path):
    holes = {"A": [(10, 200, 1.8, 5, "NP"), (30, 400, "", 2, 15)]}
    table = spt_table(tmp_path, holes, "hole,lat,lon,depth,vs,density,damping (%),PI")
    log = stations_in_frame(read_stations(table)).holes["A"]
    expected = {"density": [1800, np.nan], "damping": [0.05, 0.02], "plasticity_index": [0, 15]}
    np.testing.assert_equal(dict(log.properties), expected)


def test_ags4_may_give_degrees_and_its_groups_in_any_order(tmp_path):
    path = tmp_path / "site.ags"
    path.write_text(
        '"GROUP","ISPT"\n"HEADING","LOCA_ID","ISPT_TOP","ISPT_NVAL","ISPT_REP"\n'
        '"DATA","A","30","","0 (25 for 0mm/0 for 0mm)"\n"DATA","A","4","10","N=10"\n\n'
        '"GROUP","LOCA"\n"HEADING","LOCA_ID","LOCA_LAT","LOCA_LON"\n'
        '"DATA","A","35:42:00","51:24:00"\n"DATA","pit","35:43:00","51:24:00"\n'
    )
    hole, pit = quietly(path).to_dict("records")
    assert (hole["lat"], hole["lon"]) == pytest.approx((35.7, 51.4))
    assert hole["vs30"] == pytest.approx(30 * 97 / (17 / 10**0.314 + 13 / 100**0.314))
    assert pit["profile_method"] == "no tests"


def test_splitting_layers_leaves_vs30_alone(tmp_path):
    chance = np.random.default_rng(0)
    speeds = chance.uniform(100, 900, (20, 2))
    bases = [sorted({10, 30, *chance.integers(1, 50, 6)}) for _ in speeds]
    holes = {f"H{at}": [(z, vs[int(z > 10)]) for z in bases[at]] for at, vs in enumerate(speeds)}
    stations = quietly(spt_table(tmp_path, holes, "hole,lat,lon,depth,vs"))
    assert list(stations["vs30"]) == pytest.approx(30 / ((10, 20) / speeds).sum(axis=1))


def test_san_francisco_bay_logs_give_their_published_vs30(shared, tmp_path):
    source = shared / "data/boreholes/sfbay_profiles.csv"
    logs = pd.read_csv(source, dtype={"VelName": str})
    # Holes that share a position would be merged, so each is given its own.
    logs["Lat"] = 37 + logs.groupby("VelName").ngroup() * 1e-3
    holes = logs.groupby("VelName").last()
    deep = holes["Vs30"][holes["Depth"] >= 30]
    logs.drop(columns="Vs30").to_csv(tmp_path / "a.csv", index=False)
    found = quietly(tmp_path / "a.csv").set_index("station")["vs30"]
    assert len(deep) == 140
    assert list(found[deep.index]) == pytest.approx(list(deep), rel=0.01)
    logs.to_csv(tmp_path / "a.csv", index=False)
    both = quietly(tmp_path / "a.csv").set_index("station")["vs30"]
    assert both.to_dict() == pytest.approx(holes["Vs30"].to_dict())


def test_knet_blow_counts_give_the_downhole_average(shared):
    errors = []
    for hole in LogReader().holes(shared / "data/boreholes/knet_spt_vs.csv"):
        measured, inferred = hole.vs, hole.spt.profile(spt_relation(None))
        depth_m = measured.depth_m
        errors.append(np.log(inferred.average_vs(depth_m) / measured.average_vs(depth_m)))
    assert len(errors) == 32
    assert np.sqrt(np.mean(np.square(errors))) <= 0.32


@pytest.mark.parametrize("vs_m", [4, 6, 14])
def test_blow_counts_continue_a_short_vs_log(tmp_path, vs_m):
    rows = [(depth, 20, 300 if depth <= vs_m else "", 1.9) for depth in range(2, 31, 2)]
    table = spt_table(tmp_path, {"A": rows}, "hole,lat,lon,depth,N,Vs,density")
    with pytest.warns(MicrozoneWarning, match="blow counts continue them"):
        stations = read_stations(table, spt_relation="jafari x 0.5")
    assert stations["vs30"][0] == pytest.approx(30 / (vs_m / 300 + (30 - vs_m) / (11 * 20**0.85)))
    assert stations["vs30_method"][0] == "spt"
    log = stations_in_frame(stations).holes["A"]
    assert list(log.properties["density"]) == [1900] * len(log.profile.vs_ms)


def test_blow_counts_under_a_longer_vs_log_are_reported(tmp_path):
    table = spt_table(tmp_path, {"A": [(2, 9, 300), (20, 9, 300), (30, 9)]}, "bh,lat,lon,z,N,Vs")
    with pytest.warns(MicrozoneWarning, match="below them are not used: A"):
        assert read_stations(table)["vs30_method"][0] == "measured"


@pytest.mark.parametrize(
    "block",
    [
        lambda name, lat, lon: [["شماره گمانه:", name], ["Lat:", lat, "Lon:", lon], []],
        lambda name, lat, lon: [[f"Borehole: {name}"], [f"Lat = {lat}", f"Lon = {lon}"]],
        lambda name, lat, lon: [["BH No.", None, name], ["Latitude", lat], ["Longitude", lon]],
    ],
)
def test_a_title_block_names_and_places_its_hole(tmp_path, block):
    sheets = {
        f"Sheet{at}": [
            *block(name, *PLACES[name]),
            ["Depth", "Vs"],
            *zip(BASES, HOLES[name], strict=True),
        ]
        for at, name in enumerate(HOLES, 1)
    }
    stations = read_stations(book(tmp_path / "a.xlsx", sheets))
    assert_the_holes(stations)
    assert list(zip(stations["lat"], stations["lon"], strict=True)) == list(PLACES.values())


def test_a_holes_name_may_be_spelt_with_or_without_its_dash(tmp_path):
    spelt = {"BH-1": "BH1", "BH-2": "bh_02"}
    logs = [("Borehole", "Depth", "Vs"), *((spelt[name], base, vs) for name, _, base, vs in ROWS)]
    places = [("Borehole", "Lat", "Lon"), *((name, *PLACES[name]) for name in HOLES)]
    assert_the_holes(read_stations(book(tmp_path / "a.xlsx", {"holes": places, "vs": logs})))
    beside = book(tmp_path / "l.xlsx", {"vs": logs})
    assert_the_holes(read_stations(book(tmp_path / "p.xlsx", {"holes": places}), logs=beside))


@pytest.mark.parametrize("ditto", ["〃", '"', "ایضاً"])
def test_a_ditto_continues_the_hole(tmp_path, ditto):
    rows = [
        (*((ditto, None, None) if top else (name, *PLACES[name])), base, vs)
        for name, top, base, vs in ROWS
    ]
    sheet = [("Borehole", "Lat", "Lon", "Depth", "Vs"), *rows]
    assert_the_holes(read_stations(book(tmp_path / "a.xlsx", {"vs": sheet})))


def test_a_text_file_may_have_a_title_block_in_utm(tmp_path):
    for at, name in enumerate(HOLES):
        block = f"پروژه: برج,\nگمانه: {name},\nX: 500000,Y: 395{at}000\nعمق,Vs"
        write(tmp_path / f"log{at}.csv", block, zip(BASES, HOLES[name], strict=True))
    stations = read_stations(tmp_path, crs="EPSG:32639")
    assert_the_holes(stations)
    assert list(stations["lon"]) == pytest.approx([51, 51])  # the zone's central meridian
