"""A survey's table through hvsr, invert and response, in any order and after any change."""

import errno
import shutil
from pathlib import Path

import pandas as pd
import pytest

import microzone
from microzone.study.survey_folder import files_under
from tests.commands import run
from tests.inversion.test_band import write_curve

RELEASES = sorted(Path(__file__).parents[1].glob("release/*/survey"))
POSITIONS = (
    "station,lat,lon,vs30,plot,floors,paved\n001,35.6,51.4,,007,3,True\nB,35.7,51.4,444,08,,False\n"
)
HOLES = "hole,lat,lon,depth,vs\nB1,35.7,51.4,20,250\nB1,35.7,51.4,35,800\n"
QUICK = {
    "hvsr": (),
    "invert": ("--models", 1000),
    "response": ("--hazard", "low", "--realisations", 1, "--linear"),
}


def step(command, *inputs, out):
    result = run(command, *inputs, "--out", out, "--workers", 1, *QUICK[command])
    assert result.status == 0, result.err
    return result.err


def hvsr(home):
    curves = home / "001.csv", home / "B.csv"
    return step("hvsr", *curves, "--geometry", home / "at.csv", out=home / "survey")


def again(command, home):
    return step(command, home / "survey", out=home / "survey")


def table(home):
    return pd.read_csv(home / "survey/stations.csv", dtype=str, index_col="station")


def shown(folder):
    return {name: data for name, data in files_under(folder).items() if name[0] != "."}


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    home = tmp_path_factory.mktemp("finished")
    for name in ("001", "B"):
        write_curve(home / f"{name}.csv", {3: 4, 9: 3})
    (home / "at.csv").write_text(POSITIONS)
    hvsr(home)
    again("invert", home)
    again("response", home)
    return home


@pytest.fixture
def home(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "home")


def test_a_step_that_runs_again_changes_nothing(home):
    before = shown(home / "survey")
    assert "leaves the table" not in hvsr(home) + again("invert", home) + again("response", home)
    review = {"index.html": b""}  # it now shows the inversions too
    assert shown(home / "survey") | review == before | review
    assert table(home)["surface_pga"].notna().tolist() == [True, False]
    assert table(home)["vs30_method"].tolist() == ["inversion", "measured"]


def test_values_keep_their_types(home):
    own = table(home)[["plot", "floors", "paved"]].fillna("")
    assert own.reset_index().to_numpy().tolist() == [
        ["001", "007", "3", "True"],
        ["B", "08", "", "False"],
    ]


def test_an_inversion_and_its_response_last_as_long_as_their_curve(home):
    write_curve(home / "001.csv", {3: 6, 9: 3})
    said = hvsr(home)
    assert "since the inversion of 001" in said and "since the site response of 001" in said
    assert table(home)["vs30_method"].tolist() == ["peak", "measured"]
    assert table(home)["inverted_from"].notna().tolist() == [False, True]
    assert "surface_pga" not in table(home)
    left = [name for name in shown(home / "survey") if "001" in name]
    assert left == ["curves/001.hv", "figures/001.png"]


def test_a_response_lasts_as_long_as_its_profile(home):
    result = run("invert", home / "survey", "--models", 1000, "--seed", 5, "--workers", 1)
    assert "since the site response of 001" in result.err
    assert "surface_pga" not in table(home)


def test_nothing_of_a_corrected_peak_stays_unannounced(home):
    figure = (home / "survey/figures/001.png").read_bytes()
    (home / "survey/corrections.csv").write_text("station,fpeak,note\n001,9,a pump at 3 Hz\n")
    with pytest.warns(microzone.MicrozoneWarning) as caught:
        row = microzone.read_stations(home / "survey").iloc[0]
    said = " ".join(str(one.message) for one in caught)
    for words in ("after its inversion", "a0 and kg leave out 001", "figure and the review page"):
        assert words in said
    assert row["vs30"] == pytest.approx(10**2.61 * 9**0.3, rel=1e-3)
    assert row.reindex(["a0", "kg", "surface_pga", "bedrock_depth"]).isna().all()

    said = hvsr(home)
    assert "a0 and kg leave out 001" in said and "review page" not in said
    assert (home / "survey/figures/001.png").read_bytes() != figure
    assert "a pump at 3 Hz" in (home / "survey/index.html").read_text(encoding="utf-8")
    assert table(home).loc["001", ["a0", "kg", "inverted_from"]].isna().all()

    (home / "survey/corrections.csv").write_text("station,note\nB,fine\n")
    assert "no longer has" in again("invert", home)


def test_a_station_is_excluded_from_the_first_run_on(home):
    shutil.rmtree(home / "survey")
    (home / "survey").mkdir()
    (home / "survey/corrections.csv").write_text("station,exclude\nB,yes\n")
    assert "names no station" not in hvsr(home)
    assert table(home).index.tolist() == ["001"]


def test_the_users_columns_and_rows_last_and_an_edit_is_set_aside_aloud(home):
    edited = table(home).assign(geology=["clay", "rock"])
    edited.loc["B", "lat"] = "35.75"
    edited.loc["C", ["lat", "lon", "vs30"]] = "35.8", "51.4", "600"
    edited.to_csv(home / "survey/stations.csv")
    assert "stations.kept-1.csv" in again("invert", home)
    assert table(home).loc["B", "lat"] == "35.75"
    assert "stations.kept-2.csv" in hvsr(home)
    now = table(home)
    assert now["geology"].dropna().to_dict() == {"001": "clay", "B": "rock"}
    assert (now.loc["B", "lat"], now.loc["C", "vs30"]) == ("35.7", "600.0")
    assert now.loc["001", "surface_pga"] == edited.loc["001", "surface_pga"]
    assert "kept" not in hvsr(home)


@pytest.mark.parametrize("released", RELEASES, ids=lambda path: path.parent.name)
def test_the_table_of_an_earlier_release_is_split_and_joined_whole(released, tmp_path):
    survey = shutil.copytree(released, tmp_path / "survey")
    said = again("response", tmp_path)
    assert "Another version of Microzone made these. Run invert again: A; B" in said
    before = pd.read_csv(released / "stations.csv")
    after = pd.read_csv(survey / "stations.csv")
    pd.testing.assert_frame_equal(after[before.columns], before)
    assert after["surface_pga"].notna().all()
    assert not list(survey.rglob("*.kept-*"))

    (survey / "corrections.csv").write_text("station,fpeak\nA,2\n")
    assert "since the inversion of A" in again("response", tmp_path)
    assert table(tmp_path)["surface_pga"].notna().tolist() == [False, True]


def test_a_result_of_other_code_is_named(home, monkeypatch):
    for module in ("runner", "assembly"):
        monkeypatch.setattr(f"microzone.study.{module}.code_version", lambda: "mended")
    assert "Run invert again: 001; B" in hvsr(home)


def test_a_second_response_leaves_one_runs_results_and_the_users_files(tmp_path):
    (tmp_path / "one.csv").write_text(HOLES)
    more = "".join(HOLES.replace("B1", name).split("\n", 1)[1] for name in ("B2", "B3"))
    (tmp_path / "all.csv").write_text(HOLES + more)
    out = tmp_path / "out"
    step("response", tmp_path / "all.csv", out=out)
    (out / "spectra/B3.csv").write_text("mine")
    shutil.copy(out / "spectra/B2.csv", out / "spectra/B2 copy.csv")
    step("response", tmp_path / "one.csv", out=out)
    left = [name for name in shown(out) if "B2" in name or "B3" in name]
    assert left == ["spectra/B2 copy.csv", "spectra/B3.csv"]
    assert pd.read_csv(out / "stations.csv")["station"].tolist() == ["B1"]


def test_a_response_of_other_logs_sets_a_surveys_table_aside(home):
    (home / "holes.csv").write_text(HOLES)
    assert "stations.kept-1.csv" in step("response", home / "holes.csv", out=home / "survey")
    assert (home / "survey/profiles/001.txt").is_file()


@pytest.mark.parametrize("command", list(QUICK))
@pytest.mark.parametrize("room", [0, 2, 5])
def test_a_full_disk_leaves_the_earlier_result_whole(home, monkeypatch, command, room):
    before, writes = shown(home / "survey"), iter(range(room))

    def fsync(descriptor):
        if next(writes, None) is None:
            raise OSError(errno.ENOSPC, "No space left on device")

    arguments = {
        "hvsr": (home / "001.csv", home / "B.csv"),
        "invert": (home / "survey", "--models", 1000, "--seed", 5),
        "response": (home / "survey", "--hazard", "high", "--realisations", 1, "--linear"),
    }
    monkeypatch.setattr("os.fsync", fsync)
    result = run(command, *arguments[command], "--out", home / "survey", "--workers", 1)
    assert result.status != 0
    assert "No space left" in result.err
    assert shown(home / "survey") == before
