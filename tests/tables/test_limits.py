import io
import sqlite3
import zipfile
from contextlib import closing

import geopandas
import openpyxl
import pandas as pd
import pytest

from microzone.errors import LimitError
from microzone.tables import formats
from microzone.tables.limits import Limits, limited_to
from microzone.tables.sites import read_sites
from tests.tables.test_formats import xls

TEXT = "x" * 100
FRAME = pd.DataFrame({"name": [TEXT] * 300, "lat": 35.7, "lon": 51.4})  # 30,000 characters of names


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def ods(repeated):
    spaces = " ".join(
        f'xmlns:{x}="urn:oasis:names:tc:opendocument:xmlns:{x}:1.0"'
        for x in ("office", "table", "text")
    )

    def row(cells, times=1):
        cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
        opening = f'<table:table-row table:number-rows-repeated="{times}">'
        return opening + "".join(map(cell.format, cells)) + "</table:table-row>"

    body = row(FRAME.iloc[0], 300) if repeated else row(FRAME.iloc[0]) * 300
    table = f"<table:table>{row(FRAME.columns)}{body}</table:table>"
    return zipped({"content.xml": f"<office:document {spaces}>{table}</office:document>"})


@pytest.fixture(scope="module")
def tables(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tables")
    FRAME.to_excel(folder / "a.xlsx", index=False, engine="xlsxwriter")
    geometry = geopandas.points_from_xy(FRAME.lon, FRAME.lat, crs=4326)
    for name in ("a.gpkg", "b.shp"):
        geopandas.GeoDataFrame(FRAME, geometry=geometry).to_file(folder / name)
    text = FRAME.to_csv(index=False).encode()
    return {
        "csv": text,
        "zip": zipped({"a.csv": text}),
        "xlsx": (folder / "a.xlsx").read_bytes(),
        "xls": xls([list(FRAME), *FRAME.to_numpy().tolist()]),
        "ods": ods(repeated=False),
        "repeated ods": ods(repeated=True),
        "gpkg": (folder / "a.gpkg").read_bytes(),
        "shp": zipped({path.name: path.read_bytes() for path in folder.glob("b.*")}),
    }


@pytest.mark.parametrize(
    "kind", ["csv", "zip", "xlsx", "xls", "ods", "repeated ods", "gpkg", "shp"]
)
def test_every_format_is_held_to_what_it_unpacks_to(tables, kind):
    with limited_to(Limits(rows=300, cells=1000, characters=50_000)):
        assert read_sites(tables[kind]).own["name"].tolist() == [TEXT] * 300
    for limit, most in {"rows": 50, "columns": 2, "cells": 500, "characters": 29_000}.items():
        with limited_to(Limits(**{limit: most})), pytest.raises(LimitError, match=limit):
            read_sites(tables[kind])


@pytest.mark.parametrize("limit", [name for name in Limits._fields if name != "columns"])
def test_a_workbook_is_refused_before_a_cell_is_read(tables, monkeypatch, limit):
    monkeypatch.delattr(openpyxl, "load_workbook")
    most = 20_000 if limit == "characters" else 3
    with limited_to(Limits(**{limit: most})), pytest.raises(LimitError, match="limit"):
        read_sites(tables["xlsx"])


def test_a_spreadsheet_that_spells_out_its_rows_is_refused_unread(tables, monkeypatch):
    monkeypatch.delattr(formats, "ods_grids")
    with limited_to(Limits(rows=50)), pytest.raises(LimitError, match="rows"):
        read_sites(tables["ods"])


def test_formatted_rows_that_hold_nothing_are_no_rows():
    book = openpyxl.Workbook()
    book.active.append(["lat", "lon"])
    book.active.append([35.7, 51.4])
    for row in range(3, 400):
        book.active.cell(row, 1).number_format = "0.00"
    book.save(buffer := io.BytesIO())
    with limited_to(Limits(rows=1)):
        assert read_sites(buffer.getvalue()).lat.tolist() == [35.7]


def test_a_geopackages_view_counts_as_what_it_shows(tables, tmp_path):
    path = tmp_path / "view.gpkg"
    path.write_bytes(tables["gpkg"])
    with closing(sqlite3.connect(path)) as database, database:
        database.execute(
            "CREATE VIEW v AS SELECT fid, lat, lon, hex(zeroblob(500000)) AS name FROM a"
        )
        database.execute(
            "INSERT INTO gpkg_contents (table_name, data_type) VALUES ('v', 'attributes')"
        )
    with limited_to(Limits()), pytest.raises(LimitError, match="characters"):
        read_sites(path, columns={"sheet": "v"})
