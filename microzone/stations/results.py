"""What a peak, an inversion and a site response add to a station's row.

A row here has no blanks, and the functions that take one change it.
"""

import math
from typing import Any

import pandas as pd

from microzone.errors import warn
from microzone.numeric import Z_90
from microzone.site.evidence import KINDS, kind_of
from microzone.stations import evidence
from microzone.stations.analyses import OF_AN_ANALYSIS
from microzone.stations.columns import FIELDS, names
from microzone.stations.relations import RelationSource, default_relation, load_relation

Row = dict[str, Any]

VS30_COLUMNS = names("vs30, vs30_sigma, vs30_method, vs30_relation, class2800")
_INVERSION_COLUMNS = names(
    "vs30_spread, inverted_from, misfit, constrained_depth, ensemble, inversion_figure, "
    "inversion_warnings, f0_low, f0_high"
)
_ALWAYS = ("lat", "lon", *names("fpeak, f0, a0, kg, vs30, vs30_sigma, vs30_method, class2800"))
_ANOTHER_PEAK = 1.5  # a measured peak this far above the range is not the same resonance


def with_estimates(
    results: pd.DataFrame, relation: RelationSource | None, *, derive: bool = True
) -> pd.DataFrame:
    """Add Kg, Vs30 by the relation where there is no better evidence, and the classes."""
    wanted = pd.Index(["lat", "lon", *(field.name for field in FIELDS)])
    rows = results.reindex(columns=results.columns.union(wanted, sort=False))
    texts = [field.name for field in FIELDS if field.kind != "number"]
    numbers = wanted.difference(texts)
    rows = rows.astype(dict.fromkeys(texts, object) | dict.fromkeys(numbers, float))
    peaks = evidence.peak_column(rows) or "fpeak"
    placed = rows[rows["lat"].notna() & rows[peaks].notna()]
    chosen = None
    if relation is not None:
        chosen = load_relation(relation)
    elif derive and len(placed):
        chosen = default_relation(placed, peaks)
    evidence.settle_given_values(rows, chosen)
    if derive:
        evidence.derive_from_peaks(rows, rows[peaks], chosen, again=relation is not None)
    evidence.classify(rows, rows[peaks])
    unused = [name for name in wanted if name not in _ALWAYS and rows[name].isna().all()]
    return rows.drop(columns=unused)


def without_blanks(row: Any) -> Row:
    """Give the cells of a row that hold something."""
    return {column: cell for column, cell in row.items() if pd.isna(cell) is not True}


def add_inversion(row: Row, inversion: Row) -> None:
    """Put an inversion in its station's row. What was measured in the ground stays as it is."""
    new = dict(inversion)
    better = "vs30" in row and kind_of(row).rank < KINDS["inversion"].rank
    if better or "profile" in row:
        _take(new, "vs30_method", "profile", *_starting(new, "probability_"))
        new["vs30_inverted"] = new.pop("vs30", None)
        new["vs30_inverted_sigma"] = new.pop("vs30_sigma", None)
    else:
        new["class2800"] = None
    if "bedrock_depth" in row:
        _take(new, *_starting(new, "bedrock_depth"))
    row |= new
    _take_stated_range(row)


def take_inversion(row: Row) -> Row:
    """Undo `add_inversion`, and give the inversion as far as the row held it."""
    _drop_stated_range(row)
    inversion = _take(row, *_INVERSION_COLUMNS, *_starting(row, "probability_"))
    if "bedrock_depth_low" in row:
        inversion |= _take(row, *_starting(row, "bedrock_depth"))
    if "vs30_inverted" in row:
        inversion["vs30"] = row.pop("vs30_inverted")
        inversion["vs30_sigma"] = row.pop("vs30_inverted_sigma", None)
        inversion["vs30_method"] = "inversion"
    elif row.get("vs30_method") == "inversion":
        inversion |= _take(row, *VS30_COLUMNS, "profile")
    if "ensemble" in inversion:
        inversion.setdefault("profile", inversion["ensemble"].removesuffix(".txt") + ".csv")
    return inversion


def take_response(row: Row) -> Row:
    """Take a site response out of its station's row, and give it."""
    return _take(row, *OF_AN_ANALYSIS)


def take_liquefaction(row: Row) -> Row:
    """Take an assessment of ours out of its station's row, and give it. A user's own LPI stays."""
    if "liquefaction_tests" not in row:
        return {}
    prefixes = ("liquefaction_", "lpi_", "settlement_cm_")
    columns = [column for prefix in prefixes for column in _starting(row, prefix)]
    return _take(row, "lpi", "lsn", "settlement_cm", *columns)


def _take(row: Row, *columns: str) -> Row:
    return {column: row.pop(column) for column in columns if column in row}


def _starting(row: Row, prefix: str) -> list[str]:
    return [column for column in row if column.startswith(prefix)]


def _take_stated_range(row: Row) -> None:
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
        if own_hz < _ANOTHER_PEAK * high_hz or row.get("corrected"):
            warn(f"{differ}, which stays its f0. Its bedrock depth rests on --f0, {stated}.")
            return
        warn(f"{differ}. The {stated} of --f0 is lower, and becomes its f0.")
    for ending in ("", "_sigma"):
        if row.get(f"f0{ending}") is not None:
            row[f"f0_measured{ending}"] = row[f"f0{ending}"]
    row["f0"] = _middle_hz(row)
    row["f0_sigma"] = round(math.log(high_hz / low_hz) / (2 * Z_90), 4)


def _drop_stated_range(row: Row) -> None:
    """Undo `_take_stated_range`, so that no earlier run's range passes for a measurement."""
    taken = "f0_low" in row and math.isclose(row.get("f0", 0), _middle_hz(row), rel_tol=1e-6)
    for ending in ("", "_sigma"):
        measured = row.pop(f"f0_measured{ending}", None)
        if taken:
            row.pop(f"f0{ending}", None)
            if measured is not None:
                row[f"f0{ending}"] = float(measured)


def _middle_hz(row: Row) -> float:
    return float(f"{math.sqrt(float(row['f0_low']) * float(row['f0_high'])):.4g}")
