"""Cells that are wrong by themselves, and say nothing of the rest of their column."""

from typing import Literal, NamedTuple

from microzone.errors import InputError

POSITION = "position"  # the field of a slip in any column that places its row
Fault = Literal["no_number", "impossible", "unknown", "no_position", "unpaired"]
_FAULTS: dict[Fault, str] = {
    "no_number": "is not a number",
    "impossible": "is impossible",
    "unknown": "is not understood",
    "no_position": "is no valid position",
    "unpaired": "lacks its other coordinate",
}


class SlipError(InputError):
    """One cell is wrong, where others of its column may be right."""


class Slip(NamedTuple):
    """A bad cell that was read as blank. `cell` and `header` are quoted."""

    row: int
    field: str
    cell: str
    header: str
    fault: Fault
    remedy: str = ""

    @property
    def why(self) -> str:
        return f"{self.cell} in {self.header} {_FAULTS[self.fault]}"


def are_slips(bad: int, good: int) -> bool:
    """Say whether slips explain a column's bad cells. Where most are bad, it is misunderstood."""
    return bad <= good
