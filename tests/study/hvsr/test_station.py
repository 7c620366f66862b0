import numpy as np
import pandas as pd
import pytest

from microzone.api.hvsr import process_hvsr
from microzone.errors import MicrozoneWarning
from microzone.hvsr.curve import Curve
from microzone.hvsr.tables import write_reference_ratio
from tests.commands import run
from tests.noise import resonant_noise

HZ = np.geomspace(0.2, 20, 200)


def test_azimuths_show_a_stronger_north(tmp_path):
    stream = resonant_noise(2.0, "A")
    stream.select(component="N")[0].data *= 2
    stream.write(tmp_path / "A.mseed", "MSEED")
    out = tmp_path / "out"
    assert run("hvsr", tmp_path / "A.mseed", "--out", out, "--azimuths", 4).status == 0
    table = pd.read_csv(out / "azimuths/A.csv", comment="#")
    level = table.groupby("azimuth_deg")["hv"].agg(lambda hv: np.exp(np.log(hv).mean()))
    assert list(level.index) == [0, 45, 90, 135]
    assert list(level / level[90]) == pytest.approx([2, 2.5**0.5, 1, 2.5**0.5], rel=0.08)
    assert (table["ln_sigma"] > 0).all()
    assert (out / "azimuths/A.png").exists()
    assert "azimuths/A.png" in (out / "index.html").read_text(encoding="utf-8")


def test_a_shared_line_is_flagged_also_when_the_run_resumes(tmp_path):
    paths = [tmp_path / "a.csv", tmp_path / "b.csv"]
    ratio = 1 + 5 * np.exp(-((np.log(HZ / 1.5) / 0.06) ** 2))
    for path in paths:
        pd.DataFrame({"frequency": HZ, "hv": ratio}).to_csv(path, index=False)
    for _ in range(2):
        with pytest.warns(MicrozoneWarning, match="industrial"):
            stations = process_hvsr(*paths, out=tmp_path / "out", workers=1).stations
        assert stations["warnings"].str.contains("industrial").all()


def test_the_ratio_to_the_reference_keeps_its_gaps(tmp_path):
    curve = Curve(np.array([1.0, 2]), np.array([np.nan, 3]), np.array([np.nan, 0.2]))
    write_reference_ratio(tmp_path / "a.csv", curve, synthetic=True)
    assert (tmp_path / "a.csv").read_text().splitlines() == [
        "# SYNTHETIC data",
        "frequency_hz,site_over_reference,ln_sigma",
        "1,,",
        "2,3,0.2",
    ]
