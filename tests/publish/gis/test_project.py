"""One small folder, moved to a Persian path and opened once in real QGIS."""

import hashlib
import json
import shutil
import zipfile
from xml.etree import ElementTree

import geopandas as gpd
import numpy as np
import pytest
import rasterio
import shapely
from PIL import Image

from microzone.atlas.manifest import RELIEF_FILE
from microzone.atlas.water import write_water
from microzone.figures.colours import WATER_COLOUR, ramp, rgb
from microzone.publish.gis.overlays import write_overlays
from microzone.publish.gis.project.document import write_project
from microzone.publish.gis.qgis import write_styles
from microzone.publish.gis.shapefiles import write_shapefiles
from microzone.publish.gis.vectors import write_vectors
from microzone.publish.zones.summary import write_zones
from microzone.site.classes import NEHRP
from microzone.site.evidence import shows_class
from tests.folders import centre, expected, make_folder, make_stations
from tests.qgis import needs_qgis, run_in_qgis

AWKWARD = "<b>\"A\" & 'B'</b> [% 6*7 %] $CURRENT_DATE تهران"
PIXELS = 12  # to a cell

SCRIPT = """
from pathlib import Path
from qgis.PyQt.QtCore import QSize

folder, out = map(Path, args)
project = QgsProject.instance()
assert project.read(str(folder / "microzone.qgz"))
tree = project.layerTreeRoot()
by_name = {layer.name(): layer for layer in project.mapLayers().values()}

def said(layer):
    about = layer.metadata()
    return " ".join([about.title(), about.abstract(), *about.rights(), *about.licenses()])

def render(layers, name):
    settings = QgsMapSettings()
    settings.setLayers(layers)
    settings.setDestinationCrs(project.crs())
    settings.setOutputSize(QSize(720, 480))
    settings.setExtent(project.viewSettings().defaultViewExtent())
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    job.renderedImage().save(str(out / name))
    labels = job.takeLabelingResults()
    return [one.labelText for one in labels.labelsWithinRect(settings.extent())] if labels else []

result = {
    "crs": project.crs().authid(),
    "layers": [
        {
            "name": node.name(),
            "group": node.parent().name(),
            "valid": node.layer().isValid(),
            "shown": node.isVisible(),
            "source": node.layer().source(),
            "said": said(node.layer()),
            "features": node.layer().featureCount() if node.layer().type() == 0 else None,
        }
        for node in tree.findLayers()
    ],
    "labels": render(tree.checkedLayers(), "map.png"),
}
render([by_name["Probability of the mapped site class, NEHRP 2003"]], "chance.png")

(layout,) = project.layoutManager().layouts()
exporter = QgsLayoutExporter(layout)
image = exporter.ImageExportSettings()
image.dpi = 80
result["exported"] = int(exporter.exportToImage(str(out / "layout.png"), image))
items = [item for item in layout.items() if isinstance(item, QgsLayoutItem) and item.id()]
result["items"] = {item.id(): type(item).__name__ for item in items}
result["texts"] = {i.id(): i.currentText() for i in items if isinstance(i, QgsLayoutItemLabel)}
model = layout.itemById("legend").model()
result["legend"] = [model.data(model.node2index(n), 0) for n in model.rootGroup().findLayers()]
bar, frame = layout.itemById("scale bar"), layout.itemById("map")
result["bar"] = [bar.linkedMap().id(), bar.unitsPerSegment(), bar.unitLabel()]
result["grid"] = [frame.grid().enabled(), frame.grid().intervalX(), frame.scale()]
result["arrow"] = not layout.itemById("north arrow").isMissingImage()

alone = {
    "tif": QgsRasterLayer(str(folder / "vs30.tif")),
    "gpkg": QgsVectorLayer(f"{folder}/microzone.gpkg|layername=zones"),
    "shp": QgsVectorLayer(str(folder / "shapefiles/stations.shp")),
}
result["alone"] = {}
for kind, layer in alone.items():
    layer.loadDefaultMetadata()  # as the application does
    result["alone"][kind] = [layer.renderer().type(), said(layer)]
result["names"] = [feature["station"] for feature in alone["shp"].getFeatures()]

result["sld"] = {}
for path in folder.glob("shapefiles/*.shp"):
    layer = QgsVectorLayer(str(path), "", "ogr", QgsVectorLayer.LayerOptions(False))
    message, loaded = layer.loadSldStyle(str(path.with_suffix(".sld")))
    renderer, context = layer.renderer().clone(), QgsRenderContext()
    renderer.startRender(context, layer.fields())
    colours = []
    for feature in layer.getFeatures():
        context.expressionContext().setFeature(feature)
        colours.append([one.color().name() for one in renderer.symbolsForFeature(feature, context)])
    renderer.stopRender(context)
    result["sld"][path.stem] = [loaded, colours]
"""


def digests(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path: hashlib.sha256(path.read_bytes()).digest() for path in files}


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    home = tmp_path_factory.mktemp("project")
    credits = ["Stations: GEM (CC BY-NC-SA 4.0)", f"Others: {AWKWARD}\x07"]
    folder, manifest = make_folder(home, scheme=NEHRP, credits=credits)
    manifest.region = AWKWARD

    def at(*cells):
        return [centre(manifest, *cell)[::-1] for cell in cells]

    stations = make_stations(manifest)
    stations.loc[0, "station"], stations.loc[3, "vs30_method"] = AWKWARD, "zonation"
    write_vectors(folder, manifest, stations)
    zone = shapely.Polygon(at((16, 4), (16, 40), (30, 40), (30, 4)))
    zones = gpd.GeoDataFrame({"zone": [AWKWARD]}, geometry=[zone], crs=4326)
    write_zones(folder, manifest, zones, stations)
    both = [shapely.LineString(at((35, 2), (35, 20))), shapely.Point(at((33, 9)))]
    faults = gpd.GeoDataFrame(geometry=[shapely.GeometryCollection(both)], crs=4326)
    manifest.overlays = write_overlays(folder, {AWKWARD: faults})
    write_water(folder, shapely.Polygon(at((10, 20), (10, 25), (13, 25), (13, 20))), None)
    (folder / RELIEF_FILE).parent.mkdir()
    with rasterio.open(folder / "class2800.tif") as tif:
        shade = np.full(tif.shape, 255, np.uint8)
        shade[:, 55:] = 128
        with rasterio.open(folder / RELIEF_FILE, "w", **tif.meta) as relief:
            relief.write(shade, 1)
    write_styles(folder, manifest)
    write_project(folder, manifest)
    write_shapefiles(folder, manifest)
    return shutil.move(folder, home / "نقشه‌های من" / "تهران ۱"), manifest


@pytest.fixture(scope="module")
def seen(built):
    folder, _ = built
    before = digests(folder)
    result = run_in_qgis(SCRIPT, folder, folder.parent)
    return result | {"untouched": before.items() <= digests(folder).items()}


def colour_at(path, row, column):
    middle = PIXELS * column + PIXELS // 2, PIXELS * row + PIXELS // 2
    return Image.open(path).convert("RGB").getpixel(middle)


def plain(text):
    return text.replace("\u2060", "")


def test_the_project_names_only_files_of_its_folder(built):
    folder, _ = built
    with zipfile.ZipFile(folder / "microzone.qgz") as archive:
        root = ElementTree.fromstring(archive.read("microzone.qgs"))
    files = {source.text.partition("|")[0] for source in root.iter("datasource")}
    assert all(file.startswith("./") and (folder / file).is_file() for file in files)
    assert {f"./{path.name}" for path in folder.glob("*.tif")} <= files


@needs_qgis
def test_every_layer_is_valid_and_the_right_ones_show(built, seen):
    assert seen["crs"] == "EPSG:32639"
    assert seen["untouched"]
    for layer in seen["layers"]:
        assert layer["valid"] and layer["features"] != 0, layer
        assert layer["source"].startswith(str(built[0]))
    shown = [plain(layer["name"]) for layer in seen["layers"] if layer["shown"]]
    assert shown == [
        *("Stations", "Stations, Vs30 only inferred", "Earlier zonation (not measured)"),
        *(AWKWARD, AWKWARD, "Zones"),
        *("Contours: Vs30 (m/s)", "Largest places", "Water", "Relief"),
        "Site class, NEHRP 2003",
    ]
    groups = {layer["source"].rpartition("/")[2]: layer["group"] for layer in seen["layers"]}
    assert groups["vs30_sigma.tif"] == "Uncertainty"
    assert groups["f0_support.tif"] == "Support from stations"


@needs_qgis
def test_the_map_shows_classes_water_relief_and_labels(built, seen):
    folder, manifest = built
    picture = folder.parent / "map.png"
    for cell in ((1, 1), (38, 53)):
        number = NEHRP.number(expected(manifest.grid, "vs30", *cell)[0])
        assert colour_at(picture, *cell) == pytest.approx(rgb(NEHRP.colours[number - 1]), abs=2)
    assert sum(colour_at(picture, 38, 58)) < 0.8 * sum(colour_at(picture, 38, 53))
    assert colour_at(picture, 11, 21) == rgb(WATER_COLOUR)
    assert {AWKWARD, "Tehran", "300"} <= set(seen["labels"])


@needs_qgis
def test_the_probability_is_that_of_each_cells_own_class(built, seen):
    folder, manifest = built
    scale = ramp("site_class_probability", (0, 1))
    for cell in ((1, 1), (8, 30), (20, 30), (38, 58)):
        median, sigma, _ = expected(manifest.grid, "vs30", *cell)
        chance = NEHRP.probabilities(median, sigma)[NEHRP.number(median) - 1]
        shade = scale.table()[round(254 * float(scale.position(chance)))]
        assert colour_at(folder.parent / "chance.png", *cell) == pytest.approx(shade, abs=3)


@needs_qgis
def test_the_layout_is_whole_and_runs_no_text_of_the_users(built, seen):
    assert seen["exported"] == 0
    assert Image.open(built[0].parent / "layout.png").size == pytest.approx((1323, 935), abs=1)
    assert {"map", "legend", "scale bar", "north arrow"} <= set(seen["items"])
    assert seen["arrow"]
    assert seen["bar"] == ["map", 2000, "km"]
    assert seen["grid"] == [True, 5000, pytest.approx(110_000)]  # 30 km on 290 mm, rounded up
    texts = {name: plain(text) for name, text in seen["texts"].items()}
    assert texts["title"].endswith(AWKWARD)
    assert texts["synthetic"] == "SYNTHETIC"
    assert "site investigation" in texts["caution"]
    assert AWKWARD in texts["credits"] and "not for commercial use" in texts["credits"]
    assert AWKWARD in map(plain, seen["legend"])


@needs_qgis
def test_layers_carry_their_terms_in_the_project_and_alone(seen):
    renderers = {kind: renderer for kind, (renderer, _) in seen["alone"].items()}
    assert renderers == {"tif": "singlebandpseudocolor"} | dict.fromkeys(
        ("gpkg", "shp"), "categorizedSymbol"
    )
    ours = [one["said"] for one in seen["layers"] if one["group"] in ("Estimates", "Contours")]
    for said in (*ours, *(said for _, said in seen["alone"].values())):
        for words in (AWKWARD, "SYNTHETIC", "Stations: GEM", "commercial", "site investigation"):
            assert words in said


@needs_qgis
def test_qgis_reads_the_shapefiles_and_colours_them_by_their_sld(built, seen):
    assert seen["names"] == [AWKWARD, "SYN2", "ساختگی ۳", "SYN4"]
    assert set(seen["sld"]) == {"stations", "classes", "contours", "zones"}
    for name, (loaded, colours) in seen["sld"].items():
        assert loaded and colours and all(colours), name
        if name != "contours":
            features = json.loads((built[0] / f"{name}.geojson").read_bytes())["features"]
            own = dict(zip(NEHRP.labels, NEHRP.colours, strict=True))
            rows = [one["properties"] for one in features]
            assert colours == [
                [own[row["site_class"]] if name != "stations" or shows_class(row) else "#ffffff"]
                for row in rows
            ]
