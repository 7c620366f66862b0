import pytest

from microzone.cli.studies import STUDIES
from tests.commands import run
from tests.noise import resonant_noise

PAIRS = [(name, command) for name, study in STUDIES.items() for command in study]


@pytest.mark.parametrize(("name", "command"), PAIRS)
def test_a_study_names_only_options_of_its_commands(name, command):
    assert run(command, "--config", name, "--help").status == 0


def test_a_study_gives_its_settings_and_a_file_of_its_name_wins(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    resonant_noise(2.0, start="2024-01-01T18:00").write("a.mseed", "MSEED")  # 21:30 in Tehran
    command = ("hvsr", "a.mseed", "--out", "out", "--config", "tehran-hv", "--lta", 20)
    assert run(*command).status == 0
    saved = (tmp_path / "out/settings.toml").read_text()
    assert "window = 100.0" in saved and "hours = [21.0, 23.0]" in saved and "lta = 20.0" in saved
    (tmp_path / "tehran-hv").write_text("window = 30")
    assert run(*command).status == 0
    assert "window = 30.0" in (tmp_path / "out/settings.toml").read_text()


def test_an_unknown_name_lists_the_five():
    result = run("hvsr", "a", "--out", "b", "--config", "herak")
    assert result.status == 2
    assert "eshaghi, tehran-hv, shabani, javan-emrooz, rahimi" in result.err


def test_a_study_of_another_command_is_refused():
    result = run("hvsr", "a", "--out", "b", "--config", "rahimi")
    assert result.status == 2 and "attenuation" in result.err
