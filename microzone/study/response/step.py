"""The step from stations with profiles to their amplification and surface spectra."""

import math
from dataclasses import replace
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
from microzone.stations.columns import LOG, listed
from microzone.stations.profiles import read_suite
from microzone.study.assembly import Rows, Stored
from microzone.study.logged import Logged, digest_of
from microzone.study.response.station import CAUTION, ResponseWork, Shared
from microzone.study.runner import (
    Failures,
    Outcome,
    Row,
    Runner,
    Task,
    no_result,
    task_key,
)
from microzone.study.settings import ResponseSettings
from microzone.study.survey_folder import (
    survey_folder,
)
from microzone.tables.writing import plain_rows

_NO_PROFILE = "It has no profile. Give it a Vs or SPT log, or invert its curve."
_FEWEST_RUNS = 10  # for a sigma within about a quarter: its error is 1 / √(2 (runs − 1))


class Analyses(NamedTuple):
    stations: pd.DataFrame  # the whole table
    results: Rows
    failures: Failures
    tasks: list[Task[ResponseWork]]  # those that gave a result


def response_step(
    logged: Logged, out: Path, settings: ResponseSettings, runner: Runner
) -> Analyses:
    """Analyse each station that has a profile, and write the survey folder `out`."""
    curves = load_curves(settings.curves)
    rows, stems = logged.rows, logged.stems
    shakings, years, failures = _rock_shakings(settings)
    failures += logged.unread
    shared = Shared(shakings, curves, settings.of(GroundSettings), settings.hazard, years)
    made_up = any(one.synthetic for one in shakings)
    common = digest_of(shared)
    tasks = []
    for row in plain_rows(rows):
        name = row["station"]
        try:
            site = _site(row, logged.sources)
        except InputError as error:
            failures.append((name, str(error)))
            continue
        own = name, stems[name], site, row["vs30"], made_up or bool(row["synthetic"])
        key = task_key((), "response", common, digest_of(own))
        tasks.append(Task(name, key, ResponseWork(*own, shared)))

    with survey_folder(out) as folder:
        done, _, failures = runner.run(
            tasks, folder, "Analysing", f"No station of {logged.name} could be analysed.", failures
        )
        outcomes = {task.name: outcome for task, outcome in done}
        _warn_of_assumptions(rows, outcomes, shared.settings)
        if doubt := _few_runs(shared):
            warn(doubt, Gravity.UNSAFE)
        results = {name: _result_row(outcome, doubt) for name, outcome in outcomes.items()}
        survey = logged.survey(folder, made_up=made_up)
        lost = logged.in_place and survey.response.keys() - results.keys()
        survey.response = {name: Stored(row) for name, row in results.items()}
        stations = logged.assemble(survey, folder, keep_old=bool(lost))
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


def _site(row: Row, sources: list[Path]) -> Site:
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
    paths = [source / row["ensemble"] for source in sources]
    models = read_suite(next(filter(Path.is_file, paths), paths[0]))
    # The ensemble's own spread is made up to the error that the table states for Vs30.
    spread = float(np.std([np.log(profile.average_vs(30)) for profile, _ in models]))
    ensemble = [Ground.of(profile, properties) for profile, properties in models]
    return replace(site, ensemble=ensemble, shared_ln_sigma=math.sqrt(max(sigma**2 - spread**2, 0)))


def _few_runs(shared: Shared) -> str:
    """The warning that the ranges rest on too few runs, or nothing. One realisation has none."""
    asked, motions = shared.settings.realisations, len(shared.shakings)
    if asked == 1 or math.ceil(asked / motions) * motions >= _FEWEST_RUNS:
        return ""
    return (
        f"With only {asked} realisations, the sigmas and 90% ranges are unreliable, and may be "
        f"far too narrow. Give --realisations {_FEWEST_RUNS} or more."
    )


def _result_row(outcome: Outcome, doubt: str) -> Row:
    columns = {name: value for name, value in outcome.row.items() if name != "extended"}
    return columns | {"response_warnings": " ".join([*outcome.warnings, doubt]).strip() or None}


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
