"""The results of site response analyses in a station table."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from microzone.errors import Gravity, warn
from microzone.numeric import Array
from microzone.site.amplification import LAYER_COLUMNS, ROCK_MS, SPECTRUM_PERIODS_S
from microzone.site.spectrum_text import parse_spectrum
from microzone.stations.columns import (
    AMPLIFICATIONS,
    ANALYSED_VS30,
    ANALYSIS_DETAILS,
    RESPONSE_FLAGS,
    listed,
    named_rows,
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
    """The rows whose analysis is not to be trusted."""
    return analysed(rows) & rows.reindex(columns=[RESPONSE_FLAGS])[RESPONSE_FLAGS].notna()


def numbers_of(rows: pd.DataFrame, column: str) -> Array:
    """Give a column's numbers, with NaN for a blank or where the table lacks it."""
    return np.asarray(rows.reindex(columns=[column])[column].to_numpy(float, na_value=np.nan))


def rock_vs_ms(rows: pd.DataFrame) -> Array:
    """Give the Vs of each analysis's half-space. Earlier releases had it only in a sentence."""
    sentences = rows.reindex(columns=["response_rock"])["response_rock"].astype("string")
    said = sentences.str.extract(r"([1-9]\d*) m/s at \d+ m", expand=False).astype("Float64")
    given_ms = numbers_of(rows, "rock_vs")
    return np.where(np.isnan(given_ms), said.to_numpy(float, na_value=ROCK_MS), given_ms)


def spectra_g(rows: pd.DataFrame, column: str) -> Array:
    """Give `rock_sa` or `surface_sa` as a row a station and a column a period."""
    cells = rows.reindex(columns=[column])[column]
    return np.array([parse_spectrum(cell) for cell in cells]).reshape(-1, len(SPECTRUM_PERIODS_S))


def settle_spectra(rows: pd.DataFrame) -> None:
    """Check the rows' spectra, and fill from them a blank amplification or `rock_pga`."""
    _drop_unreadable_spectra(rows)
    rock_g = spectra_g(rows, "rock_sa")
    ratios = (spectra_g(rows, "surface_sa") / rock_g)[:, LAYER_COLUMNS].T
    columns = dict(zip(AMPLIFICATIONS, ratios, strict=True)) | {"rock_pga": rock_g[:, 0]}
    for column, implied in columns.items():
        if not np.isnan(implied).all():
            given = numbers_of(rows, column)
            rows[column] = np.where(np.isnan(given), implied, given)


def _drop_unreadable_spectra(rows: pd.DataFrame) -> None:
    """Blank each `rock_sa` and `surface_sa` that is no spectrum, and say so."""
    for column in rows.columns.intersection(["rock_sa", "surface_sa"]):
        forms = {}
        for row, text in rows[column].dropna().items():
            try:
                parse_spectrum(text)
            except ValueError as form:
                forms[row] = str(form)
        if forms:
            bad = rows.index.isin(list(forms))
            rows[column] = rows[column].mask(bad)
            warn(
                f"The {column} of {listed(named_rows(rows[bad]))} is unreadable, and left out. "
                f"Write it as {next(iter(forms.values()))}.",
                Gravity.DROPPED,
            )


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
