import numpy as np
import pandas as pd
import pytest

from microzone.errors import InputError
from microzone.hvsr.files import read_curve
from microzone.study.invert.band import fitted_band_hz
from tests.commands import run


def write_curve(path, peaks):
    hz = np.geomspace(0.3, 20, 120)
    ratio = 1 + sum(high * np.exp(-((np.log(hz / at) / 0.2) ** 2)) for at, high in peaks.items())
    pd.DataFrame({"frequency": hz, "hv": ratio}).to_csv(path, index=False)
    return path


@pytest.mark.parametrize("given_hz", [None, (0.3, 20)])
def test_the_band_ends_before_a_rejected_peak(tmp_path, given_hz):
    def band(peaks, kept_hz):
        found = read_curve(write_curve(tmp_path / "a.csv", peaks)).result
        return fitted_band_hz(found, {"fpeak": kept_hz, "f0": kept_hz, "corrected": True}, given_hz)

    assert band({2: 3, 5: 5}, 2)[1] == pytest.approx(10**0.5, rel=0.1)
    assert band({2: 5, 5: 3}, 5)[0] == pytest.approx(10**0.5, rel=0.1)
    assert band({2: 5}, 2)[1] >= 20  # only its position was corrected
    with pytest.raises(InputError, match="no peak at the 2 Hz"):
        band({5: 5}, 2)


def test_an_inversion_lasts_as_long_as_its_curve_and_peak(tmp_path):
    curves = [write_curve(tmp_path / f"{name}.csv", {3: 4}) for name in "AB"]
    (tmp_path / "at.csv").write_text("station,lat,lon,vs30\nA,35.6,51.4,\nB,35.7,51.4,444\n")
    survey = tmp_path / "survey"

    def hvsr():
        result = run(
            "hvsr", *curves, "--geometry", tmp_path / "at.csv", "--out", survey, "--workers", 1
        )
        assert result.status == 0, result.err
        return pd.read_csv(survey / "stations.csv").dropna(axis=1, how="all"), result.err

    hvsr()
    assert run("invert", survey, "--workers", 1).status == 0
    inverted = pd.read_csv(survey / "stations.csv").dropna(axis=1, how="all")
    pd.testing.assert_frame_equal(hvsr()[0], inverted, check_like=True)
    assert not list(survey.glob("*.kept-*"))

    write_curve(curves[0], {3: 6})
    table, said = hvsr()
    assert list(table["vs30_method"]) == ["peak", "measured"]
    assert list(table["inverted_from"].notna()) == [False, True]
    assert "since the inversion of A" in said
