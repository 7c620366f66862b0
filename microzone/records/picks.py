"""A user's table of P and S arrivals."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path, PureWindowsPath

import pandas as pd
from obspy import UTCDateTime

from microzone.errors import InputError, held_warnings, warn
from microzone.records.components import ThreeComponents
from microzone.tables import STATION, Field, name_key, read_table, table_from_frame
from microzone.tables.text import file_keys

_NAMES = (
    STATION,
    Field("file", "text", ("filename", "file name", "path", "فایل", "نام فایل")),
    Field("event", "text", ("event id", "event name", "earthquake", "زلزله", "رویداد")),
    Field("record", "text", ("record id", "record no", "record number", "رکورد", "شماره رکورد")),
)
_PHASES = (
    Field("p", "text", ("tp", "p time", "p onset", "p arrival", "p pick")),
    Field("s", "text", ("ts", "s time", "s onset", "s arrival", "s pick")),
    Field("end", "text", ("s end", "end of s", "end time", "t end", "پایان")),
)
# A pick this near a record was meant for it, and is most likely in local time.
_NEAR_S = 15 * 3600


@dataclass(frozen=True)
class Pick:
    """Seconds from the record's start. What is None is left to the automatic picker."""

    p_s: float | None = None
    s_s: float | None = None
    s_end_s: float | None = None
    where: str = "The pick"

    def check(self, record: ThreeComponents) -> None:
        times = {"P": self.p_s, "S": self.s_s, "the end of S": self.s_end_s}
        given = {phase: time for phase, time in times.items() if time is not None}
        for phase, time in given.items():
            if not 0 <= time <= record.duration_s - (phase != "the end of S") / record.rate_hz:
                raise InputError(
                    f"{self.where}: {phase} at {time:g} s is outside {record_label(record)}, "
                    f"which lasts {record.duration_s:g} s. Give seconds from the record's start, "
                    "or a date and time in UTC."
                )
        if list(given.values()) != sorted(set(given.values())):
            raise InputError(f"{self.where}: the times must rise from P to S to the end of S.")


@dataclass(frozen=True)
class _Row:
    where: str
    station: str
    file: str
    labels: tuple[str, ...]  # of the event and the record
    times: tuple[float | UTCDateTime | None, ...]

    @property
    def clock(self) -> UTCDateTime | None:
        return next((time for time in self.times if isinstance(time, UTCDateTime)), None)

    @property
    def names_a_record(self) -> bool:
        return bool(self.file or self.labels)

    def names(self, record: ThreeComponents, aliases: Sequence[str]) -> bool:
        files = {key for header in record.headers for key in file_keys(header.file)}
        stations = [record.station, *aliases, *(header.station_name for header in record.headers)]
        labels = [header.record_id for header in record.headers]
        labels += [header.event.name for header in record.headers if header.event]
        return (
            (not self.station or self.station in files | set(map(name_key, stations)))
            and (not self.file or self.file in files)
            and set(self.labels) <= files | set(map(name_key, labels))
        )

    def seconds_outside(self, record: ThreeComponents) -> float:
        if self.clock is None or not record.headers[2].has_clock:
            return 0.0
        offset_s = float(self.clock - record.start)
        return max(0.0, -offset_s, offset_s - record.duration_s)

    def pick(self, record: ThreeComponents) -> Pick:
        if self.clock is not None and not record.headers[2].has_clock:
            raise InputError(
                f"{self.where}: {record_label(record)} has no clock time. "
                "Give its picks in seconds from its start."
            )
        p_s, s_s, end_s = (
            float(time - record.start) if isinstance(time, UTCDateTime) else time
            for time in self.times
        )
        pick = Pick(p_s, s_s, end_s, self.where)
        pick.check(record)
        return pick


@dataclass(frozen=True)
class Picks:
    rows: tuple[_Row, ...] = ()

    def find(self, record: ThreeComponents, aliases: Sequence[str] = ()) -> Pick | None:
        """The record's pick. `aliases` are other names of its station."""
        named = [row for row in self.rows if row.names(record, aliases)]
        rows = [row for row in named if row.names_a_record]
        rows = rows or [row for row in named if not row.seconds_outside(record)]
        if len(rows) > 1:
            raise InputError(
                f"{rows[0].where} and {rows[1].where} both fit {record_label(record)}. "
                "Remove one, or tell them apart in a column named file or event."
            )
        return rows[0].pick(record) if rows else None

    def warn_of_strangers(self, names: Sequence[str]) -> None:
        """Name the rows whose station is none of a survey's."""
        known = set(map(name_key, names))
        for row in self.rows:
            if row.station and name_key(row.station) not in known:
                warn(f"{row.where} is not used: the recordings have no such station.")

    def find_all(
        self, records: Sequence[ThreeComponents], aliases: Sequence[str] = ()
    ) -> list[Pick | None]:
        """The picks of one station's records, checked against each other."""
        found = [self.find(record, aliases) for record in records]
        used = [pick.where for pick in found if pick]
        for row in self.rows:
            if used.count(row.where) > 1 and row.clock is None:
                raise InputError(
                    f"{row.where} fits {used.count(row.where)} records of the station. "
                    "Say which in a column named file or event."
                )
            for record, pick in zip(records, found, strict=True):
                stray = pick is None and row.where not in used and row.names(record, aliases)
                if stray and (not used or row.seconds_outside(record) < _NEAR_S):
                    row.pick(record)  # raises, and says by how much it is outside
            by_station = replace(row, file="", labels=())
            ours = row.station and any(by_station.names(record, aliases) for record in records)
            if ours and not any(row.names(record, aliases) for record in records):
                warn(f"{row.where} is not used: the station has no such file, event or record.")
        return found


def record_label(record: ThreeComponents) -> str:
    """What a message calls a record."""
    header = record.headers[2]
    name = PureWindowsPath(header.file).name or header.record_id
    return name or f"the record of {record.station} at {str(record.start)[:19]}"


def read_picks(path: Path | str) -> Picks:
    """Read a table of `station` or `file`, `event` or `record`, and `p`, `s` and `end`."""
    with held_warnings():
        # This first reading only finds out which cells are dates.
        texts = read_table(path, _NAMES + _PHASES)
    phases = [field for field in _PHASES if field.name in texts.headers]
    if not phases or not texts.headers.keys() & {"station", "file", "record"}:
        raise InputError(
            f"{texts.name} needs a column named station or file, and one named p, s or end."
        )
    dated = {
        field.name: texts.frame[field.name].map(lambda cell: ":" in str(cell)) for field in phases
    }
    typed = [
        replace(field, kind="time" if dated[field.name].any() else "number")
        for field in phases
        if dated[field.name].sum() in (0, texts.frame[field.name].notna().sum())
    ]
    frame = read_table(path, [*_NAMES, *typed]).frame
    for name in dated.keys() - {field.name for field in typed}:
        frame[name] = _mixed_times(texts.frame[name], dated[name], texts.name)
    rows = []
    for number, cells in frame.to_dict("index").items():
        where = texts.where(int(str(number)))
        station, file, event, record = (
            "" if pd.isna(cell := cells.get(field.name)) else str(cell) for field in _NAMES
        )
        times = tuple(_time(cells.get(field.name)) for field in _PHASES)
        if all(time is None for time in times):
            continue
        if not (station or file or record):
            raise InputError(f"{where}: no station or file. Give one, or remove the row.")
        labels = tuple(name_key(label) for label in (event, record) if label)
        rows.append(_Row(where, name_key(station), file_keys(file)[1], labels, times))
    return Picks(tuple(rows))


def _mixed_times(cells: "pd.Series[str]", dated: "pd.Series[bool]", name: str) -> list[object]:
    """A column with seconds for some records and dates for others."""
    split = table_from_frame(
        pd.DataFrame({"date": cells.where(dated), "seconds": cells.where(~dated)}),
        [Field("date", "time"), Field("seconds", "number")],
        name=f"{name} (counting from under the headers)",
    ).frame
    return [s if pd.isna(date) else date for date, s in zip(split.date, split.seconds, strict=True)]


def _time(cell: object) -> float | UTCDateTime | None:
    if isinstance(cell, pd.Timestamp):
        return UTCDateTime(ns=cell.value)
    return float(cell) if isinstance(cell, int | float) and not pd.isna(cell) else None
