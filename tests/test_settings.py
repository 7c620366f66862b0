import dataclasses
import pickle
import subprocess
import sys
import tomllib

import numpy as np
import pandas as pd
import pytest

import microzone
from microzone import EarthquakeSettings, HvsrSettings, InputError, NoiseSettings
from microzone.motion.design import group_of
from microzone.motion.settings import DesignSettings
from microzone.study.settings import SpectraSettings
from tests.commands import run


def test_a_command_hands_each_method_its_own_options():
    settings = HvsrSettings(window=30, band=[1, 10], no_reject=True, max_distance=50)
    assert settings.by_source() == (
        NoiseSettings(window_s=30, band_hz=(1, 10), reject=False),
        EarthquakeSettings(band_hz=(1, 10), max_distance_km=50),
    )
    assert [one.smoothing for one in settings.by_source()] == [40, 20]
    assert pickle.loads(pickle.dumps(settings)) == dataclasses.replace(settings)


def test_a_source_that_is_ruled_out_refuses_nothing():
    assert HvsrSettings(source="earthquake", search=(30, 40)).search == (30, 40)
    with pytest.raises(InputError, match=r"search is .* within the band, 0\.2 to 20 Hz"):
        HvsrSettings(search=(30, 40))


def test_numpy_numbers_pass():
    given = NoiseSettings(np.float32(30), band_hz=np.array([1, 9]), frequencies=np.int64(64))
    assert given == NoiseSettings(30, band_hz=(1, 9), frequencies=64.0)


def test_a_caller_may_extend_a_settings_class():
    @dataclasses.dataclass(frozen=True, kw_only=True)
    class Mine(microzone.BuildSettings):
        note: str = ""

    assert Mine(note="x", resolution_m=50).resolution_m == 50


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("window = 0", "window is 0.0. It must be a number above 0."),
        ("window = nan", "window is nan. It must be a number above 0."),
        ("sta-lta = [2, 3]", "sta-lta is (2.0, 3.0). It must be either side of 1"),
        ("band = [9, 1]", "band is (9.0, 1.0). It must be 2 numbers above 0, the lower one first."),
        ("min-records = 0", "min-records is 0. It must be a whole number from 1 up."),
        ('source = "wind"', "source is 'wind'. It must be noise or earthquake."),
    ],
)
def test_a_bad_value_is_named_with_its_file_and_key(tmp_path, line, said):
    (config := tmp_path / "mine.toml").write_text(line)
    result = run("hvsr", tmp_path, "--out", tmp_path / "out", "--config", config)
    assert (result.status, f"{config}: {said}" in result.err) == (2, True), result.err


def test_a_bad_flag_is_named_as_typed(tmp_path):
    assert "--utc-offset is 20.0" in run("hvsr", tmp_path, "--out", "o", "--utc-offset", 20).err


@pytest.mark.parametrize(
    ("given", "peaks"),
    [({}, 1), ({"min_amplitude": 3.1}, 0), ({"min_over_mean": 3.0}, 0), ({"min_fall": 3.1}, 0)],
)
def test_the_peak_rule_can_be_set_and_is_saved(tmp_path, given, peaks):
    hz = np.geomspace(0.5, 20, 100)
    ratio = 1 + 2 * np.exp(-((np.log(hz / 3) / 0.2) ** 2))  # from 1 up to 3 at 3 Hz
    pd.DataFrame({"frequency": hz, "hv": ratio}).to_csv(curve := tmp_path / "A.csv", index=False)
    settings = HvsrSettings(max_distance=np.inf, **given)
    first = microzone.process_hvsr(curve, out=tmp_path / "a", settings=settings, workers=1)
    assert first.stations["peaks"].tolist() == [peaks]
    assert "H/V survey: a<" in (tmp_path / "a/index.html").read_text(encoding="utf-8")
    saved = tmp_path / "a/settings.toml"
    options = {k.replace("-", "_"): v for k, v in tomllib.loads(saved.read_text())["hvsr"].items()}
    rule = {"min_amplitude": 2, "min_over_mean": 1.5, "min_fall": 2**0.5} | given
    assert {key: options[key] for key in rule} == rule
    assert (
        run("hvsr", curve, "--out", tmp_path / "a", "--config", saved, "--workers", 1).status == 0
    )
    assert pd.read_csv(tmp_path / "a/stations.csv")["peaks"].tolist() == [peaks]


def test_the_bins_can_be_set_and_are_saved():
    usual = [group_of("II", 6, km).distance_km.middle for km in (1, 40, 99)]
    assert usual == [15, 50, 85]
    settings = SpectraSettings(distance_bins=(0, 50, 200))
    group = group_of("II", 6, 120, settings.of(DesignSettings))
    assert (group.name, group.distance_km.middle) == ("class-II_M5.5-6.5_50-200km", 125)
    saved = settings.saved()
    assert (saved["magnitude_bins"], saved["distance_bins"]) == ("4.5,5.5,6.5,7.5", "0,50,200")


@pytest.mark.parametrize(
    ("words", "also"),
    [
        (["--help"], ["pydantic", "microzone.hvsr.settings"]),
        (["query", "--help"], ["microzone.hvsr.settings"]),
    ],
)
def test_help_loads_no_heavy_library(words, also):
    command = [sys.executable, "-X", "importtime", "-m", "microzone", *words]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stderr.splitlines()
    loaded = {line.rpartition("|")[2].strip() for line in lines}
    assert "typer" in loaded
    assert not loaded & {"numpy", "scipy", "obspy", "pandas", *also}
