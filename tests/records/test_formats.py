"""Every file here is synthetic, and written by the test that reads it."""

import io
import pickle
import random

import numpy as np
import obspy
import pytest
from obspy import Stream, Trace, UTCDateTime
from obspy.io.sac import SACTrace

from microzone.errors import InputError
from microzone.records.formats import mseed, read_stream, sniff

START = UTCDateTime(2020, 3, 4, 5, 6, 7)


def bhrc(film=False):
    lines = []
    for number, name in enumerate("LVT", 1):
        text = [""] * 13
        text[10:12] = [f"NO. OF POINTS = {9 if film else 3}", "UNITS ARE SECONDS AND G/10"]
        if film:
            text[:2] = ["* FILMCNV file:", "OLD TOWN STATION"]
            text[5:9] = [f"-{name}-", f"COMP {number}", "", "HYPOCENTER:  0.000N,  0.000E"]
        else:
            text[:3] = ["* VOL1DS FILE:  1234/02", "", "Origin Time : 2020/03/04   05:06:07"]
            text[6:9] = [
                f"COMP {name}{number}",
                "New Town  Station   35.500 N 51.250 E   Altitude 900m   Azimuth L 300   T 30",
                "Epicenter 35.000 N 51.000 E   FD 8 Km mb4.9   Ms      Mw5.2   M        ML",
            ]
        integers = ["    0" * 14, "    0" * 11 + "    3"] + ["    0"] * 5
        reals = ["  .200000E-01  .600000E+00", "  .200000E+03"] + ["  .000000E+00"] * 5
        lines += [*text, *integers, *reals, " 0.100000E+01-0.200000E+01-0.500000E+00", "/&"]
    return "\n".join(lines) + "\n"


KNET = """Origin Time       2020/03/04 14:06:00
Lat.              36.0
Long.             138.0
Depth. (km)       5
Mag.              4.4
Station Code      TEST01
Station Lat.      36.5
Station Long.     137.5
Station Height(m) 10
Record Time       2020/03/04 14:06:22
Sampling Freq(Hz) 3Hz
Duration Time(s)  1
Dir.              4
Scale Factor      2000(gal)/4000
Max. Acc. (gal)   1.0
Last Correction   2020/03/04 14:06:22
Memo.
     200     -400     600
"""
ESM = """EVENT_NAME: TEST
EVENT_DATE_YYYYMMDD: 20200304
EVENT_TIME_HHMMSS: 050600
STATION_CODE: AB1
VS30_M/S: 410
DATE_TIME_FIRST_SAMPLE_YYYYMMDD_HHMMSS: 20200304_050607.000
SAMPLING_INTERVAL_S: 0.01
NDATA: 3
STREAM: HNE
UNITS: cm/s^2
USER5:
100
-200
300
"""
PEER = """PEER NGA STRONG MOTION DATABASE RECORD
Test, Iran, 3/4/2020, Dam, left bank, 090
VELOCITY TIME SERIES IN UNITS OF CM/S
NPTS=   3, DT=   .0200 SEC
  .1E+03 -.2E+03  .3E+03
"""
OLD_PEER = """PEER STRONG MOTION DATABASE RECORD.
TEST 03/04/79 2316, DAM, UP (OWNER, STATION 1)
ACCELERATION TIME HISTORY IN UNITS OF G. FILTER POINTS: HP=0.1 Hz LP=40.0 Hz
   3   .00500   NPTS, DT
  .1E+00 -.2E+00  .3E+00
"""
ITACA = """Event Date & Time             : 2020-03-04 05:06:07
Station Code / Name           : 12 / Test
Orientation                   : WE
Time Increment (s)            : 0.005
Number of Data                : 3
Accelaration time series in m/s/s
 1.0000000E+00-2.0000000E+00 3.0000000E+00
"""
SAF = """SESAME ASCII data format (saf) v. 1
SAMP_FREQ = 50
NDAT = 2
START_TIME = 2020 3 4 5 6 7.000
CH0_ID = E
CH1_ID = N
CH2_ID = V
####------
1 2 3
4 5 6
"""
CITYSHARK = """Station serial number: 003
Channel number: 3
Starting date: 04.03.2020
Starting time: 05:06:07.000
Sample rate: 100 Hz
Sample number: 2
Latitude :  35 30.000 N
Longitude:  51 15.000 W
1\t2\t3
4\t5\t6
"""
G = 9.80665
TEXTS = {  # format, text, and the first trace's channel, rate, samples and start
    "digital": ("bhrc", bhrc(), "HN1", 200, [G / 10, -G / 5, -G / 20], START),
    "film": ("bhrc", bhrc(film=True), "HN1", 200, [G / 10, -G / 5, -G / 20], UTCDateTime(0)),
    "knet": ("knet", KNET, "HNN", 3, [1, -2, 3], START),
    "esm": ("esm", ESM, "HNE", 100, [1, -2, 3], START),
    "peer": ("peer", PEER, "HHE", 50, [1, -2, 3], UTCDateTime(2020, 3, 4)),
    "old": ("peer", OLD_PEER, "HNZ", 200, [G / 10, -G / 5, 0.3 * G], UTCDateTime(1979, 3, 4)),
    "itaca": ("itaca", ITACA, "HNE", 200, [1, -2, 3], START),
    "saf": ("saf", SAF, "HHE", 50, [1, 4], START),
    "cityshark": ("cityshark", CITYSHARK, "HHZ", 100, [1, 4], START),
}


@pytest.fixture
def save(tmp_path):
    def write(content):
        path = tmp_path / "ایستگاه [1].dat"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


def noise(count=3000, channel="HHZ"):
    data = np.random.default_rng(1).integers(-9999, 9999, count, dtype=np.int32)
    codes = {"network": "SY", "station": "TEST", "channel": channel}
    return Trace(data, {**codes, "sampling_rate": 100, "starttime": START})


def binary(name, folder, **options):
    path = folder / "written"
    noise().write(str(path), format=name.upper(), **options)
    return path.read_bytes()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("case", TEXTS)
def test_text_formats(case, encoding, save):
    name, text, channel, rate_hz, samples, start = TEXTS[case]
    path = save(text.replace("\n", "\r\n").encode(encoding))
    trace = read_stream(path)[0]
    assert sniff(path) == trace.stats.header.format == name
    assert (trace.stats.channel, trace.stats.sampling_rate) == (channel, rate_hz)
    assert trace.stats.starttime == start
    assert trace.data == pytest.approx(samples)
    assert read_stream(path, headonly=True)[0].stats.npts == len(samples)


def test_bhrc_header(save):
    stream = read_stream(save(bhrc()))
    assert [trace.stats.header.azimuth_deg for trace in stream] == [300, None, 30]
    header = stream[1].stats.header
    assert (header.station_name, header.lat, header.lon) == ("New Town", 35.5, 51.25)
    assert (header.event.mw, header.event.mb, header.event.ms) == (5.2, 4.9, None)
    assert header.vertical and not header.has_clock
    film = read_stream(save(bhrc(film=True)))[0].stats.header
    assert film.analogue and film.event is None and film.lat is None


def test_other_headers(save):
    assert read_stream(save(PEER))[0].stats.station == "Dam, left bank"
    assert read_stream(save(OLD_PEER))[0].stats.header.band_hz == (0.1, 40)
    assert read_stream(save(CITYSHARK))[0].stats.header.lon == -51.25
    assert read_stream(save(KNET))[0].stats.location == ""
    assert read_stream(save(KNET.replace("   4\n", "   1\n")))[0].stats.location == "BH"


@pytest.mark.parametrize(
    ("name", "options"),
    [("mseed", {}), ("sac", {"byteorder": "<"}), ("sac", {"byteorder": ">"}), ("gcf", {})],
)
def test_binary_formats(name, options, tmp_path, save):
    raw = binary(name, tmp_path, **options)
    path = save(raw)
    (trace,) = read_stream(path)
    assert sniff(path) == name
    assert np.array_equal(trace.data, noise().data)
    assert (trace.stats.starttime, trace.stats.sampling_rate) == (START, 100)
    assert trace.stats.header.vertical
    assert trace.stats.header.synthetic == (name != "gcf")
    for lost in (100, 256):
        with pytest.raises(InputError, match="ایستگاه"):
            read_stream(save(raw[:-lost]))


@pytest.mark.parametrize(("inclination", "vertical"), [({}, None), ({"cmpinc": 0}, True)])
def test_sac_units_and_direction(inclination, vertical, save):
    buffer = io.BytesIO()
    data = np.full(4, 1e9, "f4")
    SACTrace(data=data, delta=1 / 128, kcmpnm="3", idep="ivel", **inclination).write(buffer)
    (trace,) = read_stream(save(buffer.getvalue()))
    assert trace.stats.header.vertical is vertical
    assert trace.stats.sampling_rate == 128
    assert trace.data == pytest.approx(1)


def test_a_large_file_is_read_in_pieces(save, monkeypatch):
    buffer = io.BytesIO()
    Stream([noise(60000), noise(60000, "HHN")]).write(buffer, format="MSEED", reclen=4096)
    path = save(buffer.getvalue())
    monkeypatch.setattr(mseed, "PIECE_BYTES", 10240)
    assert [trace.stats.npts for trace in read_stream(path, headonly=True)] == [60000] * 2
    window = read_stream(path, start=START + 100, end=START + 300)
    assert len(window) == 2
    for trace in window:
        assert np.array_equal(trace.data, noise(60000).data[10000:30001])
    assert not read_stream(path, start=START + 9000)


@pytest.mark.parametrize(
    "content",
    [b"", b"station,lat\nA,1\n" * 400, bytes(5000), pickle.dumps(Stream([noise()]))],
    ids=["empty", "table", "zeros", "pickle"],
)
def test_other_files_are_not_recordings(content, save):
    assert sniff(save(content)) is None
    with pytest.raises(InputError, match="known format"):
        read_stream(save(content))


@pytest.mark.parametrize(("bad", "line"), [("oops", 13), ("nan", 13), ("", 14)])
def test_errors_name_the_line(bad, line, save):
    with pytest.raises(InputError, match=f"line {line}:"):
        read_stream(save(ESM.replace("-200", bad)))


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("case", [*TEXTS, "mseed", "sac", "gcf"])
def test_damage_gives_samples_or_an_input_error(case, tmp_path, save):
    whole = TEXTS[case][1].encode() if case in TEXTS else binary(case, tmp_path)
    chance = random.Random(1)
    for _ in range(150):
        raw = bytearray(whole)
        for _ in range(3):
            place = chance.randrange(len(raw) if case in TEXTS else chance.choice([64, 640]))
            raw[place] = chance.choice([*b"09-. \nE", chance.randrange(256)])
        if chance.random() < 0.2:
            del raw[chance.randrange(len(raw)) :]
        try:
            stream = read_stream(save(raw))
        except InputError as error:
            assert "ایستگاه" in str(error)
        else:
            assert all(np.isfinite(trace.data).all() for trace in stream)


@pytest.mark.parametrize(
    ("name", "peaks_cms2"),
    [
        ("bhrc_ahar_2012/5520-1.V1", [190.6, 97.9, 256.8]),
        ("bhrc_other/tabas.V1", [897.4, 717.0, 846.0]),
    ],
)
def test_published_peaks(name, peaks_cms2, shared):
    stream = read_stream(shared / "data/earthquake" / name)
    assert [100 * abs(trace.data).max() for trace in stream] == pytest.approx(peaks_cms2, abs=0.06)


def test_reference_files_agree_with_obspy(shared):
    data = shared / "data"
    for path in [*data.glob("earthquake/k*net/*"), *data.glob("noise/*/**/*.sac")]:
        ours = read_stream(path)[0]
        theirs = obspy.read(path, "SAC" if path.suffix == ".sac" else "KNET")[0]
        assert ours.stats.starttime == theirs.stats.starttime
        np.testing.assert_allclose(ours.data, theirs.data * theirs.stats.calib)
