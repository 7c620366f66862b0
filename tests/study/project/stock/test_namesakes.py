import pytest

from microzone.study.project.roles import Choice
from tests.project_folders import RESULTS, after_each_answer, enter, roles_in, stock_of, write
from tests.study.project.stock.test_reading import stations_of

HOLES = "hole,lat,lon\nBH-1,36.46,{0}\nBH-2,36.47,{0}\n"
SPT = "hole,depth,spt\n" + "".join(f"BH-{n},{z},{{0}}\n" for n in (1, 2) for z in range(2, 32, 2))


def blows_by_place(folder):
    rows = stations_of(folder)[1].dropna(subset="_log")
    return {
        (name, lon, log.spt.blows[0]) for name, lon, log in rows[["station", "lon", "_log"]].values
    }


def write_campaigns(folder, form="{year}/{name}.csv"):
    for year, lon, blows in ((2018, 52.35, 10), (2023, 52.37, 20)):
        write(folder, form.format(year=year, name="holes"), HOLES.format(lon))
        write(folder, form.format(year=year, name="spt"), SPT.format(blows))


@pytest.mark.parametrize("form", ["{year}/{name}.csv", "{name}_{year}.csv"])
def test_two_campaigns_keep_their_own_logs(tmp_path, form):
    write_campaigns(tmp_path, form)
    (question,) = stock_of(tmp_path).questions
    assert not any(one.questions or one.problems for one in after_each_answer(tmp_path, question))
    expected = [
        {(f"{y}-BH-{n}", *at) for y, *at in ((2018, 52.35, 10), (2023, 52.37, 20)) for n in (1, 2)},
        {("BH-1", 52.35, 10), ("BH-2", 52.35, 10)},
        {("BH-1", 52.37, 20), ("BH-2", 52.37, 20)},
    ]
    for answer, holes in zip(question.answers, expected, strict=True):
        enter(tmp_path, answer.files)
        assert blows_by_place(tmp_path) == holes
        (tmp_path / "study.toml").unlink()


def test_a_folders_prefix(tmp_path):
    write_campaigns(tmp_path)
    enter(tmp_path, {"2018": Choice(prefix="old ")})
    assert not stock_of(tmp_path).questions
    assert {("old BH-1", 52.35, 10), ("BH-1", 52.37, 20)} < blows_by_place(tmp_path)


def test_logs_are_not_moved_in_silence(tmp_path):
    write_campaigns(tmp_path)
    (tmp_path / "2023/spt.csv").unlink()
    enter(tmp_path, {"2018/holes.csv": Choice("ignore")})
    (problem,) = stock_of(tmp_path).problems
    assert "2018/spt.csv beside it takes the positions of 2023/holes.csv" in problem.message


def test_an_old_version_is_not_averaged_unasked(tmp_path):
    write(tmp_path, "final.csv", RESULTS)
    write(tmp_path, "old/v0.csv", RESULTS.replace("300", "1200"))
    (question,) = stock_of(tmp_path).questions
    for answer, vs30 in zip(question.answers, (300, 1200, 600), strict=True):
        enter(tmp_path, answer.files)
        assert not stock_of(tmp_path).questions
        assert stations_of(tmp_path)[0].at["A", "vs30"] == pytest.approx(vs30)
        (tmp_path / "study.toml").unlink()


def test_a_moved_station_and_an_old_log_are_asked_about(tmp_path):
    write(tmp_path, "final.csv", RESULTS)
    write(tmp_path, "old/v0.csv", RESULTS.replace("36.47", "36.472"))
    write(tmp_path, "holes.csv", HOLES.format(52.35))
    write(tmp_path, "spt.csv", SPT.format(10))
    write(tmp_path, "old/spt.csv", SPT.format(20))
    moved, logs = stock_of(tmp_path).questions
    assert len(after_each_answer(tmp_path, moved)) == 4
    assert roles_in(after_each_answer(tmp_path, logs)[1])["old/spt.csv"] == "ignore"
    enter(tmp_path, logs.answers[2].files)
    assert {("BH-1", 52.35, 10), ("BH-1", 52.35, 20)} < blows_by_place(tmp_path)


def test_what_only_adds_asks_nothing(tmp_path):
    write(tmp_path, "holes.csv", HOLES.format(52.35))
    write(tmp_path, "spt.csv", SPT.format(10))
    write(tmp_path, "late/holes.csv", HOLES.format(52.37).replace("BH-", "BH-1"))
    write(tmp_path, "late/spt.csv", SPT.format(20).replace("BH-", "BH-1"))
    write(tmp_path, "downhole.csv", "hole,thickness,vs\nBH-1,10,200\nBH-1,20,400\n")
    write(tmp_path, "a.csv", RESULTS)
    write(tmp_path, "rounded.csv", RESULTS.replace("300", "300.4"))
    stock = stock_of(tmp_path)
    assert not (stock.questions or stock.problems or stock.having("unused"))
