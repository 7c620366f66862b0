import json
import math
import shutil

import openpyxl
import pandas as pd
import pytest

from microzone.study.project.handover.tables import write_tables
from tests.study.project.handover.conftest import FORMULA, SOUTH, WEST, write_rows


def sheets(results, record):
    write_tables(results, record)
    return pd.read_excel(results / "tables.xlsx", sheet_name=None, dtype={"Zone": str})


def test_only_sheets_with_rows_are_there_with_positions_in_the_users_system(results, record):
    book = sheets(results, record)
    assert list(book) == ["Stations", "Liquefaction", "Zones", "Files", "Notes"]
    hole = book["Stations"].set_index("Station").loc["B12"]
    assert hole["Easting, EPSG:32639 (m)"] == WEST + 750
    assert hole["Northing, EPSG:32639 (m)"] == SOUTH + 1250
    assert hole["Vs30 (m/s)"] == 256
    assert book["Zones"]["Zone"].tolist() == ["007", "شرق"]
    assert book["Zones"]["Area (km²)"].tolist() == [3, 3]


def test_an_estimate_has_its_range_and_a_distrusted_one_says_so(results, record):
    row = {"station": "B11", "surface_pga": 0.4, "surface_pga_sigma": 0.2}
    write_rows(results / "work/holes/stations.csv", row | {"response_flags": "large strain"})
    (found,) = sheets(results, record)["Site response"].to_dict("records")
    ends = [found[f"Surface PGA, 90% {side} (g)"] for side in ("low", "high")]
    assert ends == pytest.approx([0.4 * math.exp(z * 0.2) for z in (-1.645, 1.645)], abs=0.001)
    assert found["NOT TO BE TRUSTED"] == "large strain"


def test_a_recording_with_no_position_keeps_its_row(results, record):
    write_rows(results / "work/hvsr/stations.csv", {"station": "M7", "fpeak": 2.5})
    assert sheets(results, record)["H-V"].iloc[0].tolist() == ["M7", 2.5, "yes"]


def test_text_stays_text(results, record):
    write_tables(results, record)
    book = openpyxl.load_workbook(results / "tables.xlsx")
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert {FORMULA, "=It has no <u>header."} <= {cell.value for cell in cells}
    assert not [cell for cell in cells if cell.data_type == "f"]


def test_synthetic_sheets_say_so(peaks_only, record, tmp_path):
    names = list(sheets(shutil.copytree(peaks_only, tmp_path / "copy"), record))
    assert names == ["SYNTHETIC Stations", "SYNTHETIC H-V", "SYNTHETIC Files", "Notes"]


def test_the_zones_keep_the_users_columns_and_ranges_say_what_they_leave_out(results, record):
    zones = json.loads((path := results / "map/zones.geojson").read_bytes())
    zones["features"][0]["properties"] |= {"remark": "old fill", "Stations": "mine"}
    path.write_text(json.dumps(zones))
    book = sheets(results, record)
    assert book["Zones"].set_index("Zone").loc["007", "remark"] == "old fill"
    assert book["Zones"]["Stations"].tolist() == [12, 12]
    assert "closes on one value" in book["Notes"].to_csv()
