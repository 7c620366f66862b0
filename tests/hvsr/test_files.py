from dataclasses import replace

import numpy as np
import pytest

from microzone.errors import InputError
from microzone.hvsr.curve import Curve
from microzone.hvsr.files import is_curve_file, read_curve, write_hv
from microzone.hvsr.peaks import from_curve
from tests.quakes import resonance

HZ = 2.0 ** np.linspace(-2, 4, 61)
RATIO = resonance(HZ, 2)
ROWS = "".join(
    f"{f:.6f}\t{a:.6f}\t{a / 1.5:.6f}\t{a * 1.5:.6f}\n" for f, a in zip(HZ, RATIO, strict=True)
)
HEADER = [
    "# GEOPSY output version 1.1\n",
    "# Number of windows=30\n",
    "# f0 from windows\t2\t1.9\t2.1\n",
    "# Position\t0 0 0\n",
    "# Frequency\tAverage\tMin\tMax\n",
]
GEOPSY = "".join(HEADER) + ROWS


@pytest.fixture
def saved(tmp_path):
    def save(text, encoding="utf-8", name="curve.txt"):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return tmp_path / name

    return save


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(("point", "gap"), [(".", "\t"), (",", "\t"), (",", ";"), (".", ",")])
def test_geopsy(saved, encoding, point, gap):
    path = saved(GEOPSY.replace(".", point).replace("\t", gap).replace("\n", "\r\n"), encoding)
    assert is_curve_file(path)
    read = read_curve(path)
    peak = read.result.fpeak
    assert (peak.frequency_hz, peak.amplitude, read.result.curve.count) == (2, 5, 30)
    assert peak.amplitude_ln_sigma == pytest.approx(np.log(1.5), abs=1e-5)
    assert peak.frequency_ln_sigma == pytest.approx(0.05, rel=0.01)
    assert (read.lat, read.lon, read.synthetic) == (None, None, False)


@pytest.mark.parametrize("kept", range(len(HEADER) + 1))
def test_any_header_line_may_be_missing(saved, kept):
    path = saved("".join(HEADER[kept : kept + 1]) + ROWS + "50\t0\tnan\tnan", name="a.hv")
    assert is_curve_file(path)
    assert read_curve(path).result.fpeak.frequency_hz == 2


@pytest.mark.parametrize(
    ("position", "lat"), [("51.3912 35.7004 0", 35.7004), ("10 20 0", None), ("5e5 3.9e6 0", None)]
)
def test_position_only_where_it_is_in_degrees(saved, position, lat):
    assert read_curve(saved(GEOPSY.replace("0 0 0", position))).lat == lat


def test_grilla(saved):
    head = "Site ID:\tA\nGPS location:\t051°24.0000 E, 35°42.0000 N\nfreq.  H/V  Std.Dev.\n [Hz]\n"
    rows = "".join(f"{f}\t{a}\t{a / 10}\n" for f, a in zip(HZ, RATIO, strict=True))
    read = read_curve(saved(f"{head}header_data_separation\n0.1\t0\t0\n{rows}", "cp1252"))
    assert (read.lat, read.lon, read.result.fpeak.frequency_hz) == (35.7, 51.4, 2)
    assert read.result.fpeak.amplitude_ln_sigma == pytest.approx(0.09975, abs=1e-5)


@pytest.mark.parametrize("header", ["Frequency (Hz),H/V\n", ""])
def test_plain_table(saved, header):
    path = saved(header + "".join(f"{f},{a}\n" for f, a in zip(HZ, RATIO, strict=True)))
    assert not is_curve_file(path)
    assert read_curve(path).result.fpeak.frequency_hz == 2
    assert read_curve(path, search_hz=(5, 10)).result.fpeak is None


def test_round_trip(tmp_path):
    curve = Curve(HZ, np.where(HZ < 0.5, np.nan, RATIO), np.full(61, 0.2), 40)
    result = from_curve(curve, window_s=60, frequency_sigma_hz=0.05)
    write_hv(tmp_path / "a.hv", result, lat=35.0, lon=-51.5, synthetic=True)
    read = read_curve(tmp_path / "a.hv")
    assert (read.lat, read.lon, read.synthetic) == (35, -51.5, True)
    assert read.result.curve.ratio == pytest.approx(RATIO[10:], rel=1e-6)
    assert read.result.sesame.reliable and read.result.sesame.clear
    write_hv(tmp_path / "a.hv", replace(result, curve=replace(curve, ln_sigma=HZ * np.nan)))
    assert np.isnan(read_curve(tmp_path / "a.hv").result.curve.ln_sigma).all()
    with pytest.raises(InputError, match="cannot be written"):
        write_hv(tmp_path / "a.hv" / "under a file.hv", result)


@pytest.mark.parametrize(
    ("text", "message"),
    [(GEOPSY + "17\t1.", "line 67"), (GEOPSY + ROWS, "more than once"), (HEADER[4], "at least")],
)
def test_damaged(saved, text, message):
    with pytest.raises(InputError, match=message):
        read_curve(saved(text))


def test_real_curves_peak_where_geopsy_says(shared):
    paths = list((shared / "data/survey/brussels_tour_et_taxis").glob("*.hv"))
    assert len(paths) == 27
    for path in [*paths, shared / "data/noise/ut_a2/UT_STN11_c050.hv"]:
        stated = float(path.read_text("ascii").split("f0 from average")[1].split()[0])
        peak = read_curve(path, search_hz=(0.4, 2)).result.fpeak
        assert peak.frequency_hz == pytest.approx(stated, rel=0.03)
