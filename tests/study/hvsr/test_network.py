"""A survey of earthquakes: each record's row, and unresolved stations through to the report."""

import zipfile

import numpy as np
import pandas as pd
import pytest
from obspy import Stream, Trace

import microzone
from tests.commands import run
from tests.noise import resonant_noise
from tests.quakes import quake

pytestmark = pytest.mark.filterwarnings("ignore::microzone.errors.MicrozoneWarning")


def write(folder, station, record):
    stats = {"station": station, "sampling_rate": 100, "starttime": record.start}
    traces = [
        Trace(row.astype(np.float32), stats | {"channel": f"HN{code}"})
        for row, code in zip(record.samples, "NEZ", strict=True)
    ]
    folder.mkdir(exist_ok=True)
    Stream(traces).write(folder / f"{station}{record.start.julday}.mseed", "MSEED")


def test_every_record_has_a_row_even_where_its_station_fails(tmp_path):
    field, out = tmp_path / "field", tmp_path / "out"
    for seed in range(0, 12, 3):
        record = quake(seed, peak_hz=4)
        if seed == 9:
            record.samples[1] = 0
        write(field, "A", record)
    write(field, "B", quake(20, peak_hz=2))
    for _ in range(2):  # the second run recalls the first
        result = run("hvsr", field, "--out", out, "--config", "eshaghi", "--workers", 1)
        assert result.status == 0, result.err
        rows = pd.read_csv(out / "records.csv").set_index("file")
        assert rows["fate"].to_dict() == {
            **dict.fromkeys(["A1.mseed", "A4.mseed", "A7.mseed"], "used"),
            **dict.fromkeys(["A10.mseed", "B21.mseed"], "left out"),
        }
        assert pd.read_csv(out / "failures.csv")["station"].tolist() == ["B"]
    assert rows["reason"].notna().tolist() == (rows["fate"] != "used").tolist()
    used = rows[rows["fate"] == "used"]
    assert used[["p", "s"]].to_numpy() == pytest.approx(np.array([[10, 16]] * 3), abs=0.6)
    assert (used["usable_from_hz"] < 0.5).all() and (used["usable_to_hz"] > 40).all()
    page = (out / "index.html").read_text(encoding="utf-8")
    assert (out / "network.png").is_file() and "network.png" in page and "records.csv" in page


def test_an_unresolved_station_is_accounted_for_and_informs_no_map(tmp_path):
    (tmp_path / "field").mkdir()
    for name, hz in {"A": 2.0, "B": None}.items():
        stream = resonant_noise(hz, name)
        if name == "B":
            stream.select(component="E")[0].data //= 30
        stream.write(tmp_path / f"field/{name}.mseed", "MSEED")
    (tmp_path / "at.csv").write_text("station,lat,lon\nA,35.6,51.4\nB,35.61,51.41\n")
    survey, built = tmp_path / "survey", tmp_path / "maps/site"
    options = ("--geometry", tmp_path / "at.csv", "--workers", 1)
    assert "unresolved" in run("hvsr", tmp_path / "field", "--out", survey, *options).out
    assert not (survey / "records.csv").exists()
    result = run("build", survey, "--out", built.parent, "--name", "site", "--resolution", 500)
    assert result.status == 0, result.err
    row = pd.read_csv(built / "account.csv").set_index("name").loc["B"]
    assert row["verdict"] == "unresolved" and "dead channel" in row["reason"]
    assert pd.isna(row["layers"]) and not (built / "no_peak_probability.tif").exists()
    result = run("report", built, "--out", tmp_path / "r.docx")
    assert result.status == 0, result.err
    text = zipfile.ZipFile(tmp_path / "r.docx").read("word/document.xml").decode()
    assert "Left out: unresolved" in text and "dead channel" in text


def test_narrow_bands_at_ahar(shared, tmp_path):
    settings = microzone.HvsrSettings(min_records=1)
    records = shared / "data/earthquake/bhrc_ahar_2012"
    survey = microzone.process_hvsr(records, out=tmp_path, settings=settings, workers=1)
    rows = survey.stations.set_index("station")
    assert rows["unresolved"][["Ajab Shir", "Avin"]].tolist() == ["narrow band"] * 2
    assert not rows["warnings"].str.contains(r"\bwind\b").any()
    assert rows["fpeak"]["Band"] == pytest.approx(2.4, rel=0.05)


def test_the_dead_horizontal_at_amol(shared):
    stream = microzone.read_stream(shared / "data/study/amol/01 Microtremor/day2/M10.mseed")
    assert microzone.noise_hvsr(stream).unresolved == "dead channel"
