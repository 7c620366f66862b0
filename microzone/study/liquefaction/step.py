"""The step from SPT and cone logs to each hole's LPI, LSN and settlement."""

from pathlib import Path
from typing import NamedTuple

import pandas as pd

from microzone.errors import Gravity, InputError, warn
from microzone.ground.liquefaction.assessment import DEFAULTS, Conditions
from microzone.stations.boreholes.hole import Hole
from microzone.stations.columns import LOG, listed
from microzone.study.assembly import Rows, Stored
from microzone.study.liquefaction.conditions import Shaking, Waters, warn_of_shaking
from microzone.study.liquefaction.station import CAUTION, LiquefactionWork
from microzone.study.logged import Logged, digest_of
from microzone.study.runner import Failures, Outcome, Row, Runner, Task, no_result, task_key
from microzone.study.settings import LiquefactionSettings
from microzone.study.survey_folder import survey_folder
from microzone.tables.writing import plain_rows
from microzone.views import counted

_LEAST_FITTED_MAGNITUDE = 5.9  # of the case histories
_COUNTS = ("defaults", "gravel", "soft_rock")  # in a task's row, for the warnings alone


class Assessed(NamedTuple):
    stations: pd.DataFrame  # the whole table
    results: Rows
    failures: Failures
    tasks: list[Task[LiquefactionWork]]  # those that gave a result


def liquefaction_step(
    logged: Logged, out: Path, settings: LiquefactionSettings, runner: Runner
) -> Assessed:
    """Assess each hole that has blow counts or cone readings, and write the survey folder `out`."""
    shaking = Shaking.of(settings)
    holes, failures = _tested_holes(logged)
    if not holes:
        raise no_result(
            f"No hole of {logged.name} has blow counts or cone "
            "readings. A log needs a depth, with N or with qc and fs.",
            failures,
        )
    shaking = shaking.for_stations(logged.rows)
    waters, stems = Waters(logged, holes, settings), logged.stems
    tasks = []
    for row in holes:
        name = row["station"]
        try:
            pga, water = shaking.at(row), waters.at(row)
        except InputError as error:
            failures.append((name, str(error)))
            continue
        conditions = Conditions(
            pga.g, settings.magnitude, water.depth_m, settings.method, settings.energy
        )
        synthetic, draws = bool(row["synthetic"]), not settings.no_figures
        work = LiquefactionWork(
            name, stems[name], row[LOG], pga, water, conditions, synthetic, draws
        )
        tasks.append(Task(name, task_key((), "liquefaction", digest_of(work)), work))

    with survey_folder(out) as folder:
        done, _, failures = runner.run(
            tasks, folder, "Assessing", "No hole could be assessed.", failures
        )
        works = {task.name: task.work for task, _ in done}
        shaken = {name: work.pga for name, work in works.items()}
        warn_of_shaking([row for row in holes if row["station"] in works], shaken)
        _warn_of_water(works)
        _warn_of_assumptions({task.name: outcome.row for task, outcome in done}, settings)
        results = {task.name: _result_row(outcome) for task, outcome in done}
        survey = logged.survey(folder)
        lost = logged.in_place and survey.liquefaction.keys() - results.keys()
        survey.liquefaction = {name: Stored(row) for name, row in results.items()}
        stations = logged.assemble(survey, folder, keep_old=bool(lost))
        left_out = pd.DataFrame(failures, columns=["name", "reason"])
        folder.write_table("liquefaction_failures.csv", left_out)
        facts = {"defaults": DEFAULTS, "caution": CAUTION, "failures": dict(failures)}
        folder.record("liquefaction", settings.saved(), **facts)
    return Assessed(stations, results, failures, [task for task, _ in done])


def _tested_holes(logged: Logged) -> tuple[list[Row], Failures]:
    """The rows with tests to assess, and the holes with none. Other stations only pass through."""
    holes, failures = [], list(logged.unread)
    for row in plain_rows(logged.rows):
        log = row.get(LOG)
        if isinstance(log, Exception):
            failures.append((row["station"], f"Its log cannot be read: {log}"))
        elif isinstance(log, Hole) and (log.spt or log.cone):
            holes.append(row)
        elif isinstance(log, Hole) and log.logs and not row.get("inverted_from"):
            failures.append((row["station"], "Its log has no blow counts and no cone readings."))
    return holes, failures


def _result_row(outcome: Outcome) -> Row:
    columns = {name: value for name, value in outcome.row.items() if name not in _COUNTS}
    return columns | {"liquefaction_warnings": " ".join(outcome.warnings) or None}


def _warn_of_water(works: dict[str, LiquefactionWork]) -> None:
    sentences = {
        "stated": "These holes have no depth to water, and take that of --water-table",
        "mapped": "These holes have no depth to water, and take it from the map of the others",
        "dry": "These holes were dry, so the water is taken at their base",
    }
    for source, sentence in sentences.items():
        waters = {name: work.water for name, work in works.items() if work.water.source == source}
        if waters:
            named = [f"{name} ({water.depth_m:g} m)" for name, water in waters.items()]
            gravity = Gravity.DOUBT if source == "mapped" else Gravity.ASSUMED
            warn(f"{sentence}: {listed(named)}.", gravity)


def _warn_of_assumptions(rows: Rows, settings: LiquefactionSettings) -> None:
    for name, default in DEFAULTS.items():
        if counts := [count for row in rows.values() if (count := row["defaults"].get(name))]:
            where = f"{counted(sum(counts), 'test')} of {counted(len(counts), 'hole')}"
            warn(f"No {name.replace('_', ' ')} is given for {where}. Taken: {default}.", kind=name)
    if gravelly := [name for name, row in rows.items() if row["gravel"]]:
        warn(
            "Tests in gravel read high, so these holes may liquefy more than they show: "
            f"{listed(gravelly)}.",
            Gravity.UNSAFE,
        )
    if soft := [name for name, row in rows.items() if row["soft_rock"]]:
        warn(
            "These holes have blow counts of a soil in ground that is logged as rock, and so is "
            f"screened out. If it is soil, correct the log: {listed(soft)}.",
            Gravity.UNSAFE,
        )
    if bounded := [name for name, row in rows.items() if row["lpi_is_lower_bound"]]:
        warn(
            f"{len(bounded)} of {len(rows)} holes leave ground above 20 m untested, so their "
            f"results are lower bounds: {listed(bounded)}.",
            Gravity.UNSAFE,
        )
    cones = [name for name, row in rows.items() if row["liquefaction_method"] != settings.method]
    if cones:
        warn(f"--method {settings.method} is for SPT, so these cones take bi2014: {listed(cones)}.")
    if both := [name for name, row in rows.items() if "liquefaction_other_lpi" in row]:
        message = f"These holes have both SPT and a cone, and give the worse: {listed(both)}."
        warn(message, Gravity.NOTE)
    if settings.magnitude < _LEAST_FITTED_MAGNITUDE:
        warn(
            f"The methods rest on magnitudes of {_LEAST_FITTED_MAGNITUDE:g} and more, so "
            f"the resistance at {settings.magnitude:g} is extrapolated."
        )
