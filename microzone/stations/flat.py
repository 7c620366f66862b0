"""Stations whose H/V curve was measured, and has no peak: flat, or unresolved."""

import pandas as pd

from microzone.stations.columns import NO_PEAK, OTHER_PEAK, UNRESOLVED
from microzone.stations.corrections import is_marked
from microzone.tables import Table

# Earlier releases stored these curves as flat, and only their warnings tell.
_NOT_AT_THE_BOTTOM = r"at (?:[1-9]|0\.[3-9]|0\.2[5-9])[\d.]* Hz"  # from 0.25 Hz up
_WARNED_OF = {
    "One horizontal is .* times weaker": "weak channel",
    f"The band cuts off a maximum {_NOT_AT_THE_BOTTOM}": "maximum cut off",
    f"{_NOT_AT_THE_BOTTOM} is taken for wind or tilt": "wind",
}


def unresolved_reasons(rows: pd.DataFrame) -> pd.Series:
    """Why each row's curve says nothing, and blank where it does or a peak overrules it."""
    reasons = rows[UNRESOLVED].astype(object)
    if "warnings" in rows:
        said = rows["warnings"].astype(str).where(_counted_none(rows), "")
        for words, reason in _WARNED_OF.items():
            reasons = reasons.mask(reasons.isna() & said.str.contains(words, na=False), reason)
    return reasons.where(rows[list(OTHER_PEAK)].isna().all(axis=1))


def _counted_none(rows: pd.DataFrame) -> pd.Series:
    """A survey folder counts the peaks of each curve."""
    peaks = pd.to_numeric(rows.reindex(columns=["peaks"])["peaks"], errors="coerce")
    return rows["curve"].notna() & (peaks == 0)


def flat_rows(rows: pd.DataFrame, table: Table) -> pd.Series:
    """True for the rows of `table` that say so, and blank for the others."""
    flat = rows.reindex(columns=[NO_PEAK])[NO_PEAK].map(is_marked).astype(bool)
    for peak in OTHER_PEAK:
        flat |= rows.index.isin(table.worded.get(peak, ()))
    flat |= _counted_none(rows) & rows[UNRESOLVED].isna()
    return flat.astype(object).where(flat)


def without_peak(stations: pd.DataFrame) -> pd.Series:
    """A peak from a correction, or from another row of the station, overrules a flat curve."""
    return stations[NO_PEAK].notna() & stations[list(OTHER_PEAK)].isna().all(axis=1)
