import numpy as np
import pandas as pd
import pytest

from microzone.errors import InputError
from microzone.hvsr.files import read_curve
from microzone.inversion.band import fitted_band_hz


def write_curve(path, peaks):
    hz = np.geomspace(0.3, 20, 120)
    ratio = 1 + sum(high * np.exp(-((np.log(hz / at) / 0.2) ** 2)) for at, high in peaks.items())
    pd.DataFrame({"frequency": hz, "hv": ratio}).to_csv(path, index=False)
    return path


@pytest.mark.parametrize("given_hz", [None, (0.3, 20)])
def test_the_band_ends_before_a_rejected_peak(tmp_path, given_hz):
    def band(peaks, kept_hz):
        found = read_curve(write_curve(tmp_path / "a.csv", peaks)).result
        automatic = [found.f0.frequency_hz, found.fpeak.frequency_hz]
        row = {"fpeak": kept_hz, "f0": kept_hz, "corrected": True}
        return fitted_band_hz(found.curve.frequency_hz, found.curve.ratio, automatic, row, given_hz)

    assert band({2: 3, 5: 5}, 2)[1] == pytest.approx(10**0.5, rel=0.1)
    assert band({2: 5, 5: 3}, 5)[0] == pytest.approx(10**0.5, rel=0.1)
    assert band({2: 5}, 2)[1] >= 20  # only its position was corrected
    with pytest.raises(InputError, match="no peak at the 2 Hz"):
        band({5: 5}, 2)
