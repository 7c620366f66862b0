"""One hole's rows of a sheet, and what is wrong with them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from microzone.errors import Gravity, InputError, warn
from microzone.numeric import Array
from microzone.stations.columns import listed
from microzone.tables.text import quoted

GAP_M = 0.011  # depths closer than this are the same


def neighbours(values: Array) -> tuple[Array, Array]:
    """The value above each and the one below. At either end, the one neighbour is both."""
    around = np.concatenate([values[1:2], values, values[-2:-1]])
    return around[:-2], around[2:]


@dataclass
class Faults:
    """All that is wrong with one sheet, so that a single run names it."""

    left_out: dict[tuple[int, str], None] = field(default_factory=dict)  # each a row and why
    bounds: dict[str, None] = field(default_factory=dict)  # each with what it is taken as
    suspect: list[str] = field(default_factory=list)
    lost_logs: list[InputError] = field(default_factory=list)

    def note_bound(self, cell: str, header: str, value: float) -> None:
        """Keep what a cell such as `<35` was taken as."""
        self.bounds[f"{quoted(cell)} in {quoted(header)} as {value:g}"] = None

    def report(self, sheet_name: str) -> None:
        if self.left_out:
            rows_by_reason: dict[str, list[str]] = {}
            for row, why in sorted(self.left_out):
                rows_by_reason.setdefault(why, []).append(str(row))
            cells = "; ".join(
                f"{'rows' if len(rows) > 1 else 'row'} {', '.join(rows)}: {why}"
                for why, rows in rows_by_reason.items()
            )
            warn(
                f"{sheet_name}: bad cells are left out, and the rest is used: {cells}.",
                Gravity.DROPPED,
            )
        if self.bounds:
            warn(
                f"{sheet_name}: a bound is taken as the least that it can be, which is the safe "
                f"side for liquefaction: {listed(list(self.bounds))}."
            )
        if self.lost_logs:
            warn(f"These logs are left out. {' '.join(map(str, self.lost_logs))}", Gravity.DROPPED)
        if self.suspect:
            warn(
                f"{sheet_name}: these values are used, but look like slips among their "
                f"neighbours. Check this layer: {'; '.join(dict.fromkeys(self.suspect))}."
            )


@dataclass(frozen=True)
class Rows:
    """One hole's columns, and the rows' numbers in the file that `name` leads to.

    A blank is NaN, in a column of words too. `given` knows only the columns of numbers.
    """

    name: str
    numbers: Any
    columns: Mapping[str, Any]
    faults: Faults

    def only(self, kept: Any) -> "Rows":
        columns = {key: values[kept] for key, values in self.columns.items()}
        return Rows(self.name, self.numbers[kept], columns, self.faults)

    def given(self, *keys: str) -> Array | None:
        """The first of these columns that has a value in this hole."""
        for key in keys:
            values = self.columns.get(key, ())
            # The first value nearly always settles it, at a tenth of the cost.
            if len(values) and not (math.isnan(values[0]) and np.isnan(values).all()):
                return values
        return None

    def refuse(self, wrong: Any, problem: str) -> None:
        """Give up this log. `wrong` runs to the last row, and may leave out the first."""
        if wrong.any():
            raise InputError(f"{self.name}, row {self.numbers[-len(wrong) :][wrong][0]}: {problem}")

    def without(self, wrong: Any, why: str) -> "Rows":
        """The other rows. These are named, unless one of their cells has been already."""
        if not wrong.any():
            return self
        named = {row for row, _ in self.faults.left_out}
        self.faults.left_out |= {
            (row, why): None for row in self.numbers[wrong] if row not in named
        }
        return self.only(~wrong)

    def doubt(self, wrong: Any, label: str, values: Array) -> None:
        """Name values that look like slips."""
        for row, value in zip(self.numbers[wrong], values[wrong], strict=True):
            self.faults.suspect.append(f"{label} {value:g} in row {row}")
