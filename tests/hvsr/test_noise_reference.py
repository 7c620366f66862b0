"""Real recordings, against what Geopsy and hvsrpy made of them."""

import csv

import numpy as np
import pytest
from obspy import Stream

from microzone.hvsr.noise import NoiseSettings, noise_hvsr
from microzone.records.formats import read_stream


def recording(shared, pattern):
    return sum(map(read_stream, sorted((shared / "data").glob(pattern))), Stream())


def test_geopsy(shared):
    settings = NoiseSettings(
        window_s=59.99, horizontal="quadratic", band_hz=(0.3, 40), frequencies=2048, reject=False
    )
    result = noise_hvsr(recording(shared, "noise/ut_a2/*.miniseed"), settings)
    theirs = np.loadtxt(shared / "data/noise/ut_a2/UT_STN11_c050.hv")
    misfit = np.abs(result.curve.ratio / theirs[:, 1] - 1)
    assert result.fpeak.frequency_hz == pytest.approx(0.7076, rel=0.015)
    assert np.median(misfit) < 0.01
    assert misfit.max() < 0.03


def test_every_peak_of_hvsrpy(shared):
    with (shared / "data/hvsrpy_results.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["sesame_clarity"].count("1") >= 5]
    assert len(rows) >= 17
    for row in rows:
        search = (row["search_min_hz"], row["search_max_hz"])
        settings = NoiseSettings(
            window_s=float(row["window_s"]),
            horizontal="geometric" if row["horizontals"] == "geometric_mean" else "quadratic",
            band_hz=(float(row["fmin"]), float(row["fmax"])),
            frequencies=int(row["nf_log"]),
            search_hz=tuple(map(float, search)) if all(search) else None,
            reject=False,
        )
        result = noise_hvsr(recording(shared, row["file"]), settings)
        peak_hz, amplitude = float(row["f0_mean_curve_hz"]), float(row["a0_mean_curve"])
        assert result.fpeak.frequency_hz == pytest.approx(peak_hz, rel=0.02), row["file"]
        # As for any point of Geopsy's curve: hvsrpy pads its windows with zeros, and we do not.
        assert result.fpeak.amplitude == pytest.approx(amplitude, rel=0.03), row["file"]
        assert result.sesame.clear, row["file"]


@pytest.mark.parametrize("pattern", ["noise/ut_stn09/*.mseed", "survey/sprit_chicago/*Site10.*"])
@pytest.mark.parametrize("reject", [True, False])
def test_flat_curves(shared, pattern, reject):
    result = noise_hvsr(recording(shared, pattern), NoiseSettings(reject=reject))
    assert result.fpeak is None
    assert result.sesame.clear is False
    assert result.unresolved == ("dead channel" if "Site10" in pattern else None)


@pytest.mark.parametrize(("site", "peak_hz"), [("05", 3.0), ("11", 4.23), ("14", 3.53)])
def test_defaults_on_short_or_windy_recordings(shared, site, peak_hz):
    result = noise_hvsr(recording(shared, f"survey/sprit_chicago/*Site{site}.*"))
    assert result.fpeak.frequency_hz == pytest.approx(peak_hz, rel=0.05)
