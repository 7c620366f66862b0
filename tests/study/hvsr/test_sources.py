"""Finding the sites among synthetic files, without processing them."""

import warnings

import numpy as np
import pytest
from obspy import Stream, Trace, UTCDateTime

from microzone.errors import InputError, MicrozoneWarning
from microzone.hvsr.noise import NoiseSettings, noise_hvsr
from microzone.hvsr.stretches import compared
from microzone.records.sites import find_sites
from microzone.stations.site_table import SiteTable
from microzone.study.hvsr.sources import name_of, sources_in, with_rows

START = UTCDateTime(2024, 5, 6, 9)


def carried(folder, *peaks_hz):
    """One file with twelve minutes at each hour, whose horizontals resonate at the given peaks."""
    chance, hz, traces = np.random.default_rng(1), np.fft.rfftfreq(36000, 1 / 50), []
    for hour, peak_hz in enumerate(peaks_hz):
        gain = 1 + 5 * np.exp(-((np.log((hz + 1e-9) / peak_hz) / 0.2) ** 2))
        for code in "ZNE":
            spectrum = np.fft.rfft(chance.normal(size=36000)) * (1 if code == "Z" else gain)
            stats = {"station": "R1", "channel": "EH" + code, "starttime": START + 3600 * hour}
            traces.append(Trace(np.fft.irfft(spectrum), {**stats, "sampling_rate": 50}))
    Stream(traces).write(str(folder / "day.mseed"), "MSEED")
    return find_sites(folder / "day.mseed").sites


def table(folder, text):
    (folder / "gps.csv").write_text(text, encoding="utf-8")
    return SiteTable(folder / "gps.csv", None, {})


def test_every_file_is_used_or_named(tmp_path):
    curve = "frequency,hv\n" + "".join(f"{hz},{1 + (hz == 3)}\n" for hz in range(1, 9))
    (tmp_path / "day 1").mkdir()
    files = {"S1.csv": curve, "S1.spec": curve, "day 1/notes.txt": "windy", "gps.csv": "a,b"}
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    (tmp_path / "photo.jpg").write_bytes(b"\xff\xd8\xff" + bytes(range(256)) * 20)
    sources, unused = sources_in(find_sites(tmp_path), [tmp_path], [tmp_path / "gps.csv"])
    assert sources == [tmp_path / "S1.csv"]
    assert sorted(dict(unused)) == ["S1.spec", "day 1/notes.txt", "photo.jpg"]


def test_stretches_that_disagree_are_reported(tmp_path):
    (site,) = carried(tmp_path, 1.2, 6)
    with pytest.warns(MicrozoneWarning, match="1.2 Hz from 2024-05-06 09:00.*several sites"):
        assert len(list(compared(site.stretches(), NoiseSettings()))) == 2
    (site,) = carried(tmp_path, 2.5, 2.6)
    with warnings.catch_warnings():
        warnings.simplefilter("error", MicrozoneWarning)
        list(compared(site.stretches(), NoiseSettings()))


@pytest.mark.parametrize(
    "text",
    [
        "site,lat,lon,start,end\n"
        "A,35,51,2024-05-06 09:00,2024-05-06 09:15\nB,36,51,2024-05-06 10:02,2024-05-06 10:10\n",
        "site,logger,lat,lon,تاریخ,شروع,پایان\n"
        "A,R1,35,51,1403/02/17,12:30+03:30,12:45+03:30\n"
        "B,R1,36,51,1403/02/17,13:32+03:30,13:40+03:30\n",
    ],
)
def test_start_and_end_cut_a_recording_into_sites(text, tmp_path):
    sites, rows = with_rows(carried(tmp_path, 1.2, 6), table(tmp_path, text))
    assert [(name_of(s), row["lat"]) for s, row in zip(sites, rows, strict=True)] == [
        ("A", 35),
        ("B", 36),
    ]
    peaks_hz = [noise_hvsr(site.stretches()).fpeak.frequency_hz for site in sites]
    assert peaks_hz == pytest.approx([1.2, 6], rel=0.1)
    (piece,) = sites[1].stretches()
    assert (piece.start, round(piece.duration_s)) == (START + 3720, 480)


def test_times_that_miss_are_reported(tmp_path):
    sites, head = carried(tmp_path, 2, 2), "site,lat,lon,start,end\nR1,35,51,"
    with pytest.warns(MicrozoneWarning, match="add the offset"):
        assert (
            with_rows(sites, table(tmp_path, head + "2024-05-06 12:30,2024-05-06 13:00"))[0]
            == sites
        )
    with pytest.warns(MicrozoneWarning, match="covers what R1 recorded from 2024-05-06 10:00"):
        with_rows(sites, table(tmp_path, head + "2024-05-06 09:00,2024-05-06 09:30"))
    with pytest.warns(MicrozoneWarning, match="times are not used"):
        assert with_rows(sites, table(tmp_path, head + "morning,noon"))[1][0]["lat"] == 35
    with pytest.raises(InputError, match="not after the start"):
        with_rows(sites, table(tmp_path, head + "2024-05-06 09:00,2024-05-06 08:00"))
