"""Arguments, progress and messages. Each command imports its science only when it runs."""

import atexit
import gc
import os
import sys
import warnings
from collections.abc import Iterable
from importlib import import_module
from typing import Annotated, NoReturn

import typer

from microzone import __version__
from microzone.errors import MicrozoneError, Problem, listening

COMMANDS = (
    *("study", "app"),
    *("build", "query", "validate", "hvsr", "array", "invert", "ellipticity", "spectra"),
    *("section", "attenuation", "calibrate", "suggest", "serve", "demo", "export", "check"),
    *("update", "response", "liquefaction", "report"),
)
_SURVEYS = (
    *("hvsr", "array", "ellipticity", "invert", "response", "liquefaction", "spectra"),
    "attenuation",
)
_MAPS = ("check", "build", "update", "validate", "suggest", "report", "serve", "demo")
_INTERRUPTED = 130  # the status that Typer gives Ctrl-C
# Any other command is in the module of its own name.
_MODULES = dict.fromkeys(_SURVEYS, "surveys") | dict.fromkeys(_MAPS, "maps")


def make_app(names: Iterable[str] = COMMANDS, *, flags: bool = True) -> typer.Typer:
    """Make the commands. Without `flags` they can only be listed, which keeps --help quick."""
    from microzone.cli.declared import with_settings

    app = typer.Typer(
        callback=_root,
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    for name in names:
        module = import_module(f"microzone.cli.{_MODULES.get(name, name)}")
        command = getattr(module, name)
        if isinstance(command, typer.Typer):
            app.add_typer(command, name=name)
            continue
        if not flags:
            app.command(name, help=command.__doc__)(lambda: None)
            continue
        # So that a southern latitude or a western longitude is not taken for an option.
        context = {"ignore_unknown_options": name in ("query", "invert")}
        parser = module.SectionCommand if name == "section" else None
        app.command(name, cls=parser, context_settings=context)(with_settings(command))
    return app


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"microzone {__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Maps of Vs30, resonance frequency and Standard 2800 site class, with their uncertainty."""


def main(arguments: list[str] | None = None) -> None:
    """Run a command. Bad input ends in a message and exit status 2."""
    from microzone.cli.summary import print_problem

    gc.set_threshold(50_000)  # by default, a fifth of the time to import goes on collecting
    atexit.register(gc.freeze)  # the last collection would walk every library, only to exit
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(encoding="utf-8")  # Windows pipes default to a code page
    with warnings.catch_warnings(), listening(print_problem):  # unless the command sums up
        warnings.showwarning = lambda message, *_: print_problem(Problem(str(message)))
        try:
            words = sys.argv[1:] if arguments is None else arguments
            named = [name for name in COMMANDS if name in words]  # only these are loaded
            make_app(named or COMMANDS, flags=bool(named))(arguments, prog_name="microzone")
        except SystemExit as ending:
            if ending.code == _INTERRUPTED:
                print(
                    "Stopped. Earlier results are whole. Run it again to finish.", file=sys.stderr
                )
            raise
        except MicrozoneError as error:
            _fail(error, str(error))
        except BrokenPipeError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        except OSError as error:
            place = f"{error.filename}: " if error.filename else ""
            remedy = "Check the path, its permissions and the free space."
            _fail(error, f"{place}{error.strerror or error}. {remedy}")


def _fail(error: Exception, message: str) -> NoReturn:
    from microzone.disk import explained

    print(f"Error: {explained(error, message)}", file=sys.stderr)
    sys.exit(2)
