"""All that a borehole says, from tables in any number of files, and with bad cells among them."""

import itertools

import numpy as np
import pytest

from microzone.errors import InputError, MicrozoneWarning
from microzone.stations import stations_in_files
from microzone.stations.inputs import Inputs

AT = "35.7,51.4"
# Tests of 10, 20 and 40 at 2, 10 and 30 m, each holding halfway to the next, by 97·N^0.314.
THREE_TESTS_MS = 30 / sum(m / (97 * n**0.314) for m, n in ((6, 10), (14, 20), (10, 40)))


@pytest.fixture
def read(tmp_path):
    def stations(*texts, **options):
        paths = [tmp_path / f"part{number}.csv" for number in range(len(texts))]
        for path, text in zip(paths, texts, strict=True):
            path.write_text(text, encoding="utf-8")
        return stations_in_files(*paths, **options)

    return stations


def said(recwarn):
    return " ".join(str(one.message) for one in recwarn)


PARTS = (
    f"hole,lat,lon,Water depth (m)\nBH-01,{AT},2.5",
    "hole,depth,N,Energy (%)\nBH1,2,10,72\n,10,20,",
    "hole,depth,N\nBH1,20,50/20\n,30,R",
    "hole,from,to,USCS,description\nBH1,0,8,SM,silty sand\n,8,26,CL,clay\n,26,30,,Weak MUDSTONE",
    "گمانه,عمق,درصد ریزدانه,PI,وزن مخصوص (kN/m3)\nBH1,2,22,NP,19\n,10,95,30,17.5",
)


@pytest.mark.parametrize("order", list(itertools.permutations(range(5)))[::17])
def test_a_hole_is_joined_from_its_files_in_any_order(read, order):
    parts = [PARTS[number].replace("Water depth", "Water table") for number in order]
    stations = read(*parts)
    kept = Inputs.from_json(stations.inputs.to_json()).rows["_log"].dropna()
    assert {log for hole in kept for log in hole.logs} == {"spt", "soil"}
    (hole,) = stations.holes.values()
    np.testing.assert_equal(hole.spt.counted, [10, 20, 50, np.nan])
    assert hole.spt.drive_m.tolist() == [0.3, 0.3, 0.2, 0.3]
    assert hole.spt.blows.tolist() == [10, 20, 75, 100]
    np.testing.assert_equal(hole.spt.energy_percent, [72, 72, np.nan, np.nan])
    depths_m = hole.spt.top_m
    assert hole.soil.at("uscs", depths_m).tolist() == ["SM", "CL", "CL", ""]
    np.testing.assert_equal(hole.soil.at("fines", depths_m), [22, 95, np.nan, np.nan])
    assert hole.properties["density"][0] == pytest.approx(19_000 / 9.80665)
    assert hole.water_m == 2.5
    (station,) = stations.table.to_dict("records")
    assert (station["water_table"], station["bedrock_depth"]) == (2.5, 26)


@pytest.mark.parametrize(
    "header", ["SPT 1,SPT 2,SPT 3", "N1,N2,N3", "۱۵ سانت اول,۱۵ سانت دوم,۱۵ سانت سوم"]
)
def test_three_increments_give_the_last_two(read, header):
    found = read(f"hole,lat,lon,depth,{header}\nA,{AT},2,3,4,6\n,,,10,7,9,11\n,,,30,12,18,22")
    assert found.table["vs30"][0] == pytest.approx(THREE_TESTS_MS)


def test_increments_that_stop_early_are_refusal(read):
    rows = "2,WOH,1,2\n,,,4,20,30,50/10\n,,,6,25,50/12,\n,,,8,50/5,,\n,,,10,30,50,"
    tests = read(f"hole,lat,lon,depth,N1,N2,N3\nA,{AT},{rows}").holes["A"].spt
    assert tests.blows.tolist() == [3, 96, 100, 100, 100]
    assert tests.refused.tolist() == [False, True, True, True, True]


def test_every_bad_cell_is_named_in_one_run_and_costs_one_test(read, recwarn):
    rows = [f"A,{AT},2,10,20", ",,,5,1++1,20", ",,,x7,30,20", ",,,10,20,oops", ",,,12,3741,"]
    found = read("\n".join(["hole,lat,lon,depth,N,fines", *rows, ",,,14,,", ",,,30,40,135"]))
    assert found.table["vs30"][0] == pytest.approx(THREE_TESTS_MS)
    for named in (
        "3: '1++1'",
        "4: 'x7'",
        "5: 'oops'",
        "6: '3741'",
        "7: a test with no",
        "8: '135'",
    ):
        assert f"row {named}" in said(recwarn)


def test_a_log_that_cannot_be_read_costs_only_itself(read, recwarn):
    rows = [f"A,{AT},0,5,200", ",,,8,30,300", "B,35.8,51.4,0,10,400", ",,,10,30,400"]
    found = read("\n".join(["hole,lat,lon,top,bottom,vs", *rows]))
    assert found.table["vs30"].dropna().tolist() == pytest.approx([400])
    assert "hole A, row 3: a gap" in said(recwarn)


@pytest.mark.parametrize(("base_m", "expected"), [(12, (200, 200, 400)), (20, (200,))])
def test_a_layer_with_a_bad_vs_is_filled_if_thin_and_else_ends_the_log(read, base_m, expected):
    text = f"hole,lat,lon,depth,vs\nA,{AT},10,200\n,,,{base_m},3OO\n,,,30,400"
    with pytest.warns(MicrozoneWarning, match="row 3: '3OO'"):
        assert read(text).holes["A"].profile.vs_ms == expected


def test_appended_tests_are_sorted_and_of_two_at_one_depth_the_softer_is_used(read, recwarn):
    found = read(f"hole,lat,lon,depth,N\nA,{AT},2,10\n,,,30,40\n,,,10,25\n,,,10,20")
    assert found.table["vs30"][0] == pytest.approx(THREE_TESTS_MS)
    assert "row 4: this test overlaps that of row 5" in said(recwarn)


@pytest.mark.parametrize(
    ("column", "values", "slip"),
    [
        ("vs", (90, 1700, 200, 300), "Vs 1700 in row 3."),
        ("vs", (250, 28.0, 400, 450), "Vs 28 in row 3."),
        ("N", (8, 110, 12, 14), "N 110 in row 3."),
        ("vs", (120, 250, 400, 1800), None),
        ("N", (8, "R", 12, 60), None),
    ],
)
def test_a_value_unlike_its_neighbours_is_questioned(read, recwarn, column, values, slip):
    rows = [f"A,{AT},{depth},{value}" for depth, value in zip((2, 8, 14, 30), values, strict=True)]
    read("\n".join([f"hole,lat,lon,depth,{column}", *rows]))
    assert (
        f"Check this layer: {slip}" in said(recwarn) if slip else "Check this" not in said(recwarn)
    )


@pytest.mark.parametrize(
    ("header", "cell"),
    [("Unit weight (kN/m3)", 17.652), ("density", 1.8), ("Unit Wt (pcf)", 112.37), ("چگالی", 1800)],
)
def test_a_unit_weight_in_any_unit_is_a_density(read, header, cell):
    hole = read(f"hole,lat,lon,thickness,vs,{header},Dmin (%)\nA,{AT},8,260,{cell},0.4").holes["A"]
    assert hole.profile.depth_m == 8
    assert hole.properties["density"] == pytest.approx([1800], rel=1e-4)
    assert hole.properties["damping"] == pytest.approx([0.004])


def test_the_soil_of_the_blow_counts_reaches_the_layers_of_the_vs_log(read):
    tests = f"hole,lat,lon,depth,N,PI\nA,{AT},2,8,50\n,,,18,10,50\n,,,22,15,10\n,,,30,20,10"
    hole = read("hole,depth,vs\nA,10,180\n,30,260\n,40,800", tests).holes["A"]
    np.testing.assert_allclose(hole.properties["plasticity_index"], [50, 30, np.nan])


@pytest.mark.parametrize(("unit", "factor"), [(" (ms)", 1000), (" (s)", 1), ("", 1000), ("", 1)])
def test_travel_times_give_the_layers_that_made_them(read, recwarn, unit, factor):
    depth_m = np.arange(2.0, 31, 2)
    vertical_s = np.minimum(depth_m, 10) / 150 + np.maximum(depth_m - 10, 0) / 400
    times = factor * vertical_s * np.hypot(depth_m, 3) / depth_m
    times[8] /= 2  # a stray pick
    rows = [f"A,{AT},{z},{t:.9f},3" for z, t in zip(depth_m, times, strict=True)]
    found = read("\n".join([f"hole,lat,lon,depth,Travel time{unit},Source offset (m)", *rows]))
    assert found.table["vs30"][0] == pytest.approx(30 / (10 / 150 + 20 / 400))
    assert set(np.round(found.holes["A"].profile.vs_ms)) == {150, 400}
    assert "row 10: its travel time" in said(recwarn)


def cones(header):
    rows = (f"{name},35.{name},51.4,{z},{5 + z},50,-32768" for name in (7, 8) for z in (2, 1, 3))
    return "\n".join([f"CPT,lat,lon,Depth (m),{header}", *rows])


@pytest.mark.parametrize(
    ("header", "qc_kpa", "fs_kpa"),
    [
        ("qc (MPa),fs (kPa),u2 (kPa)", 1000, 1),
        ("Tip Resistance (MN/m2),Sleeve Friction (kN/m²),u2 [MPa]", 1000, 1),
        ("مقاومت نوک (kg/cm2),fs (psi),u2 (kPa)", 98.0665, 6.89476),
    ],
)
def test_cone_readings_come_in_kilopascals(read, header, qc_kpa, fs_kpa):
    cone = read(cones(header)).logs["7"].cone
    assert cone.depth_m.tolist() == [1, 2, 3] and np.isnan(cone.u2_kpa).all()
    assert cone.qc_kpa == pytest.approx(np.array([6, 7, 8]) * qc_kpa)
    assert cone.fs_kpa == pytest.approx([50 * fs_kpa] * 3)


def test_the_unit_of_a_cone_is_never_guessed(read):
    with pytest.raises(InputError, match="the unit of 'qc' is not known"):
        read(cones("qc,fs (kPa),u2 (kPa)"))


@pytest.mark.parametrize(
    ("log", "depth_m", "is_bound"),
    [
        ("vs\nA,{0},11,300\n,,,30,850", 11, False),
        ("vs\nA,{0},3,900\n,,,11,300\n,,,30,500", 30, True),
        ("N\nA,{0},4,12\n,,,9,20\n,,,12,R\n,,,20,R", 9, True),
        ("vs,bedrock_depth\nA,{0},11,300,8\n,,,30,850,", 8, False),
    ],
)
def test_a_log_gives_its_depth_to_rock_or_a_bound(read, log, depth_m, is_bound):
    (station,) = read(f"hole,lat,lon,depth,{log.format(AT)}").table.to_dict("records")
    assert station["bedrock_depth"] == depth_m
    assert (station.get("bedrock_depth_lower_bound") is True) == is_bound


def test_depths_with_no_unit_follow_a_grid_in_feet(read):
    rows = [f"B-1,3000000,900000,{z / 0.3048},{n}" for z, n in ((2, 10), (10, 20), (30, 40))]
    with pytest.warns(MicrozoneWarning, match="read in feet"):
        found = read("\n".join(["PointID,East,North,Depth,N", *rows]), crs="EPSG:2256")
    assert found.table["vs30"][0] == pytest.approx(THREE_TESTS_MS)


def test_each_row_of_taipei_is_used_or_named(shared, recwarn):
    stations = stations_in_files(shared / "data/boreholes/taipei_spt.csv", crs="EPSG:3826")
    holes = stations.inputs.rows["_log"]
    tests = sum(len(hole.spt.rows) for hole in holes if hole.spt)
    assert len(holes) == 190 and tests > 3350
    assert all(f"'{cell}'" in said(recwarn) for cell in ("1++1", "3741", "758", "508"))
