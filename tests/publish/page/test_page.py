"""The page as a file. What it does in a browser is in test_page_browser.py."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest

from microzone.errors import MapFolderError, MicrozoneWarning
from microzone.publish.page import _content, _write, write_page
from tests.folders import expected, make_folder


def embedded(folder):
    page = (folder / "index.html").read_text(encoding="utf-8")
    return json.loads(re.search(r'<script id="data"[^>]*>(.*?)</script>', page)[1])


def noisy(grid, quantity, row, column):
    median, sigma, support = expected(grid, quantity, row, column)
    noise = np.random.default_rng([row.min(), column.min()]).normal(size=(3, *row.shape))
    return median * np.exp(0.2 * noise[0]), sigma + 0.005 * noise[1], support + 0.01 * noise[2]


def test_page_links_to_no_script_or_style(tmp_path):
    folder, manifest = make_folder(tmp_path)
    write_page(folder, manifest)
    page = (folder / "index.html").read_text(encoding="utf-8")
    assert not re.search(r"<script[^>]* src=|<link[^>]*stylesheet", page)
    assert len(page.encode()) - len(_write.script_json(embedded(folder))) < _write._FRAME_BYTES


def test_a_map_that_does_not_fit_is_coarsened_and_says_so(tmp_path, monkeypatch):
    monkeypatch.setattr(_write, "MOST_PAGE_BYTES", 1_200_000)
    folder, manifest = make_folder(tmp_path, width=600, height=500, values=noisy)
    with pytest.warns(MicrozoneWarning, match="too large for one page"):
        write_page(folder, manifest)
    assert (folder / "index.html").stat().st_size < 1_200_000
    data = embedded(folder)
    assert data["info"]["coarsened"] == {"shown": data["grid"]["cell"], "cell": 500}
    assert data["grid"]["cell"] * data["grid"]["width"] == pytest.approx(600 * 500)


def test_a_station_table_too_large_keeps_its_main_columns(tmp_path, monkeypatch):
    folder, _ = make_folder(tmp_path)
    whole, trimmed = _content.pack_stations(folder)
    assert not trimmed
    monkeypatch.setattr(_content, "MOST_STATION_BYTES", 100)
    less, trimmed = _content.pack_stations(folder)
    assert trimmed and len(less) < len(whole)


def test_other_projections_and_missing_files_are_refused(tmp_path):
    folder, manifest = make_folder(tmp_path)
    with pytest.raises(MapFolderError, match="EPSG:3857"):
        write_page(folder, replace(manifest, grid=replace(manifest.grid, crs="EPSG:3857")))
    (folder / "f0.tif").unlink()
    with pytest.raises(MapFolderError, match=r"f0\.tif"):
        write_page(folder, manifest)
