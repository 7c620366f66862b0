import numpy as np
import pandas as pd
import pytest
from disba import PhaseDispersion

import microzone
from microzone.stations import read_profile
from tests.commands import run
from tests.noise import resonant_noise


@pytest.fixture
def dispersion(tmp_path):
    """20 m at 250 m/s over 600 m/s, whose Vs30 is 310 m/s, by disba's public interface."""
    frequency = np.geomspace(30, 3, 20)
    curve = PhaseDispersion(*np.array([[0.02, 0.5, 0.25, 1.8], [1, 1.2, 0.6, 2.0]]).T)(
        1 / frequency
    )
    table = pd.DataFrame({"frequency": frequency, "velocity": 1000 * curve.velocity})
    table.assign(sigma=0.03 * table["velocity"], synthetic=True).to_csv(
        tmp_path / "curve.csv", index=False
    )
    return tmp_path / "curve.csv"


def test_a_dispersion_curve_gives_vs30_bedrock_and_a_dinver_suite(tmp_path, dispersion):
    (tmp_path / "log.csv").write_text("thickness,vs\n20,250\n15,600\n")
    options = ["--station", "A", "--position", -43.5, 172.6, "--borehole", tmp_path / "log.csv"]
    result = run(
        "invert",
        "--dispersion",
        dispersion,
        "--out",
        tmp_path / "out",
        "--f0",
        0.8,
        1.2,
        "--f0-weight",
        0,
        *options,
    )
    assert result.status == 0, result.err
    assert result.out.startswith("SYNTHETIC Inversion of 1 station\nA: Vs30")
    (row,) = microzone.read_stations(tmp_path / "out").itertuples()
    assert abs(np.log(row.vs30 / 310.3)) < 3 * row.vs30_spread < 0.15
    assert (row.vs30_method, row.vs30_sigma, row.class2800, row.lat) == (
        "inversion",
        0.15,
        "III",
        -43.5,
    )
    assert row.probability_III > 0.8
    # A quarter wavelength at 1 Hz ends about 120 m down.
    assert row.bedrock_depth_low < 140 < row.bedrock_depth_high
    for name in ("A.txt", "A.csv"):
        assert read_profile(tmp_path / "out/profiles" / name).average_vs(30) == pytest.approx(
            row.vs30, rel=1.645 * row.vs30_spread
        )


def test_a_survey_is_inverted_repeatably_and_keeps_its_measurements(tmp_path):
    (tmp_path / "field").mkdir()
    for name, f0_hz in {"A": 2.0, "B": 5.0, "C": None}.items():
        resonant_noise(f0_hz, name).write(tmp_path / "field" / f"{name}.mseed", "MSEED")
    (tmp_path / "at.csv").write_text(
        "station,lat,lon,vs30\nA,35.6,51.4,\nB,35.7,51.4,444\nC,35.8,51.4,\n"
    )
    survey = tmp_path / "survey"
    assert (
        run(
            "hvsr",
            tmp_path / "field",
            "--geometry",
            tmp_path / "at.csv",
            "--out",
            survey,
            "--workers",
            1,
        ).status
        == 0
    )
    for out in (tmp_path / "copy", survey):
        result = run("invert", survey, "--out", out, "--seed", 3, "--workers", 1)
        assert "C is left out: Its curve has no peak" in result.err
    assert (survey / "stations.csv").read_bytes() == (tmp_path / "copy/stations.csv").read_bytes()
    assert (tmp_path / "copy/curves/A.hv").is_file()
    a, b, c = microzone.read_stations(survey).itertuples()
    assert (a.vs30_method, b.vs30_method, b.vs30, c.vs30_method) == (
        "inversion",
        "measured",
        444,
        None,
    )
    assert a.vs30_sigma > 0.2
    assert a.bedrock_depth > b.bedrock_depth
    assert b.vs30_inverted > a.vs30


def test_impossible_bounds_stop_the_command_before_it_writes(tmp_path, dispersion):
    (tmp_path / "b.toml").write_text(
        "[[layer]]\nthickness = 9\nvs = 200\n[[layer]]\nvs = 1700\nvp = 1200\n"
    )
    result = run(
        "invert",
        "--dispersion",
        dispersion,
        "--bounds",
        tmp_path / "b.toml",
        "--out",
        tmp_path / "out",
    )
    assert result.status == 2
    assert "layer 2" in result.err
    assert not (tmp_path / "out").exists()


def test_a_real_array_is_inverted_with_no_settings(shared, tmp_path):
    array = shared / "data/array/wghs_c50"
    assert (
        run("array", array, "--sensors", array / "nz_wghs_c50.txt", "--out", tmp_path).status == 0
    )
    assert run("invert", tmp_path).status == 0
    (row,) = pd.read_csv(tmp_path / "stations.csv").itertuples()
    # Vs30 is about 1.045 times the phase velocity at a wavelength of 40 m (Brown et al. 2000).
    assert row.vs30 == pytest.approx(1.045 * 245, rel=0.15)


def test_a_stated_resonance_reaches_the_map_and_outlasts_another_hvsr(tmp_path):
    resonant_noise(4.0, "A").write(tmp_path / "A.mseed", "MSEED")
    (tmp_path / "at.csv").write_text("station,lat,lon\nA,35.6,51.4\n")
    survey = tmp_path / "survey"
    hvsr = ("hvsr", tmp_path / "A.mseed", "--geometry", tmp_path / "at.csv", "--out", survey)
    assert run(*hvsr).status == 0
    assert run("invert", survey, "--models", 2000, "--f0", 0.27, 0.5).status == 0
    assert run(*hvsr).status == 0
    (row,) = microzone.read_stations(survey).itertuples()
    assert (row.f0, row.fpeak) == pytest.approx(((0.27 * 0.5) ** 0.5, 4), rel=0.04)
    assert row.vs30_method == "inversion" and row.bedrock_depth > 100
    options = ("--out", tmp_path / "maps", "--resolution", 500, "--peak", "lowest")
    assert run("build", survey, *options).status == 0
    answer = microzone.open_maps(tmp_path / "maps").query(35.6, 51.4).to_dict()
    assert 0.27 < answer["f0"] < 0.5
