import json

import pandas as pd
import pytest

import microzone
from tests.commands import run
from tests.noise import resonant_noise

PEAKS = {"north": 6.0, "middle": 3.0, "south": 1.0, "rock": None}


@pytest.fixture
def field(tmp_path):
    """One instrument carried to four sites in Tehran, and a file that is cut short."""
    (tmp_path / "field").mkdir()
    for day, (name, f0_hz) in enumerate(PEAKS.items()):
        stream = resonant_noise(f0_hz, "BOX1", seed=day, start=f"2024-01-0{day + 1}T10:00")
        stream.write(tmp_path / "field" / f"{name}.mseed", "MSEED")
    resonant_noise(2.0, "HALF")[:2].write(tmp_path / "field" / "half.mseed", "MSEED")
    (tmp_path / "positions.csv").write_text(
        "Name,Latitude,Longitude,File\n=N,35.80,51.40,north.mseed\nM/1,35.72,51.42,middle.mseed\n"
        "007,35.60,51.41,south.mseed\nR,35.83,51.45,rock.mseed\n"
    )
    return tmp_path


def survey(field, *options):
    result = run(
        "hvsr",
        field / "field",
        "--geometry",
        field / "positions.csv",
        "--out",
        field / "survey",
        "--workers",
        1,
        *options,
    )
    assert result.status == 0, result.err
    return result, microzone.read_stations(field / "survey").set_index("station")


def test_two_commands_turn_a_field_folder_into_a_map(field):
    result, stations = survey(field)
    assert stations["fpeak"][["=N", "M/1", "007"]].tolist() == pytest.approx([6, 3, 1], rel=0.06)
    assert pd.isna(stations["fpeak"]["R"])
    middle = stations.loc["M/1"]
    assert middle["vs30"] == pytest.approx(10**2.61 * middle["fpeak"] ** 0.3, rel=1e-3)
    assert (middle["vs30_method"], middle["class2800"]) == ("peak", "II")
    assert middle["kg"] == pytest.approx(middle["a0"] ** 2 / middle["fpeak"], rel=1e-3)
    assert stations["below_relation_limit"]["007"]
    assert "HALF" in result.err.upper()
    assert len(pd.read_csv(field / "survey/failures.csv")) == 1
    assert len(list((field / "survey").glob("curves/*.hv"))) == 4

    assert run("build", field / "survey", "--out", field / "maps", "--resolution", 500).status == 0
    answer = microzone.open_maps(field / "maps").query(lat=35.60, lon=51.41)
    assert answer.synthetic
    assert answer.deep_or_soft
    assert answer.f0 < 1.6


def test_corrections_are_respected_by_build_and_by_later_runs(field):
    survey(field)
    (field / "survey/corrections.csv").write_text("station;exclude;fpeak\n007;yes;\nm/1;;4,2\n")
    for stations in (
        microzone.read_stations(field / "survey").set_index("station"),
        survey(field)[1],
    ):
        assert "007" not in stations.index
        assert stations.loc["M/1", ["fpeak", "f0", "vs30"]].tolist() == pytest.approx(
            [4.2, 4.2, 626.6], rel=1e-3
        )
    assert "Excluded" in (field / "survey/failures.csv").read_text()


def test_a_run_resumes_and_redoes_only_what_changed(field, monkeypatch):
    from microzone.study.hvsr.station import StationWork

    _, first = survey(field)
    done, work = [], StationWork.__call__
    monkeypatch.setattr(
        StationWork, "__call__", lambda self, folder: done.append(self.name) or work(self, folder)
    )
    (field / "survey/curves/007.hv").unlink()
    _, again = survey(field)
    assert set(done) & set(first.index) == {"007"}
    pd.testing.assert_frame_equal(first, again)
    survey(field, "--window", 30)
    assert set(done) >= set(first.index)


def test_the_stored_settings_repeat_the_run_in_parallel(field):
    survey(field, "--window", 40, "--search", 0.5, 10, "--no-reject")
    again = run(
        "hvsr",
        field / "field",
        "--config",
        field / "survey/settings.toml",
        "--out",
        field / "again",
        "--workers",
        2,
    )
    assert again.status == 0, again.err
    assert (field / "again/stations.csv").read_bytes() == (
        field / "survey/stations.csv"
    ).read_bytes()


def test_a_table_edited_by_hand_is_kept_and_a_newer_folder_is_refused(field):
    survey(field)
    table = field / "survey/stations.csv"
    edited = table.read_bytes().replace(b"35.72", b"35.73")
    table.write_bytes(edited)
    assert "stations.kept-1.csv" in survey(field)[0].err
    assert (field / "survey/stations.kept-1.csv").read_bytes() == edited
    (field / "survey/survey.json").write_text(json.dumps({"format_version": 99}))
    refused = run("hvsr", field / "field", "--out", field / "survey")
    assert refused.status == 2
    assert "newer" in refused.err


def test_a_position_table_that_names_no_recording_is_refused(field):
    (field / "positions.csv").write_text("station,lat,lon\nX,35.7,51.4\n")
    result = run(
        "hvsr", field / "field", "--geometry", field / "positions.csv", "--out", field / "survey"
    )
    assert result.status == 2
    assert "file name" in result.err


@pytest.mark.parametrize("name", ["sprit_chicago", "brussels_tour_et_taxis"])
def test_real_surveys_become_frequency_maps(shared, tmp_path, name):
    folder = shared / "data/survey" / name
    (positions,) = folder.glob("*.csv")
    count, peaks, low, high = 27, 27, 0.6, 0.95
    if name == "sprit_chicago":
        renamed = positions.read_text().replace("\nSampleData", "\nSampleHVSRSite")
        (positions := tmp_path / "positions.csv").write_text(renamed)
        count, peaks, low, high = 13, 12, 2.4, 4.4
    assert (
        run(
            "hvsr", folder, "--geometry", positions, "--out", tmp_path / "survey", "--workers", 1
        ).status
        == 0
    )
    stations = pd.read_csv(tmp_path / "survey/stations.csv")
    assert (stations["lat"].count(), stations["fpeak"].between(low, high).sum()) == (count, peaks)
    assert (
        run("build", tmp_path / "survey", "--out", tmp_path / "maps", "--resolution", 20).status
        == 0
    )
    assert (
        low
        < microzone.open_maps(tmp_path / "maps").query(*stations.loc[3, ["lat", "lon"]]).f0
        < high
    )
