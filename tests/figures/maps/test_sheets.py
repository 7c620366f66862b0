"""The map figures, and through them the base map and the captions."""

import numpy as np
import pytest
from matplotlib.image import imread
from matplotlib.text import Text
from pyproj import Geod, Transformer

from microzone.figures.maps import sheets as figures
from tests.figures.maps.seen import by_gid, names_on
from tests.folders import NOTE, ORIGINS, make_folder, make_stations


def drawn(monkeypatch, folder, manifest):
    """The figures by name, unsaved."""
    kept = {}
    monkeypatch.setattr(figures, "save", lambda fig, path, **_: kept.update({path.stem: fig}))
    figures.write_map_figures(folder, manifest, make_stations(manifest))
    return kept


@pytest.mark.filterwarnings("error::UserWarning")
def test_any_name_is_drawn_without_warnings(tmp_path):
    folder, manifest = make_folder(tmp_path, "تهران $x^$", quantities=["vs30"])
    stations = make_stations(manifest).assign(station=["$\\no$", "東京", "ایستگاه ۱", "x"])
    figures.write_map_figures(folder, manifest, stations)
    assert {path.name for path in (folder / "figures").iterdir()} == {"vs30.png", "class2800.png"}
    pixels = imread(folder / "figures" / "class2800.png")[..., :3] * 255
    north, south = (
        np.nonzero((np.abs(pixels - colour) < 1).all(axis=2))[0].mean()
        for colour in ((63, 125, 70), (176, 26, 110))
    )
    assert north < south  # class I above class IV


def test_the_words_that_a_reader_needs(tmp_path, monkeypatch):
    made = make_folder(tmp_path, quantities=["f0"], f0_kind="f0", f0_from_prior=True)
    words = " ".join(text.get_text() for text in drawn(monkeypatch, *made)["f0"].findobj(Text))
    title = "Fundamental frequency, mostly not measured"
    for phrase in (title, NOTE.en, "Synthetic test data", "Tehran"):
        assert phrase in words


@pytest.mark.parametrize("crs", ORIGINS)
def test_the_scale_bar_and_graticule_are_true(tmp_path, monkeypatch, crs):
    figure = drawn(monkeypatch, *make_folder(tmp_path, crs=crs, quantities=["f0"]))["f0"]
    to_degrees = Transformer.from_crs(crs, "EPSG:4326", always_xy=True).transform
    axes, (bar,) = figure.axes[0], by_gid(figure, "scale bar")
    to_map = bar.get_transform() - axes.transData
    ends = to_map.transform(bar.get_xydata()[1:3])
    (label,) = (words for words in names_on(figure) if words.endswith(" km"))
    length_km = Geod(ellps="WGS84").line_length(*to_degrees(*ends.T)) / 1000
    assert length_km == pytest.approx(float(label.split()[0]), rel=2e-3)
    meridians = [text for text in figure.findobj(Text) if text.get_text().endswith("°E")]
    assert len(meridians) >= 2
    for text in meridians:
        x, y = to_map.transform(text.get_position())
        lon = to_degrees(x, np.clip(y, *axes.get_ylim()))[0]
        assert lon == pytest.approx(float(text.get_text().removesuffix("°E")), abs=1e-5)
