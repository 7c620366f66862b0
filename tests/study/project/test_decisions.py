"""`study.toml` is checked before any work, and keeps whatever the user wrote in it."""

import tomllib

import pytest

from microzone.errors import InputError
from microzone.study.project.decisions import Decisions, read_tables
from microzone.study.project.decisions_file import record_decisions
from microzone.study.project.roles import Choice, Item, Stock
from microzone.study.settings import BuildSettings, HvsrSettings

STOCK = Stock(
    [
        Item("گمانه ها/a.xlsx", Choice("logs", columns={"spt": "Nf"})),
        Item("b.mseed", Choice("recording")),
        Item("c.gef", Choice("unused"), "It is GEF."),
    ]
)


def decided(folder, text=None, **flags):
    if text is not None:
        (folder / "study.toml").write_text(text, encoding="utf-8")
    return Decisions.of(folder, read_tables(folder), flags)


def record(folder, **flags):
    record_decisions(folder, flags, STOCK, [], decided(folder).files)
    return (folder / "study.toml").read_text(encoding="utf-8")


def test_the_first_file_holds_the_flags_and_roles_and_a_second_run_leaves_it(tmp_path):
    text = record(tmp_path, hazard="high", magnitude=7.0)
    assert tomllib.loads(text)["study"]["hazard"] == "high"
    assert decided(tmp_path).files == {item.name: item.choice for item in STOCK.items[:2]}
    assert "c.gef: It is GEF." in text
    assert record(tmp_path) == text


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_the_users_lines_survive_a_flag_and_a_new_file(tmp_path, encoding):
    mine = '# کارفرما\nHazard = "low"  # for now\n\n[build]\nresolution = 50  # they asked\n'
    (tmp_path / "study.toml").write_text(mine, encoding=encoding, newline="\r\n")
    assert set(mine.replace("low", "high").splitlines()) <= set(
        record(tmp_path, hazard="high").splitlines()
    )
    assert decided(tmp_path).settings.hazard == "high"
    assert len(decided(tmp_path).files) == 2


def test_a_steps_table_is_in_the_format_of_config(tmp_path):
    (tmp_path / "units.shp").touch()
    text = '[hvsr]\nband = [0.3, 20]\n[build]\nresolution = 50\ncovariate = "units.shp:UNIT"'
    decisions = decided(tmp_path, text)
    assert tuple(decisions.of_step("hvsr", HvsrSettings).band) == (0.3, 20)
    build = decisions.of_step("build", BuildSettings, resolution_m=10, name="a")
    assert (build.resolution_m, build.name) == (50, "a")
    assert build.covariates == [f"{tmp_path / 'units.shp'}:UNIT"]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("[study]\nhazrd = 'high'", "Did you mean hazard?"),
        ("[study]\nmagnitude = 70", "study.toml: magnitude is 70"),
        ("[study]\nmagnitude = 'seven'", "must be a number"),
        ("[study.files]\n'a.csv' = 'log'", "a.csv: log is not known there. Did you mean logs?"),
        ("[study.files]\n'a.csv' = { position = [91, 0] }", "a latitude and a longitude"),
        ("[study.stations]\nA = { lat = 36.0 }", "A: lon is None"),
        ("[study.stations]\nA = { fpeak = 1, f0 = 2 }", "no higher than fpeak"),
        ("[study.stations]\nA = 'exclude'", "must be a table"),
        ("[study\n", "not valid TOML"),
    ],
)
def test_a_bad_line_is_named_with_its_remedy(tmp_path, text, said):
    with pytest.raises(InputError) as raised:
        decided(tmp_path, text)
    assert said in str(raised.value)


def test_a_file_with_pasted_spaces_and_quoted_numbers_is_read_and_edited(tmp_path):
    text = '[study]\nhazard\u00a0= "high"\u200f\nmagnitude = "7.2"\ntitle = "A\u00a0B"\n'
    decided(tmp_path, text)
    record(tmp_path, hazard="low")
    settings = decided(tmp_path).settings
    assert (settings.hazard, settings.magnitude, settings.title) == ("low", 7.2, "A\u00a0B")
