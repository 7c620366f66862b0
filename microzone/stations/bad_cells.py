"""A bad value costs that value. A bad position, method, class or flag costs its row."""

import json
from dataclasses import replace
from typing import Any

import pandas as pd

from microzone.errors import Gravity, InputError, warn
from microzone.messages import Notice
from microzone.stations.columns import BAD_CELLS, FIELDS, SET_ASIDE
from microzone.tables import Table
from microzone.tables.slips import Fault, Slip, are_slips
from microzone.tables.text import quoted

BAD_CELL = "bad cell"  # the verdict on a row that one has cost
_VALUES = {field.name for field in FIELDS if field.kind == "number"}


def with_slips(
    table: Table, field: str, header: str, bad: pd.Series, good: int, fault: Fault, remedy: str
) -> Table:
    """Add the cells `bad`, by row, to the table's slips, or raise if they cannot be slips."""
    slips = [
        Slip(row, field, quoted(cell), quoted(header), fault, remedy)
        for row, cell in bad.to_dict().items()
    ]
    if slips and not (table.by_row and are_slips(len(slips), good)):
        raise InputError(f"{table.where(slips[0].row)}: {slips[0].why}. {remedy}")
    return replace(table, slips=[*table.slips, *slips])


def with_fates(rows: pd.DataFrame, table: Table) -> pd.DataFrame:
    """Name every slip, keep its notice with its row, and set aside the rows that are lost."""
    slips = sorted(table.slips)
    if not slips:
        return rows
    lost = {slip.row for slip in slips if slip.field not in _VALUES}
    if lost >= set(rows.index):
        raise InputError(f"{table.name}: every row has a bad cell. {_named(slips)}")
    made_up = rows["synthetic"].isin([True])
    if made_up.any() and not made_up.drop(list(lost)).any():
        # Without that row, nothing would show that the table mixes made-up rows with real ones.
        raise InputError(
            f"{table.where(made_up.index[made_up][0])} is synthetic, and other rows do not say so. "
            f"Mark them too, or remove it. {_named(slips)}"
        )
    for what, some in (
        ("rows with a bad cell", [slip for slip in slips if slip.row in lost]),
        ("bad values", [slip for slip in slips if slip.row not in lost]),
    ):
        if some:
            warn(
                f"{table.name}: {what} are left out, and the rest is used. {_named(some)}",
                Gravity.DROPPED,
            )
    records: dict[int, list[dict[str, Any]]] = {}
    for slip in slips:
        notice = Notice(f"why_cell_{slip.fault}", cell=slip.cell, header=slip.header)
        records.setdefault(slip.row, []).append(notice.record())
    texts = {row: json.dumps(own, ensure_ascii=False) for row, own in records.items()}
    rows = rows.copy()
    rows[BAD_CELLS] = pd.Series(texts, rows.index, dtype=object)
    rows[SET_ASIDE] = pd.Series(dict.fromkeys(lost, BAD_CELL), rows.index, dtype=object)
    return rows


def notices_in(cell: Any) -> list[Notice]:
    """Give the notices that a row keeps under `BAD_CELLS`."""
    return list(map(Notice.from_record, json.loads(cell))) if isinstance(cell, str) else []


def _named(slips: list[Slip]) -> str:
    cells = [f"Row {slip.row}: {slip.why}." for slip in slips]
    remedies = dict.fromkeys(slip.remedy for slip in slips if slip.remedy)
    return " ".join([*cells, *remedies])
