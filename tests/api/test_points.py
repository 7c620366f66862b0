import io
import json
import zipfile
from datetime import date, datetime

import openpyxl
import pytest
import xlsxwriter
from pyproj import Transformer

from microzone import MicrozoneWarning, open_maps
from microzone.api.points import points_json, query_points
from microzone.tables.writing import csv_bytes
from tests.folders import make_folder


@pytest.fixture(scope="module")
def atlas(tmp_path_factory):
    return open_maps(make_folder(tmp_path_factory.mktemp("maps"), synthetic=False)[0])


def test_rows_and_columns_survive_and_outside_points_are_marked(atlas):
    with pytest.warns(MicrozoneWarning, match="1 of 2 points are outside.*row 3"):
        table = query_points(atlas, b"id,lat,lon,vs30\n007,35.7,51.39,1\n008,30,50,2\n")
    assert table["id"].tolist() == ["007", "008"]
    assert table["status"].tolist() == ["ok", "outside the maps"]
    assert table["input_vs30"].astype(int).tolist() == [1, 2]
    inside, outside = json.loads(points_json(table))
    one = atlas.query(35.7, 51.39)
    for key in ("vs30", "f0_sigma", "class2800", "class2800_probability", "synthetic"):
        assert inside[key] == one[key]
        assert outside[key] is None
    assert inside["nearest_station"].items() <= one.nearest_station.items()


def test_projected_points(atlas):
    x, y = Transformer.from_crs(4326, 32639, always_xy=True).transform(51.39, 35.7)
    table = query_points(atlas, f"x,y\n{x},{y}\n".encode(), crs="EPSG:32639")
    assert table["vs30"][0] == atlas.query(35.7, 51.39).vs30


def workbook(*rows):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(content)
    return content.getvalue()


@pytest.mark.parametrize(
    "source",
    [
        b"plot,lat,lon\n\nA,35.7,51.39\n,,\n\nB,35.7,51.4\n,,\n\n",
        b"plot lat lon\n---- --- ---\n\nA 35.7 51.39\n\n\nB 35.7 51.4\n\n",
        b"plot,lat,lon\n,deg,deg\n\nA,35.7,51.39\n-,-,-\n\nB,35.7,51.4\n",
        workbook(["plot", "lat", "lon"], [], ["A", 35.7, 51.39], [], [], ["B", 35.7, 51.4], []),
    ],
    ids=["csv", "ruled", "units", "xlsx"],
)
def test_blank_rows_keep_the_answers_level_with_the_users_sheet(atlas, source):
    table = query_points(atlas, source)
    assert table["status"].tolist() == ["no position", "ok", "no position", "no position", "ok"]
    assert table["plot"][[1, 4]].tolist() == ["A", "B"]


def test_a_day_gains_no_midnight_beside_a_time(atlas):
    days = [35.7, 51.39, date(2024, 3, 5)], [35.7, 51.39, datetime(2024, 3, 6, 14, 30)]
    table = query_points(atlas, workbook(["lat", "lon", "seen"], *days))
    assert csv_bytes(table[["seen"]]) == b"seen\n2024-03-05\n2024-03-06 14:30:00\n"


@pytest.mark.parametrize(("language", "cause"), [("en", "formula"), ("fa", "فرمول")])
def test_a_formula_with_no_saved_value_is_named_as_the_cause(atlas, language, cause):
    rows = ["A", 35.7, 51.39], ["B", "=B2", 51.39], ["C", "=B2", "=C2"], [None, "=B2", "=C2"]
    source = workbook(["plot", "lat", "lon"], *rows, ["E"])
    with pytest.warns(MicrozoneWarning, match="formulas with no saved value, from cell B3"):
        table = query_points(atlas, source, language=language)
    assert table["status"].tolist() == ["ok", *["bad position"] * 3, "no position"]
    assert [cause in reason for reason in table["status_reason"][1:]] == [True] * 3 + [False]


def test_a_formulas_saved_value_is_read_even_if_it_is_empty(atlas, recwarn):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["lat", "lon"])
        sheet.write_formula(1, 0, "=35+0.7", None, 35.7)
        sheet.write(1, 1, 51.39)
    with zipfile.ZipFile(content) as old, zipfile.ZipFile(saved := io.BytesIO(), "w") as new:
        for name in old.namelist():  # as Excel saves a formula whose result is ""
            empty = b'<c r="C2" t="str"><f>""</f><v></v></c></row></sheetData>'
            new.writestr(name, old.read(name).replace(b"</row></sheetData>", empty))
    assert query_points(atlas, saved.getvalue())["lat"].tolist() == [35.7]
    assert not [one for one in recwarn if "formula" in str(one.message)]
