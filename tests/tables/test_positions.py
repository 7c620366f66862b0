import pytest

from microzone.errors import InputError
from microzone.tables import parse_coordinate, read_table
from tests.tables.helpers import read


@pytest.mark.parametrize(
    ("text", "degrees"),
    [
        ("35°30'36\"N", 35.51),
        ("S 35 30 36", -35.51),
        ("35d30m36s", 35.51),
        ("-0:30:36", -0.51),
        ("N35° 30,6’", 35.51),
        ("۳۵ درجه و ۳۰ دقیقه و ۳۶ ثانیه شمالی", 35.51),
        ("۳۵/۵۱", 35.51),
        ("35,510", 35.51),
    ],
)
def test_typed_latitudes(text, degrees):
    assert parse_coordinate(text, "lat") == pytest.approx(degrees)


@pytest.mark.parametrize("text", ["", "nan", "91", "35°61′", "51.4E", "-35N", "35.5 30"])
def test_typed_mistakes(text):
    with pytest.raises(InputError):
        parse_coordinate(text, "lat")


# On zone 39's meridian, 51°E, the northing is 0.9996 of the meridian arc: 3,985,542.7 m to 36°.
@pytest.mark.parametrize(
    ("text", "crs", "lat"),
    [
        ("x,y\n500000,3983948.5\n", "EPSG:32639", 36),
        ("x,y,zone\n500000,3983948.5,39S\n", None, 36),
        ("easting,northing,UTM zone\n500000,3983948.5,39N\n", None, 36),
        ("x,y,zone\n500000,6016051.5,39H\n", None, -36),
        ("x,y,lat,lon\n1,2,36,51\n", "EPSG:32639", 36),
        ("x,y\n51,36\n", None, 36),
        ("lat (°S),lon\n36,51\n", None, -36),
    ],
)
def test_positions(text, crs, lat):
    frame = read(text, positions="required", crs=crs)
    assert frame.loc[2, ["lat", "lon"]].tolist() == pytest.approx([lat, 51], abs=1e-5)


@pytest.mark.parametrize(
    ("text", "crs", "message"),
    [
        ("x,y\n500000,3983948\n", None, "metres.*EPSG:32639"),
        ("x,y\n3983948,500000\n", "EPSG:32639", "row 2.*swapped"),
        ("x,y\n51,36\n", "EPSG:32639", "look like degrees"),
        ("x,y\n51,36\n", "Tehran", "not a known"),
        ("x,y,zone\n500000,6016051,39S\n", None, "39 south"),
        ("lat,lon\n35,51\n0,0\n", None, "row 3.*0, 0"),
        ("lat,lon\n35,51\n35,\n", None, "row 3.*missing"),
        ("station,lat,lon\nA,35,51\nB,,\n", None, "row 3.*no position"),
        ("lat,lon\n139,35\n", None, "swapped"),
        ("lat,lon\n35,51\n35,514\n", None, "row 3.*no longitude"),
        ("lat,lon\n712/35,4/51\n", None, "reversed"),
        ("lat,lon\n71/35,4/51\n8/35,45/51\n66/35,3/51\n", None, "reversed"),
        ("station,vs30\nA,450\n", None, "--column lat="),
    ],
)
def test_refusals(text, crs, message):
    with pytest.raises(InputError, match=message):
        read(text, positions="required", crs=crs, columns={})


def test_optional_positions_may_be_absent():
    assert "lat" not in read("station,vs30\nA,450\n", positions="optional")
    frame = read("station,lat,lon\nA,,\nB,35,51\n", positions="optional")
    assert frame.lat.isna().tolist() == [True, False]


@pytest.mark.parametrize("code", ["32640", "EPSG:32640"])
def test_a_row_that_names_another_system_is_not_moved_to_the_given_one(code):
    table = f"name,x,y,EPSG\nA,535283,3950745,32639\nB,535283,3950745,{code}\n".encode()
    with pytest.raises(InputError, match="names EPSG:32640"):
        read_table(table, [], positions="required", crs="EPSG:32639")
    alike = table.replace(b"32640", b"32639")
    assert len(read_table(alike, [], positions="required", crs="EPSG:32639").frame) == 2
