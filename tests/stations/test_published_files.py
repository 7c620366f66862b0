"""The reference files, through `microzone build`."""

from tests.commands import run


def test_the_brussels_survey_builds_as_published(shared, tmp_path):
    survey = shared / "data/survey/brussels_vannoten/survey_S2.csv"
    result = run("build", survey, "--resolution", 1000, "--out", tmp_path, "--verbose")
    assert result.status == 0, result.err
    assert "403 stations" in result.out
    assert (tmp_path / "survey_S2" / "index.html").is_file()


def test_swapped_coordinates_are_refused(shared, tmp_path):
    table = shared / "tables/ask_swapped.csv"
    result = run("build", table, "--region", "tehran", "--out", tmp_path)
    assert result.status == 2
    assert "swapped" in result.err
