"""A summary is about a screen however many stations there are, and --verbose has the rest."""

import pandas as pd
import pytest

from microzone.api.results.profiles import Responses
from microzone.cli import COMMANDS
from microzone.cli.summary import Summary, print_summary, summing_up
from microzone.errors import Gravity, InputError, Problem, warn
from microzone.views import Result, View
from tests.commands import run


class Survey(Result):
    def __init__(self, count):
        self.names = [f"S{number}" for number in range(count)]

    def _view(self):
        rows = [["Station", "Hz"], *([name, "3"] for name in self.names)]
        doubts = [Problem(f"{name}: odd in way {'x' * n}.") for n, name in enumerate(self.names)]
        failures = [(f"F{name}", "It is dead.") for name in self.names]
        return View("Survey", ["3 Hz"], rows, True, doubts, failures)


@pytest.mark.parametrize("count", [1, 30, 500])
def test_a_summary_fits_a_screen_and_verbose_has_it_all(count, capsys):
    heard = [Problem("Assumed.", Gravity.ASSUMED), Problem("Too stiff.", Gravity.UNSAFE)]
    summary = Summary(Survey(count), "Next.", "stations.csv")
    print_summary(summary, heard, verbose=False)
    out, err = capsys.readouterr()
    assert len((out + err).splitlines()) <= 24
    assert out.startswith("SYNTHETIC Survey\n3 Hz\n")
    assert err.startswith("Warning: Too stiff.\nWarning: FS0 is left out")
    assert ("stations.csv" in out) == ("--verbose" in err) == (count > 1)

    print_summary(summary, heard, verbose=True)
    out, err = capsys.readouterr()
    assert (len(out.splitlines()), len(err.splitlines())) == (count + 4, 2 * count + 2)


def test_warnings_are_printed_when_the_command_then_fails(capsys):
    @summing_up
    def command():
        warn("A row is lost.")
        warn("Waiting.", Gravity.WAITING)
        assert capsys.readouterr().err == "Warning: Waiting.\n"
        raise InputError("Nothing is left.")

    with pytest.raises(InputError):
        command(verbose=False)
    assert capsys.readouterr().err == "Warning: A row is lost.\n"


@pytest.mark.parametrize("command", sorted(set(COMMANDS) - {"serve", "app"}))
def test_each_command_that_sums_up_has_verbose(command):
    words = ["export", "kmz"] if command == "export" else [command]
    assert "--verbose" in run(*words, "--help").out


def test_check_counts_the_rows_that_it_does_not_list(tmp_path):
    rows = [f"S{n},35.{n + 100},51.4,300" for n in range(5)] + [f"N{n},,,300" for n in range(200)]
    (table := tmp_path / "a.csv").write_text("\n".join(["station,lat,lon,vs30", *rows]))
    short, whole = run("check", table), run("check", table, "--verbose")
    assert len((short.out + short.err).splitlines()) <= 24
    assert "200 no position" in short.out and "200 like this" in short.err
    assert "N199" in whole.err and "N199" not in short.err


def test_the_span_of_surface_shaking_leaves_out_flagged_analyses():
    def row(pga_g, flags=None):
        factors = {f"amplification_{period}": 1.0 for period in ("pga", "0_2s", "1s")}
        sigmas = {f"{name}_sigma": 0.1 for name in (*factors, "surface_pga")}
        own = {"surface_pga": pga_g, "response_flags": flags, "response_warnings": None}
        return factors | sigmas | own | {"max_strain_percent": 0.1}

    results = {"A": row(0.3), "B": row(0.4), "C": row(0.08, "large strain")}
    text = repr(Responses(pd.DataFrame(), results, []))
    assert "from 0.3 to 0.4 g" in text and "1 of 3 results are not to be trusted" in text
