import pytest

from microzone.arrays.positions import read_sensors
from microzone.errors import InputError, MicrozoneWarning


def read(tmp_path, text, **options):
    (tmp_path / "sensors.txt").write_text(text, "utf-8")
    return read_sensors(tmp_path / "sensors.txt", **options)


@pytest.mark.parametrize(
    "text",
    [
        "A\t0\t0\nB\t-12.5\t30\n",
        "# taped\nA 0 0 1200\nB -12.5 30 1201\n",
        "A;0;0\nB;-12,5;30\n",
        "Sensor,Y (m),X (m)\nA,0,0\nB,30,-12.5\n",
    ],
)
def test_local_metres(tmp_path, text):
    sensors = read(tmp_path, text)
    assert (sensors.metres, sensors.degrees) == ({"A": (0, 0), "B": (-12.5, 30)}, {})


def test_degrees_by_their_length_at_35_north(tmp_path):
    sensors = read(tmp_path, "name,lon,lat\nA,51,35\nB,51.001,35.001\n")
    assert sensors.metres["B"] == pytest.approx((91.29, 110.94), abs=0.02)
    with pytest.warns(MicrozoneWarning, match="latitude, longitude"):
        assert read(tmp_path, "A 35 51\nB 35.001 51.001\n") == sensors


def test_utm_is_placed_only_with_its_system(tmp_path):
    text = "A 500000 3950000\nB 500030 3950000\n"
    assert not read(tmp_path, text).degrees
    placed = read(tmp_path, text, crs="EPSG:32639")
    assert placed.degrees["A"][1] == pytest.approx(51)
    assert placed.metres["B"] == pytest.approx((30 / 0.9996, 0), abs=0.001)


@pytest.mark.parametrize(
    ("text", "message"),
    [("A 0 0\nA 5 5\n", "listed twice"), ("name,x,y\nA,0,0\nB,,4\n", "row 3: no position")],
)
def test_refusals(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)
