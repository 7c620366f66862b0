"""Files as crews bring them. Every one is synthetic, and written by the test that reads it."""

import pickle
import zipfile
from pathlib import Path

import numpy as np
import obspy
import pytest
from obspy import Stream, Trace

from microzone.errors import InputError
from microzone.records import archives
from microzone.records.assembly import three_components
from microzone.records.formats import read_stream, sniff
from microzone.records.sites import find_sites
from tests.records.test_formats import PEER, SAF, START

Z, N, E = SAMPLES = np.random.default_rng(1).integers(-999, 999, (3, 300), dtype=np.int32)


def rows(pattern, count=300):
    values = enumerate(SAMPLES.T[:count])
    return "".join(pattern.format(t=i / 50, i=i, z=z, n=n, e=e) + "\n" for i, (z, n, e) in values)


def stream(codes=("HHZ", "HHN", "HHE"), dtype=np.int32):
    stats = {"station": "A", "sampling_rate": 50, "starttime": START}
    pairs = zip(SAMPLES.astype(dtype), codes, strict=True)
    return Stream([Trace(data, {**stats, "channel": code}) for data, code in pairs])


def assert_is_the_recording(traces):
    (record,) = three_components(traces)
    assert record.rate_hz == 50
    np.testing.assert_allclose(record.samples, [N, E, Z])


COLUMNS = {
    "titles": ("Site ID:\tP\nSampling rate:\t50 Hz\nNS\tEW\tZ\n", "{n}\t{e}\t{z}", {}),
    "time": ("time (s),East,North,Vertical\n", "{t},{e},{n},{z}", {}),
    "time last": ("Z,N,E,t\n", "{z},{n},{e},{t}", {}),
    "milliseconds": ("Time [ms];EHZ;EHN;EHE\n", "{t:.3f}e3;{z};{n};{e}", {}),
    "interval": ("# dt = 20 ms\n# U-D N-S E-W battery\n", "{z},0 {n},0 {e},0 12,5", {}),
    "dates": ("time,Z,N,E\n", "2020-03-04 05:06:{t:05.2f},{z},{n},{e}", {}),
    "no order": ("#Sample rate (sps):\t50\n#Gain:\t64\n", "{z} {n} {e}", {"channels": "Z,N,E"}),
    "bare": ("", "{e}, {z}, {n}", {"rate": 50, "channels": "e,z,n"}),
    "counter": ("", "{i} {z} {n} {e}", {"rate": 50, "channels": "Z,N,E"}),
    "brackets": ("fs=50\nCH1 (N);CH2 (E);CH3 (Z)\n", "{n};{e};{z}", {"channels": "Z,N,E"}),
    "volts": ("fs=50\nN (V),E (V),Z (V),battery (V)\n", "{n},{e},{z},12", {}),
    "x y z": ("time,acc_x,acc_y,acc_z\n", "{t},{n},{e},{z}", {}),
    "x y z given": ("", "{z} {n} {e}", {"rate": 50, "channels": "Z,X,Y"}),
    "in words": (
        "# Taken at 50 samples per second\n# Columns: north east vertical\n# by the gate\n",
        "{n} {e} {z}",
        {"rate": 9, "channels": "Z,N,E"},
    ),
    "file wins": ("fs=50\nN E Z\n", "{n} {e} {z}", {"rate": 9, "channels": "Z,N,E"}),
}


@pytest.mark.parametrize("case", COLUMNS)
def test_columns_of_text(case, tmp_path):
    header, pattern, options = COLUMNS[case]
    (path := tmp_path / "a.txt").write_text(header + rows(pattern))
    assert_is_the_recording(read_stream(path, **options))


@pytest.mark.parametrize(
    ("header", "pattern", "remedy"),
    [
        ("Z N E\n", "{z} {n} {e}", "rate=HZ"),
        ("i Z N E\n", "{i} {z} {n} {e}", "rate=HZ"),
        ("", "{t} {z} {n} {e}", "channels="),
        ("rate: 50\nch1 (V),ch2 (V),ch3 (V)\n", "{z},{n},{e}", "channels="),
        ("t Z N E\n0 1 nan 2\n", "{t} {z} {n} {e}", "line 2: expected 4 numbers"),
        ("rate: 100\nt Z N E\n", "{t} {z} {n} {e}", "100 Hz, and the time column 50"),
    ],
)
def test_nothing_is_guessed(header, pattern, remedy, tmp_path):
    (path := tmp_path / "a.txt").write_text(header + rows(pattern))
    with pytest.raises(InputError, match=remedy):
        read_stream(path)


def test_a_titled_vertical_is_never_taken_for_a_horizontal(tmp_path):
    (path := tmp_path / "a.txt").write_text("fs=50\nH1 H2 Z\n" + rows("{n} {e} {z}"))
    assert_is_the_recording(read_stream(path, channels="N,E,Z"))
    with pytest.raises(InputError, match="titled 'Z'"):
        read_stream(path, channels="Z,N,E")


@pytest.mark.parametrize(
    ("unit", "si"), [("mg", 9.80665e-3), ("µg", 9.80665e-6), ("in/s2", 0.0254), ("µm/s", 1e-6)]
)
def test_units_in_titles(unit, si, tmp_path):
    titles = ",".join(f"CH ({code}) [{unit}]" for code in "ZNE")
    (path := tmp_path / "a.txt").write_text(f"fs=50\n{titles}\n" + rows("{z},{n},{e}"), "utf-8")
    np.testing.assert_allclose(read_stream(path)[0].data, Z * si)


def test_positive_counts_are_a_recording_and_curves_are_not(tmp_path):
    path, axis = tmp_path / "a.txt", np.arange(1, 301) / 50
    np.savetxt(path, np.c_[axis, SAMPLES.T + 32768])
    assert sniff(path) == "columns"
    ratio = 1 + 4 * np.exp(-((axis - 2) ** 2))
    for curve in (np.c_[axis, ratio, ratio / 2, ratio * 2], np.c_[axis, ratio + Z / 2000]):
        np.savetxt(path, curve)
        assert sniff(path) is None
    grilla = "Sampling rate: 125 Hz\nfreq. H/V Std.Dev. NS\n[Hz]\nheader_data_separation"
    np.savetxt(path, np.c_[axis, SAMPLES.T + 999], header=grilla, comments="")
    assert sniff(path) is None


def test_a_jump_in_the_time_column_is_a_gap(tmp_path):
    lines = rows("{t} {z} {n} {e}").splitlines(keepends=True)
    (path := tmp_path / "a.txt").write_text("".join(["t Z N E\n", *lines[:100], *lines[200:]]))
    one, other = three_components(read_stream(path))
    assert (other.start - one.start, one.duration_s) == (4, 2)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", ["GSE2", "SH_ASC", "SLIST", "TSPAIR", "AH", "SEGY", "SU"])
def test_formats_that_obspy_reads(name, tmp_path):
    nameless = name in ("SEGY", "SU")
    stream(dtype=np.float32 if nameless else np.int32).write(str(tmp_path / "a"), name)
    path = (tmp_path / "a").rename(tmp_path / "a [1]")
    assert sniff(path) == name.lower()
    if nameless:
        with pytest.raises(InputError, match="vertical"):
            three_components(read_stream(path))
    (record,) = three_components(read_stream(path, channels="Z,N,E"))
    assert record.rate_hz == pytest.approx(50)
    np.testing.assert_allclose(record.samples, [N, E, Z])


@pytest.mark.parametrize(
    ("name", "sample"),
    [
        ("kinemetrics_evt", "kinemetrics/tests/data/BI008_MEMA-04823.evt"),
        ("reftek130", "reftek/tests/data/225051000_00008656"),
        ("seg2", "seg2/tests/data/20180307_031245000.0.seg2"),
        ("seisan", "seisan/tests/data/2001-01-13-1742-24S.KONO__004"),
    ],
)
def test_formats_that_obspy_cannot_write(name, sample):
    path = Path(obspy.__file__).parent / "io" / sample
    if not path.exists():
        pytest.skip("this ObsPy comes without its samples")
    assert {trace.stats.header.format for trace in read_stream(path)} == {name}


def test_gains_that_differ_are_applied(tmp_path):
    traces = stream()
    traces[0].stats.calib = 4
    traces.write(str(tmp_path / "a"), "GSE2")
    np.testing.assert_allclose(three_components(read_stream(tmp_path / "a"))[0].samples[2], 4 * Z)


def test_a_pickle_is_never_opened(tmp_path, monkeypatch):
    stream().write(str(tmp_path / "a.dat"), "PICKLE")
    opened = []
    for name in ("load", "loads"):
        monkeypatch.setattr(pickle, name, lambda *given, **_: opened.append(given))
    assert find_sites(tmp_path).other_files == [tmp_path / "a.dat"]
    assert not opened


@pytest.mark.parametrize("name", ["SAC", "MSEED"])
def test_nameless_channels_go_by_their_files(name, tmp_path):
    for trace, letter in zip(stream(["", "", ""]), "ZNE", strict=True):
        trace.stats.station = ""
        trace.write(str(tmp_path / f"hill_{letter}.{name}"), name)
    (site,) = find_sites(tmp_path).sites
    assert site.name == "hill"
    assert_is_the_recording(site.streams()[0])


def test_saf_as_other_programs_write_it(tmp_path):
    text = SAF.replace("= E\n", "= Est-Ovest\n").replace("= N\n", "= S N\n")
    text = text.replace("2020 3 4 5 6 7.000", "04Mar2020_050607").replace("1 2 3", "1 2 3,5")
    (path := tmp_path / "a.saf").write_text(text.replace("= V\n", "= Verticale\n"))
    (record,) = three_components(read_stream(path))
    assert (record.start, record.samples[:, 0].tolist()) == (START, [2, 1, 3.5])
    path.write_text(text.replace("= V\n", "= pion\n"))
    with pytest.raises(InputError, match="channels="):
        read_stream(path)


def test_a_location_code_does_not_hide_the_vertical(tmp_path):
    (path := tmp_path / "a.AT2").write_text(PEER.replace("090", "BHZ00"))
    assert read_stream(path)[0].stats.header.vertical


def test_archives(tmp_path, monkeypatch):
    with zipfile.ZipFile(tmp_path / "day.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("card/hill.txt", "t Z N E\n" + rows("{t} {z} {n} {e}"))
        archive.writestr("notes.txt", "windy")
    (tmp_path / "cut.zip").write_bytes((tmp_path / "day.zip").read_bytes()[:200])
    found = find_sites(tmp_path)
    assert [name for name, _ in found.problems] == ["cut.zip", "day.zip/notes.txt"]
    (site,) = found.sites
    assert (site.name, site.files) == ("hill", (tmp_path / "day.zip",))
    assert_is_the_recording(site.streams()[0])
    monkeypatch.setattr(archives, "MOST_BYTES", 100)
    assert "Unpack it" in find_sites(tmp_path / "day.zip").problems[0][1]
