"""`microzone calibrate`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from microzone.cli.options import AsJson, Columns, Config
from microzone.cli.summary import Summary, print_json, summing_up
from microzone.errors import InputError
from microzone.settings import column_map


@summing_up
def calibrate(
    table: Annotated[
        Path, Argument(metavar="TABLE|SURVEY_DIR", help="Frequencies, with Vs30 or thickness.")
    ],
    target: Annotated[
        str | None,
        Option(metavar="vs30|thickness", help="What to fit. Needed where the table has both."),
    ] = None,
    column: Columns = None,
    where: Annotated[
        list[str] | None,
        Option(metavar="COLUMN=A,B,C", help="Use only rows with one of these values. Repeatable."),
    ] = None,
    lowest_hz: Annotated[
        float | None,
        Option(metavar="HZ", help="Leave out lower peaks, and make this the relation's limit."),
    ] = None,
    out: Annotated[Path, Option(metavar="DIR", help="Where the results go.")] = Path("calibration"),
    as_json: AsJson = False,
    config: Config = None,
) -> Summary | None:
    """Fit Vs30 or sediment thickness on frequency, from your stations or boreholes."""
    from microzone.api.calibrate import calibrate

    result = calibrate(
        table,
        target=target,
        columns=column_map(column),
        where=_conditions(where),
        lowest_hz=lowest_hz,
        out=out,
    )
    if as_json:
        print_json(result.to_dict())
        return None
    flag = "--relation" if result.pairs.target == "vs30" else "--thickness-law"
    return Summary(
        result,
        f"Figure: {result.files['figure']}\nResiduals: {result.files['residuals']}\n"
        f"To use it: microzone build TABLE {flag} {result.files['relation']}",
    )


def _conditions(given: Sequence[str] | None) -> dict[str, list[str]]:
    conditions: dict[str, list[str]] = {}
    for condition in given or ():
        header, _, text = (part.strip() for part in condition.partition("="))
        values = [value.strip() for value in text.split(",") if value.strip()]
        if not header or not values:
            raise InputError(
                f"--where {condition} needs the form COLUMN=A,B, such as Region=R1,R2."
            )
        conditions.setdefault(header, []).extend(values)
    return conditions
