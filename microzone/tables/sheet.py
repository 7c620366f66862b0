"""What every file format is brought to before its cells are given a meaning."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from microzone.numeric import Array

# Text as typed, or a value that the format stores as such. An empty cell is "".
Cells = Sequence[Any] | NDArray[Any]


class UnsavedFormula(str):
    """An empty cell that holds a formula, whose value no spreadsheet has worked out and saved."""

    address: str


@dataclass(frozen=True)
class Points:
    x: Array
    y: Array
    crs: Any
    area: Array | None = None  # of the rows that are polygons, in the units of x and y


@dataclass(frozen=True)
class Sheet:
    name: str
    headers: list[str]
    columns: list[Cells]
    rows: NDArray[np.int64]
    points: Points | None = None
    delimiter: str = ""
    title: str = ""  # in its workbook
    others: Sequence["Sheet"] = ()  # the rest of the workbook, where every sheet is wanted
    above: Sequence[Sequence[Any]] = ()  # the rows over the header
    ragged: Sequence[int] = ()  # the rows, from 0, whose cells do not fit the header

    def at(self, index: int | np.integer[Any]) -> str:
        """The place of the `index`th row of data, for a message."""
        return f"{self.name}, row {self.rows[index]}"

    def at_all(self, wrong: NDArray[np.bool_]) -> str:
        rows = self.rows[wrong]
        listed = ", ".join(map(str, rows[:5]))
        more = f" and {len(rows) - 5} more" if len(rows) > 5 else ""
        return f"{self.name}, row{'s' if len(rows) > 1 else ''} {listed}{more}"
