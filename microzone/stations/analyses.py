"""The results of site response analyses in a station table."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from microzone.errors import Gravity, warn
from microzone.stations.columns import (
    AMPLIFICATIONS,
    ANALYSED_VS30,
    ANALYSIS_DETAILS,
    RESPONSE_FLAGS,
    listed,
)

_SAME_VS30 = 0.02  # in ln

# These describe one analysis, so a station takes them all from one row.
OF_AN_ANALYSIS = (
    *(name + end for name in (*AMPLIFICATIONS, "surface_pga") for end in ("", "_sigma")),
    *("rock_pga", "max_strain_percent", "spectrum", "response_figure", RESPONSE_FLAGS),
    *("response_rock", "response_spread", "response_warnings", *ANALYSIS_DETAILS),
)


def analysed(rows: pd.DataFrame) -> pd.Series:
    return rows.reindex(columns=AMPLIFICATIONS).notna().any(axis=1)


def flagged(rows: pd.DataFrame) -> pd.Series:
    """The rows whose analysis no map may use."""
    return analysed(rows) & rows.reindex(columns=[RESPONSE_FLAGS])[RESPONSE_FLAGS].notna()


def drop_outdated(rows: pd.DataFrame, site: NDArray[np.intp], rank: Sequence[float]) -> None:
    """Blank each analysis that came from another Vs30 than its station now has, and say so.

    The rows of the lowest `rank` at a `site` give its Vs30.
    """
    if not analysed(rows).any():
        return
    ranks = pd.Series(rank, rows.index)
    gives_vs30 = (ranks == ranks.groupby(site).transform("min")) & rows["vs30"].notna()
    ln_now = np.log(rows["vs30"].where(gives_vs30)).groupby(site).transform("mean")
    then_ms = rows[ANALYSED_VS30].astype(float).fillna(rows["vs30"].mask(gives_vs30))
    outdated = analysed(rows) & then_ms.notna() & ~((np.log(then_ms) - ln_now).abs() < _SAME_VS30)
    if outdated.any():
        for column in rows.columns.intersection(OF_AN_ANALYSIS):
            rows[column] = rows[column].mask(outdated)
        warn_of_dropped(rows["station"][outdated].tolist(), "Vs30 or log")


def warn_of_dropped(stations: Sequence[str], basis: str) -> None:
    """Say that these stations' analyses are dropped, and what has changed under them."""
    warn(
        f"The site response of {listed(stations)} is dropped, since it came from another {basis} "
        "than the station now has. The amplification there follows the Vs30 alone, until you run "
        "`microzone response` again and add its result.",
        Gravity.UNSAFE,
    )


def one_analysis(group: Sequence[Mapping[str, Any]]) -> dict[str, Any]:
    """Of rows at one position, best first: the first sound analysis, or else the first."""
    done = [row for row in group if any(row.get(name, 0) > 0 for name in AMPLIFICATIONS)]
    if not done:
        return {}
    chosen = min(done, key=lambda row: pd.notna(row[RESPONSE_FLAGS]))
    return {column: chosen[column] for column in OF_AN_ANALYSIS if column in chosen}
