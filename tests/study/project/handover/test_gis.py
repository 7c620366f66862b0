import shutil

import geopandas as gpd
import numpy as np
import pytest
import rasterio
from pyproj import Transformer

from microzone.study.project.handover.gis import write_gis
from microzone.study.project.handover.results import Results
from microzone.study.project.handover.systems import own_system
from microzone.study.project.roles import Choice, Item
from tests.qgis import needs_qgis, run_in_qgis
from tests.study.project.handover.conftest import SOUTH, UTM, WEST

NEXT_ZONE = "EPSG:32640"
FEET = "+proj=utm +zone=39 +datum=WGS84 +units=us-ft"


def layer(results, name):
    return gpd.read_file(results / "gis/microzone.gpkg", layer=name)


def test_the_layers_are_where_the_user_drew_them(results, project, record):
    write_gis(results, project, record)
    names = gpd.list_layers(results / "gis/microzone.gpkg").dropna()["name"]
    assert set(names) == {"holes", "faults", "boundary", "zones", "classes", "geology"}
    assert {layer(results, name).crs.to_string() for name in names} == {UTM}
    edges = WEST, SOUTH, WEST + 3000, SOUTH + 2000
    assert layer(results, "boundary").total_bounds == pytest.approx(edges, abs=0.1)
    assert layer(results, "faults").length[0] == pytest.approx(1000, abs=0.3)
    zones = layer(results, "zones")
    assert dict(zip(zones["zone"], zones["class2800"], strict=True)) == {"007": "III", "شرق": "II"}
    assert len(layer(results, "holes")) == 24
    copy, own = results / "gis/rasters/vs30.tif", results / "map/vs30.tif"
    assert copy.read_bytes() == own.read_bytes()


@pytest.mark.parametrize("crs", [NEXT_ZONE, "EPSG:4326", FEET])
def test_a_warped_cell_has_the_value_of_the_map_at_its_centre(results, project, record, crs):
    record.settings["crs"] = crs
    write_gis(results, project, record)
    with (
        rasterio.open(results / "gis/rasters/vs30.tif") as copy,
        rasterio.open(results / "map/vs30.tif") as own,
    ):
        assert copy.crs == rasterio.CRS.from_user_input(crs)
        rows, columns = np.nonzero(copy.read_masks(1))
        there = Transformer.from_crs(crs, UTM, always_xy=True).transform(*copy.xy(rows, columns))
        expected = [value[0] for value in own.sample(zip(*there, strict=True))]
        assert len(rows) > 500
        assert copy.read(1)[rows, columns].tolist() == expected
    assert layer(results, "boundary").to_crs(UTM).total_bounds[0] == pytest.approx(WEST, abs=0.1)


def test_with_no_system_named_it_is_that_of_the_files(town, project, record, tmp_path):
    gpd.read_file(project / "edge.gpkg").to_crs(NEXT_ZONE).to_file(tmp_path / "edge.shp")
    record.inputs = [Item("edge.shp", Choice("boundary"))]
    assert own_system(record, Results(town).manifest, tmp_path).srs == NEXT_ZONE


def test_a_map_of_peaks_alone_is_handed_over_as_synthetic(peaks_only, project, record, tmp_path):
    results, record.inputs = shutil.copytree(peaks_only, tmp_path / "copy!"), []
    write_gis(results, project, record)
    assert layer(results.rename(tmp_path / "copy"), "recordings")["synthetic"].all()


@needs_qgis
def test_the_project_opens_in_qgis_after_a_move(results, project, record):
    record.settings["crs"] = NEXT_ZONE
    write_gis(results, project, record)
    moved = (results / "gis").rename(results.parent / "sent")
    script = """
        project = QgsProject.instance()
        assert project.read(args[0])
        layers = project.mapLayers().values()
        result = project.crs().authid(), {x.name(): [x.isValid(), x.crs().authid()] for x in layers}
    """
    system, layers = run_in_qgis(script, moved / "microzone.qgz")
    assert system == NEXT_ZONE
    assert {"Holes", "Faults", "Boundary", "Zones", "Geology", "Vs30 (m/s)"} <= set(layers)
    assert all(state == [True, NEXT_ZONE] for state in layers.values())
