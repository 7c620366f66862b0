import pandas as pd
import pytest

from microzone.errors import InputError
from microzone.stations import read_profile
from tests.commands import run


@pytest.fixture
def survey(tmp_path):
    """On the equator, where 0.001° is 111.3 m east and 110.6 m north."""
    (tmp_path / "a.csv").write_text("thickness,vs,vs_low,vs_high\n20,200,144,278\n0,800,400,1600\n")
    (tmp_path / "b.csv").write_text("thickness,vs\n20,450\n20,800\n")
    (tmp_path / "stations.csv").write_text(
        "station,lat,lon,profile,bedrock_depth,constrained_depth,synthetic\n"
        "A,0,-0.002,a.csv,20,30,yes\nB,0,0.002,b.csv,40,,yes\nFar,0.02,0,b.csv,,,yes\n"
    )
    return tmp_path


def test_it_honours_the_profiles_and_is_less_sure_between_them(survey):
    result = run("section", survey, "--from", 0, -0.002, "--to", "b", "--out", survey / "s.png")
    assert result.status == 0 and "SYNTHETIC" in result.out, result.err
    grid = pd.read_csv(survey / "s.csv")
    left, middle, right = (
        row for _, row in grid.groupby("distance").first().iloc[::100].iterrows()
    )
    assert [left.vs, middle.vs, right.vs] == pytest.approx([200, 300, 450], rel=0.01)
    assert left.vs_sigma == pytest.approx(0.2, abs=0.01) and middle.vs_sigma > 0.25
    assert middle.bedrock_depth == pytest.approx(30) and right.name == pytest.approx(445.3, abs=0.1)
    assert not grid["constrained"][grid["depth"] > 40].any()
    assert list(pd.read_csv(survey / "s_stations.csv")["station"]) == ["A", "B"]


def test_offsets_are_positive_to_the_left_and_far_ground_is_unconstrained(survey):
    ends = "--from", -0.001, -0.02, "--to", "-0.001,0.02"
    assert run("section", survey, *ends, "--out", survey / "s.png").status == 0
    assert list(pd.read_csv(survey / "s_stations.csv")["offset"]) == [110.6, 110.6]
    grid = pd.read_csv(survey / "s.csv")
    assert not grid["constrained"][grid["distance"] < 1000].any() and grid["constrained"].any()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--from", "Z", "--to", "A"], "nor one of the stations"),
        (["--from", "A"], "both"),
        (["--from", "A", "--to", "A"], "one place"),
        (["--from", 5, 5, "--to", 5, 5.01], "raise --width"),
        (["--depth", 0], "above 0"),
    ],
)
def test_bad_requests(survey, options, words):
    result = run("section", survey, *options, "--out", survey / "s.png")
    assert result.status == 2 and words in result.err


def test_a_table_of_the_users_is_never_replaced(survey):
    assert "would replace" in run("section", survey, "--out", survey / "stations.png").err


def test_a_range_must_hold_its_vs(survey):
    assert read_profile(survey / "a.csv").vs_high_ms == (278, 1600)
    (survey / "a.csv").write_text("thickness,vs,vs_low,vs_high\n20,200,250,278\n")
    with pytest.raises(InputError, match="Layer 1"):
        read_profile(survey / "a.csv")
