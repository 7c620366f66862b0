"""The fundamental frequency beside the dominant one, and the note on south Tehran."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from docx import Document
from matplotlib.text import Text
from pyproj import Geod, Transformer

import microzone
from microzone.figures.maps.plates import Plates
from microzone.geography.regions import choose_region
from microzone.study.maps.basin_note import basin_notes
from tests.browser import assert_card_agrees, launch, open_page

DISTRICT_19, DISTRICT_11 = (35.627, 51.368), (35.682, 51.395)


def made_up_survey():
    """A dominant 3 Hz in the west and 1 Hz in the east, over a fundamental of 0.5 Hz or that."""
    random = np.random.default_rng(0)
    lat, lon = random.uniform(35.62, 35.69, 24), random.uniform(51.36, 51.42, 24)
    fpeak = np.where(lon < 51.39, 3.0, 1.0) * random.lognormal(0, 0.05, 24)
    f0 = np.where(lon < 51.39, 0.5 * random.lognormal(0, 0.05, 24), fpeak)
    names = [f"S{number}" for number in range(24)]
    vs30 = random.normal(300, 15, 24).round()
    return pd.DataFrame(
        {"station": names, "lat": lat, "lon": lon, "vs30": vs30, "fpeak": fpeak, "f0": f0}
    )


def build(parent, table, **settings):
    table.to_csv(parent / "town.csv", index=False)
    settings = microzone.BuildSettings(
        resolution_m=500, region="51.34,35.60,51.52,35.71", **settings
    )
    return microzone.build(parent / "town.csv", out=parent / "maps", settings=settings)[0]


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    return build(tmp_path_factory.mktemp("town"), made_up_survey())


def band(folder, name):
    with rasterio.open(folder / f"{name}.tif") as tif:
        return tif.read(1, masked=True)


def test_both_peaks_are_mapped_and_never_cross(town):
    lowest, strongest = band(town, "f0_lowest"), band(town, "f0")
    assert (lowest <= strongest).all()
    assert (lowest == strongest).any()
    west = made_up_survey().nsmallest(1, "lon").iloc[0]
    answer = microzone.query(west["lat"], west["lon"], maps=town)
    assert (answer.f0, answer.f0_lowest) == pytest.approx((3, 0.5), rel=0.2)
    assert answer.f0_lowest_low90 < answer.f0_lowest < answer.f0_lowest_high90
    for words in ("The dominant frequency", "The fundamental frequency", "Dominant period"):
        assert words in answer.text(verbose=True)
    assert "فرکانس غالب (" in answer.text("fa", verbose=True)
    assert "فرکانس پایه (" in answer.text("fa", verbose=True)


def test_each_file_names_the_peak_that_it_holds(town):
    for name, title in (("f0", "Dominant frequency"), ("f0_lowest", "Fundamental frequency")):
        with rasterio.open(town / f"{name}.tif") as tif:
            assert tif.descriptions == (title,)
        assert title in (town / f"{name}.qmd").read_text("utf-8")
        assert (town / f"figures/{name}.png").is_file()


def test_a_map_of_the_lowest_peak_has_it_once_and_says_so(tmp_path):
    maps = microzone.open_maps(build(tmp_path, made_up_survey(), peak="lowest"))
    (manifest,) = maps.regions.values()
    assert "f0_lowest" not in manifest.layers
    assert manifest.held["f0"].title == "Fundamental frequency"
    assert "The dominant" not in maps.query(*DISTRICT_11).text(verbose=True)


def test_the_class_by_peak_is_drawn_only_near_peaks(town):
    with rasterio.open(town / "class2800_by_peak.tif") as tif:
        x, y = tif.xy(*np.nonzero(tif.read(1)))
        lon, lat = Transformer.from_crs(tif.crs, 4326, always_xy=True).transform(x, y)
    survey = made_up_survey()
    pairs = np.broadcast_arrays(lon[:, None], lat[:, None], survey["lon"], survey["lat"])
    nearest_m = Geod(ellps="WGS84").inv(*pairs)[2].min(axis=1)
    assert 0 < nearest_m.max() < 3000 + 500


def test_a_frequency_figure_hatches_what_was_not_measured(town):
    (manifest,) = microzone.open_maps(town).regions.values()
    figure = Plates(town, manifest).draw("f0")
    (hatching,) = figure.findobj(lambda artist: artist.get_gid() == "unmeasured")
    covered = hatching.get_array()[..., 3] > 0
    height, width = covered.shape
    assert covered[height // 2, width * 9 // 10]  # 7 km east of the stations
    assert not covered[height // 2, width // 4]
    assert any("Not measured" in text.get_text() for text in figure.findobj(Text))


def test_the_basin_note_is_in_south_tehran_alone(town):
    maps = microzone.open_maps(town)
    south, centre = maps.query(*DISTRICT_19), maps.query(*DISTRICT_11)
    for words in ("0.27 to 0.5 Hz", "700 to 1,200 m", "one site"):
        assert words in south.text(verbose=True)
        assert words in south.notes[0]
    assert "۰٫۲۷ تا ۰٫۵" in south.text("fa", verbose=True)
    assert "Shabani" not in centre.text(verbose=True) + "".join(centre.notes)
    columns = maps.query_many(*zip(DISTRICT_19, DISTRICT_11, strict=True))
    assert columns["local_notes"].tolist() == [south.notes[0], None]


@pytest.mark.parametrize(
    ("region", "noted"),
    [("iran", True), ("51.410,35.638,51.414,35.641", True), ("51.3,35.74,51.5,35.82", False)],
)
def test_only_a_map_that_reaches_south_tehran_has_the_note(region, noted):
    assert bool(basin_notes(choose_region(region, [], []))) == noted


def test_the_note_follows_the_real_districts(shared):
    districts = gpd.read_file(shared / "data/geography/tehran_districts_osm.geojson")
    south = districts[districts["district"].between(16, 20)].make_valid().union_all()
    lon, lat = (axis.ravel() for axis in np.mgrid[51.05:51.65:0.003, 35.48:35.88:0.003])
    (note,) = basin_notes(choose_region("tehran", [], []))
    noted = note.holds_at(lat, lon)
    assert noted[shapely.contains_xy(south, lon, lat)].mean() > 0.9
    assert not noted[~shapely.contains_xy(south.buffer(0.04), lon, lat)].any()


@pytest.mark.parametrize(
    ("language", "phrases"),
    [
        ("en", ("Dominant frequency", "Fundamental frequency", "0.27 to 0.5 Hz")),
        ("fa", ("فرکانس غالب", "فرکانس پایه", "شعبانی")),
    ],
)
def test_the_report_and_the_page_have_both_peaks_and_the_note(town, tmp_path, language, phrases):
    word = microzone.report(town, out=tmp_path / "report.docx", language=language)[0]
    text = " ".join(paragraph.text for paragraph in Document(word).paragraphs)
    with launch() as browser, open_page(browser, town / "index.html", locale=language) as page:
        card = page.search("{}, {}".format(*DISTRICT_19))
        assert_card_agrees(card, microzone.query(*DISTRICT_19, maps=town), language)
    for words in phrases:
        assert words in text
        assert words in card["text"]
