"""The files that a step's table names, and its keys in a study's messages."""

import pytest

from microzone.app.project import Project
from microzone.errors import InputError, warn
from microzone.study.project.decisions_file import record_decisions
from microzone.study.project.roles import ROLES
from microzone.study.project.stages import Made, Stages
from microzone.study.project.step_keys import with_keys
from microzone.study.runner import Runner
from tests.project_folders import roles_in, stock_of
from tests.study.project.folders import write_project


def test_a_named_file_is_used_and_drawn_and_gets_no_entry_of_its_own(tmp_path):
    folder = write_project(tmp_path)
    (folder / "picks.csv").write_text("station,fpeak\nM0,2\n")
    (folder / "study.toml").write_text(
        '[hvsr]\ngeometry = "field/where.csv"\npicks = "picks.csv"\n'
    )
    stock = stock_of(folder)
    assert stock.having(*ROLES) == stock.items
    assert [roles_in(stock)[x] for x in ("field/where.csv", "picks.csv")] == ["positions", "named"]
    record_decisions(folder, {}, stock, [], [])
    text = (folder / "study.toml").read_text()
    assert text.count("where.csv") == text.count("picks.csv") == 1
    points = Project(folder).found()["map"]["points"]
    assert [one["station"] for one in points if one["kind"] == "recording"] == ["M0", "M1"]


@pytest.mark.parametrize(
    ("stage", "message", "said"),
    [
        ("map", "Try --method reml.", "Try [build] method reml."),
        ("holes", "Give --water-table M", "Give [response] or [liquefaction] water-table M"),
        ("map", "See --gradient.", "See [response] gradient."),
        ("map", "--crs, --plan, 'a --dem', a--dem, `microzone build --dem`", None),
    ],
)
def test_a_steps_flag_reads_as_its_key(stage, message, said):
    assert with_keys(message, stage) == (said or message)


def test_a_stages_warnings_and_errors_name_keys(tmp_path):
    def warning():
        warn("Extended by --gradient 10.")
        return Made()

    def failing():
        raise InputError("Give --dem.")

    stages = Stages(tmp_path, tmp_path, [], None, Runner())
    (problem,) = stages.step("holes", [], "", warning).problems
    assert problem.message == "Extended by [response] gradient 10."
    with pytest.raises(InputError, match=r"Give \[build\] dem"):
        stages.step("map", [], "", failing)
