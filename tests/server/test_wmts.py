"""The tile service as a GIS uses it, against the rasters and against WMTS 1.0.0."""

import io
import json
import re
from xml.etree import ElementTree

import httpx
import morecantile
import numpy as np
import pyogrio
import pytest
import rasterio
from PIL import Image

from microzone.figures.colours import rgb
from microzone.site.classes import NEHRP, STANDARD_2800
from tests.folders import GIVEN, centre, make_folder
from tests.qgis import needs_qgis, run_in_qgis
from tests.server.test_basemap import mbtiles, picture
from tests.server.test_tiles import pixel
from tests.serving import serving

MERCATOR = morecantile.tms.get("WebMercatorQuad")
SPACES = {"": "http://www.opengis.net/wmts/1.0", "ows": "http://www.opengis.net/ows/1.1"}
CAPABILITIES = "/wmts/1.0.0/WMTSCapabilities.xml"
PERSIAN = "شهر <i> & ری"
CELL, HOLE = (20, 31), (11, 22)
TILE = {"SERVICE": "WMTS", "VERSION": "1.0.0", "REQUEST": "GetTile", "LAYER": "utm_vs30"}
TILE |= {"STYLE": "default", "FORMAT": "image/png", "TILEMATRIXSET": "WebMercator12"}
TILE |= {"TILEMATRIX": 3, "TILEROW": 3, "TILECOL": 5}
INFO = {"REQUEST": "GetFeatureInfo", "INFOFORMAT": "application/json", "I": 0, "J": 0}


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    maps = tmp_path_factory.mktemp("maps")
    folders = {
        "utm": make_folder(maps, "utm", given=GIVEN),
        PERSIAN: make_folder(maps, PERSIAN, "EPSG:4326", quantities=["vs30"], scheme=NEHRP),
    }
    basemap = mbtiles(tmp_path_factory.mktemp("own") / "شهر.mbtiles", {(0, 0, 0): picture()})
    with (
        serving(maps, "--basemap", basemap) as url,
        httpx.Client(base_url=url, trust_env=False, timeout=60) as client,
    ):
        yield client, folders


def stored(folder, layer, cell=CELL):
    with rasterio.open(folder / f"{layer}.tif") as raster:
        return raster.read()[:, cell[0], cell[1]]


def click(manifest, cell=CELL, zoom=12):
    lat, lon = centre(manifest, *cell)
    tile = MERCATOR.tile(lon, lat, zoom)
    (x, y), box = MERCATOR.xy(lon, lat), MERCATOR.xy_bounds(tile)
    i, j = (int(256 * far / (box.right - box.left)) for far in (x - box.left, box.top - y))
    return {"TileMatrix": zoom, "TileCol": tile.x, "TileRow": tile.y, "I": i, "J": j}


def layers_of(client):
    layers = ElementTree.fromstring(client.get(CAPABILITIES).content).iterfind(".//Layer", SPACES)
    return {layer.findtext("ows:Identifier", namespaces=SPACES): layer for layer in layers}


def templates(layer):
    addresses = layer.iterfind("ResourceURL[@resourceType='FeatureInfo']", SPACES)
    return {one.get("format"): one.get("template") for one in addresses}


def test_the_command_hands_its_basemap_to_the_server(served):
    assert served[0].get("/basemap/0/0/0").content == picture()


@pytest.mark.parametrize("region", ["utm", PERSIAN])
def test_a_click_on_any_layer_gives_its_rasters_value(served, region):
    client, (folder, manifest) = served[0], served[1][region]
    layers = layers_of(client)
    for name, held in manifest.held.items():
        address = templates(layers[f"{region}_{name}"])["application/json"]
        cell = (20, 27) if name == "class2800_by_peak" else CELL  # well supported, near a peak
        (feature,) = client.get(address.format(**click(manifest, cell))).json()["features"]
        found, bands = feature["properties"], stored(folder, name, cell)
        if held.kind == "class":
            assert found["value"] == held.scheme.labels[bands[0] - 1]
        else:
            band = held.scheme.labels.index(found["site_class"]) if len(bands) > 1 else 0
            assert np.float32(found["value"]) == pytest.approx(bands[band], rel=2e-7), name
        median = name if held.kind == "median" else held.quantity
        for part in ("sigma", "support"):
            known = stored(folder, f"{held.quantity}_{part}", cell)
            assert np.float32(found[f"{median}_{part}"]) == known
        scheme = held.scheme if held.by_vs30 else manifest.scheme
        assert found["site_class"] == scheme.label(stored(folder, "vs30", cell)[0])
        assert (found["site_class_scheme"], found["synthetic"]) == (scheme.name, True)
        assert client.get(address.format(**click(manifest, HOLE))).json()["features"] == []


def test_every_format_has_the_value_and_the_label_in_both_forms(served):
    client, (folder, manifest) = served[0], served[1][PERSIAN]
    layer, value = layers_of(client)[f"{PERSIAN}_vs30"], stored(folder, "vs30")[0]
    offered, replies = [one.text for one in layer.iterfind("InfoFormat", SPACES)], {}
    for media_type in offered:
        address = templates(layer)[media_type]
        reply = client.get(address.format(**click(manifest)))
        assert reply.headers["content-type"].startswith(media_type)
        assert str(value) in reply.text and "SYNTHETIC" in reply.text
        keys = {"request": "GetFeatureInfo", "layer": f"{PERSIAN}_vs30", "infoformat": media_type}
        assert client.get("/wmts", params=keys | click(manifest)).content == reply.content
        assert client.get(address.format(**click(manifest, HOLE))).status_code == 200
        replies[address.rpartition(".")[2]] = reply.content
    assert b"<i>" not in replies["html"]
    assert ElementTree.fromstring(replies["xml"])[0].get("map") == PERSIAN
    for ending in ("gml", "geojson"):
        by_gdal = pyogrio.read_dataframe(replies[ending], read_geometry=False)
        assert (np.float32(by_gdal["value"][0]), by_gdal["map"][0]) == (value, PERSIAN)


def test_a_layers_elements_come_in_the_order_of_the_schema(served):
    for layer in layers_of(served[0]).values():
        assert re.fullmatch(
            "Title Abstract WGS84BoundingBox Identifier Style Format( InfoFormat)+ "
            "TileMatrixSetLink( ResourceURL)+",
            " ".join(child.tag.partition("}")[2] for child in layer),
        )
        assert "veil" not in layer.findtext("ows:Title", namespaces=SPACES)


def test_a_legend_has_the_colours_of_the_tiles(served):
    client, manifest = served[0], served[1]["utm"][1]
    layers = layers_of(client)
    for name in ("vs30", "f0_sigma", "class2800", "class2800_probability", "vs30_basis", "veil"):
        link = layers[f"utm_{name}"].find("Style/LegendURL", SPACES)
        content = client.get(link.get("{http://www.w3.org/1999/xlink}href")).content
        colours = np.asarray(Image.open(io.BytesIO(content)).convert("RGB")).reshape(-1, 3)
        *colour, alpha = pixel(client, "utm", name, *centre(manifest, 30, 50))
        on_white = 255 + (np.array(colour) - 255) * alpha / 255
        assert (np.abs(colours - on_white).max(axis=1) <= 3).sum() >= 15, name


@pytest.mark.parametrize(
    ("change", "status", "code", "locator"),
    [
        ({"FORMAT": "image/jpeg"}, 400, "InvalidParameterValue", "FORMAT"),
        ({"TILEMATRIXSET": "EPSG:4326"}, 400, "InvalidParameterValue", "TILEMATRIXSET"),
        ({"LAYER": "utm_depth"}, 400, "InvalidParameterValue", "LAYER"),
        ({"LAYER": ""}, 400, "MissingParameterValue", "LAYER"),
        ({"STYLE": "night"}, 400, "InvalidParameterValue", "STYLE"),
        ({"SERVICE": "WFS"}, 400, "InvalidParameterValue", "SERVICE"),
        ({"VERSION": "2.0.0"}, 400, "InvalidParameterValue", "VERSION"),
        ({"TILEMATRIX": 13}, 400, "InvalidParameterValue", "TILEMATRIX"),
        ({"TILEROW": "one"}, 400, "InvalidParameterValue", "TILEROW"),
        ({"TILEROW": 8}, 400, "TileOutOfRange", "TILEROW"),
        ({"TILECOL": -1}, 400, "TileOutOfRange", "TILECOL"),
        ({"REQUEST": "Get\x00Map"}, 501, "OperationNotSupported", "GetMap"),
        (INFO | {"J": 256}, 400, "PointIJOutOfRange", "J"),
        (INFO | {"INFOFORMAT": "image/png"}, 400, "InvalidParameterValue", "INFOFORMAT"),
        (
            {"REQUEST": "GetCapabilities", "AcceptVersions": "2.0.0"},
            *(400, "VersionNegotiationFailed", None),
        ),
    ],
)
def test_a_wrong_request_gets_an_exception_report(served, change, status, code, locator):
    reply = served[0].get("/wmts", params=TILE | change)
    (found,) = ElementTree.fromstring(reply.content).findall("ows:Exception", SPACES)
    assert (reply.status_code, found.get("exceptionCode")) == (status, code)
    assert found.get("locator") == locator


def test_what_a_client_may_leave_out_or_keep_from_an_earlier_build(served):
    client = served[0]
    tile = client.get("/tiles/utm/vs30/3/5/3.png").content
    for change in ({}, {"STYLE": "", "FORMAT": ""}, {"TILEMATRIXSET": "WebMercator16"}):
        assert client.get("/wmts", params=TILE | change).content == tile
    assert client.get("/wmts?SERVICE=WMS&REQUEST=GetCapabilities").status_code == 200
    reply = client.get("/wmts/1.0.0/utm_vs30/3/8/0/0/0.json")
    assert reply.status_code == 404 and "TileOutOfRange" in reply.text


IN_QGIS = """
import json
from qgis.PyQt.QtCore import QEventLoop, QSize, QTimer

address, clicks = args[0], json.loads(args[1])
result = []
for name, matrix_set, x, y in clicks:
    source = QgsDataSourceUri()
    keys = dict(url=address, layers=name, styles="default", format="image/png", crs="EPSG:3857")
    for key, value in (keys | {"tileMatrixSet": matrix_set}).items():
        source.setParam(key, value)
    layer = QgsRasterLayer(bytes(source.encodedUri()).decode(), name, "wms")
    assert layer.isValid(), layer.error().summary()
    view = QgsRectangle(x - 4000, y - 4000, x + 4000, y + 4000)
    settings = QgsMapSettings()
    settings.setLayers([layer])
    settings.setDestinationCrs(layer.crs())
    settings.setOutputSize(QSize(200, 200))
    settings.setExtent(view)
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()

    def identify(form):
        return layer.dataProvider().identify(QgsPointXY(x, y), form, view, 200, 200).results()[0]

    fetcher = layer.dataProvider().getLegendGraphicFetcher(settings)
    loop, legends = QEventLoop(), []
    fetcher.finish.connect(lambda image: legends.append([image.width(), image.height()]))
    fetcher.finish.connect(loop.quit)
    QTimer.singleShot(60_000, loop.quit)
    fetcher.start()
    loop.exec()

    feature = identify(QgsRaster.IdentifyFormatFeature)[0].features()[0]
    result.append({
        "colour": job.renderedImage().pixelColor(100, 100).name(),
        "fields": dict(zip(feature.fields().names(), map(str, feature.attributes()))),
        "point": list(feature.geometry().asPoint()),
        "legends": legends,
        "html": identify(QgsRaster.IdentifyFormatHtml),
        "text": identify(QgsRaster.IdentifyFormatText),
    })
"""


@needs_qgis
def test_qgis_draws_a_layer_and_identifies_the_rasters_value(served):
    client, folders = served
    layers, asked, clicks = layers_of(client), [("utm", "vs30"), (PERSIAN, "class2800")], []
    for region, name in asked:
        matrix_set = layers[f"{region}_{name}"].findtext(".//TileMatrixSet", namespaces=SPACES)
        place = MERCATOR.xy(*centre(folders[region][1], *CELL)[::-1])
        clicks.append([f"{region}_{name}", matrix_set, *place])
    seen = run_in_qgis(IN_QGIS, client.base_url.join(CAPABILITIES), json.dumps(clicks))
    for (region, name), (*_, x, y), found in zip(asked, clicks, seen, strict=True):
        folder, manifest = folders[region]
        vs30, fields = stored(folder, "vs30")[0], found["fields"]
        assert rgb(found["colour"]) == pixel(client, region, name, *centre(manifest, *CELL))[:3]
        assert np.float32(fields["vs30"]) == vs30
        assert np.float32(fields["vs30_sigma"]) == stored(folder, "vs30_sigma")[0]
        assert fields["site_class"] == STANDARD_2800.label(vs30)
        assert fields["value"] == fields["vs30" if name == "vs30" else "site_class"]
        assert found["point"] == pytest.approx([x, y], abs=100)
        legend = Image.open(io.BytesIO(client.get(f"/tiles/{region}/{name}/legend.png").content))
        assert found["legends"] == [list(legend.size)]
        for words in (found["html"], found["text"]):
            assert str(vs30) in words and "SYNTHETIC" in words
