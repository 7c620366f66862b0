"""A survey's `stations.csv`, joined from the results that each step stores for itself.

The steps' files are JSON, in `.microzone`. A table that `assemble` did not write, because the user
edited it or an earlier release made it, is first split into what those files would hold.
"""

import hashlib
import json
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from microzone import __version__
from microzone.disk import file_digest
from microzone.errors import Gravity, InputError, warn
from microzone.stations.boreholes.dry import with_dry_holes
from microzone.stations.columns import FIELDS, NO_PEAK, PLACE, listed, names
from microzone.stations.corrections import apply_corrections, corrections_file, read_corrections
from microzone.stations.results import (
    VS30_COLUMNS,
    Row,
    add_inversion,
    take_inversion,
    take_liquefaction,
    take_response,
    with_estimates,
    without_blanks,
)
from microzone.stations.rows import station_rows
from microzone.study.survey_folder import STATE, SurveyFolder, read_ledger, recorded_in
from microzone.study.version import code_version
from microzone.tables import read_table
from microzone.tables.survey import STATIONS_FILE
from microzone.tables.writing import plain_rows

Rows = dict[str, Row]  # by station
Locate = Callable[[str], Path]  # from the name of a file in the folder

_JOINED = f"{STATE}/joined.sha256"  # of the table that the steps' files gave
_EDITED = "_edited"  # in a row of `hvsr`: it came back from a table that the user changed
_LEADING = (
    *names("station, lat, lon, fpeak, f0, a0, kg, vs30, vs30_sigma, vs30_method"),
    *names("vs30_relation, class2800, class2800_by_peak, class_conflict"),
)
# What the join may add to any row.
_DERIVED = {
    *_LEADING,
    *names("class_nehrp, class_ec8, class2800_given, corrected, position_corrected"),
    *("correction_note", _EDITED),
}
_FILES = {
    "given": ["given"],
    "hvsr": ["hvsr"],
    "invert": ["sites", "invert"],
    "response": ["response"],
    "liquefaction": ["liquefaction"],
}
_STORED = ("invert", "response", "liquefaction")  # the steps whose results are `Stored`
_LINKS = names(
    "curve, figure, profile, whole_log, ensemble, inversion_figure, spectrum, response_figure, "
    "liquefaction_tests, liquefaction_other_tests, liquefaction_figure"
)


@dataclass
class Stored:
    """One station's inversion, site response or liquefaction."""

    values: Row
    made_from: str | None = None  # a digest; None until the first join, and "" for none
    code: str = field(default_factory=code_version)  # "" if it is not known


@dataclass
class Survey:
    """What the steps have stored in a folder. Each step changes its own attributes alone."""

    path: Path
    given: Rows = field(default_factory=dict)  # the user's own stations and columns
    hvsr: Rows = field(default_factory=dict)
    sites: Rows = field(default_factory=dict)  # what `invert` learnt from a single site's files
    invert: dict[str, Stored] = field(default_factory=dict)
    response: dict[str, Stored] = field(default_factory=dict)
    liquefaction: dict[str, Stored] = field(default_factory=dict)
    corrections: pd.DataFrame | None = None

    @classmethod
    def read(cls, path: Path, *, strict: bool = True) -> "Survey":
        """Read a folder. Unless `strict`, a table that is no survey's counts as none."""
        survey, table = cls(path), path / STATIONS_FILE
        if file := corrections_file(table):
            survey.corrections = read_corrections(file)
        ran = any(recorded_in(path, step) for step in ("hvsr", *_STORED))
        if not table.is_file() or not (strict or ran):
            return survey
        with suppress(OSError, ValueError, LookupError, TypeError, AttributeError):
            survey._load()
            if (path / _JOINED).read_text("ascii") == file_digest(table):
                return survey
        try:
            rows = _read_rows(table)
        except InputError:
            if strict:
                raise
            return survey  # the table will be set aside
        survey.split(rows, edited=not read_ledger(path).is_ours(STATIONS_FILE))
        survey._join(survey._measured(None), path.joinpath)  # notes what each was made from
        return survey

    def split(self, table: pd.DataFrame, *, edited: bool) -> None:
        """Take a joined table in place of what the steps stored."""
        of_hvsr, inverted, analysed = _columns(self.hvsr.values()), self.invert, self.response
        self.given, self.hvsr, self.sites, self.invert, self.response = {}, {}, {}, {}, {}
        assessed, self.liquefaction = self.liquefaction, {}
        for cells in plain_rows(table):
            name, row = cells["station"], without_blanks(cells)
            if found := take_liquefaction(row):
                self.liquefaction[name] = self._stored("liquefaction", found, assessed.get(name))
            if response := take_response(row):
                self.response[name] = self._stored("response", response, analysed.get(name))
            if "inverted_from" in row:
                self.invert[name] = self._stored("invert", take_inversion(row), inverted.get(name))
            if "hvsr_source" not in row:
                self.given[name] = row
                continue
            users = row.keys() - of_hvsr - _DERIVED if of_hvsr else set()
            if users:
                self.given[name] = {column: row[column] for column in row if column in users}
            self.hvsr[name] = {column: row[column] for column in row if column not in users}
            self.hvsr[name] |= dict.fromkeys(sorted(of_hvsr - row.keys() - {_EDITED}))
            if edited:
                self.hvsr[name][_EDITED] = True

    def measured(self) -> Rows:
        """Give each station's corrected row, with neither its inversion nor its response."""
        return self._measured(self.corrections)

    def assemble(self, folder: SurveyFolder, *, keep_old: bool = False) -> pd.DataFrame:
        """Write the joined table and the steps' files, and give the table.

        A result that no longer has what it was made from is dropped aloud, with its files.
        """
        earlier, rows = Survey.read(folder.path, strict=False), self.measured()
        if self.path.resolve() != folder.path.resolve():  # its corrections do not go with it
            self.hvsr = {name: rows[name] for name in self.hvsr if name in rows}
            self.given = {name: row for name, row in rows.items() if name not in self.hvsr}
            self.sites = {}
        stations = self._table(self._join(rows, folder.locate))
        for step in _STORED:
            results: dict[str, Stored] = getattr(self, step)
            older = [name for name, one in results.items() if one.code not in ("", code_version())]
            if older := [name for name in older if name in rows]:
                warn(f"Another version of Microzone made these. Run {step} again: {listed(older)}.")

        lost_inversions = earlier.invert.keys() - self.invert.keys() - rows.keys()
        keep_old = keep_old or bool(lost_inversions) or self._loses_cells_of(earlier)
        if not keep_old:  # a table that is kept still names its files
            curves = {row.get("curve") for row in earlier.hvsr.values()}  # measurements stay
            folder.drop(*earlier._files() - self._files() - curves)
        shown = stations.round({"kg": 3, "vs30": 1, "vs30_sigma": 4}) if self.hvsr else stations
        digest = folder.write_table(STATIONS_FILE, _with_whole_numbers(shown), keep_old=keep_old)
        folder.write(_JOINED, digest)
        stored = asdict(self)
        for step, parts in _FILES.items():
            content = json.dumps({part: stored[part] for part in parts}, default=_plain)
            folder.write(f"{STATE}/{step}.json", content)
        return stations

    def copy_files(self, source: Path, folder: SurveyFolder) -> None:
        """Copy the curves, profiles and figures that the rows name, but for this run's own."""
        if source.resolve() == folder.path.resolve():
            return
        for name in sorted(self._files()):
            inside = (source / name).resolve().is_relative_to(source.resolve())
            if inside and (source / name).is_file() and not folder.has_written(name):
                folder.write(name, (source / name).read_bytes())

    def _load(self) -> None:
        parts: Row = {}
        for step in _FILES:
            path = self.path / STATE / f"{step}.json"
            if step != "liquefaction" or path.exists():  # older folders have none
                parts |= json.loads(path.read_bytes())
        for step in _STORED:
            setattr(self, step, {name: Stored(**one) for name, one in parts.get(step, {}).items()})
        self.given, self.hvsr, self.sites = parts["given"], parts["hvsr"], parts["sites"]

    def _stored(self, step: str, values: Row, earlier: Stored | None) -> Stored:
        """A result from a table. If we stored the same one, its origin is known."""
        marks = ("misfit", "surface_pga", "lpi")
        if earlier and all(earlier.values.get(mark) == values.get(mark) for mark in marks):
            return Stored(values, earlier.made_from, earlier.code)
        version = recorded_in(self.path, step).get("version", __version__)
        made_from = None if values.get("inverted_from", "hv") == "hv" else ""
        return Stored(values, made_from, "" if version == __version__ else version)

    def _measured(self, corrections: pd.DataFrame | None) -> Rows:
        # The user's own columns of a station that has left the survey make no station.
        given = [name for name, row in self.given.items() if "station" in row]
        rows = {name: self._row(name) for name in [*self.hvsr, *given, *self.sites]}
        if corrections is None or not rows:
            return rows
        table = apply_corrections(pd.DataFrame(rows.values()), corrections)
        return {row["station"]: row for row in plain_rows(table)}

    def _row(self, name: str) -> Row:
        given, site = self.given.get(name, {}), dict(self.sites.get(name, {}))
        position = site.pop("position", {})
        hvsr = dict(self.hvsr.get(name, {}))
        hvsr.pop(_EDITED, None)
        if "vs30" in given and hvsr.get("vs30_method") in (None, "peak"):
            hvsr |= {column: given.get(column) for column in VS30_COLUMNS}
        if hvsr:  # a blank here is a flat curve
            site = {key: cell for key, cell in site.items() if key not in ("fpeak", "f0", "a0")}
        row = {"station": name} | hvsr | given | site | without_blanks(hvsr) | position
        if any(part.get("synthetic") for part in (given, site, hvsr)):
            row["synthetic"] = True
        return row

    def _join(self, measured: Rows, locate: Locate) -> list[Row]:
        joined, stale_inversions, stale_responses, stale_assessments = [], [], [], []
        for name, cells in measured.items():
            row = without_blanks(cells)
            if name in self.invert and not _holds(self.invert[name], _peak_basis(row, locate)):
                stale_inversions.append(name)
                del self.invert[name]
            if name in self.invert:
                add_inversion(row, self.invert[name].values)
            if name in self.response and not _holds(self.response[name], _soil_basis(row, locate)):
                stale_responses.append(name)
                del self.response[name]
            if name in self.response:
                row |= self.response[name].values
            if assessed := self.liquefaction.get(name):
                if _holds(assessed, _liquefaction_basis(row, assessed.values, locate)):
                    row |= assessed.values
                else:
                    stale_assessments.append(name)
                    del self.liquefaction[name]
            joined.append(dict.fromkeys(cells) | row)
        if stale_inversions:
            warn(
                "The curve or the peak has changed since the inversion of "
                f"{listed(stale_inversions)}, which leaves the table. Run invert again.",
                Gravity.DROPPED,
            )
        if stale_responses:
            warn(
                "The profile has changed since the site response of "
                f"{listed(stale_responses)}, which leaves the table. Run response again.",
                Gravity.DROPPED,
            )
        if stale_assessments:
            warn(
                "The log, the water or the shaking has changed since the liquefaction of "
                f"{listed(stale_assessments)}, which leaves the table. Run liquefaction again.",
                Gravity.DROPPED,
            )
        return joined

    def _table(self, rows: list[Row]) -> pd.DataFrame:
        table = pd.DataFrame(rows) if rows else pd.DataFrame(columns=["station", "synthetic"])
        needed = ["lat", "lon"]
        if self.hvsr or self.invert:
            table = with_estimates(table, None, derive=False)
        if self.invert:  # blank where no station reaches rock
            needed += ["bedrock_depth", "bedrock_depth_sigma"]
        columns = table.columns.union(needed, sort=False)
        leading = [column for column in _LEADING if column in columns]
        return table.reindex(columns=[*leading, *columns.drop(leading)])

    def _loses_cells_of(self, earlier: "Survey") -> bool:
        """Whether the earlier table has an edit or a column of `hvsr` that this one lacks."""
        then, now = _columns(earlier.hvsr.values()), _columns(self.hvsr.values())
        filled = _columns(map(without_blanks, earlier.hvsr.values()))
        return _EDITED in then - now or bool(
            filled - now - _columns(self.given.values()) - _DERIVED
        )

    def _files(self) -> set[str]:
        """The files that the rows name, and those that are written beside them."""
        results = [one.values for step in _STORED for one in getattr(self, step).values()]
        rows = [*self.given.values(), *self.hvsr.values(), *results]
        files = {str(row[column]) for row in rows for column in _LINKS if row.get(column)}
        for row in results:
            if ensemble := row.get("ensemble"):
                stem = Path(ensemble).stem
                files |= {f"profiles/{stem}.bounds.toml", f"figures/{stem}.transfer.png"}
            if spectrum := row.get("spectrum"):
                files.add(f"columns/{Path(spectrum).name}")
        return files


def _read_rows(path: Path) -> pd.DataFrame:
    rows = with_dry_holes(station_rows(read_table(path, FIELDS, positions="optional")))
    if rows["station"].isna().any() or rows["station"].duplicated().any():
        raise InputError(f"{path}: every station needs a name of its own.")
    if "peaks" in rows:  # a count of 0 says it
        rows = rows.drop(columns=NO_PEAK, errors="ignore")
    return rows.drop(columns=PLACE)


def _holds(result: Stored, basis: str) -> bool:
    if result.made_from is None:
        result.made_from = basis
    return result.made_from in ("", basis)


def _peak_basis(row: Row, locate: Locate) -> str:
    """What an H/V inversion rests on: the peaks, and the curve without its header."""
    return _basis([row.get("fpeak"), row.get("f0")], [row.get("curve")], locate)


def _soil_basis(row: Row, locate: Locate) -> str:
    """What a site response rests on. Vs30 stands for a log that has no file in the folder."""
    method = row.get("vs30_method")
    vs30 = round(row["vs30"], 1) if row.get("vs30") and method != "peak" else None
    ensemble = row.get("ensemble") if method == "inversion" else None
    return _basis([vs30, row.get("bedrock_depth")], [row.get("profile"), ensemble], locate)


def _liquefaction_basis(row: Row, assessed: Row, locate: Locate) -> str:
    """What an assessment rests on: the log, its water and rock, and what gave its shaking."""
    shaking = assessed.get("liquefaction_shaking")
    numbers = [row.get("water_table"), row.get("bedrock_depth")]
    if shaking == "analysis":
        numbers.append(row.get("surface_pga"))
    if shaking == "site_term" and row.get("vs30") and row.get("vs30_method") != "peak":
        numbers.append(round(row["vs30"], 1))
    return _basis(numbers, [row.get("whole_log")], locate)


def _basis(numbers: list[float | None], files: list[str | None], locate: Locate) -> str:
    """A digest that is blind to comments, and to how a whole number is spelt."""
    words = [f"{number:.6g}".encode() for number in numbers if number is not None]
    for path in (locate(name) for name in files if name):
        lines = path.read_bytes().splitlines() if path.is_file() else []
        words += [word for line in lines if line[:1] != b"#" for word in line.split()]
    return hashlib.sha256(b" ".join(word.removesuffix(b".0") for word in words)).hexdigest()


def _columns(rows: Iterable[Row]) -> set[str]:
    return {column for row in rows for column in row}


def _with_whole_numbers(table: pd.DataFrame) -> pd.DataFrame:
    """A gap makes pandas turn a count or a code into floats, and write 7 as 7.0."""
    floats = table.select_dtypes("float").drop(
        columns=[*_LEADING, *(f.name for f in FIELDS)], errors="ignore"
    )
    whole = [
        column
        for column, cells in floats.items()
        if cells.hasnans and ((cells.dropna() % 1 == 0) & (cells.dropna().abs() < 1e15)).all()
    ]
    return table.astype(dict.fromkeys(whole, "Int64"))


def _plain(cell: Any) -> Any:
    return cell.item() if isinstance(cell, np.number | np.bool_) else str(cell)
