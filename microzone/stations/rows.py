"""One table's rows in the station table's terms, before they meet any other table's."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from microzone.errors import InputError, warn
from microzone.site.quantities import transform_of
from microzone.stations.bad_cells import with_fates, with_slips
from microzone.stations.boreholes.dry import with_dry_marks
from microzone.stations.columns import FIELDS, NO_PEAK, PLACE, UNCERTAIN, UNRESOLVED
from microzone.stations.corrections import apply_corrections, corrections_file, read_corrections
from microzone.stations.flat import flat_rows, unresolved_reasons
from microzone.stations.methods import with_methods
from microzone.tables import Table
from microzone.tables.units import split_unit

_LARGEST_LN_SIGMA = 2.0
_SAME_DEGREES = 1e-4
_SYNTHETIC_TITLE = "data='SYNTHETIC'"  # a site model for OpenQuake has no column for it
_SIGMA_UNITS: dict[str, dict[str, float]] = {
    "vs30": {"m/s": 1, "km/s": 1000},
    "fpeak": {"hz": 1},
    "f0": {"hz": 1},
    "bedrock_depth": {"m": 1},
    "water_table": {"m": 1, "cm": 0.01, "ft": 0.3048},
}


def read_rows(table: Table, path: Path, only: pd.Series | None = None) -> pd.DataFrame:
    """Every command's way to the stations of the table at `path`: with its corrections applied."""
    rows = station_rows(table if only is None else replace(table, frame=table.frame[only]))
    if file := corrections_file(path):
        rows = apply_corrections(rows, read_corrections(file), among=table.frame.get("station"))
    return rows


def station_rows(table: Table) -> pd.DataFrame:
    """The rows, with every field present, methods in our words and errors in logs.

    Of a table that was read `by_row`, those that a bad cell has cost come back `SET_ASIDE`.
    """
    table = with_dry_marks(with_methods(table))
    rows = with_every_field(_without_repeated_positions(table))
    if _SYNTHETIC_TITLE in table.title:
        rows["synthetic"] = True
    rows[PLACE] = [table.where(row) for row in rows.index]
    rows[UNRESOLVED] = unresolved_reasons(rows)
    if (flat := flat_rows(rows, table)).notna().any() or NO_PEAK in rows:
        rows[NO_PEAK] = flat
    for column in UNCERTAIN:
        if header := table.headers.get(f"{column}_sigma"):
            if transform_of(column).holds_zero:
                rows[f"{column}_sigma"] = _root_sigma(rows, column, header)
            else:
                table, rows[f"{column}_sigma"] = _ln_sigma(table, rows, column, header)
    if table.by_row:  # a log's slips are named with its holes
        rows = with_fates(rows, table)
    return rows.reset_index(drop=True)


def with_every_field(rows: pd.DataFrame) -> pd.DataFrame:
    """Add the fields that the rows lack, blank and of the right type."""
    absent = [c for c in ("lat", "lon", *(field.name for field in FIELDS)) if c not in rows]
    rows = rows.reindex(columns=[*rows.columns, *absent])
    return rows.astype({field.name: object for field in FIELDS if field.kind != "number"})


def _without_repeated_positions(table: Table) -> pd.DataFrame:
    """Beside a geometry, `lat` and `lon` columns are read as `lat_2` and `lon_2`."""
    rows, repeats = table.frame, ["lat_2", "lon_2"]
    if not {"lat", "lon", *repeats} <= set(rows):
        return rows
    stated = rows[repeats].apply(pd.to_numeric, errors="coerce").to_numpy(dtype=float)
    if (np.abs(stated - rows[["lat", "lon"]].to_numpy()) > _SAME_DEGREES).any():
        warn(f"{table.name}: lat and lon differ from the geometry, which is used.")
        return rows
    return rows.drop(columns=repeats)


def _root_sigma(rows: pd.DataFrame, column: str, header: str) -> pd.Series:
    """The error of the value's square root. A header with no unit gives that error itself."""
    sigma, unit = rows[f"{column}_sigma"], split_unit(header)[1]
    factors, value = _SIGMA_UNITS[column], rows[column]
    if unit in factors:
        # The square of a normal root has the variance 4·value·sigma² + 2·sigma⁴.
        return np.sqrt(np.sqrt(value**2 + (sigma * factors[unit]) ** 2 / 2) - value)
    if unit:
        raise InputError(
            f"{rows[PLACE].iloc[0]}: the unit of '{header}' is not understood. "
            f"Use {' or '.join(factors)}, or none for the error of the square root."
        )
    return sigma


def _ln_sigma(
    table: Table, rows: pd.DataFrame, column: str, header: str
) -> tuple[Table, pd.Series]:
    """The table with any slips among these errors, and the errors in logs."""
    sigma, unit = rows[f"{column}_sigma"], split_unit(header)[1]
    factors = _SIGMA_UNITS[column]
    if unit in factors:
        sigma = np.sqrt(np.log1p((sigma * factors[unit] / rows[column].replace(0, np.nan)) ** 2))
    elif unit in ("%", "log10", "ln", ""):
        sigma = sigma * {"%": 0.01, "log10": np.log(10)}.get(unit, 1)
    else:
        raise InputError(
            f"{rows[PLACE].iloc[0]}: the unit of '{header}' is not understood. "
            f"Use ln, log10, % or {next(iter(factors))}."
        )
    wrong, field = sigma > _LARGEST_LN_SIGMA, f"{column}_sigma"
    remedy = (
        f"It is too large for the error of ln {column}. If it is in the value's own unit, name the "
        f"column '{field} ({next(iter(factors))})'."
    )
    sigma = sigma.mask(wrong)
    table = with_slips(
        table, field, header, rows[field][wrong], sigma.count(), "impossible", remedy
    )
    return table, sigma
