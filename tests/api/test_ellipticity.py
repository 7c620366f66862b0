import pandas as pd
import pytest

from tests.commands import run
from tests.noise import resonant_noise


def measure(folder, peaks_hz, *options):
    (folder / "in").mkdir(exist_ok=True)
    for seed, hz in enumerate(peaks_hz):
        stream = resonant_noise(hz, f"S{seed}", seconds=900, seed=seed)
        stream.write(folder / f"in/S{seed}.mseed", format="MSEED")
    return run("ellipticity", folder / "in", "--out", folder / "out", "--workers", 1, *options)


def test_an_odd_station_is_named_and_can_be_dropped(tmp_path):
    result = measure(tmp_path, [2, 2, 5])
    assert result.status == 0 and "disagree" in result.err and "S2 (by" in result.err
    assert len(list((tmp_path / "out/ellipticity").glob("*.csv"))) == 3
    result = measure(tmp_path, [], "--drop", "S2")
    flank = pd.read_csv(tmp_path / "out/ellipticity.csv")
    assert "disagree" not in result.err
    assert list(flank)[:3] == ["frequency", "ellipticity", "sigma"]
    assert flank["frequency"][0] == pytest.approx(2, rel=0.08)


def test_a_flat_curve_has_no_flank_and_leaves_no_stale_one(tmp_path):
    assert measure(tmp_path, [None], "--flank", 1, 2).status == 0
    assert pd.read_csv(tmp_path / "out/ellipticity.csv")["frequency"].between(1, 2).all()
    assert "no flank" in measure(tmp_path, []).err
    assert pd.read_csv(tmp_path / "out/ellipticity.csv").empty
    assert measure(tmp_path, [], "--flank", 2, 1).status == 2


def test_the_flank_below_a_plateau_at_wghs(shared, tmp_path):
    result = run("ellipticity", shared / "data/array/wghs_c50", "--out", tmp_path, "--workers", 1)
    assert result.status == 0, result.err
    hz = pd.read_csv(tmp_path / "ellipticity.csv")["frequency"]
    assert (hz.min(), hz.max()) == pytest.approx((1.6, 2.7), rel=0.06)
