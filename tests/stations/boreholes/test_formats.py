"""Logs as AGS4, AGS3, the USGS's text and KiK-net's, and under title blocks."""

import csv
import io

import numpy as np
import openpyxl
import pytest

from microzone.errors import InputError, MicrozoneWarning
from microzone.site.soil import Intervals, Soil, is_rock
from microzone.stations import read_profile, stations_in_files
from microzone.stations.boreholes.ags.blows import blow_count
from microzone.stations.boreholes.cells import read_count
from microzone.stations.boreholes.files import LogReader
from microzone.study.maps.building import region_for
from tests.stations.boreholes.samples import (
    CONE_GROUPS,
    ISPT,
    ISTA,
    KIKNET,
    LOCA,
    USGS,
    WHOLE_AGS3,
    WHOLE_AGS4,
    ags4,
)

pytestmark = pytest.mark.filterwarnings("default::microzone.errors.MicrozoneWarning")
# Tests of 10, 20 and 40 at 2, 10 and 30 m, each holding halfway to the next, by 97·N^0.314.
THREE_TESTS_MS = 30 / sum(m / (97 * n**0.314) for m, n in ((6, 10), (14, 20), (10, 40)))


@pytest.fixture
def saved(tmp_path):
    def save(text, name="site.ags"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return save


def said(recwarn):
    return " ".join(str(one.message) for one in recwarn)


def as_workbook(text, path):
    book = openpyxl.Workbook()
    for kind, *cells in csv.reader(io.StringIO(text)):
        if kind == "GROUP":
            sheet = book.create_sheet(cells[0])
        else:
            sheet.append([kind, *(int(cell) if cell.isdigit() else cell for cell in cells)])
    book.save(path)
    return path


@pytest.mark.parametrize("form", ["AGS4", "AGS3", "workbook", "Windows"])
def test_the_whole_hole_is_read_from_each_form_of_ags(form, saved, tmp_path, recwarn):
    text = WHOLE_AGS3 if form == "AGS3" else ags4(**WHOLE_AGS4)
    path = as_workbook(text, tmp_path / "site.xlsx") if form == "workbook" else saved(text)
    if form == "Windows":
        path.write_bytes(text.replace("\n", "\r\n").encode("utf-16"))
    stations = stations_in_files(path, crs="EPSG:27700")
    row, hole, at_m = stations.table.iloc[0], stations.logs["B1"], np.array([2.0, 10.0])
    assert (row["vs30"], row["water_table"]) == pytest.approx((THREE_TESTS_MS, 4.2))
    assert (row["lat"], row["lon"], row["bedrock_depth"]) == pytest.approx((52.6, -2, 31), abs=0.01)
    assert list(hole.spt.energy_percent) == [72] * 3
    assert hole.soil.at("fines", at_m) == pytest.approx([22, 80])
    assert list(hole.soil.at("plasticity_index", at_m)) == [0, 25]
    deeper = [hole.soil.at(name, at_m)[1] for name in ("liquid_limit", "water_content", "density")]
    assert deeper == [45, 31, 1850]
    assert not said(recwarn)


def increments(*pairs):
    counts = {f"ISPT_INC{n}": pair.split(":")[0] for n, pair in enumerate(pairs, 1)}
    return counts | {f"ISPT_PEN{n}": pair.split(":")[1] for n, pair in enumerate(pairs, 1)}


@pytest.mark.parametrize(
    ("test", "blows", "drive_mm"),
    [
        (increments("5:75", "6:75", "10:75", "12:75", "28:40") | {"ISPT_NVAL": "99"}, 50, 190),
        (increments("5:75", "4:75", "4:75", "4:75", ":75", "8:75"), 16, 300),
        (increments("12:75", "18:75", "19:75", "42:75", ":75", ":75"), 61, 150),
        (increments("3:150", "4:150", "6:150"), 10, 300),
        (increments("1:", "1:", "2:", "2:", "3:", "3:"), 10, 300),
        (increments("1:75", "0:75", "1:75", "1:75") | {"ISPT_NVAL": "2"}, 2, 300),
        (increments(*["0:0"] * 6) | {"ISPT_NVAL": "12"}, 12, 300),
        (increments("1:75", "1:75", "x:75", "2:75", "3:75") | {"ISPT_NVAL": "9"}, 9, 300),
        (increments("25:45", "50:31", ":75") | {"ISPT_NVAL": "0"}, np.nan, 300),
        ({"ISPT_NVAL": "50", "ISPT_NPEN": "220"}, 50, 220),
        ({"ISPT_NVAL": "50", "ISPT_NPEN": "400"}, 50, 250),
        ({"ISPT_NVAL": "0", "ISPT_REP": "N = 0"}, 0, 300),
        ({"ISPT_NVAL": "50", "ISPT_REP": "50 (5,6/50 for 240mm)"}, 50, 240),
        ({"ISPT_REP": "N>50 (5,6/10,12,14,14 for 40mm)"}, 50, 265),
        ({"ISPT_REP": "N=9 (3 for 75mm/2,2,3,2)"}, 9, 300),
        ({"ISPT_REP": "61 (12,18/19,42,,)"}, 61, 150),
        ({"ISPT_REP": "50/230mm (14,11,14,15,15,6)"}, 50, 230),
        ({"ISPT_REP": "50 BLOWS for 200mm"}, 50, 200),
        ({"ISPT_REP": "0 (50 for 110mm/,,,)"}, np.nan, 300),
    ],
)
def test_blows_are_taken_as_they_were_counted(test, blows, drive_mm):
    assert read_count(blow_count(test))[:2] == pytest.approx((blows, drive_mm / 1000), nan_ok=True)


def test_each_bad_row_is_named_and_costs_only_itself(saved, recwarn):
    tests = ("B1|5|oops|", "B1|6", "|7|9|", "B1|8||", "B1||9|")
    text = ags4(LOCA=(*LOCA, "B2|0|0|OSGB|3"), ISPT=(*ISPT, *tests))
    assert list(stations_in_files(saved(text)).table["vs30"]) == pytest.approx([THREE_TESTS_MS])
    for named in ("row 5: LOCA_NATE", "row 12: 'oops'", "row 13: it has 2 values under 4"):
        assert named in said(recwarn)
    for named in ("row 14: it names no", "row 15: a test with no", "row 16: a blow count with no"):
        assert named in said(recwarn)


@pytest.mark.parametrize("remark", ["Dug first.\nWet at 4 m.", "One\n\nTwo\n", '6" casing, lost'])
def test_a_remark_refuses_nothing(remark, saved, recwarn):
    places = ("LOCA_ID|LOCA_REM|LOCA_NATE|LOCA_NATN|LOCA_GREF", f"B1|{remark}|400100|300100|OSGB")
    table = stations_in_files(saved(ags4(LOCA=places, ISPT=ISPT))).table
    assert (list(table["vs30"]), said(recwarn)) == (pytest.approx([THREE_TESTS_MS]), "")


@pytest.mark.parametrize(
    ("remark", "bound_m"), [("DRY", 30), ("Not encountered. Water was added to drill.", None)]
)
def test_only_a_plainly_dry_hole_bounds_its_water(remark, bound_m, saved):
    text = ags4(LOCA=LOCA, ISPT=ISPT, WSTG=("LOCA_ID|WSTG_DPTH|WSTG_REM", f"B1||{remark}"))
    row = stations_in_files(saved(text)).table.iloc[0]
    assert (row["water_table"] if row.get("water_table_lower_bound") else None) == bound_m


def test_a_cone_takes_its_units_from_the_file(saved):
    (hole,) = LogReader().holes(saved(ags4(LOCA=LOCA, **CONE_GROUPS)))
    np.testing.assert_allclose(hole.cone[:4], [[1, 1.02], [2500, 3500], [30, np.nan], [100, 200]])
    assert (hole.cone.area_ratio, hole.cells["water_table"]) == (0.75, 1.5)


def test_a_group_that_cannot_be_read_leaves_the_others(saved, recwarn):
    text = ags4(LOCA=LOCA, ISPT=ISPT, SCPT=("LOCA_ID|SCPT_DPTH|SCPT_RES", "B1|1|15"))
    assert list(stations_in_files(saved(text)).table["vs30"]) == pytest.approx([THREE_TESTS_MS])
    assert "group SCPT: the unit of" in said(recwarn)


def test_measured_shear_waves_give_the_vs30(saved, recwarn):
    waves = ("B1|10|30|SH|400|N", "B1|1|10|S|200|", "B1|1|10|P|1500|", "B1|1|10|S|90|Y")
    text = ags4(LOCA=LOCA, ISPT=ISPT, ISTA=(ISTA, *waves, "B1|10|30|S|450|"))
    row = stations_in_files(saved(text)).table.iloc[0]
    assert (row["vs30"], row["vs30_method"]) == (pytest.approx(300), "measured")
    assert "a slower velocity" in said(recwarn)


def test_two_investigations_keep_their_own_first_holes(saved, tmp_path):
    saved(ags4(LOCA=LOCA, ISPT=ISPT))
    elsewhere = (LOCA[0], "B1|401100|300100|OSGB|30")
    rock = ("LOCA_ID|GEOL_TOP|GEOL_BASE|GEOL_DESC", "B1|0|3|CLAY", "B1|3|5|SANDSTONE")
    saved(ags4(LOCA=elsewhere, GEOL=rock), "other.ags")
    table = stations_in_files(tmp_path).table.sort_values("lon")
    assert list(table["vs30"]) == pytest.approx([THREE_TESTS_MS, np.nan], nan_ok=True)
    assert list(table["bedrock_depth"]) == [30, 3]


def test_a_file_of_positions_alone_says_what_it_lacks(saved):
    with pytest.raises(InputError, match=r"site\.ags has no tests, strata or water"):
        stations_in_files(saved(ags4(LOCA=LOCA)))


@pytest.mark.parametrize("water", ["PIT||dry", "PIT|0.8|"])
def test_a_stray_pit_does_not_set_the_region(water, saved):
    holes = [f"B{n}|40{n}000|300100|OSGB|30" for n in range(1, 4)]
    text = ags4(
        LOCA=(LOCA[0], *holes, "PIT|40030|300100|OSGB|1"),
        ISPT=(ISPT[0], *(row.replace("B1", f"B{n}") for n in range(1, 4) for row in ISPT[1:])),
        GEOL=("LOCA_ID|GEOL_TOP|GEOL_BASE|GEOL_DESC", "PIT|0|1|Soft CLAY"),
        WSTG=("LOCA_ID|WSTG_DPTH|WSTG_REM", water),
    )
    region = region_for("auto", stations_in_files(saved(text)), None, None, None)
    assert region.grid.cell_m < 100


@pytest.mark.parametrize(
    ("description", "rock"),
    [
        ("Extremely weak grey MUDSTONE with bands of soft CLAY", True),
        ("Weathered SANDSTONE recovered as a clayey gravel of sandstone", True),
        ("Weak black COAL", True),
        ("Highly weathered MUDSTONE recovered as a firm gravelly clay", False),
        ("Completely weathered GRANITE", False),
        ("Firm CLAY with gravel of MUDSTONE", False),
        ("MADE GROUND: crushed LIMESTONE", False),
        ("Sandstone obstruction", False),
        ("Putty CHALK", False),
    ],
)
def test_rock_is_told_by_the_main_kind_of_a_stratum(description, rock):
    assert is_rock(description) is rock


def test_lost_core_does_not_end_the_rock():
    words = np.array(["CLAY", "SANDSTONE", "No recovery.", "MUDSTONE"], object)
    assert Soil({"description": Intervals(np.arange(4.0), np.arange(1.0, 5), words)}).rock_m == 1


@pytest.mark.parametrize("colon", [":", ""])
def test_a_usgs_cone_is_placed_on_its_datum_and_gives_a_vs30(colon, saved, tmp_path, recwarn):
    saved(USGS.replace(":", colon), "a.txt")
    saved("id,utm_x,utm_y,lpi\nSYN001,567306,4178221,20", "results.csv")
    stations = stations_in_files(tmp_path)
    row, cone = stations.table.iloc[0], stations.logs["SYN001"].cone
    assert (row["vs30"], row["water_table"]) == pytest.approx((300, 1.2), rel=1e-5)
    np.testing.assert_allclose(cone[1:3], [[5500, 7000, 20000], [124.3, 60, np.nan]])
    assert [str(one.message)[:8] for one in recwarn] == ["Not read"]
    # Around the Bay, a NAD27 northing is about 200 m less than that of NAD83.
    newer = stations_in_files(saved(USGS.replace("1927", "1983"), "b.txt")).table.iloc[0]
    assert (row["lat"] - newer["lat"]) * 111_000 == pytest.approx(197, abs=12)


def test_a_usgs_cone_may_lack_water_but_not_a_datum(saved):
    dry = stations_in_files(saved(USGS.replace("\t1.2", "\t"), "a.txt")).table
    assert dry.reindex(columns=["water_table"]).isna().all(axis=None)
    with pytest.raises(InputError, match=r"datum 'local'.*--crs"):
        stations_in_files(saved(USGS.replace("1927 NAD", "local"), "a.txt"))


@pytest.mark.parametrize(
    ("title", "water_m"),
    [
        ("Assumed GWL:,0.94,m below ground level", 0.94),
        ("Water depth,10,ft", 3.048),
        ("Water table: 2.5 m,,", 2.5),
    ],
)
def test_a_title_block_gives_water_and_the_area_ratio(title, water_m, saved):
    path = saved(
        f"{title}\nArea ratio:,0.8,\nDepth (m),qc (MPa),fs (MPa)\n1,2,0.1\n2,3,0.1", "c.csv"
    )
    (hole,) = LogReader().holes(path)
    assert (hole.cells["water_table"], hole.cone.area_ratio) == pytest.approx((water_m, 0.8))


def test_a_kiknet_profile_ends_in_a_half_space(saved):
    assert read_profile(saved(KIKNET, "site.txt")).average_vs(30) == pytest.approx(375)


@pytest.mark.parametrize(
    ("name", "text"),
    [("c.gef", "#GEFID= 1, 1, 0\n"), ("c.xml", '<a xmlns="http://www.broservices.nl/xsd/dscpt"/>')],
)
def test_dutch_cone_files_say_what_to_give_instead(name, text, saved, tmp_path):
    for source in (saved(text, name), tmp_path):
        with pytest.raises(InputError, match=r"which is not read\. Export it as AGS4"):
            stations_in_files(source)
    saved(ags4(LOCA=LOCA, ISPT=ISPT))
    with pytest.warns(MicrozoneWarning, match=f"{name} is a"):
        assert len(stations_in_files(tmp_path).table) == 1


@pytest.mark.parametrize(
    ("name", "vs30_ms"),
    [
        ("last_increment.ags", [273.3]),
        ("main_drive_npen.ags", [282.7]),
        ("blows_for.ags", [282.8]),
        ("seating_refusal.ags", [270.9]),
        ("empty_test.ags", [252.7]),
        ("older.ags", [252.7]),
        ("converted.xlsx", [252.7]),
        ("line_break.ags", [248.5, 282.2]),
    ],
)
def test_the_ags_cases_give_their_values(name, vs30_ms, shared):
    table = stations_in_files(shared / "cases/ags" / name, crs="EPSG:27700").table
    assert list(table["vs30"]) == pytest.approx(vs30_ms, abs=0.05)


def test_alameda_s_cones_give_soft_ground_and_their_water(shared):
    table = stations_in_files(shared / "data/cpt/alameda").table
    assert (table["vs30"].between(100, 360).sum(), table["water_table"].count()) == (21, 18)


def test_the_worked_logs_are_read_whole(shared):
    (cone,) = LogReader().holes(shared / "data/liquefaction/worked/standard_1.csv")
    assert (cone.cells["water_table"], cone.cone.qc_kpa[3]) == (0.94, 360)
    (hole,) = LogReader().holes(shared / "data/liquefaction/worked/spt_Idriss_Boulanger.xlsx")
    assert (len(hole.spt.blows), hole.spt.blows[6]) == (15, 21)
    at_m = np.array([11.0])
    assert (hole.soil.at("fines", at_m)[0], hole.soil.at("uscs", at_m)[0]) == (21, "SM")
