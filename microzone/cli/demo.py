"""`microzone demo`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from microzone.cli.messages import print_columns, progress_bar, show_warning
from microzone.cli.options import Config, Out, Workers


def demo(
    out: Out = Path("demo"),
    stations: Annotated[int, Option(metavar="N", help="How many stations to invent.")] = 70,
    seed: Annotated[int, Option(metavar="N", help="Another seed gives another basin.")] = 0,
    workers: Workers = None,
    config: Config = None,
) -> None:
    """Run the whole chain on a synthetic basin, and compare with the truth."""
    from microzone.api.demo import FIGURE_FILE, demo
    from microzone.api.results.view import view_of

    with progress_bar() as progress:
        result = demo(out, stations=stations, seed=seed, workers=workers, progress=progress)

    for name, reason in result.failures:
        show_warning(f"{name}: {reason}")
    view = view_of(result)
    print(f"SYNTHETIC {view.title}. {view.lines[0]}\n")
    print_columns(view.rows)
    print(
        f"\n{view.lines[1]}\n"
        f"See {out / FIGURE_FILE} and {result.maps / 'index.html'}, or: "
        f"microzone serve --maps {result.maps}"
    )
