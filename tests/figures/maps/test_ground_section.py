"""Sections through the holes, and their lines on the plan."""

import json

import geopandas as gpd
import numpy as np
import pytest
import shapely

from microzone.figures.canvas import stamp_synthetic
from microzone.figures.maps.ground_section import ground_sections
from microzone.figures.maps.plates import Plates
from tests.figures.maps.seen import by_gid, names_on, words_on
from tests.folders import centre, make_folder

LOG = {"strata": [[0, 4, "clay", "CL"], [4, 15, "sand", "SM"]], "depth": 16, "water": 2.5}


def with_holes(parent, cells, **options):
    folder, manifest = make_folder(parent, **options)
    lat, lon = np.transpose([centre(manifest, *cell) for cell in cells])
    names = [f"SYN{number}" for number in range(len(cells))]
    holes = gpd.GeoDataFrame({"station": names}, geometry=shapely.points(lon, lat), crs=4326)
    (folder / "stations.geojson").write_text(holes.to_json())
    (folder / "station_plots.json").write_text(json.dumps({name: {"log": LOG} for name in names}))
    return folder, manifest


def test_a_section_runs_through_the_row_of_holes_and_draws_strata_only_at_them(tmp_path):
    made = with_holes(tmp_path, [(10, 10), (10, 20), (10, 35), (10, 50), (32, 28)])
    ((label, figure),) = ground_sections(*made, "en")
    assert label == "A–A′"
    assert "SYN4" not in words_on(figure)
    assert "SYNTHETIC" in words_on(figure)
    (clay,) = by_gid(figure, "clay")
    boxes = sorted((path.get_extents() for path in clay.get_paths()), key=lambda box: box.x0)
    assert [(box.y0, box.y1) for box in boxes] == [(0, 4)] * 4
    steps_m = np.diff([box.x0 for box in boxes])
    assert steps_m == pytest.approx(np.array([10, 15, 15]) * made[1].cell_m, rel=2e-3)
    assert {"A", "A′"} <= names_on(Plates(*made).draw("plan")).keys()


def test_two_rows_give_two_sections_and_two_holes_none(tmp_path):
    cross = [(20, 10), (20, 30), (20, 50), (5, 30), (35, 30)]
    sections = ground_sections(*with_holes(tmp_path / "a", cross), "fa")
    assert [label for label, _ in sections] == ["A–A′", "B–B′"]
    assert ground_sections(*with_holes(tmp_path / "b", cross[:2]), "en") == []


def test_the_corners_stamp_is_above_all_else_on_a_section_and_a_small_map(tmp_path):
    made = with_holes(tmp_path, [(10, 10), (10, 20), (10, 35)])
    for figure in (ground_sections(*made, "en")[0][1], Plates(*made).draw("vs30", height_in=2.5)):
        stamp_synthetic(figure)
        (stamp,) = (one for one in figure.texts if one.get_position() == (0.995, 0.995))
        rest = [one for one in (*figure.texts, *figure.axes) if one is not stamp]
        assert max(one.get_window_extent().y1 for one in rest) < stamp.get_window_extent().y0
