import numpy as np
import pandas as pd
import pytest

from microzone import response_spectrum
from tests.commands import run
from tests.quakes import quake


def write_peer(folder, number, samples):
    for direction, row in zip(("90", "360", "UP"), samples, strict=True):
        lines = [
            "PEER NGA STRONG MOTION DATABASE RECORD",
            f"Synthetic {number}, 1/{number}/2020, Made Up, {direction}",
            "ACCELERATION TIME SERIES IN UNITS OF G",
            f"NPTS= {row.size}, DT= 0.01 SEC",
            *(f"{value:15.7E}" for value in row),
        ]
        (folder / f"RSN{number}_SYN_MU{direction}.AT2").write_text("\n".join(lines), "ascii")


def test_from_files_to_results(tmp_path):
    records, out = tmp_path / "records", tmp_path / "out"
    records.mkdir()
    samples = quake(length_s=30).samples / 20
    write_peer(records, 1, samples)
    write_peer(records, 2, 0 * samples)
    (records / "broken.V1").write_text("nothing", "ascii")
    result = run("spectra", records, "--out", out, "--periods", "1,0", "--damping", 0.1)
    assert result.status == 0, result.err
    assert "left out: 2" in result.out
    (row,) = pd.read_csv(out / "flatfile.csv").itertuples()
    vertical = samples[2] * 9.80665
    assert row.v_pga_ms2 == pytest.approx(np.abs(vertical).max(), rel=1e-4)
    table = pd.read_csv(out / row.spectrum)
    psa = response_spectrum(vertical, 0.01, [0, 1], 0.1)
    assert list(table.v_psa_ms2) == pytest.approx(psa, rel=1e-4)
    assert list(table.v_sd_m) == pytest.approx([0, psa[1] / (2 * np.pi) ** 2], rel=1e-4)
    assert (table.rotd100_psa_ms2 >= table.h1_psa_ms2).all()
    series = pd.read_csv(out / row.spectrum.replace("spectra", "series"))
    assert list(series.v_acceleration_ms2) == pytest.approx(vertical, rel=1e-5)
    assert len(list((out / "figures").glob("*.record.png"))) == 1
    again = run("spectra", records, "--out", out, "--config", out / "settings.toml")
    assert again.out == result.out, again.err


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (("--damping", 5), "0.05 for 5%"),
        (("--periods", "long"), "commas"),
        (("--low-corner", -1), "--low-corner"),
        (("--low-corner", 5, "--high-corner", 1), "below"),
        ((), "no record"),
    ],
)
def test_bad_input(tmp_path, options, words):
    result = run("spectra", tmp_path, "--out", tmp_path / "out", *options)
    assert result.status == 2
    assert words in result.err


def test_ahar(shared, tmp_path):
    record = shared / "data/earthquake/bhrc_ahar_2012/5520-1.V1"
    assert run("spectra", record, "--out", tmp_path).status == 0
    (row,) = pd.read_csv(tmp_path / "flatfile.csv").itertuples()
    peaks = row.h1_pga_ms2, row.v_pga_ms2, row.h2_pga_ms2
    assert peaks == pytest.approx((1.906, 0.979, 2.568), rel=0.01)
