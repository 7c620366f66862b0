import hashlib
import json

import numpy as np
import pandas as pd
import pytest
from obspy import read

from microzone import open_maps
from microzone.errors import InputError
from microzone.study.demo.basin import Basin, noise_recording, place_stations
from microzone.study.demo.folder import demo_folder
from microzone.study.demo.scores import score, share_of_classes_right
from microzone.study.survey_folder import files_under
from tests.commands import run


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    out = tmp_path_factory.mktemp("demo") / "demo"
    result = run("demo", "--out", out, "--stations", 10, "--seed", 1, "--workers", 1)
    assert result.status == 0, result.err
    return out, result


def test_the_chain_finds_each_stations_resonance(demo):
    out, _ = demo
    found, truth = pd.read_csv(out / "survey/stations.csv"), pd.read_csv(out / "truth.csv")
    assert list(found["station"]) == list(truth["station"])
    np.testing.assert_allclose(found["fpeak"], truth["f0"], rtol=0.1)
    assert found["vs30_method"].value_counts().to_dict() == {"inversion": 9, "measured": 1}


def test_the_scores_are_stored_as_printed_and_beat_a_flat_map(demo):
    out, result = demo
    stored = json.loads((out / "scores.json").read_bytes())
    for layer in ("vs30", "f0"):
        assert f"{stored['scores'][layer]['ln_rmse']:.3f}" in result.out
    assert f"{stored['classes_right']:.0%}" in result.out
    assert stored["scores"]["f0"]["ln_rmse"] < stored["scores"]["f0"]["flat_ln_rmse"]


def test_everything_is_under_out_and_marked_synthetic(demo):
    out, result = demo
    assert list(out.parent.iterdir()) == [out]
    assert result.out.startswith("SYNTHETIC")
    assert {trace.stats.network for trace in read(str(out / "recordings/*.mseed"))} == {"SY"}
    for name in ("positions.csv", "truth.csv", "survey/stations.csv"):
        assert pd.read_csv(out / name)["synthetic"].all()
    unmarked = [
        name
        for name, content in files_under(out).items()
        if name.endswith((".png", ".tif", ".html", ".hv", ".txt", ".geojson"))
        and b"synthetic" not in content.lower()
    ]
    assert not unmarked
    assert open_maps(out / "maps").query(lat=35.7, lon=51.4)["synthetic"]


@pytest.mark.parametrize("name", ["tehran/manifest.json", "stations.csv", "README.txt"])
def test_a_folder_with_other_files_is_refused_untouched(tmp_path, name):
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).write_bytes(b"mine")
    result = run("demo", "--out", tmp_path)
    assert result.status == 2
    assert name in result.err
    assert files_under(tmp_path) == {name: b"mine"}


@pytest.mark.parametrize("name", ["survey.json", "vs30.tif"])
def test_a_place_inside_a_survey_or_map_is_refused(tmp_path, name):
    (tmp_path / name).write_bytes(b"mine")
    assert "lies inside" in run("demo", "--out", tmp_path / "demo").err
    assert not (tmp_path / "demo").exists()


@pytest.mark.parametrize("option", [("--stations", 2), ("--seed", -1), ("--workers", 0)])
def test_bad_options_write_nothing(tmp_path, option):
    result = run("demo", "--out", tmp_path / "demo", *option)
    assert result.status == 2
    assert option[0] in result.err
    assert not (tmp_path / "demo").exists()


def test_a_stopped_demo_is_replaced_and_an_edited_one_is_not(tmp_path):
    with pytest.raises(KeyboardInterrupt), demo_folder(tmp_path, ["a", "b"]) as folder:
        folder.write("a/old", "first")
        folder.commit()
        raise KeyboardInterrupt
    with demo_folder(tmp_path, ["a", "b"]) as folder:
        folder.write("b", "second")
    assert not (tmp_path / "a/old").exists()
    (tmp_path / "b").write_bytes(b"edited")
    with pytest.raises(InputError, match="was changed"), demo_folder(tmp_path, ["a", "b"]):
        pass
    assert (tmp_path / "b").read_bytes() == b"edited"


def test_the_demo_of_an_earlier_release_is_replaced(tmp_path):
    (tmp_path / ".microzone").mkdir()
    (tmp_path / "a").write_bytes(b"old")
    ledger = {"a": hashlib.sha256(b"old").hexdigest()}
    (tmp_path / ".microzone/synthetic-demo.json").write_text(json.dumps(ledger))
    with demo_folder(tmp_path, ["a"]):
        assert not (tmp_path / "a").exists()


@pytest.mark.parametrize("seed", range(5))
def test_the_south_is_soft_and_deep(seed):
    basin, lon = Basin(np.random.default_rng(seed)), np.linspace(51.1, 51.6, 20)
    north, south = (basin.truth(lon, np.full(20, lat)) for lat in (35.86, 35.5))
    assert south.vs30_ms.max() < north.vs30_ms.min()
    assert south.depth_m.min() > north.depth_m.max()
    assert south.f0_hz.max() < north.f0_hz.min()


def test_a_seed_repeats_its_recordings():
    def recording(seed):
        rng = np.random.default_rng(seed)
        return noise_recording("SY001", Basin(rng).models(*place_stations(3, rng))[0], rng)

    assert recording(3) == recording(3) != recording(4)


def test_scores_by_hand():
    truth = np.array([200.0, 200, 800, 800])
    mapped = truth * np.exp([0.1, -0.1, 0.1, -0.7])
    found = score(truth, mapped, np.array([0.061, 0.060, 0.2, 0.2]))
    assert found.ln_rmse == pytest.approx(0.13**0.5)
    assert found.ln_bias == pytest.approx(-0.15)
    assert found.coverage_90 == 0.5
    assert found.flat_ln_rmse == pytest.approx(np.log(2))
    assert share_of_classes_right(truth, mapped) == 0.75
