import pytest

from microzone.cli.position import typed_position
from microzone.errors import InputError
from tests.commands import run
from tests.folders import centre, make_folder

UTM = "EPSG:32639"


@pytest.mark.parametrize(
    ("typed", "crs", "position"),
    [
        ("lat 35.7 lon 51.39", None, (35.7, 51.39)),
        ("Longitude: 51,39, Latitude: 35,7", None, (35.7, 51.39)),
        ("طول ۵۱٫۳۹ عرض ۳۵٫۷", None, (35.7, 51.39)),
        ("35,700 51,390", None, (35.7, 51.39)),
        ("535,000 3,950,000", UTM, (535000, 3950000)),
        ("535.000 3.950.000", UTM, (535000, 3950000)),
        ("۵۳۵٬۰۰۰ ۳٬۹۵۰٬۰۰۰", UTM, (535000, 3950000)),
        ("535000,125 3950000,5", UTM, (535000.125, 3950000.5)),
        ("535,125 3950,5", UTM, (535.125, 3950.5)),
        ("535.125 395.250", UTM, (535.125, 395.25)),
    ],
)
def test_labels_and_thousands_are_read(typed, crs, position):
    assert typed_position(typed.split(), crs) == pytest.approx(position)


@pytest.mark.parametrize(
    ("typed", "crs"),
    [("535,125 395,250", UTM), ("lat 35 lon 51", UTM), ("lat 35 lat 51", None), ("35 42 51", None)],
)
def test_doubt_is_refused(typed, crs):
    with pytest.raises(InputError):
        typed_position(typed.split(), crs)


def test_the_command_takes_labels_unquoted(tmp_path):
    lat, lon = centre(make_folder(tmp_path)[1], 3, 3)
    plain = run("query", lat, lon, "--maps", tmp_path)
    assert plain.status == 0
    assert run("query", "lon", lon, "lat", lat, "--maps", tmp_path).out == plain.out
