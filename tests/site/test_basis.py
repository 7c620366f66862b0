import numpy as np
import pytest

from microzone.atlas import open_maps
from microzone.figures.maps.panels import Panel
from microzone.figures.maps.sheets import write_map_figures
from microzone.figures.maps.words import FigureWords
from microzone.publish.exports.kmz import write_kmz
from microzone.publish.gis.netcdf import write_netcdf
from microzone.publish.gis.qgis import write_styles
from microzone.site.basis import BASES, basis_numbers
from tests.folders import GIVEN, centre, make_folder, make_stations


@pytest.mark.parametrize(
    ("shares", "support", "basis"),
    [
        ({"measured": 0.6}, 0.5, "stations"),
        ({"measured": 0.9}, 0.4, "mixed"),
        ({"measured": 0.5, "spt": 0.5}, 0.9, "mixed"),
        ({"measured": 0.4, "peak": 0.4}, 0.3, "mixed_peaks"),
        ({"measured": 0.9}, 0.1, "prior"),
        ({"peak": 0.9}, 0.9, "peaks"),
        ({"spt": 0.5, "peak": 0.4}, 0.9, "spt"),
        ({"class": 0.2, "inversion": 0.2, "zonation": 0.3}, 0.3, "inferred"),
        ({"zonation": 0.3}, 0.1, "zonation"),
        ({}, 0.9, "prior"),
    ],
)
def test_the_basis_follows_the_shares(shares, support, basis):
    cells = {kind: np.full(2, share) for kind, share in shares.items()}
    numbers = basis_numbers(cells, np.array([support, np.nan]))
    assert numbers.tolist() == [BASES.labels.index(basis) + 1, 0]


def test_answers_take_their_words_from_the_given_layers(tmp_path):
    account = {"zonations": ["tehran_zonation.csv"]}
    folder, manifest = make_folder(tmp_path, given=GIVEN, account=account)
    maps = open_maps(folder)
    points = [centre(manifest, 2, 5 * number) for number in range(8)]
    assert tuple(maps.query_many(*zip(*points, strict=True))["vs30_basis"]) == BASES.labels
    for label, answer in zip(BASES.labels, maps.answers(*zip(*points, strict=True)), strict=True):
        assert answer.vs30_basis == label
        assert ("measured" in answer.text(verbose=True).splitlines()[3]) == (label == "stations")
        assert ("second hand" in answer.text(verbose=True)) == (label == "zonation")
        assert "{" not in answer.text("fa", verbose=True)
    maybe, flat = (maps.query(*centre(manifest, row, 0)) for row in (8, 20))
    assert "chance of none here is 20%" in maybe.text(verbose=True)
    assert flat.no_peak_probability == 0.5
    assert "There is probably no H/V peak here" in flat.text(verbose=True)
    assert "Hz (90%" not in flat.text(verbose=True)
    assert "period" not in flat.text(verbose=True)


def test_the_given_layers_reach_every_product(tmp_path):
    folder, manifest = make_folder(tmp_path, given=GIVEN)
    stations = make_stations(manifest).assign(no_peak=[True, False, False, False])
    stations.loc[1, "vs30_method"] = "zonation"
    write_map_figures(folder, manifest, stations)
    write_styles(folder, manifest)
    write_netcdf(folder, manifest)
    assert set(GIVEN) <= set(write_kmz(open_maps(folder).folders["plain"], tmp_path / "a.kmz"))
    assert set(GIVEN) <= {path.stem for path in (folder / "figures").iterdir()}
    assert "SPT logs" in (folder / "vs30_basis.qml").read_text()


def test_a_figures_key_lists_only_the_bases_that_occur(tmp_path):
    manifest = make_folder(tmp_path, given=GIVEN)[1]
    panel = Panel.of(manifest.held["vs30_basis"], np.array([1, 8, np.nan]), "")
    labels = [entry.words for entry in panel.categories(FigureWords())]
    assert labels == ["Measurements nearby", "Terrain or general trend"]


def test_far_from_its_areas_a_zonation_only_adjusts_the_terrain():
    zoned = np.array([True, False])
    numbers = basis_numbers({"zonation": np.full(2, 0.6)}, np.full(2, 0.17), zoned=zoned)
    assert [BASES.labels[number - 1] for number in numbers] == ["zonation", "prior"]
