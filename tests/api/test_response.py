import json

import numpy as np
import pandas as pd
import pytest
from obspy import Trace

from benchmarks.recorded import kiknet_misfits
from microzone import ResponseSettings, read_stations, site_response
from microzone.stations import stations_in_frame
from tests.commands import run

HOLES = """hole,lat,lon,depth,vs,spt
rock,35.70,51.40,10,300,
rock,35.70,51.40,30,500,
rock,35.70,51.40,35,900,
short,35.71,51.41,10,280,
short,35.71,51.41,32,420,
mud,35.72,51.42,20,70,
mud,35.72,51.42,35,800,
blows,35.73,51.43,3,,20
blows,35.73,51.43,10,,30
blows,35.73,51.43,20,,45
stub,35.74,51.44,2,200,
stub,35.74,51.44,3,210,
"""
QUICK = "--realisations", 4, "--workers", 1


@pytest.fixture(scope="module")
def survey(tmp_path_factory):
    home = tmp_path_factory.mktemp("response")
    (home / "holes.csv").write_text(HOLES)
    command = "response", home / "holes.csv", "--out", home / "out", "--hazard", "low", *QUICK
    result = run(*command, "--verbose")
    assert result.status == 0, result.err
    return home, command, result


def layer_on_rock(folder):
    (folder / "a.csv").write_text("thickness,vs,density,damping\n25,200,1800,0.05\n0,900,2300,0\n")
    (folder / "sites.csv").write_text("station,profile,vs30\nA,a.csv,\nbare,,400\n")
    return folder / "sites.csv"


def peer_record(path, samples_g, dt):
    lines = ["PEER NGA STRONG MOTION DATABASE RECORD", f"Made up, 1/1/2000, {path.stem}, 090"]
    lines += ["ACCELERATION TIME SERIES IN UNITS OF G", f"NPTS= {len(samples_g)}, DT= {dt} SEC"]
    path.write_text("\n".join([*lines, *(f"{value:.6E}" for value in samples_g)]) + "\n")
    return path


def test_each_station_gets_its_numbers_or_its_reason(survey):
    home, _, result = survey
    table = pd.read_csv(home / "out/stations.csv", index_col="station")
    assert table["amplification_1s_sigma"].notna().tolist() == [True] * 4 + [False]
    assert table["surface_pga"][:4].tolist() == pytest.approx(
        0.2 * table["amplification_pga"][:4].to_numpy(), rel=1e-3
    )
    assert table["response_flags"].dropna().index.tolist() == ["mud"]
    assert "from 32 m it is extended" in table.loc["short", "response_rock"]
    assert "all layers together by 0.3" in table.loc["blows", "response_spread"]
    assert "stub is left out: Its log ends at 3 m" in result.err
    assert "reach no rock of 760 m/s" in result.err
    assert "site-specific" in result.out
    spectrum = pd.read_csv(home / "out/spectra/rock.csv", index_col="period")
    assert spectrum.loc[0.2, "rock_g"] == 0.5  # 2.5·A
    ratio = spectrum.loc[1, "surface_g"] / spectrum.loc[1, "rock_g"]
    assert ratio == pytest.approx(table.loc["rock", "amplification_1s"], rel=1e-3)
    assert (home / "out" / table.loc["rock", "response_figure"]).is_file()
    record = json.loads((home / "out/survey.json").read_text())["commands"]["response"]
    assert record["options"]["gradient"] == 4
    assert "Darendeli" in record["assumptions"]


def test_the_folder_holds_the_same_evidence_as_its_input(survey):
    before, after = (read_stations(survey[0] / name) for name in ("holes.csv", "out"))
    for column in ("vs30", "vs30_sigma"):
        assert after[column].tolist() == pytest.approx(before[column].tolist(), nan_ok=True)
    assert after["vs30_method"].tolist() == before["vs30_method"].tolist()
    assert (
        stations_in_frame(after).holes["short"].profile
        == stations_in_frame(before).holes["short"].profile
    )


def test_a_second_run_resumes_from_the_saved_settings(survey, monkeypatch):
    home, command, first = survey
    monkeypatch.setattr("microzone.study.response.station.respond", None)
    again = run(*command[:4], "--config", home / "out/settings.toml", "--workers", 1, "--verbose")
    assert again.out == first.out


def test_a_steady_wave_is_amplified_by_the_closed_form(tmp_path):
    time_s = np.arange(0, 60, 0.005)
    wave = np.sin(2 * np.pi * 2 * time_s) * np.sin(np.pi * time_s / 60) ** 2
    records = [peer_record(tmp_path / f"{name}.AT2", 0.3 * wave, 0.005) for name in "xy"]
    (tmp_path / "bare.csv").write_text(
        "time,z,n,e\n"
        + "".join(f"{t:.3f},{w:.4f},{w:.4f},{w:.4f}\n" for t, w in zip(time_s, wave, strict=True))
    )
    result = run(
        *("response", layer_on_rock(tmp_path), "--out", tmp_path / "out", "--pga", 0.01),
        *("--linear", "--realisations", 1, "--motion", *records, tmp_path / "bare.csv"),
    )
    assert result.status == 0, result.err
    vs = 200 * (1 + 0.05j)
    phase = 2 * np.pi * 2 * 25 / vs
    expected = 1 / abs(np.cos(phase) + 1j * 1800 * vs / (2300 * 900) * np.sin(phase))
    table = pd.read_csv(tmp_path / "out/stations.csv", index_col="station")
    assert table.loc["A", "surface_pga"] == pytest.approx(0.01 * expected, rel=0.01)
    assert table.loc["bare", "vs30"] == 400
    assert "bare is left out: It has no profile" in result.err
    assert "states no unit" in result.err


def test_a_downhole_channel_is_a_within_motion(tmp_path):
    time_s = np.arange(0, 60, 0.005)
    wave = 0.01 * np.sin(2 * np.pi * 1.5 * time_s) * np.sin(np.pi * time_s / 60) ** 2
    for channel, factor in (("EW1", 1), ("EW2", 3)):
        header = {"station": "HOLE", "channel": channel, "delta": 0.005}
        Trace(factor * wave, header).write(str(tmp_path / f"HOLE.{channel}.mseed"))

    def surface_g(pattern, *options):
        result = run(
            *("response", layer_on_rock(tmp_path), "--out", tmp_path / "out", "--unit", "g"),
            *("--linear", "--realisations", 1, *options, "--motion", *tmp_path.glob(pattern)),
        )
        assert result.status == 0, result.err
        return pd.read_csv(tmp_path / "out/stations.csv")["surface_pga"][0], result.err

    found_g, said = surface_g("*EW1.mseed")
    assert "off its peak" in said  # a tone that swells from nothing looks like its own noise
    given_g = pd.read_csv(tmp_path / "out/spectra/A.csv")["within_g"][0]
    expected_g = given_g / abs(np.cos(2 * np.pi * 1.5 * 25 / (200 * (1 + 0.05j))))
    assert found_g == pytest.approx(expected_g, rel=0.02)
    assert "taken as --motion-at within" in said
    assert surface_g("*.mseed", "--motion-at", "within")[0] == found_g
    assert surface_g("*.mseed", "--sensor-depth", 25)[0] == found_g
    found_g, said = surface_g("*EW1.mseed", "--motion-at", "outcrop")
    assert found_g < 0.95 * expected_g
    assert "too little shaking" in said


def test_a_studys_spectrum_and_its_return_period_reach_the_result(tmp_path):
    (tmp_path / "uhs.csv").write_text("period,475,2475\n0,0.1,0.2\n0.2,0.2,0.5\n1,0.1,0.15\n")
    settings = ResponseSettings(
        rock_spectrum=tmp_path / "uhs.csv", return_period=2475, method="shake", realisations=1
    )
    site_response(layer_on_rock(tmp_path), out=tmp_path / "out", settings=settings, workers=1)
    row = pd.read_csv(tmp_path / "out/stations.csv").iloc[0]
    kept = row[["return_period", "response_method", "rock_pga", "rock_vs"]].tolist()
    assert kept == [2475, "shake", 0.2, 900]
    spectrum = pd.read_csv(tmp_path / "out/spectra/A.csv", index_col="period")
    assert spectrum.loc[[0.2, 1], "rock_g"].tolist() == [0.5, 0.15]
    assert f" 1:{spectrum.loc[1, 'surface_g']:.4g} " in row["surface_sa"]
    assert spectrum.loc[0.2, "with_site_term_g"] == spectrum.loc[0.2, "surface_g"]
    # At 5 s the term is linear, (Vs30/Vc)^c, by Seyhan & Stewart's table.
    ratio = spectrum.loc[5, "with_site_term_g"] / spectrum.loc[5, "rock_g"]
    assert ratio == pytest.approx((row["vs30"] / 793.13) ** -0.91954, rel=0.005)


def test_an_inversions_ensemble_gives_the_spread(tmp_path):
    (tmp_path / "p.csv").write_text("thickness,vs,vs_low,vs_high\n30,300,200,450\n0,900,800,990\n")
    (tmp_path / "p.txt").write_text(
        "".join(
            f"# Layered model {n}: value=1\n2\n30 1500 {vs} 1900\n0 2500 900 2200\n"
            for n, vs in enumerate((200, 450))
        )
    )
    (tmp_path / "sites.csv").write_text("station,profile,ensemble,synthetic\nA,p.csv,p.txt,yes\n")

    def ln_amplification(table, realisations):
        settings = ResponseSettings(hazard="low", linear=True, realisations=realisations)
        found = site_response(table, out=tmp_path / "out", settings=settings, workers=1)
        return np.log(found.results["A"]["amplification_1s"]), found.results["A"]

    mean, row = ln_amplification(tmp_path / "sites.csv", 2)
    assert pd.read_csv(tmp_path / "out/spectra/A.csv")["synthetic"].all()
    each = []
    for vs in (200, 450):
        (tmp_path / "p.csv").write_text(f"thickness,vs,density\n30,{vs},1900\n0,900,2200\n")
        each.append(ln_amplification(tmp_path / "sites.csv", 1)[0])
    assert mean == pytest.approx(np.mean(each), abs=1e-3)
    assert row["amplification_1s_sigma"] == pytest.approx(np.std(each, ddof=1), abs=1e-3)


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ((), "There is no default"),
        (("--hazard", "high", "--motion", "a.AT2"), "in one way"),
        (("--hazard", "high", "--rock-spectrum", "a.csv"), "in one way"),
        (("--magnitude", 7), "There is no default"),
        (("--hazard", "high", "--motion-at", "within"), "needs records"),
        (("--hazard", "huge"), "is unknown"),
        (("--hazard", "high", "--pga", 35), "in g"),
        (("--hazard", "high", "--curves", "peat"), "is no file"),
    ],
)
def test_bad_options_are_refused(tmp_path, options, said):
    result = run("response", layer_on_rock(tmp_path), "--out", tmp_path / "out", *options)
    assert result.status == 2
    assert said in result.err


def test_one_column_of_samples_is_a_motion_once_it_is_titled(tmp_path):
    time_s = np.arange(0, 30, 0.01)
    wave = 0.1 * np.sin(2 * np.pi * 3 * time_s) * np.exp(-((time_s - 15) ** 2) / 6)
    wave += 1e-5 * np.random.default_rng(0).standard_normal(time_s.size)

    def run_with(title):
        pd.DataFrame({"time": time_s, title: wave}).to_csv(tmp_path / "rec.csv", index=False)
        options = "--out", tmp_path / "out", "--motion", tmp_path / "rec.csv", "--realisations", 1
        return run("response", layer_on_rock(tmp_path), *options)

    assert "its unit with --unit" in run_with("acc").err
    assert run_with("N (g)").status == 0
    rock_g = pd.read_csv(tmp_path / "out/stations.csv")["rock_pga"][0]
    assert rock_g == pytest.approx(0.1, rel=0.1)  # in g; the high-pass takes a little


def test_the_default_method_meets_the_strong_records_of_fksh11(shared, tmp_path):
    misfits = kiknet_misfits(shared / "data/downhole_array", tmp_path, True, "blended")
    assert len(misfits) == 5
    assert np.abs(misfits.mean(axis=0)[:5]).max() < 0.3  # from the PGA to 0.5 s
