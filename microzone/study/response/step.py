"""The step from stations with profiles to their amplification and surface spectra."""

import hashlib
import math
import pickle
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from microzone.errors import Gravity, InputError, warn
from microzone.ground.analysis import Site
from microzone.ground.column import Ground
from microzone.ground.curves import load_curves
from microzone.ground.motions import Scenario, random_shaking, read_shakings, scaled_shakings
from microzone.ground.settings import GroundSettings
from microzone.ground.shaking import Shaking
from microzone.ground.strength import tests_by_layer
from microzone.records.sites import find_sites
from microzone.site.evidence import KINDS
from microzone.site.profiles import SHALLOWEST_M
from microzone.stations.boreholes.hole import Hole
from microzone.stations.boreholes.logs import with_logs
from microzone.stations.checking import numbered
from microzone.stations.columns import LOG, OF_THE_INPUT, SET_ASIDE, WHOLE_LOG, listed
from microzone.stations.links import whole_log_text
from microzone.stations.profiles import read_suite
from microzone.stations.reading import read_inputs
from microzone.study.assembly import Rows, Stored, Survey
from microzone.study.response.station import CAUTION, ResponseWork, Shared
from microzone.study.runner import (
    Failures,
    Outcome,
    Row,
    Runner,
    Task,
    file_stems,
    no_result,
    task_key,
)
from microzone.study.settings import FileOptions, ResponseSettings
from microzone.study.survey_folder import (
    RECORD_FILE,
    SurveyFolder,
    survey_folder,
)
from microzone.tables.survey import STATIONS_FILE
from microzone.tables.writing import plain_rows

_NO_PROFILE = "It has no profile. Give it a Vs or SPT log, or invert its curve."


class Analyses(NamedTuple):
    stations: pd.DataFrame  # the whole table
    results: Rows
    failures: Failures
    tasks: list[Task[ResponseWork]]  # those that gave a result


def response_step(table: Path, out: Path, settings: ResponseSettings, runner: Runner) -> Analyses:
    """Analyse each station of a table, a file of logs or a survey folder that has a profile."""
    source = table if table.is_dir() else table.parent
    in_place = _is_in_place(table, source, out)
    curves = load_curves(settings.curves)
    runner.progress("Reading", 0, 1)
    if in_place:  # first drop whatever no longer holds
        with survey_folder(out) as folder:
            Survey.read(out).assemble(folder)
    reading = settings.keywords(FileOptions)
    spt_relation = reading.pop("spt_relation")
    rows = _named(with_logs(read_inputs(table, **reading)[0].rows, spt_relation))
    shakings, years, failures = _rock_shakings(settings)
    shared = Shared(shakings, curves, settings.of(GroundSettings), settings.hazard, years)
    if made_up := any(one.synthetic for one in shakings):
        rows["synthetic"] = True
    stems = dict(zip(rows["station"], file_stems(rows["station"]), strict=True))
    common = _digest(shared)
    tasks = []
    for row in plain_rows(rows):
        name = row["station"]
        try:
            site = _site(row, source)
        except InputError as error:
            failures.append((name, str(error)))
            continue
        own = name, stems[name], site, row["vs30"], bool(row["synthetic"])
        key = task_key((), "response", common, _digest(own))
        tasks.append(Task(name, key, ResponseWork(*own, shared)))

    with survey_folder(out) as folder:
        done, _, failures = runner.run(
            tasks, folder, "Analysing", f"No station of {table} could be analysed.", failures
        )
        outcomes = {task.name: outcome for task, outcome in done}
        _warn_of_assumptions(rows, outcomes, shared.settings)
        results = {name: _result_row(outcome) for name, outcome in outcomes.items()}
        survey = Survey.read(out) if in_place else Survey(out)
        lost = survey.response.keys() & set(rows["station"]) - results.keys()
        if not in_place:
            rows["profile"] = [
                _saved_log(folder, *own)
                for own in zip(rows[LOG], stems.values(), rows["synthetic"], strict=True)
            ]
            rows[WHOLE_LOG] = list(map(partial(_saved_hole, folder), rows[LOG], stems.values()))
        if not in_place or made_up or settings.geometry or settings.logs or settings.columns:
            # The input is more than what the folder holds.
            survey.split(rows.drop(columns=list(OF_THE_INPUT), errors="ignore"), edited=True)
        survey.response = {name: Stored(row) for name, row in results.items()}
        survey.copy_files(source, folder)
        stations = survey.assemble(folder, keep_old=bool(lost))
        left_out = pd.DataFrame(failures, columns=["name", "reason"])
        folder.write_table("response_failures.csv", left_out)
        facts = {"assumptions": shared.assumptions(), "caution": CAUTION}
        folder.record("response", settings.saved(), **facts, failures=dict(failures))
    return Analyses(stations, results, failures, [task for task, _ in done])


def _rock_shakings(settings: ResponseSettings) -> tuple[list[Shaking], float | None, Failures]:
    """The motions, their return period in years, and the records that are left out."""
    ways = sum(map(bool, (settings.hazard, settings.rock_spectrum, settings.motion)))
    if ways > 1 or not (ways or (settings.magnitude and settings.pga)):
        raise InputError(
            "Give the rock's shaking in one way: --hazard ZONE for Standard 2800's (very-high, "
            "high, moderate or low), --rock-spectrum FILE, --motion FILE for records, or "
            "--magnitude with --pga. There is no default."
        )
    motion_at = settings.motion_at
    if settings.of(GroundSettings).sensor_depth_m is not None:
        if motion_at == "outcrop":
            raise InputError("An outcrop has no depth. Give --sensor-depth or --motion-at outcrop.")
        motion_at = "within"
    if not settings.motion:
        if motion_at == "within":
            raise InputError(
                "A spectrum is an outcrop's. A motion in the ground needs records, by --motion."
            )
        scenario = Scenario(
            settings.hazard,
            Path(settings.rock_spectrum) if settings.rock_spectrum else None,
            settings.pga,
            settings.magnitude,
            settings.distance,
            settings.duration,
            settings.return_period,
        )
        shaking, years = random_shaking(scenario)
        return [shaking], years, []
    if settings.magnitude:
        warn("Records have their own spectrum and duration, so --magnitude is not used.")
    paths = list(map(Path, settings.motion))
    found = find_sites(paths, rate=settings.rate, channels=settings.channels, horizontal=True)
    stationxml = list(map(Path, settings.stationxml))
    records, left_out = read_shakings(found, stationxml, settings.unit, motion_at)
    if not records:
        raise no_result("--motion gives no usable record.", left_out)
    return scaled_shakings(records, settings.pga), settings.return_period, left_out


def _is_in_place(table: Path, source: Path, out: Path) -> bool:
    if source.resolve() != out.resolve() or (table.is_file() and table.name != STATIONS_FILE):
        return False
    if not (out / RECORD_FILE).is_file():
        raise InputError(f"{out} holds the input. Give --out a folder of its own.")
    return True


def _digest(inputs: object) -> str:
    return hashlib.sha256(pickle.dumps(inputs)).hexdigest()


def _named(rows: pd.DataFrame) -> pd.DataFrame:
    """Every row under a name of its own. Holes at one position stay apart, and need no position."""
    rows = rows[rows.reindex(columns=[SET_ASIDE])[SET_ASIDE].isna()].reset_index(drop=True)
    names = rows["station"].fillna(pd.Series([f"#{n + 1}" for n in rows.index], rows.index))
    if repeated := [*names[names.duplicated()]]:
        warn(f"Names used more than once were numbered: {listed(repeated)}.")
    return rows.assign(station=numbered(names))


def _site(row: Row, source: Path) -> Site:
    if isinstance(log := row.get(LOG), Exception):
        raise InputError(f"Its profile cannot be read: {log}")
    if not isinstance(log, Hole) or not log.has_profile:
        raise InputError(_NO_PROFILE)
    if log.profile.depth_m < SHALLOWEST_M:
        raise InputError(f"Its log ends at {log.profile.depth_m:g} m, too shallow to extend.")
    if (in_soil := log.above_rock()).has_profile:
        log = in_soil
    bedrock_m = math.nan if row.get("bedrock_depth_lower_bound") is True else row["bedrock_depth"]
    ground = Ground.of(log.profile, {**log.properties, **tests_by_layer(log)})
    site = Site(ground, bedrock_m=bedrock_m, water_m=log.water_m)
    if log.from_spt:
        sigma = math.hypot(KINDS["spt"].ln_sigma, log.untested_ln_sigma)
        return replace(site, shared_ln_sigma=sigma)
    if not log.profile.vs_low_ms:
        return site
    stated = row["vs30_sigma"] if row["vs30_method"] == "inversion" else None
    sigma = stated or KINDS["inversion"].ln_sigma
    if not row.get("ensemble"):
        return replace(site, shared_ln_sigma=sigma)
    models = read_suite(source / row["ensemble"])
    # The ensemble's own spread is made up to the error that the table states for Vs30.
    spread = float(np.std([np.log(profile.average_vs(30)) for profile, _ in models]))
    ensemble = [Ground.of(profile, properties) for profile, properties in models]
    return replace(site, ensemble=ensemble, shared_ln_sigma=math.sqrt(max(sigma**2 - spread**2, 0)))


def _result_row(outcome: Outcome) -> Row:
    columns = {name: value for name, value in outcome.row.items() if name != "extended"}
    return columns | {"response_warnings": " ".join(outcome.warnings) or None}


def _warn_of_assumptions(rows: pd.DataFrame, done: dict[str, Outcome], how: GroundSettings) -> None:
    if extended := [name for name, outcome in done.items() if outcome.row["extended"]]:
        warn(
            f"These profiles reach no rock of {how.rock_vs:g} m/s, so they are extended down to "
            f"it, to their bedrock_depth or else by --gradient {how.gradient:g} m/s a metre: "
            f"{listed(extended)}. The column response_rock says how far.",
            Gravity.ASSUMED,
        )
    logs = dict(zip(rows["station"], rows[LOG], strict=True))
    if bounded := [name for name in done if logs[name].lower_bound]:
        warn(
            f"These logs are mostly refusal, so the ground may be stiffer: {listed(bounded)}.",
            Gravity.ASSUMED,
        )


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
