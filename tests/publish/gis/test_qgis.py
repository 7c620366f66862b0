from xml.etree import ElementTree

import pyogrio

from microzone.publish.gis.qgis import write_styles
from microzone.publish.gis.vectors import write_vectors
from tests.folders import make_folder, make_stations


def test_each_layer_has_a_style_that_fits_its_data(tmp_path):
    folder, manifest = make_folder(tmp_path)
    write_vectors(folder, manifest, make_stations(manifest))
    write_styles(folder, manifest)
    styles = {path.stem: ElementTree.parse(path) for path in folder.glob("*.qml")}
    assert set(styles) == {
        *manifest.layers,
        "class2800_probability_mapped",
        "stations",
        "classes",
        "contours",
    }

    stops = [float(item.get("value")) for item in styles["vs30"].iter("item")]
    assert stops == sorted(stops)
    assert (stops[0], stops[-1]) == manifest.layers["vs30"]
    entries = [(e.get("value"), e.get("label")) for e in styles["class2800"].iter("paletteEntry")]
    assert entries[2] == ("3", "III: 175 to 375 m/s (SYNTHETIC)")

    embedded = pyogrio.read_dataframe(folder / "microzone.gpkg", layer="layer_styles")
    assert set(embedded["f_table_name"]) == {"stations", "classes", "contours"}
    for name, text in zip(embedded["f_table_name"], embedded["styleQML"], strict=True):
        assert text == (folder / f"{name}.qml").read_text(encoding="utf-8")
        renderer = styles[name].find("renderer-v2")
        values = pyogrio.read_dataframe(folder / f"{name}.geojson")[renderer.get("attr")]
        assert set(values.dropna()) <= {
            category.get("value") for category in renderer.iter("category")
        }
