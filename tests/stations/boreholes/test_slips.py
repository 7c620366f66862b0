"""Made-up logs whose words or slips must not become a wrong number in silence."""

import pytest

from microzone import MicrozoneWarning, read_stations
from microzone.site.soil import is_rock

TESTS = "hole,lat,lon,depth,spt"


@pytest.fixture
def read(tmp_path):
    def stations_in(*lines, **options):
        (tmp_path / "t.csv").write_text("\n".join(lines), encoding="utf-8")
        return read_stations(tmp_path / "t.csv", **options)

    return stations_in


def test_rock_that_is_denied_doubted_or_loose_is_no_rock():
    none = ["Bedrock not reached", "No bedrock", "ROCK NOT ENCOUNTERED", "Rock flour", "ROCK fill"]
    none += ["SANDSTONE fragments", "LIMESTONE (possible boulder)", "Possible sandstone bedrock"]
    none += ["عدم برخورد به سنگ بستر", "به سنگ بستر نرسید", "سنگ بستر مشاهده نشد"]
    assert not list(filter(is_rock, none))
    rock = ["LIMESTONE, no fractures", "Sandstone, water not encountered", "سنگ بستر"]
    assert all(map(is_rock, [*rock, "MUDSTONE with sandstone fragments", "سنگ آهک بدون درزه"]))


def test_a_dry_hole_has_water_below_its_base_unless_it_was_met(read):
    rows = ["A,35,51,5,10,dry", "A,35,51,10,10,", "B,35.1,51,5,10,NE", "B,35.1,51,10,10,7"]
    stations = read(f"{TESTS},water table", *rows)
    assert stations["water_table"].tolist() == [10, 7]
    assert stations["water_table_lower_bound"].isin([True]).tolist() == [True, False]
    assert "_dry" not in stations


@pytest.mark.parametrize("title", ["", "Hole: A\nWater table: dry\n"])
def test_dry_beside_a_position_needs_a_log(read, tmp_path, title):
    (tmp_path / "A.csv").write_text(f"{title}depth,spt\n5,10\n12,10\n")
    rows = ["A,35,51," if title else "A,35,51,خشک", "B,35.1,51,dry"]
    with pytest.warns(MicrozoneWarning, match="no log is not used.*row 3"):
        stations = read("hole,lat,lon,water table", *rows, logs=tmp_path / "A.csv")
    assert stations["water_table"].dropna().tolist() == [12]


@pytest.mark.parametrize("header", ["Unit weight (kN/m3)", "Unit weight"])
def test_a_unit_weight_without_its_point_is_named(read, header):
    with pytest.warns(MicrozoneWarning, match="row 3: .190"):
        read(f"{TESTS},{header}", "A,35,51,5,10,18", ",,,10,10,190", ",,,20,10,19")


def test_a_last_depth_that_leaps_is_doubted(read):
    with pytest.warns(MicrozoneWarning, match="depth 100 in row 6"):
        read(TESTS, *(f"A,35,51,{depth_m},5" for depth_m in (2, 4, 6, 8, 100)))


@pytest.mark.parametrize(
    ("base", "top", "rock_m"), [("16", "1b", 16), ("1b", "16", 16), ("1b", "1b", None)]
)
def test_a_bad_end_of_a_stratum_invents_no_rock(read, tmp_path, base, top, rock_m):
    rows = ["0,2,fill", "2,4,sand", "4,9,silt", f"9,{base},CLAY", f"{top},20,SANDSTONE"]
    (tmp_path / "A.csv").write_text("\n".join(["top,bottom,description", *rows]))
    station = read("hole,lat,lon", "A,35,51", logs=tmp_path / "A.csv").iloc[0]
    if rock_m:
        assert station["bedrock_depth"] == rock_m
    assert bool(station.get("bedrock_depth_lower_bound")) == (rock_m is None)
