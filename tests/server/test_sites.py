"""A table of sites comes back whole, by the API, the command and the page."""

import csv
import io
import json
import re
import resource
import subprocess
import sys
import time
import zipfile
from datetime import date, datetime
from pathlib import Path

import openpyxl
import pytest
from fastapi.testclient import TestClient

from microzone.server.app import create_app
from tests.browser import launch, open_page
from tests.commands import run
from tests.folders import make_folder
from tests.serving import serving

CASES = Path(__file__).with_name("cases")
BAD_ROWS, OWN_ZONES = ((CASES / name).read_bytes() for name in ("bad_rows.csv", "own_zones.csv"))
STATUSES = ["ok", "no position", "bad position", "ok", "no position"]
SWAPPED = b"name,lat,lon\nA,51.39,35.70\nB,51.41,35.60\n"


@pytest.fixture(scope="module")
def maps(tmp_path_factory):
    maps = tmp_path_factory.mktemp("maps")
    make_folder(maps)
    make_folder(maps, "wide", "EPSG:4326")
    return maps


@pytest.fixture(scope="module")
def post(maps):
    client = TestClient(create_app(maps))
    return lambda table, **query: client.post("/api/points", content=table, params=query)


def rows_of(response):
    assert response.status_code == 200, response.text
    return list(csv.DictReader(io.StringIO(response.content.decode("utf-8-sig"))))


def sheet_of(content, name="Answers"):
    book = openpyxl.load_workbook(io.BytesIO(content))
    headers, *rows = next(sheet for sheet in book if sheet.title.endswith(name)).values
    return [dict(zip(headers, row, strict=True)) for row in rows]


def test_each_bad_row_has_its_reason_in_every_format(post, maps, tmp_path):
    response = post(BAD_ROWS)
    assert json.loads(response.headers["Microzone-Rows"]) == {"answered": 2, "unanswered": 3}
    for rows in (
        rows_of(response),
        post(BAD_ROWS, format="json").json(),
        post(BAD_ROWS, format="json", detail="brief").json(),
        sheet_of(post(BAD_ROWS, format="xlsx").content),
    ):
        assert [row["name"] for row in rows] == list("ABCDE")
        assert [row["status"] for row in rows] == STATUSES
        assert [bool(row["vs30"]) for row in rows] == [status == "ok" for status in STATUSES]
        assert "357.1" in rows[2]["status_reason"] and rows[2]["input_lon"] == "51.40"
    out = tmp_path / "out.csv"
    done = run("query", "--points", CASES / "bad_rows.csv", "--maps", maps, "--out", out)
    assert out.read_bytes() == response.content
    assert "Rows answered: 2. Not answered: 3." in done.err


@pytest.mark.parametrize(
    ("row", "status"),
    [
        ("The new school site,,", "no position"),
        ("Total,,", "no position"),
        ("#B,35.7,51.4", "ok"),
        ("B,35.7,", "bad position"),
        ("B,0,0", "bad position"),
        ("B,soon,later", "bad position"),
        ("B,35,7,51,4", "bad position"),
        ("B,10,10", "outside the maps"),
    ],
)
def test_no_last_row_is_left_out_or_stops_the_others(post, row, status):
    rows = rows_of(post(f"name,lat,lon\nA,35.7,51.4\n{row}\n".encode()))
    assert [one["status"] for one in rows] == ["ok", status]


def test_points_in_json_stand_alone_too(post):
    results = post(b'[[35.7, 51.4], [1], ["north", 51], null, [95, 51]]').json()
    assert [one["status"] for one in results] == [*STATUSES[:3], "no position", "bad position"]


def test_own_cells_come_back_as_typed(post):
    table = (
        "plot,floors,level,note,day,Latitude,lon\n"
        "12.10,3,-1.50,n/a,1403/01/02,35°42',51.4\n"
        '12.1,,2.25,"a, ""b""",2024-03-21,35.70,51.4\n'
    )
    for given, back in zip(
        csv.DictReader(io.StringIO(table)), rows_of(post(table.encode())), strict=True
    ):
        assert given.items() <= back.items() and back["status"] == "ok"


def test_a_workbooks_dates_stay_dates(post):
    book = openpyxl.Workbook()
    book.active.append(["day", "visit", "code", "lat", "lon"])
    book.active.append([date(2024, 3, 21), datetime(2024, 3, 21, 9, 30), "7", 35.7, 51.4])
    book.save(buffer := io.BytesIO())
    (row,) = sheet_of(post(buffer.getvalue(), format="xlsx").content)
    assert [*row.values()][:3] == [datetime(2024, 3, 21), datetime(2024, 3, 21, 9, 30), "7"]
    for (row,) in (rows_of(post(buffer.getvalue())), post(buffer.getvalue(), format="json").json()):
        assert [*row.values()][:3] == ["2024-03-21", "2024-03-21 09:30:00", "7"]


@pytest.mark.parametrize(
    ("table", "query"), [(SWAPPED, {}), (b"x,y\n3950000,535000\n", {"crs": "EPSG:32639"})]
)
def test_a_swap_is_offered_and_never_made_unasked(post, table, query):
    response = post(table, **query)
    assert all("swapped" in row["status_reason"] for row in rows_of(response))
    swap = json.loads(response.headers["Microzone-Rows"])["swap"]
    assert {row["status"] for row in rows_of(post(table, column=swap, **query))} == {"ok"}
    assert "swap" not in post(b"lat,lon\n10,20\n").headers["Microzone-Rows"]


def test_the_command_names_the_options_that_swap(maps, tmp_path):
    (sites := tmp_path / "sites.csv").write_bytes(SWAPPED)
    said = " ".join(run("query", "--points", sites, "--maps", maps).err.split())
    assert "--column lon=lat --column lat=lon" in said


def test_the_tables_own_zones_hold_or_are_refused(post):
    response = post(OWN_ZONES, crs="EPSG:32639")
    longitudes = [float(row["lon"]) for row in rows_of(response)]
    assert longitudes == pytest.approx([51.39, 47.07, 59.61], abs=0.02)  # of the three towns
    assert "are used, and not" in response.headers["Microzone-Warnings"]
    refused = post(OWN_ZONES.replace(b"N", b""), crs="EPSG:32639")
    assert refused.status_code == 422 and "38, 40" in refused.json()["detail"]
    (district,) = rows_of(post(b"x,y,zone\n535000,3950000,6\n", crs="EPSG:32639"))
    assert (district["status"], district["zone"]) == ("ok", "6")


@pytest.mark.parametrize(
    "table", [b"a,b\n1,2\n", b"x,y\n535000,3950000\n", b"lat,lon\n", b"%PDF-1", b"a\0b\0\0\1\2"]
)
def test_refusals_are_persian_when_asked(post, table):
    detail = post(table, language="fa").json()["detail"]
    assert not re.search(r"[a-z]{3,} [a-z]{3,}", re.sub("\u2068.*?\u2069", "", detail))
    assert "انگلیسی" not in detail and re.search("[آ-ی]", detail)


@pytest.fixture(scope="module")
def too_large(tmp_path_factory):
    """The workbook of one long text on every row, and one of 2.5 million rows."""
    path, sheet = tmp_path_factory.mktemp("large") / "rows.xlsx", "xl/worksheets/sheet1.xml"
    with (
        zipfile.ZipFile(CASES / "long_text.xlsx") as model,
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book,
    ):
        for name in set(model.namelist()) - {sheet}:
            book.writestr(name, model.read(name))
        with book.open(sheet, "w") as rows:
            rows.write(model.read(sheet).partition(b"</row>")[0] + b"</row>")
            for _ in range(250):
                rows.write(
                    b"<row><c><v>1</v></c><c><v>35.7</v></c><c><v>51.4</v></c></row>" * 10_000
                )
            rows.write(b"</sheetData></worksheet>")
    return {"characters": CASES / "long_text.xlsx", "rows": path}


@pytest.mark.parametrize("limit", ["characters", "rows"])
def test_what_unpacks_too_far_is_refused_quickly(post, maps, too_large, limit):
    start = time.process_time()
    response = post(too_large[limit].read_bytes(), format="csv")
    assert response.status_code == 413 and limit in response.json()["detail"]
    assert time.process_time() - start < 3

    def cap_memory():
        resource.setrlimit(resource.RLIMIT_AS, (2 * 10**9, 2 * 10**9))

    command = [sys.executable, "-m", "microzone", "query", "--maps", maps, "--points"]
    start = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
    done = subprocess.run(
        [*command, too_large[limit]], capture_output=True, text=True, preexec_fn=cap_memory
    )
    assert done.returncode and limit in done.stderr and "Traceback" not in done.stderr
    assert resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - start < 3


def test_in_a_browser(maps):
    def give(content):
        file = {"name": "sites.csv", "mimeType": "text/csv", "buffer": content}
        page.tab.set_input_files("#table", file)

    def answers_after(act):
        with page.tab.expect_download() as saved:
            act()
        return sheet_of(saved.value.path().read_bytes())

    with (
        launch() as browser,
        serving(maps) as url,
        open_page(browser, f"{url}/#lang=fa&hazard=high") as page,
    ):
        rows = answers_after(lambda: give(BAD_ROWS))
        assert [row["status"] for row in rows] == STATUSES
        assert rows[0]["hazard_zone"] == "high"
        assert rows[4]["status_reason"] == "این سطر موقعیت ندارد."
        assert "پاسخ‌داده: ۲. بی‌پاسخ: ۳." in page.tab.inner_text("#uploaded")
        give(SWAPPED)
        rows = answers_after(lambda: page.tab.click("#table-swap"))
        assert [(row["status"], row["lat"]) for row in rows] == [("ok", 35.7), ("ok", 35.6)]
        page.tab.select_option("#table-zone", "32639")
        assert answers_after(lambda: give(OWN_ZONES))[2]["lon"] == pytest.approx(59.6, abs=0.1)
        give((CASES / "long_text.xlsx").read_bytes())
        page.tab.wait_for_selector("#uploaded .caution:has-text('نویسه')")
        page.errors.clear()  # the browser logs the refusal
