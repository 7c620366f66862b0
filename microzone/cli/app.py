"""`microzone app`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option


def app(
    folder: Annotated[
        Path | None, Argument(metavar="[FOLDER]", help="A project's folder, or a new one.")
    ] = None,
    port: Annotated[int, Option(metavar="N", help="The default takes any free one.")] = 0,
    no_browser: Annotated[bool, Option("--no-browser", help="Only print the address.")] = False,
) -> None:
    """Run and review a study in the browser, on this machine.

    Every decision goes into the folder's study.toml, so the app and `study` can take turns.
    """
    from microzone.app.running import run_app

    run_app(folder, port, browser=not no_browser)
