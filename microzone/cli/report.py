"""`microzone report`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from microzone.cli.messages import progress_bar
from microzone.cli.options import Config


def report(
    map_dir: Annotated[Path, Argument(metavar="MAP_DIR", help="The map folder.")],
    out: Annotated[Path, Option(metavar="FILE", help="The Word file.")] = Path("report.docx"),
    language: Annotated[str, Option(metavar="en|fa", help="English or Persian.")] = "en",
    title: Annotated[
        str | None, Option(metavar="TEXT", help="The title. The default names the map.")
    ] = None,
    author: Annotated[str | None, Option(metavar="TEXT", help="Who signs the report.")] = None,
    config: Config = None,
) -> None:
    """Write a map's study report as a Word file, with its maps as PDF."""
    from microzone.api.report import report

    with progress_bar() as progress:
        word, *pdfs = report(
            map_dir, out=out, language=language, title=title, author=author, progress=progress
        )
    print(f"Wrote {word}, and {len(pdfs)} maps as PDF in {pdfs[0].parent}")
