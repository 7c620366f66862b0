"""The rows of a table from which a local relation may be fitted."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from microzone.errors import InputError, warn
from microzone.stations.boreholes.files import LogReader
from microzone.stations.boreholes.linking import link_profiles
from microzone.stations.boreholes.logs import with_logs
from microzone.stations.columns import FIELDS, PLACE, listed
from microzone.stations.evidence import having
from microzone.stations.rows import read_rows
from microzone.tables import Table, name_key, read_table

TARGETS = {"vs30": "vs30", "thickness": "bedrock_depth"}
_THICKNESS_NAMES = ("thickness", "h", "depth")
_FIELDS = [
    replace(field, fallbacks=(*field.fallbacks, *_THICKNESS_NAMES))
    if field.name == "bedrock_depth"
    else field
    for field in FIELDS
]


@dataclass(frozen=True)
class Pairs:
    """`rows` has station, place, frequency_hz and observed. `left_out` counts rows by reason."""

    target: str
    frequency: str  # fpeak or f0
    headers: tuple[str, str]  # the table's own, for the value and the frequency
    rows: pd.DataFrame
    left_out: dict[str, int]
    synthetic: bool


def read_pairs(
    path: Path,
    target: str | None,
    columns: Mapping[str, str],
    where: Mapping[str, Sequence[str]],
    lowest_hz: float | None = None,
) -> Pairs:
    """Rows are not merged: two boreholes beside one recording are two points."""
    if target is not None and target not in TARGETS:
        raise InputError(f"--target is {target!r}. Use {' or '.join(TARGETS)}.")
    named = {
        "bedrock_depth" if ours.lower() in _THICKNESS_NAMES else ours.lower(): theirs
        for ours, theirs in columns.items()
    }
    if len(named) < len(columns):
        raise InputError("--column names two columns for one quantity. Keep one.")
    table = read_table(path, _FIELDS, columns=named)
    selected = _selected(table, where)
    rows = read_rows(table, path, selected)
    if target != "thickness":
        link_profiles(rows, path.parent, LogReader())
        rows = with_logs(rows)
    target = target or _only_target(rows, named, table.name)
    column = TARGETS[target]
    if rows[column].isna().all():
        raise InputError(f"{table.name} has no {target}. Name it with --column {target}=HEADER.")
    frequency = _frequency_column(rows, target, named, table.name)

    reasons: dict[str, Any] = {
        f"no {target} above 0": ~(rows[column] > 0),
        f"no {frequency}": rows[frequency].isna(),
        "calibrate = no": ~rows["calibrate"].astype("boolean").fillna(True).astype(bool),
    }
    if target == "vs30":
        unnamed = rows["vs30_method"].isna() & rows["vs30_relation"].notna()
        reasons["Vs30 from a peak or a class"] = unnamed | rows.vs30_method.isin(["peak", "class"])
        reasons["Vs30 inferred, or not independent of H/V"] = ~having(rows, "calibrates")
    else:  # `invert` finds a depth from the resonance, and writes its range
        inverted = rows.reindex(columns=["inverted_from", "bedrock_depth_low"])
        reasons["thickness not independent of H/V"] = inverted.notna().all(axis=1)
        reasons["thickness only a lower bound"] = rows["bedrock_depth_lower_bound"].isin([True])
    if lowest_hz is not None:
        reasons[f"{frequency} below {lowest_hz:g} Hz"] = rows[frequency] < lowest_hz
    usable, excluded = pd.Series(True, rows.index), int(selected.sum()) - len(rows)
    left_out = {"excluded in corrections.csv": excluded} if excluded else {}
    for reason, holds in reasons.items():
        if count := int((usable & holds).sum()):
            left_out[reason] = count
        usable &= ~holds
    rows = rows[usable]
    synthetic = rows["synthetic"].astype("boolean").fillna(False)
    if synthetic.any() and not synthetic.all():
        raise InputError(f"{table.name} mixes synthetic and real rows. Calibrate them apart.")
    ours = {"station": "station", PLACE: "place", frequency: "frequency_hz", column: "observed"}
    headers = table.headers.get(column, "profile"), table.headers.get(frequency, frequency)
    points = rows[list(ours)].rename(columns=ours)
    return Pairs(target, frequency, headers, points, left_out, bool(synthetic.any()))


def _selected(table: Table, where: Mapping[str, Sequence[str]]) -> pd.Series:
    labels = {name_key(label): label for label in table.frame}
    labels |= {name_key(theirs): ours for ours, theirs in table.headers.items()}
    chosen = pd.Series(True, table.frame.index)
    for header, values in where.items():
        if name_key(header) not in labels:
            raise InputError(
                f"--where: {table.name} has no column '{header}'. "
                f"Choose from {', '.join(table.headers.get(c, c) for c in table.frame)}."
            )
        cells = table.frame[labels[name_key(header)]].dropna()
        keys, wanted = cells.map(_key), {_key(value): value for value in values}
        if absent := [value for key, value in wanted.items() if key not in set(keys)]:
            present = listed([str(cell) for cell in cells.unique()])
            warn(f"No row of {table.name} has {header} = {', '.join(absent)}. It has: {present}.")
        chosen &= chosen.index.isin(keys.index[keys.isin(list(wanted))])
    if not chosen.any():
        raise InputError(f"--where leaves no row of {table.name}. Check its values.")
    return chosen


def _key(cell: object) -> str:
    """Numbers compare by value, and names as they do elsewhere."""
    try:
        return repr(float(str(cell)))
    except ValueError:
        return name_key(str(cell))


def _only_target(rows: pd.DataFrame, named: Mapping[str, str], name: str) -> str:
    present = [target for target, column in TARGETS.items() if rows[column].notna().any()]
    present = [target for target in present if TARGETS[target] in named] or present
    if len(present) > 1:
        raise InputError(
            f"{name} has both Vs30 and thickness. Choose with --target vs30|thickness."
        )
    if not present:
        raise InputError(
            f"{name} has no Vs30 or thickness. Name one with --column vs30=HEADER or "
            "--column thickness=HEADER."
        )
    return present[0]


def _frequency_column(rows: pd.DataFrame, target: str, named: Mapping[str, str], name: str) -> str:
    """By default Vs30 follows the dominant frequency, and thickness the fundamental."""
    order = ("fpeak", "f0") if target == "vs30" else ("f0", "fpeak")
    for column in sorted(order, key=lambda column: column not in named):
        if rows[column].notna().any():
            return column
    raise InputError(f"{name} has no frequency. Name it with --column {order[0]}=HEADER.")
