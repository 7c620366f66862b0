"""`microzone check`: read station tables as a build would, and account for them."""

import json
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from microzone.api.results.stations import Checked
from microzone.calls import public
from microzone.errors import InputError
from microzone.messages import Words
from microzone.stations import stations_in_files
from microzone.stations.boreholes.hole import Hole
from microzone.study.settings import CheckSettings
from microzone.views import drawn_by

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@public
def check(*tables: str | Path, settings: CheckSettings | None = None) -> Checked:
    """Say what a build would make of each header and row, as `microzone check` does.

    Parameters
    ----------
    *tables
        Station tables or survey folders. With none, the bundled stations.
    settings
        How the tables are read.

    Returns
    -------
    dict
        The keys of `microzone check --json`: the counts, and every row under `row_verdicts`.
        `plot()` draws where the stations are, and `plot(name)` a hole's log.

    Examples
    --------
    >>> import microzone
    >>> account = microzone.check("demo/truth.csv")
    >>> account["synthetic"], account["row_verdicts"][0]["name"]
    (True, 'SY001')
    """
    stations = stations_in_files(*tables, **(settings or CheckSettings()).reading)
    account = stations.account
    rows = account.rows.astype(object).where(account.rows.notna(), None)
    rows["layers"] = account.rows["layers"].str.split()
    rows["notices"] = [json.loads(records or "[]") for records in account.rows["notices"]]
    record = account.record() | {
        "synthetic": stations.synthetic,
        "row_verdicts": rows.to_dict("records"),
    }
    drawings = {"stations": partial(_figure, stations.table)}
    for name, hole in stations.logs.items():
        if isinstance(hole, Hole):
            drawings.setdefault(name, partial(_log_figure, name, hole))
    return drawn_by(Checked(record), drawings)


def _figure(stations: pd.DataFrame) -> "Figure":
    from microzone.figures.maps.diagnostics import stations_figure  # the command draws nothing

    return stations_figure(stations)


def _log_figure(name: str, hole: Hole) -> "Figure":
    from microzone.figures.log import log_figure
    from microzone.publish.page.logs import drawn_log

    if not (log := drawn_log(hole)):
        raise InputError(f"{name} has no log to draw: no strata, tests or measured Vs.")
    return log_figure(log, Words("en"), name)
