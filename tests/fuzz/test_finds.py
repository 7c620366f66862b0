"""Damaged files that once ended in a traceback or a long wait."""

import pytest

from microzone.atlas.manifest import MANIFEST_FILE, GridRecord, Manifest
from microzone.errors import InputError, MapFolderError
from microzone.hvsr.files import is_curve_file, read_curve
from microzone.inversion.bounds import read_bounds
from microzone.tables import Field, parse_coordinate, read_table
from tests.hvsr.test_files import GEOPSY, ROWS

BEYOND_FLOAT = "9" * 400


@pytest.fixture
def saved(tmp_path):
    def save(text, name="given.txt"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return save


@pytest.mark.parametrize("count", ["1e999", "-3"])
def test_an_impossible_count_of_windows_is_refused(saved, count):
    with pytest.raises(InputError, match=r"given\.txt cannot have .* windows"):
        read_curve(saved(GEOPSY.replace("windows=30", f"windows={count}")))


def test_a_whole_number_beyond_any_float_is_no_number(saved):
    with pytest.raises(InputError, match="is not a number"):
        read_table(saved(f'[{{"vs30": {BEYOND_FLOAT}}}]'), [Field("vs30", "number")])


def test_an_impossible_grilla_position_is_left_out(saved):
    head = f"Site ID: A\nGPS location: {BEYOND_FLOAT}°24.0 E, 35°42.0 N\nfreq. H/V Std.Dev.\n"
    read = read_curve(saved(head + ROWS))
    assert (read.lon, read.result.fpeak.frequency_hz) == (None, 2)


@pytest.mark.parametrize("line", ["\n", "-\n"])
def test_many_lines_without_a_word_are_no_curve(saved, line):
    assert not is_curve_file(saved(line * 16_000))


def test_a_bound_beyond_any_float_is_refused(saved):
    with pytest.raises(InputError, match="thickness must be a number"):
        read_bounds(saved(f"[[layer]]\nthickness = {BEYOND_FLOAT}\nvs = 200\n[[layer]]\nvs = 600"))


@pytest.mark.parametrize("cell_m", [BEYOND_FLOAT, "[" * 100_000], ids=["huge", "nested"])
def test_a_manifest_beyond_python_s_limits_is_damaged(saved, tmp_path, cell_m):
    grid = GridRecord("EPSG:4326", 51.0, 36.0, 0.1, 6, 4)
    Manifest("plain", grid, (51, 35, 52, 36), 500, {}).write(tmp_path)
    text = (tmp_path / MANIFEST_FILE).read_text(encoding="utf-8")
    saved(text.replace("500", cell_m), MANIFEST_FILE)
    with pytest.raises(MapFolderError, match="not a valid manifest"):
        Manifest.read(tmp_path)


def test_minutes_of_thousands_of_digits_are_read():
    assert parse_coordinate(f"35 {'0' * 5000} 36", "lat") == pytest.approx(35.01)
