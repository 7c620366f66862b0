"""How results show themselves. The docstrings' examples put each kind through `check_shown`."""

import shutil
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import rasterio
from matplotlib.image import imread

import microzone
from microzone.atlas import view as atlas_view
from microzone.figures.canvas import save
from tests.folders import make_folder
from tests.noise import resonant_noise
from tests.results import check_shown, stamps

RELEASED = Path(__file__).resolve().parents[1] / "release/119e927/maps"
ODD_NAME = "<i>A&$x$"


@pytest.fixture(scope="module")
def surveyed(tmp_path_factory):
    """Two synthetic stations, one with markup in its name, and a file that is no recording."""
    home = tmp_path_factory.mktemp("surveyed")
    (home / "field").mkdir()
    for seed, (name, f0_hz) in enumerate({"A": 2.5, "B": 5.0}.items()):
        resonant_noise(f0_hz, name, seed=seed).write(str(home / f"field/{name}.mseed"), "MSEED")
    resonant_noise(3, "C")[:1].write(str(home / "field/C.mseed"), "MSEED")
    return home, microzone.process_hvsr(home / "field", out=home / "survey", workers=1)


def assert_is_the_saved_figure(figure, path, tmp_path):
    save(figure, tmp_path / "again.png", synthetic=True)
    assert np.array_equal(imread(tmp_path / "again.png"), imread(path))


def test_a_station_s_figure_is_the_command_s_own_with_one_stamp(surveyed, tmp_path):
    home, survey = surveyed
    assert_is_the_saved_figure(survey.plot("B"), home / "survey/figures/B.png", tmp_path)


def test_an_inversion_is_drawn_again_as_it_was(surveyed, tmp_path):
    settings = microzone.InvertSettings(models=1000, layers=2)
    result = microzone.invert(surveyed[0] / "survey", out=tmp_path, settings=settings, workers=1)
    assert_is_the_saved_figure(result.plot("A"), tmp_path / "figures/A.inversion.png", tmp_path)
    stations, results, failures = result
    assert list(results) == list(stations["station"]) == ["A", "B"] and failures == []


def test_an_overview_ranks_the_stations_by_their_peaks(surveyed):
    curves, ranks = surveyed[1].plot().axes
    assert [label.get_text() for label in ranks.get_yticklabels()] == ["A", "B"]
    peaks_hz = [line.get_xdata()[np.nanargmax(line.get_ydata())] for line in curves.lines]
    assert peaks_hz == pytest.approx([2.5, 5], rel=0.1)


def test_failures_are_shown_and_explain_a_missing_figure(surveyed):
    survey = surveyed[1]
    ((name, reason),) = survey.failures
    assert f"{name} is left out" in repr(survey) and f"{name} is left out" in survey._repr_html_()
    with pytest.raises(microzone.InputError) as caught:
        survey.plot(name)
    assert reason in str(caught.value)
    with pytest.raises(microzone.InputError, match=r"overview, A, B\. Did you mean 'B'"):
        survey.plot("b")


def test_a_file_that_changed_is_not_drawn_as_the_result(surveyed, tmp_path):
    recording = shutil.copy(surveyed[0] / "field/A.mseed", tmp_path)
    survey = microzone.process_hvsr(recording, out=tmp_path / "survey")
    resonant_noise(8, "A", seed=5).write(recording, "MSEED")
    with pytest.raises(microzone.InputError, match=r"A\.mseed has changed"):
        survey.plot("A")
    shutil.rmtree(tmp_path / "survey")
    assert "There is no figure" in survey._repr_html_()


@pytest.mark.parametrize("network", ["SY", "IR"])
def test_a_stream_keeps_its_label_and_its_name_is_escaped(network):
    stream = resonant_noise(3, "A")
    for trace in stream:
        trace.stats.update({"network": network, "station": ODD_NAME})
    result = microzone.noise_hvsr(stream)
    assert result.synthetic == repr(result).startswith("SYNTHETIC") == (network == "SY")
    assert "<i>" not in result._repr_html_() and "&lt;i&gt;A&amp;" in result._repr_html_()
    check_shown(result)


@pytest.mark.parametrize("action", ["ignore", "always", "error"])
def test_a_result_keeps_its_warnings_and_the_caller_s_filter_holds(action, tmp_path):
    table = pd.DataFrame({"fpeak": [1, 2, 4, 8, 9], "vs30": [210, 290, 420, 560, 640]})
    table.to_csv(path := tmp_path / "table.csv", index=False)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter(action, microzone.MicrozoneWarning)
        if action == "error":
            with pytest.raises(microzone.MicrozoneWarning, match="only 5 points"):
                microzone.calibrate(path, out=tmp_path / "out")
            return
        result = microzone.calibrate(path, out=tmp_path / "out")
    assert "only 5 points" in repr(result)
    assert sum("only 5 points" in str(one.message) for one in caught) == (action == "always")
    assert stamps(result.plot()) == 0


def test_the_first_release_s_layers_come_as_xarray():
    atlas = microzone.open_maps(RELEASED)
    with atlas.to_xarray() as layers, rasterio.open(RELEASED / "site/vs30.tif") as tif:
        assert set(layers) == set(atlas.regions["site"].layers)
        assert layers["vs30"].rio.crs == tif.crs and layers.rio.transform() == tif.transform
        assert (layers["vs30"].units, layers.synthetic) == ("m s-1", "true")
        assert np.array_equal(layers["vs30"], tif.read(1, masked=True).filled(np.nan), True)
        assert layers["class2800_probability"].sum("site_class").max() == pytest.approx(1, abs=0.02)
    with pytest.raises(microzone.InputError, match="Name one of: site"):
        atlas.to_xarray("tehran")


def test_layers_are_read_late_and_no_data_is_nan(tmp_path):
    make_folder(tmp_path)
    with microzone.open_maps(tmp_path).to_xarray() as layers:
        assert "values with dtype" in repr(layers["vs30"])  # how xarray shows what is unread
        for name in ("vs30", "class2800"):
            assert np.isnan(layers[name][11, 22]) and layers[name][0, 0] > 0


def test_an_atlas_shows_its_page_unless_that_is_large(monkeypatch):
    atlas = microzone.open_maps(RELEASED)
    assert 'sandbox="allow-scripts' in atlas._repr_html_() and "<script" not in atlas._repr_html_()
    monkeypatch.setattr(atlas_view, "_MOST_PAGE_BYTES", 1000)
    shown = atlas._repr_html_()
    assert "too large" in shown and "<img" in shown and "<iframe" not in shown


def test_an_answer_marks_its_point_and_a_frame_of_points_is_answered():
    answer = microzone.query(35.705, 51.405, maps=RELEASED)
    axes = answer.plot("f0").axes[0]
    assert sum(line.get_gid() == "mark" for line in axes.lines) == 1
    table = microzone.query(points=pd.DataFrame({"lat": [35.705], "lon": [51.405]}), maps=RELEASED)
    assert table["vs30"].tolist() == [answer.vs30]
