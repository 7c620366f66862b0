from types import SimpleNamespace

from microzone.arrays.sensors import rows_of


def test_a_sensor_finds_its_row_despite_leading_zeros():
    sites = [SimpleNamespace(name=name, aliases=[name]) for name in ("1", "2", "02")]
    assert rows_of(sites, ["001", "02", "2"], set(), "gps") == {"1": "001", "2": "2", "02": "02"}
