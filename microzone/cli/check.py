"""`microzone check`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument

from microzone.cli.messages import print_json
from microzone.cli.options import AsJson

if TYPE_CHECKING:
    from microzone.study.settings import CheckSettings

_MOST_ROWS = 40


def check(
    settings: "CheckSettings",
    tables: Annotated[
        list[Path] | None,
        Argument(metavar="[TABLE|SURVEY_DIR]...", help="With none, the bundled stations."),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Say what a build would make of each header and row."""
    from microzone.api.check import check
    from microzone.api.results.stations import account_lines
    from microzone.api.results.view import view_of

    account = check(*tables or (), settings=settings)
    if as_json:
        print_json(account)
        return
    if account["synthetic"]:
        print("SYNTHETIC stations")
    print(*account_lines(account), sep="\n")
    _, *rows = view_of(account).rows
    for file, row, name, verdict, reason in rows[:_MOST_ROWS]:
        name, reason = name and f" ({name})", reason and f": {reason}"
        print(f"  {file}, row {row}{name}, {verdict}{reason}")
    if len(rows) > _MOST_ROWS:
        print(f"  and {len(rows) - _MOST_ROWS} more. --json lists every row.")
