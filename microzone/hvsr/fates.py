"""What became of each earthquake record: a row of a survey's `records.csv`."""

from dataclasses import dataclass

USED, LEFT_OUT = "used", "left out"


@dataclass(frozen=True)
class RecordFate:
    """`p`, `s` and `end` are in seconds from the record's start, as a table of picks has them."""

    file: str
    start_utc: str | None = None
    magnitude: float | None = None
    distance_km: float | None = None
    p: float | None = None
    s: float | None = None
    end: float | None = None
    picked_by: str | None = None
    usable_from_hz: float | None = None
    usable_to_hz: float | None = None
    fate: str = LEFT_OUT
    reason: str | None = None
