import numpy as np
import pandas as pd
import pytest
from obspy import UTCDateTime
from obspy.geodetics import gps2dist_azimuth
from obspy.io.sac import SACTrace

from tests.commands import run

ORIGIN = UTCDateTime(2020, 1, 1, 0, 0, 7)


def write_records(folder, events, stations, *, located=True, scattered=False, seed=0):
    """Bursts of random noise that spread, and decay with Q = 110 f^0.6.

    Each event sends one burst to all stations, or with `scattered` another to each.
    """
    rng = np.random.default_rng(seed)
    time, hz = np.arange(9000) / 100, np.fft.rfftfreq(9000, 0.01)
    folder.mkdir()
    for event in range(events):
        radiated = dict(zip("NEZ", rng.normal(size=(3, time.size)), strict=True))
        for station, lat in enumerate(np.linspace(35.15, 36.5, stations)):
            source = (35 - 0.1 * event, 51.1)
            km = np.hypot(gps2dist_azimuth(*source, lat, 51)[0] / 1000, 12)
            spreading = 1 / km if km < 100 else 1 / np.sqrt(100 * km)
            path = spreading * np.exp(-np.pi * hz**0.4 * km / (110 * 3.5))
            p = (time > 10 + km / 6) & (time < 10 + km / 3.5)
            s = (time > 10 + km / 3.5) & (time < 18 + km / 3.5)
            for code, (p_size, s_size) in zip(
                "NEZ", [(0.1, 1), (0.1, 1), (0.25, 0.4)], strict=True
            ):
                wave = rng.normal(size=time.size) if scattered else radiated[code]
                burst = 4**event * (p_size * p + s_size * s) * np.roll(wave, np.argmax(s))
                samples = np.fft.irfft(np.fft.rfft(burst) * path) + rng.normal(0, 1e-7, time.size)
                sac = SACTrace(data=samples.astype("f4"), delta=0.01, kstnm=f"S{station}")
                sac.kcmpnm, sac.idep = f"HN{code}", "iacc"
                sac.reftime = ORIGIN + 86400 * event - 10
                sac.b = 0
                if located:  # each header has its own version of the earthquake
                    sac.stla, sac.stlo, sac.o = lat, 51, 10 + 0.2 * station
                    sac.evla, sac.evlo, sac.evdp = source[0] + 0.01 * (station % 3 - 1), 51.1, 12
                sac.write(str(folder / f"E{event}.S{station}.HN{code}.sac"))
    return folder


def check_recovery(out, events):
    bands, laws = pd.read_csv(out / "q.csv"), pd.read_csv(out / "q_fit.csv")
    assert len(bands) == 15
    assert set(bands["events"]) == {events}
    assert list(bands["q"]) == pytest.approx(list(110 * bands["frequency_hz"] ** 0.6), rel=0.1)
    assert list(laws["q0"]) == pytest.approx([110] * 3, rel=0.1)
    assert list(laws["exponent"]) == pytest.approx([0.6] * 3, rel=0.1)


@pytest.mark.parametrize(("events", "stations"), [(1, 6), (4, 8)])
def test_a_known_q_comes_back(tmp_path, events, stations):
    folder = write_records(tmp_path / "in", events, stations)
    result = run("attenuation", folder, "--out", tmp_path / "out")
    assert result.status == 0, result.err
    check_recovery(tmp_path / "out", events)
    assert (tmp_path / "out/figures/q.png").stat().st_size > 10_000
    records = pd.read_csv(tmp_path / "out/q_records.csv")
    assert len(list(tmp_path.glob("out/figures/*.windows.png"))) == len(records)
    assert pd.read_csv(tmp_path / "out/q.csv")["correlation"].between(-1, -0.9).all()


def test_scatter_between_stations_stays_within_the_stated_errors(tmp_path):
    folder = write_records(tmp_path / "in", 1, 30, scattered=True)
    run("attenuation", folder, "--out", tmp_path / "out")
    bands = pd.read_csv(tmp_path / "out/q.csv")
    assert (abs(bands["q"] - 110 * bands["frequency_hz"] ** 0.6) < 3 * bands["q_sigma"]).all()
    law = pd.read_csv(tmp_path / "out/q_fit.csv", index_col="component").loc["both"]
    assert (law["q0"], law["exponent"]) == pytest.approx((110, 0.6), rel=0.1)


def test_tables_stand_in_for_headers(tmp_path):
    folder = write_records(tmp_path / "in", 1, 2, located=False)
    command = ("attenuation", folder, "--out", tmp_path / "out")
    assert "--geometry" in run(*command).err
    (sites := tmp_path / "sites.csv").write_text("station,lat,lon\nS0,35.15,51\nS1,36.5,51\n")
    assert "--events" in run(*command, "--geometry", sites).err
    (events := tmp_path / "events.csv").write_text(f"time,lat,lon,depth\n{ORIGIN},35.15,51,12\n")
    (picks := tmp_path / "picks.csv").write_text("station,s\nS0,16.5\n")
    result = run(
        *command, "--geometry", sites, "--events", events, "--picks", picks, "--peak-amplitude"
    )
    assert result.out.count("not resolved") == 15
    first = pd.read_csv(tmp_path / "out/q_records.csv").iloc[0]
    assert (first["distance_km"], first["s"]) == (12, 16.5)


@pytest.mark.parametrize("option", [("--velocity", 3500), ("--bands", "4,2"), ("--bands", "x")])
def test_bad_settings_are_named(tmp_path, option):
    result = run("attenuation", tmp_path, "--out", tmp_path / "out", *option)
    assert result.status == 2
    assert option[0] in result.err


def test_ahar_runs_from_the_files_as_they_are(tmp_path, shared):
    result = run("attenuation", shared / "data/earthquake/bhrc_ahar_2012", "--out", tmp_path)
    assert "6 records of 1 earthquake" in result.out
    bands = pd.read_csv(tmp_path / "q.csv")
    assert (bands["q"].between(10, 5000) == bands["reason"].isna()).all()
