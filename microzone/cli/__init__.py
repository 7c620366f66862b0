"""Arguments, progress and messages. Each command imports its science only when it runs."""

import gc
import os
import sys
import warnings
from typing import Annotated

import typer

from microzone import __version__
from microzone.cli.array import array
from microzone.cli.attenuation import attenuation
from microzone.cli.calibrate import calibrate
from microzone.cli.demo import demo
from microzone.cli.ellipticity import ellipticity
from microzone.cli.export import export
from microzone.cli.hvsr import hvsr
from microzone.cli.invert import invert
from microzone.cli.maps import build, validate
from microzone.cli.messages import fail, show_warning
from microzone.cli.query import query
from microzone.cli.section import SectionCommand, section
from microzone.cli.serve import serve
from microzone.cli.spectra import spectra
from microzone.cli.suggest import suggest
from microzone.errors import MicrozoneError, MicrozoneWarning

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
# So that a southern latitude or a western longitude is not taken for an option.
_NEGATIVE_NUMBERS = {"ignore_unknown_options": True}

app.command()(build)
app.command(context_settings=_NEGATIVE_NUMBERS)(query)
app.command()(validate)
app.command()(hvsr)
app.command()(array)
app.command(context_settings=_NEGATIVE_NUMBERS)(invert)
app.command()(ellipticity)
app.command()(spectra)
app.command(cls=SectionCommand)(section)
app.command()(attenuation)
app.command()(calibrate)
app.command()(suggest)
app.command()(serve)
app.command()(demo)
app.add_typer(export, name="export")


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"microzone {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Maps of Vs30, resonance frequency and Standard 2800 site class, with their uncertainty."""


def main(arguments: list[str] | None = None) -> None:
    """Run a command. Bad input ends in a message and exit status 2."""
    gc.set_threshold(50_000)  # by default, a fifth of the time to import goes on collecting
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(encoding="utf-8")  # Windows pipes default to a code page
    with warnings.catch_warnings():
        warnings.simplefilter("default", MicrozoneWarning)
        warnings.showwarning = show_warning
        try:
            app(arguments, prog_name="microzone")
        except MicrozoneError as error:
            fail(str(error))
        except BrokenPipeError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        except OSError as error:
            place = f"{error.filename}: " if error.filename else ""
            fail(
                f"{place}{error.strerror or error}. Check the path, its permissions and the free "
                "space."
            )
