"""The stations that a step on holes reads, and how they pass into its survey folder."""

import hashlib
import pickle
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import pandas as pd

from microzone.errors import InputError, held_warnings, pass_on, warn
from microzone.problems import some
from microzone.stations.boreholes.files import log_files
from microzone.stations.boreholes.hole import Hole
from microzone.stations.boreholes.logs import with_logs
from microzone.stations.checking import numbered
from microzone.stations.columns import LOG, OF_THE_INPUT, SET_ASIDE, WHOLE_LOG, listed
from microzone.stations.inputs import Inputs
from microzone.stations.links import whole_log_text
from microzone.stations.reading import read_inputs
from microzone.study.assembly import Survey
from microzone.study.runner import Failures, Row, file_stems
from microzone.study.settings import FileOptions
from microzone.study.survey_folder import RECORD_FILE, SurveyFolder, survey_folder
from microzone.tables.headers import AbsentColumnError
from microzone.tables.survey import STATIONS_FILE


@dataclass(frozen=True)
class Logged:
    """A row for each hole or station of the input, under a name of its own."""

    rows: pd.DataFrame
    inputs: Inputs
    sources: list[Path]  # the folders of the tables
    in_place: bool = False  # the output folder is among the input
    is_only_the_folder: bool = False  # and nothing else is
    unread: Failures = field(default_factory=list)

    @classmethod
    def read(cls, paths: Sequence[Path], out: Path, options: FileOptions) -> "Logged":
        """Read tables, logs and survey folders. One file that cannot be read costs only itself."""
        sources = [path if path.is_dir() else path.parent for path in paths]
        in_place = any(_is_in_place(*pair, out) for pair in zip(paths, sources, strict=True))
        if in_place:  # first drop whatever no longer holds
            with survey_folder(out) as folder:
                Survey.read(out).assemble(folder)
        inputs, unread = _read_each(paths, options)
        is_more = len(paths) > 1 or options.geometry or options.logs or options.columns
        logged = cls.of(inputs, sources, options.spt_relation)
        is_only = in_place and not is_more
        return replace(logged, in_place=in_place, is_only_the_folder=is_only, unread=unread)

    @classmethod
    def of(cls, inputs: Inputs, sources: list[Path], spt_relation: str | None) -> "Logged":
        """Take rows that are read already, for a new folder."""
        return cls(_named(with_logs(inputs.rows.copy(), spt_relation)), inputs, sources)

    @property
    def name(self) -> str:
        """The first few of its files, for a message."""
        return some([path.name for path in self.inputs.files])

    @property
    def stems(self) -> dict[str, str]:
        """Each station's file name."""
        return dict(zip(self.rows["station"], file_stems(self.rows["station"]), strict=True))

    def survey(self, folder: SurveyFolder, *, made_up: bool = False) -> Survey:
        """Give the survey of these stations, and put their logs and figures in its folder."""
        survey = Survey.read(folder.path) if self.in_place else Survey(folder.path)
        if self.is_only_the_folder and not made_up:
            return survey
        rows, stems = self.rows.copy(), self.stems
        if made_up:
            rows["synthetic"] = True
        rows["profile"] = [
            row["profile"]
            if self.in_place and pd.notna(row["profile"])
            else _saved_log(folder, row[LOG], stems[row["station"]], row["synthetic"])
            for row in rows[["station", "profile", "synthetic", LOG]].to_dict("records")
        ]
        holes = zip(rows[LOG], stems.values(), strict=True)
        rows[WHOLE_LOG] = [_saved_hole(folder, hole, stem) for hole, stem in holes]
        survey.split(rows.drop(columns=list(OF_THE_INPUT), errors="ignore"), edited=True)
        return survey

    def assemble(self, survey: Survey, folder: SurveyFolder, *, keep_old: bool) -> pd.DataFrame:
        """Write the survey's table, with the files that it names."""
        for source in dict.fromkeys(self.sources):
            survey.copy_files(source, folder)
        return survey.assemble(folder, keep_old=keep_old)


def digest_of(inputs: object) -> str:
    """Hash what a task takes from memory."""
    return hashlib.sha256(pickle.dumps(inputs)).hexdigest()


def _read_each(paths: Sequence[Path], options: FileOptions) -> tuple[Inputs, Failures]:
    reading = options.keywords(FileOptions)
    del reading["spt_relation"]
    try:
        with held_warnings() as held:
            inputs = read_inputs(*paths, **reading)[0]
    except InputError:
        files = [file for path in paths for file in _files_of(path)]
        faults = {file: why for file in files if (why := _fault_of(file, options))}
        if not 0 < len(faults) < len(files):
            pass_on(held)
            raise
        sound = [file for file in files if file not in faults]
        return read_inputs(*sound, **reading)[0], [(one.name, why) for one, why in faults.items()]
    pass_on(held)
    return inputs, []


def _files_of(path: Path) -> list[Path]:
    return [path] if (path / STATIONS_FILE).is_file() else log_files(path)


def _fault_of(file: Path, options: FileOptions) -> str | None:
    """Why a file cannot be read by itself. A name that is mistyped is no fault of a file."""
    try:
        with held_warnings():
            read_inputs(file, crs=options.crs, columns=options.columns)
    except AbsentColumnError:
        return None
    except InputError as error:
        return str(error) if file.exists() else None
    return None


def _is_in_place(table: Path, source: Path, out: Path) -> bool:
    if source.resolve() != out.resolve() or (table.is_file() and table.name != STATIONS_FILE):
        return False
    if not (out / RECORD_FILE).is_file():
        raise InputError(f"{out} holds the input. Give --out a folder of its own.")
    return True


def _named(rows: pd.DataFrame) -> pd.DataFrame:
    """Every row under a name of its own. Holes at one position stay apart, and need no position."""
    rows = rows[rows.reindex(columns=[SET_ASIDE])[SET_ASIDE].isna()].reset_index(drop=True)
    names = rows["station"].fillna(pd.Series([f"#{n + 1}" for n in rows.index], rows.index))
    if repeated := [*names[names.duplicated()]]:
        warn(f"Names used more than once were numbered: {listed(repeated)}.")
    return rows.assign(station=numbered(names))


def _saved_hole(folder: SurveyFolder, hole: object, stem: str) -> str | None:
    """All that a hole says goes with its table, so that a map of the folder has it too."""
    if not isinstance(hole, Hole) or not hole.logs:
        return None
    folder.write(name := f"holes/{stem}.json", whole_log_text(hole))
    return name


def _saved_log(folder: SurveyFolder, log: object, stem: str, synthetic: object) -> str | None:
    """Write a Vs log as a table. Vs from SPT is none, since it would be read back as measured."""
    if not isinstance(log, Hole) or not log.has_profile or log.from_spt:
        return None
    profile, name = log.profile, f"profiles/{stem}.csv"
    layers: Row = {"thickness": np.nan_to_num(profile.thickness_m, posinf=0), "vs": profile.vs_ms}
    if profile.vs_low_ms:
        layers |= {"vs_low": profile.vs_low_ms, "vs_high": profile.vs_high_ms}
    table = pd.DataFrame({**layers, **log.properties}).round(6)
    folder.write_table(name, table, synthetic=synthetic is True)
    return name
