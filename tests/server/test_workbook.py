"""Answers as Excel workbooks, read back by openpyxl and by LibreOffice."""

import csv
import io
import shutil
import subprocess

import numpy as np
import openpyxl
import pandas as pd
import pytest
from fastapi.testclient import TestClient

from microzone.errors import LimitError
from microzone.messages import LANGUAGES, Words
from microzone.server.app import create_app
from microzone.tables import workbook_bytes
from tests.commands import run
from tests.folders import NOTE, make_folder

TABLE = "name,plot,floors,lat,lon\nمدرسهٔ ۱,007,3,35.7,51.4\n=1+1,012,4,10,10\n".encode()
TEXTS = ["=1+1", "{=1+1}", "007", "#N/A", "http://example.org", "<r>&</r>", " مدرسه‌ها", "1e5"]


@pytest.fixture(scope="module")
def maps(tmp_path_factory):
    return make_folder(tmp_path_factory.mktemp("maps"))[0]


def rows_of(content):
    book = openpyxl.load_workbook(io.BytesIO(content))
    return {sheet.title: list(sheet.values) for sheet in book}


def test_the_workbook_has_the_answers_of_the_csv_and_the_cautions(maps, tmp_path):
    points, out = tmp_path / "sites.csv", tmp_path / "پاسخ.XLSX"
    points.write_bytes(TABLE)
    options = "query", "--maps", maps, "--points", points, "--hazard", "high"
    assert run(*options, "--out", out).status == 0
    sheets = rows_of(out.read_bytes())
    header, inside, outside = sheets["SYNTHETIC Answers"]
    assert (inside[:3], outside[:3]) == (("مدرسهٔ ۱", "007", 3), ("=1+1", "012", 4))
    as_csv = pd.read_csv(io.StringIO(run(*options).out))
    assert list(header) == list(as_csv)
    for name, cell in list(zip(header, inside, strict=True))[3:]:
        known = as_csv.loc[0, name]
        assert cell is None if pd.isna(known) else cell == pytest.approx(known), name
    notes = " ".join(note or "" for (note,) in sheets["Notes"])
    said = [Words(language)(key) for language in LANGUAGES for key in ("caution", "synthetic")]
    assert all(sentence in notes for sentence in (*said, NOTE.en, NOTE.fa))
    assert list(sheets) == ["SYNTHETIC Answers", "SYNTHETIC Summary", "Notes"]
    assert openpyxl.load_workbook(out).active.freeze_panes == "B2"

    client = TestClient(create_app(maps))
    reply = client.post("/api/points?format=xlsx&hazard=high", files={"file": ("a.csv", TABLE)})
    assert rows_of(reply.content) == sheets
    assert "answers.xlsx" in reply.headers["content-disposition"]
    assert len(rows_of(client.post("/api/points?format=xlsx", json=[]).content)["Answers"]) == 1
    again = run("query", "--maps", maps, "--points", out, "--json").json()
    assert [point["name"] for point in again] == ["مدرسهٔ ۱", "=1+1"]


def test_text_stays_text():
    frame = pd.DataFrame({"=A1": [*TEXTS, 2**60, np.inf, "a\x00\x1b\ud800\uffff"]}, dtype=object)
    cells = openpyxl.load_workbook(io.BytesIO(workbook_bytes(frame, "A"))).active["A"]
    assert {cell.data_type for cell in cells} == {"s"}
    assert [cell.value for cell in cells[:-1]] == ["=A1", *TEXTS, str(2**60), "inf"]


@pytest.mark.skipif(not shutil.which("localc"), reason="LibreOffice Calc is not installed")
def test_libreoffice_shows_what_was_typed(tmp_path):
    texts = [*TEXTS, "_x0041_", "a\x1bb"]
    (tmp_path / "a.xlsx").write_bytes(workbook_bytes(pd.DataFrame({"name": texts}), "A"))
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    to_utf8_csv = "csv:Text - txt - csv (StarCalc):44,34,76"
    command = ["localc", profile, "--headless", "--convert-to", to_utf8_csv, "a.xlsx"]
    subprocess.run(command, cwd=tmp_path, check=True, timeout=180)
    with (tmp_path / "a.csv").open(encoding="utf-8", newline="") as shown:
        assert [row["name"] for row in csv.DictReader(shown)] == texts


@pytest.mark.parametrize(
    ("cells", "said"), [(np.zeros(1_048_576), "holds 1,048,575"), (["a" * 32_768], "Row 2")]
)
def test_what_excel_cannot_hold_is_refused(cells, said):
    with pytest.raises(LimitError, match=said):
        workbook_bytes(pd.DataFrame({"a": cells}), "A")


@pytest.mark.parametrize(("zones", "language"), [("auto", "en"), (None, "fa")])
def test_the_short_sheet_leads_for_planning_and_in_persian(tmp_path, zones, language):
    folder, manifest = make_folder(tmp_path / "maps")
    manifest.settings["zones"] = zones
    manifest.write(folder)
    (tmp_path / "sites.csv").write_bytes(TABLE)
    options = "--points", tmp_path / "sites.csv", "--language", language
    assert run("query", "--maps", folder, *options, "--out", tmp_path / "a.xlsx").status == 0
    assert next(iter(rows_of((tmp_path / "a.xlsx").read_bytes()))).endswith(
        Words(language)("desk_sheet")
    )
