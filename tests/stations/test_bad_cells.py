"""All the tables here are made up."""

import json

import pytest

from microzone import read_stations
from microzone.errors import InputError, held_warnings
from microzone.messages import Notice
from microzone.stations.checking import assemble
from microzone.stations.inputs import Inputs
from microzone.stations.reading import read_inputs
from microzone.stations.updating import updated


@pytest.fixture
def table(tmp_path):
    def write(text, name="t.csv"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return write


def read(path, **options):
    with held_warnings() as held:
        stations = read_stations(path, **options)
    account = stations.attrs["account"].rows.set_index("name")
    return stations.set_index("station"), account, " ".join(one.message for one in held)


HEADER = "station,lat,lon,vs30,vs30_sigma,vs30_method,class2800,nehrp,calibrate,synthetic,fpeak\n"
GOOD = "".join(f"G{n},35.7{n},51.4,300,0.1,masw,III,D,yes,no,\n" for n in range(6))
CELLS = dict(
    zip(
        HEADER.strip().split(","),
        ["X", "35.8", "51.5", "400", "0.1", "", "", "", "", "", "2"],
        strict=True,
    )
)


def row(**changes):
    return ",".join((CELLS | changes).values()) + "\n"


@pytest.mark.parametrize(
    ("column", "cell"),
    [("vs30", "4OO"), ("vs30", "40000"), ("vs30_sigma", "45"), ("fpeak", "1 or 2")],
)
def test_a_bad_value_costs_only_itself(table, column, cell):
    stations, account, said = read(table(HEADER + GOOD + row(**{column: cell})))
    blank = read(table(HEADER + GOOD + row(**{column: ""})))[0]
    assert stations.drop(columns="geometry").equals(blank.drop(columns="geometry"))
    assert f"Row 8: '{cell}' in '{column}'" in said
    assert account.loc["X", "verdict"] == "used"
    assert account.loc["X", "reason"].startswith(f"'{cell}' in '{column}' is")


@pytest.mark.parametrize(
    "changes",
    [
        {"lat": "35.8x"},
        {"lat": "358"},
        {"lon": ""},
        {"lat": "0", "lon": "0"},
        {"lat": "35°75'N"},
        {"vs30_method": "guess"},
        {"class2800": "V"},
        {"nehrp": "Q", "vs30": ""},
        {"calibrate": "maybe"},
        {"synthetic": "yse"},
    ],
)
def test_a_bad_position_method_class_or_flag_costs_its_row(table, changes):
    stations, account, said = read(table(HEADER + GOOD + row(**changes)))
    assert list(stations.index) == [f"G{n}" for n in range(6)]
    assert account.loc["X", "verdict"] == "bad cell"
    assert said.count("Row 8:") == 1
    (notice,) = map(Notice.from_record, json.loads(account.loc["X", "notices"]))
    assert next(iter(changes)) in notice.text("en")
    assert "ستون" in notice.text("fa")


def test_one_run_names_every_bad_cell(table):
    rows = row(vs30="fast", lat="north", calibrate="p") + row(station="Y", vs30="9", fpeak="a")
    _, account, said = read(table(HEADER + GOOD + rows))
    assert all(cell in said for cell in ("'fast'", "'north'", "'p'", "'9'", "'a'"))
    assert account.loc[["X", "Y"], "verdict"].tolist() == ["bad cell", "no value"]
    assert account.loc["X", "reason"].count(";") == 2


@pytest.mark.parametrize("bad", ["5388500,3962405,39S", "538850,3962405,99", "538850,39624,39S"])
def test_a_bad_position_in_metres_costs_its_row(table, bad):
    good = "A,538850,3962405,39S,300\nB,539850,3962405,39S,300\n"
    stations, account, _ = read(table(f"station,easting,northing,zone,vs30\n{good}C,{bad},300\n"))
    assert (list(stations.index), account.loc["C", "verdict"]) == (["A", "B"], "bad cell")


@pytest.mark.parametrize(
    ("rows", "question"),
    [
        ("A,35.7,51.4,0.3,\nB,35.8,51.4,0.4,\n", "look like km/s"),
        ("A,35/7,51/4,300,\nB,35/8,51/4,300,\nC,805/35,51/4,300,\n", "look reversed"),
        ("A,35.7,51.4,300,\nB,35.8,51.4,310,\nC,35.9,51.4,5/320,\n", "look reversed"),
        ("A,35.7,51.4,soft,\nB,35.8,51.4,stiff,\nC,35.9,51.4,300,\n", "is not a number"),
        # The flag may have been meant for the whole table.
        ("A,35.7,51.4,300,made up\nB,35.8,51.4,310,\n", "not understood"),
        ("A,x5,51.4,300,yes\nB,35.8,51.4,310,\n", "row 2 is synthetic"),
        ("A,x5,51.4,300,no\nB,35.8,51.4,310,p\n", "every row has a bad cell"),
    ],
)
def test_what_no_slip_explains_still_stops(table, rows, question):
    with pytest.raises(InputError, match=question):
        read(table("station,lat,lon,vs30,synthetic\n" + rows))


def test_bad_cells_of_a_geometry_file(table):
    results = table("station,lat,lon,vs30\nA,,,300\nB,,,400\nC,35.9,51.4,500\n")
    sites = "station,lat,lon,a0,synthetic\nA,35.7,51.4,big,no\nB,95.8,51.4,2,no\nC,35.9,51.4,3,{}\n"
    stations, account, _ = read(results, geometry=table(sites.format("no"), "sites.csv"))
    assert list(stations.index) == ["A", "C"]
    assert account["verdict"].tolist()[3:] == ["gave a position", "bad cell", "gave a position"]
    assert account["reason"].iloc[3] == "'big' in 'a0' is not a number"
    with pytest.raises(InputError, match="row 4: 'yse' in 'synthetic'"):
        read(results, geometry=table(sites.format("yse"), "sites.csv"))


def test_an_update_keeps_the_reason_until_the_row_is_mended(table):
    old = assemble(read_inputs(table(HEADER + GOOD + row(lat="358")))[0]).inputs
    old = Inputs.from_json(old.to_json())
    assert "'358, 51.5'" in assemble(old).account.rows["reason"].iloc[-1]
    both, _ = updated(old, read_inputs(table(HEADER + row(), "new.csv"))[0], [])
    assert set(assemble(both).account.rows["verdict"]) == {"used"}


def test_a_bad_position_in_a_log_costs_at_most_its_hole(table):
    holes = {"A": "35.7", "B": "35.x", "C": "35.9"}
    rows = [f"{name},{lat},51.4,10,200\n,,,30,200\n" for name, lat in holes.items()]
    stations, account, said = read(table("hole,lat,lon,depth,vs\n" + "".join(rows)))
    assert stations["vs30"].to_dict() == pytest.approx({"A": 200, "C": 200})
    assert "'35.x' in 'lat'" in said
    assert account.loc["B", "verdict"] == "no position"
    unnamed = [line.partition(",")[2] for text in rows for line in text.splitlines()]
    with pytest.raises(InputError, match="name the holes"):
        read(table("lat,lon,depth,vs\n" + "\n".join(unnamed)))


@pytest.mark.parametrize(
    ("column", "values", "named"),
    [
        ("vs30", (280, 300, 2600, 310), True),
        ("vs30", (280, 300, 1100, 310), False),
        ("bedrock_depth", (40, 45, 500, 38, 52), True),
        ("water_table", (0, 2, 4, 1, 3), False),
    ],
)
def test_a_misplaced_point_is_named_among_few_neighbours(table, column, values, named):
    rows = "".join(f"S{n},35.7{n},51.4,{value}\n" for n, value in enumerate(values))
    stations, _, said = read(table(f"station,lat,lon,{column}\n{rows}"))
    assert stations[column].tolist() == list(values)
    assert (f"nearest stations; it is kept, so check it: {values[2]} at S2" in said) == named


def test_a_full_stop_or_full_width_characters_make_no_bad_cell(table):
    wide = "".join(chr(ord(character) + 0xFEE0) for character in "35.8")
    typed = row(lat=wide, vs30="", fpeak="", class2800="II.", calibrate="No.")
    station = read(table(HEADER + GOOD + typed))[0].loc["X"]
    assert (station["lat"], station["class2800"], station["calibrate"]) == (35.8, "II", False)
