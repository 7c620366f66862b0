"""A field table of positions, which may call each site by its code, its name or its file."""

import copy
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from microzone.errors import Gravity, InputError, warn
from microzone.stations.columns import FIELDS, PLACE, listed
from microzone.stations.inputs import stacked
from microzone.stations.methods import with_methods
from microzone.stations.rows import station_rows
from microzone.tables import Field, Table, name_key, read_table
from microzone.tables.text import file_keys, header_key, partner_keys
from microzone.tables.units import split_unit

_LEAST_DISTINCT_SHARE = 0.8  # a column of names repeats few of them
_DAYS = ("date", "day", "تاریخ")
_TIMES = (
    Field("start", "time", ("start time", "begin", "شروع", "زمان شروع", "ساعت شروع"), dates=_DAYS),
    Field("end", "time", ("end time", "stop", "پایان", "زمان پایان", "ساعت پایان"), dates=_DAYS),
)


class Visit(NamedTuple):
    """A row that says when its site was recorded, in seconds since 1970."""

    row: Any
    where: str
    start: float
    end: float
    names: set[str]  # its texts, of which one may be the recording's code or file
    facts: dict[str, Any]


class SiteTable:
    def __init__(
        self, path: Path, crs: str | None, columns: Mapping[str, str], name: str = ""
    ) -> None:
        self.name = name or path.name
        own = {key: header for key, header in columns.items() if key not in ("start", "end")}
        table = with_methods(
            read_table(path, FIELDS, columns=own, positions="optional", crs=crs, name=self.name)
        )
        self._rows = station_rows(table)[[*dict.fromkeys(["station", *table.frame, "lat", "lon"])]]
        if self._rows["lat"].isna().all():
            raise InputError(
                f"{self.name} has no positions. Add lat and lon columns, or name yours with "
                "--column lat=HEADER --column lon=HEADER."
            )
        self._times = _times(path, columns, table)
        self._names = {
            column: self._rows[column].dropna().astype(str)
            for column in self._rows
            if column == "station" or (column != PLACE and _holds_names(self._rows[column]))
        }
        self._spare: list[int] = []  # the rows that need have no recording

    def places_only(self) -> "SiteTable":
        """This table, where its results and its other rows are read elsewhere."""
        table = copy.copy(self)
        table._rows = self._rows.filter(["station", "lat", "lon", "synthetic"])
        table._spare = list(self._rows.index)
        return table

    def with_files(self, names: Mapping[str, str]) -> "SiteTable":
        """This table with a column of files. `names` gives each file the name of its row."""
        rows = {name_key(name): row for own in self._names.values() for row, name in own.items()}
        files = {
            rows[name_key(name)]: file for file, name in names.items() if name_key(name) in rows
        }
        table = copy.copy(self)
        if files:
            table._names = {"_chosen_file": pd.Series(files, dtype=object), **self._names}
        return table

    def joined(self, other: "SiteTable") -> "SiteTable":
        """This table, with the other's rows under its own."""
        table, first = copy.copy(self), len(self._rows)
        table.name = f"{self.name} with {other.name}"
        table._rows = stacked([self._rows, other._rows])
        table._times = [*self._times, *((first + row, a, b) for row, a, b in other._times)]
        table._spare = [*self._spare, *(first + row for row in other._spare)]
        table._names = dict(self._names)
        for column, names in other._names.items():
            both = [self._names.get(column, names[:0]), names.set_axis(names.index + first)]
            table._names[column] = pd.concat(both)
        return table

    @property
    def names(self) -> set[str]:
        return {name for names in self._names.values() for name in names}

    @property
    def places(self) -> pd.DataFrame:
        """Each row's `station`, `lat` and `lon`."""
        return self._rows[["station", "lat", "lon"]]

    def visits(self) -> list[Visit]:
        """The rows that have both a start and an end."""
        visits = []
        for row, start, end in self._times:
            facts = self._rows.loc[row].dropna().to_dict()
            where = f"{self.name}, {facts.get('station', f'site {row + 1}')}"
            if end <= start:
                raise InputError(f"{where}: the end is not after the start. Give both their dates.")
            names = {value for value in facts.values() if isinstance(value, str)}
            visits.append(Visit(row, where, start, end, names, facts))
        return visits

    def match(
        self, sites: Sequence[str], aliases: Sequence[Collection[str]], taken: Sequence[Any] = ()
    ) -> list[dict[str, Any]]:
        """Each site's row, or nothing. The column that names the most sites is tried first.

        The rows in `taken` have their recordings already.
        """
        keys = [{name_key(alias) for alias in own} for own in aliases]
        shared = Counter(key for own in keys for key in own)
        owners = {key: site for site, own in enumerate(keys) for key in own if shared[key] == 1}
        candidates = [
            self._candidates(names.drop(list(taken), errors="ignore"), owners, shared)
            for names in self._names.values()
        ]
        matched: dict[int, Any] = {}
        for found in sorted(candidates, key=len, reverse=True):
            for site, rows in found.items():
                if site in matched or rows[0] in matched.values():
                    continue
                if len(self._rows.loc[rows, ["lat", "lon"]].drop_duplicates()) > 1:
                    raise InputError(
                        f"{self.name} gives {sites[site]} several positions, in rows "
                        f"{', '.join(map(str, rows))}. Keep one, or name each recording's file."
                    )
                matched[site] = rows[0]
        self._report(sites, matched, taken)
        return [
            self._rows.loc[matched[site]].dropna().to_dict() if site in matched else {}
            for site in range(len(sites))
        ]

    @staticmethod
    def _candidates(
        names: pd.Series, owners: Mapping[str, int], aliases: Collection[str]
    ) -> dict[int, list[Any]]:
        keys = {row: file_keys(name)[:2] for row, name in names.items()}
        partners = partner_keys((key for own in keys.values() for key in own), aliases)
        exact: dict[int, list[Any]] = {}
        padded: dict[int, list[Any]] = {}
        for row, own in keys.items():
            for key in [key for key in own if partners.get(key) in owners][:1]:
                found = exact if key in owners else padded
                found.setdefault(owners[partners[key]], []).append(row)
        return exact | {site: rows for site, rows in padded.items() if site not in exact}

    def _report(
        self, sites: Sequence[str], matched: Mapping[int, Any], taken: Sequence[Any]
    ) -> None:
        unused = (
            self._rows["station"].drop([*matched.values(), *taken, *self._spare]).dropna().tolist()
        )
        if not matched and not taken:
            raise InputError(
                f"No name in {self.name} ({listed(unused)}) is the code or the file of a recording "
                f"({listed(sites)}). Put each recording's code or file name in the table."
            )
        if lost := [name for site, name in enumerate(sites) if site not in matched]:
            warn(f"{self.name} has no position for: {listed(lost)}.", Gravity.DROPPED)
        if unused:
            warn(
                f"No recording was found for these rows of {self.name}: {listed(unused)}.",
                Gravity.DROPPED,
            )


def _times(path: Path, columns: Mapping[str, str], table: Table) -> list[tuple[int, float, float]]:
    """Read apart from the rest, so that times which cannot be understood lose no position."""
    keys = {header_key(split_unit(str(header))[0]) for header in table.frame}
    if not all(
        own.name in columns or keys & set(map(header_key, (own.name, *own.synonyms)))
        for own in _TIMES
    ):
        return []
    chosen = {key: header for key, header in columns.items() if key in ("start", "end", "sheet")}
    try:
        frame = read_table(path, _TIMES, columns=chosen).frame
    except InputError as error:
        warn(f"The start and end times are not used. {error}")
        return []
    times = frame.reindex(index=table.frame.index, columns=["start", "end"]).reset_index(drop=True)
    return [(row, a.timestamp(), b.timestamp()) for row, a, b in times.dropna().itertuples()]


def _holds_names(column: pd.Series) -> bool:
    values = column.dropna()
    is_text = values.map(lambda value: isinstance(value, str)).all()
    return bool(len(values) and is_text and values.nunique() >= _LEAST_DISTINCT_SHARE * len(values))
