import io
import random
import zipfile
from contextlib import suppress
from datetime import datetime

import geopandas as gpd
import openpyxl
import pytest
import xlwt

from microzone.errors import InputError
from microzone.tables import read_table, table_from_frame
from tests.tables.helpers import FIELDS, read

POINTS = gpd.GeoDataFrame(
    {"name": ["007", "تهران"], "vs30": [450.0, 300.0]},
    geometry=gpd.points_from_xy([51.4, 51.5], [35.7, 35.8]),
    crs=4326,
)
ROWS = [
    ["Survey"],
    [],
    ["name", "lat", "lon", "vs30"],
    ["007", 35.7, 51.4, 450],
    ["تهران", "35,8", 51.5, 300],
]


def check(frame):
    assert frame.station.tolist() == ["007", "تهران"]
    numbers = frame[["lat", "lon", "vs30"]].to_numpy().ravel()
    assert numbers == pytest.approx([35.7, 51.4, 450, 35.8, 51.5, 300])


def xlsx(rows, formats=None):
    book = openpyxl.Workbook()
    book.active.append(["Notes on this survey"])
    sheet = book.create_sheet("data")
    for row in rows:
        sheet.append(row)
    for cell, number_format in (formats or {}).items():
        sheet[cell].number_format = number_format
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def xls(rows):
    book = xlwt.Workbook()
    sheet = book.add_sheet("data")
    for r, row in enumerate(rows):
        for c, cell in enumerate(row):
            sheet.write(r, c, cell)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def zipped(members):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return buffer.getvalue()


@pytest.mark.parametrize("write", [xlsx, xls])
def test_workbooks(write):
    frame = read(write(ROWS), positions="required")
    check(frame)
    assert frame.index.tolist() == [4, 5]


def test_cells_are_read_as_the_spreadsheet_shows_them():
    frame = read(xlsx([["name", "slope (%)"], [7, 0.05]], {"A2": "000", "B2": "0%"}))
    assert frame.loc[2].tolist() == ["007", pytest.approx(0.05)]
    with pytest.raises(InputError, match="into a date"):
        read(xlsx([["name", "fpeak"], ["A", datetime(2024, 1, 5)]]))


@pytest.mark.parametrize("suffix", ["geojson", "gpkg", "shp", "kml"])
def test_point_files_written_by_gdal(tmp_path, suffix):
    path = tmp_path / f"my نقاط.{suffix}"
    POINTS.to_crs(32639).to_file(path, driver="KML" if suffix == "kml" else None)
    check(read_table(path, FIELDS, positions="required").frame)


def test_an_old_zipped_shapefile_without_crs_or_code_page(tmp_path):
    POINTS.to_crs(32639).to_file(tmp_path / "a.shp", encoding="cp1256")
    parts = {f"in/A.{s.upper()}": (tmp_path / f"a.{s}").read_bytes() for s in ("shp", "shx", "dbf")}
    with pytest.raises(InputError, match="--crs"):
        read(zipped(parts), positions="required")
    check(read(zipped(parts), positions="required", crs="EPSG:32639"))


def test_gpx_waypoints():
    gpx = '<gpx xmlns="urn:gpx"><wpt lat="35.7" lon="51.4"><name>007</name></wpt></gpx>'
    assert read(gpx, positions="required").loc[1].tolist() == ["007", 35.7, 51.4]


def test_frames():
    check(table_from_frame(POINTS.to_crs(32639), FIELDS, positions="required").frame)
    with pytest.raises(InputError, match=r"row 2.*impossible"):
        table_from_frame(POINTS.assign(vs30=[450, 9e4]), FIELDS)
    with pytest.raises(InputError, match="not a point"):
        table_from_frame(POINTS.set_geometry(POINTS.to_crs(32639).buffer(9)), FIELDS)


def test_damage_gives_a_table_or_our_own_error():
    rng = random.Random(1)
    text = 'name,lat,lon,vs30,start\n,,,m/s,\n"A",35°42\',51/4,450,2024-01-02\nB,35.8,51.5,-,\n'
    for sample in (text.encode(), text.encode("utf-16"), POINTS.to_json().encode(), xlsx(ROWS)):
        for _ in range(100):
            data = bytearray(sample)
            for _ in range(rng.randint(1, 4)):
                at = rng.randrange(len(data))
                data[at : at + rng.randint(0, 3)] = [rng.choice(b'\0\n",;# -/.9e\xff')]
            with suppress(InputError):
                assert read(bytes(data), positions="required").lat.abs().max() <= 90
