"""The range given to `invert --f0`, as a station's fundamental frequency.

These functions change the row that they are given, which has no blanks.
"""

import math
from typing import Any

from microzone.errors import warn
from microzone.numeric import Z_90
from microzone.stations.corrections import is_marked

_ANOTHER_PEAK = 1.5  # a measured peak this far above the range is not the same resonance


def take_stated_range(row: dict[str, Any]) -> None:
    """Make `f0_low` to `f0_high` the 90% range of `f0`, unless that resonance was measured.

    f0 = √(low · high), and its ln sigma is ln(high / low) / (2 · 1.645).
    """
    if "f0_low" not in row:
        return
    low_hz, high_hz = float(row["f0_low"]), float(row["f0_high"])
    if own_hz := row.get("f0") or row.get("fpeak"):
        if low_hz <= own_hz <= high_hz:
            return
        differ = f"{row['station']} has its lowest peak at {own_hz:.3g} Hz"
        stated = f"{low_hz:g} to {high_hz:g} Hz"
        if own_hz < _ANOTHER_PEAK * high_hz or is_marked(row.get("corrected")):
            warn(f"{differ}, which stays its f0. Its bedrock depth rests on --f0, {stated}.")
            return
        warn(f"{differ}. The {stated} of --f0 is lower, and becomes its f0.")
    for ending in ("", "_sigma"):
        if row.get(f"f0{ending}") is not None:
            row[f"f0_measured{ending}"] = row[f"f0{ending}"]
    row["f0"] = _middle_hz(row)
    row["f0_sigma"] = round(math.log(high_hz / low_hz) / (2 * Z_90), 4)


def drop_stated_range(row: dict[str, Any]) -> None:
    """Undo `take_stated_range`, so that no earlier run's range passes for a measurement."""
    taken = "f0_low" in row and math.isclose(row.get("f0", 0), _middle_hz(row), rel_tol=1e-6)
    for ending in ("", "_sigma"):
        measured = row.pop(f"f0_measured{ending}", None)
        if taken:
            row.pop(f"f0{ending}", None)
            if measured is not None:
                row[f"f0{ending}"] = float(measured)
    row.pop("f0_low", None)
    row.pop("f0_high", None)


def _middle_hz(row: dict[str, Any]) -> float:
    return float(f"{math.sqrt(float(row['f0_low']) * float(row['f0_high'])):.4g}")
