"""A report of real surveys, from their folders to its sentences."""

import json
import re
import shutil
from pathlib import Path

import pandas as pd
import pytest

import microzone
from microzone.atlas.methods import METHODS_FILE
from microzone.messages import topic
from microzone.stations.columns import FIELDS
from tests.commands import run
from tests.folders import make_folder
from tests.publish.report.reading import Report, change_stations
from tests.publish.report.test_word import ORDER, W

RELEASED = sorted(Path(__file__).parents[2].glob("release/*/maps/site"))
# A name with an underscore, a flag, a file, a path, a raw setting, or a blank left unfilled.
CODE = re.compile(
    r"\w+_\w+|(?<!\w)--[a-z]|\.(?:csv|tif|json|geojson|xlsx|shp|toml|png|hv|at2)\b|\w/\w+/\w"
    r"|\b(?:fpeak|f0|a0|vs30|lpi|None|nan|True|False|[YN?]{3,})\b|[{}]"
)
# No name that we cite has so many small words in a row.
ENGLISH = re.compile(r"\b(?!et al)[a-z]{2,}(?: (?!et al)[a-z]{2,}\b)+")


def ran(*arguments):
    result = run(*arguments)
    assert result.status == 0, result.err


@pytest.fixture(scope="module")
def surveyed(tmp_path_factory):
    home = tmp_path_factory.mktemp("surveyed")
    rows = [
        {
            "hole": f"L{n}",
            "lat": 36.7 + 0.004 * n,
            "lon": 52.65 + 0.003 * (n % 2),
            "synthetic": "yes",
        }
        | {"water_table": 2, "depth": depth, "spt": 2 + n * depth // 2, "uscs": "SM"}
        for n in (1, 2, 3)
        for depth in range(2, 22, 3)
    ]
    pd.DataFrame(rows).to_csv(home / "spt.csv", index=False)
    survey, quick = home / "survey", ("--workers", 1, "--out", home / "survey")
    how = ("--hazard", "high", "--realisations", 1, "--method", "shake", "--plasticity-index", 22)
    ran("response", home / "spt.csv", *how, *quick)
    ran("liquefaction", survey, "--magnitude", 6.8, "--energy", 72, "--no-figures", *quick)
    ran(
        "build",
        survey,
        "--rock-pga",
        0.3,
        "--resolution",
        200,
        "--zones",
        "auto",
        "--out",
        home / "maps",
    )
    shutil.rmtree(survey)
    return home / "maps/survey"


@pytest.fixture(scope="module")
def awkward(tmp_path_factory):
    """Stations with the English codes and sentences that a survey's table holds."""
    folder, _ = make_folder(tmp_path_factory.mktemp("awkward"), width=12, height=12)
    change_stations(
        folder,
        {"amplification_pga": 2.0, "response_flags": "large strain, not converged"},
        {"sesame_clarity": "YYYNNN", "sesame_clear": False, "curve": "curves/SYN2.hv"},
        {"fpeak": None, "unresolved": "maximum cut off", "warnings": "Give a lower --band."},
        {
            "hvsr_source": "noise",
            "fpeak": 1.0,
            "warnings": "The peak at 1 Hz may be industrial: x.",
        },
    )
    return folder


@pytest.fixture(params=["surveyed", "awkward", *RELEASED])
def folder(request):
    return request.param if request.param in RELEASED else request.getfixturevalue(request.param)


def test_no_column_flag_or_path_is_in_the_prose(folder, tmp_path):
    for language in ("en", "fa"):
        prose = Report(folder, tmp_path, language).prose
        assert [(found, line) for line in prose if (found := CODE.findall(line))] == []


def test_the_persian_report_has_no_english_sentence(folder, tmp_path):
    report = Report(folder, tmp_path, "fa")
    credits = " ".join(json.loads((folder / "manifest.json").read_bytes())["credits"])
    found = ENGLISH.findall(report.without_references)
    assert [words for words in found if words not in credits] == []
    assert ENGLISH.findall("\n".join(report.prose)) == []


def test_no_phrase_names_a_column_or_is_english_in_persian():
    columns = {one.name for one in FIELDS if "_" in one.name}
    for key, phrase in topic("report").items():
        english, persian = (re.sub("{.*?}", "", phrase[language]) for language in ("en", "fa"))
        assert not CODE.search(english + persian) and not ENGLISH.search(persian), key
        assert not columns.intersection(english.split()), key


def test_the_chapters_are_in_the_order_of_a_study(surveyed, tmp_path):
    headings = Report(surveyed, tmp_path).styled("Heading1")
    assert [heading[3:] for heading in headings[:7]] == [
        *("Summary of findings", "The area", "The investigations", "The ground"),
        *("Site response and liquefaction", "The zones and their spectra"),
        "Limits, and where to measure next",
    ]
    assert headings[7] == "References" and all("Appendix" in one for one in headings[8:])


def test_the_methods_are_told_as_they_were_run_and_survive_an_update(surveyed, tmp_path):
    told = ["plasticity index of 22", "72%, as stated", "magnitude 6.8", "taken as given"]
    text = Report(surveyed, tmp_path).text
    assert [words for words in told if words not in text] == []
    assert "Kausel" not in text and "not recorded" not in text
    assert text.count("Factor of safety against liquefaction") == 3
    assert str(surveyed.parents[1]) not in (surveyed / METHODS_FILE).read_text()

    copy = shutil.copytree(surveyed, tmp_path / "maps/survey")
    (tmp_path / "new.csv").write_text("station,lat,lon,synthetic,lpi\nL1,36.704,52.653,yes,40\n")
    ran("update", copy, tmp_path / "new.csv")
    text = Report(copy, tmp_path).text
    assert [words for words in told if words not in text] == []
    assert "For 1 hole, the settings of the assessment are not recorded" in text
    assert text.count("Factor of safety against liquefaction") == 2


@pytest.mark.parametrize("language", ["en", "fa"])
def test_a_whole_report_keeps_the_schemas_order(surveyed, tmp_path, language):
    root = Report(surveyed, tmp_path, language).document.element
    for name, order in ORDER.items():
        for element in root.iter(W + name):
            places = [order.split().index(child.tag[len(W) :]) for child in element]
            assert places == sorted(set(places)), name
    marks = [one.get(f"{W}name") for one in root.iter(f"{W}bookmarkStart")]
    assert marks == [one.get(f"{W}anchor") for one in root.iter(f"{W}hyperlink")]
    assert len(set(marks)) == len(marks)


def test_a_damaged_record_of_methods_is_refused(awkward, tmp_path):
    copy = shutil.copytree(awkward, tmp_path / "plain")
    (copy / METHODS_FILE).write_text("{")
    with pytest.raises(microzone.MapFolderError, match="damaged"):
        Report(copy, tmp_path)
