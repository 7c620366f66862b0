"""`microzone response`: from stations with profiles to their amplification and surface spectra."""

import hashlib
import math
import pickle
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from microzone.api.results.profiles import Responses, responses_overview
from microzone.api.results.redrawing import Redrawing, with_overview
from microzone.api.results.view import drawn_by, keeping_warnings
from microzone.errors import InputError, warn
from microzone.ground.analysis import Site
from microzone.ground.column import Ground
from microzone.ground.curves import load_curves
from microzone.ground.settings import GroundSettings
from microzone.site.evidence import KINDS
from microzone.stations.boreholes.hole import SHALLOWEST_M, Hole
from microzone.stations.boreholes.logs import with_logs
from microzone.stations.checking import numbered
from microzone.stations.columns import LOG, OF_THE_INPUT, SET_ASIDE, listed
from microzone.stations.corrections import RESPONSE_COLUMNS
from microzone.stations.profiles import read_suite
from microzone.stations.reading import read_inputs
from microzone.study.progress import Progress, silent
from microzone.study.response.motions import rock_shakings
from microzone.study.response.station import CAUTION, ResponseWork, Shared
from microzone.study.runner import (
    Outcome,
    Row,
    Task,
    file_stems,
    run_tasks,
    successes,
    task_key,
)
from microzone.study.settings import FileOptions, ResponseSettings
from microzone.study.survey_folder import (
    RECORD_FILE,
    SurveyFolder,
    survey_folder,
)
from microzone.tables.survey import STATIONS_FILE

_NO_PROFILE = "It has no profile. Give it a Vs or SPT log, or invert its curve."


@keeping_warnings
def site_response(
    table: str | Path,
    *,
    out: str | Path,
    settings: ResponseSettings,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> Responses:
    """Analyse the site response of each station that has a profile, as `microzone response` does.

    The analysis is equivalent-linear, for SH waves that rise through level layers. At a period T::

        amplification(T) = PSA at the surface / PSA on a rock outcrop

    It serves planning and screening, and does not replace a site-specific analysis.

    Parameters
    ----------
    table
        A station table, a file of borehole logs, or a survey folder.
    out
        The survey folder to write.
    settings
        The command's options. They must give the rock's shaking, by `hazard` or by `motion`.
    workers
        Processes to use. The default is one a core.
    scheduler
        The address of a dask.distributed cluster, on which the stations then run.
    progress
        Called with the step's name, the count done and the total.

    Returns
    -------
    Responses
        A named tuple of `stations`, the whole table; `results`, each station's values by its name;
        and `failures`. `plot()` draws all the surface spectra. `plot(station)` repeats that
        station's seeded analysis and draws it.

    Examples
    --------
    >>> import microzone
    >>> from pathlib import Path
    >>> layers = ["hole,top,bottom,vs,synthetic", "BH1,0,20,250,yes", "BH1,20,40,800,yes"]
    >>> _ = Path("log.csv").write_text("\\n".join(layers))
    >>> settings = microzone.ResponseSettings(hazard="high", realisations=5)
    >>> response = microzone.site_response("log.csv", out="response", settings=settings)
    >>> response.results["BH1"]["amplification_1s"] > 1
    True
    """
    table, out = Path(table), Path(out)
    source = table if table.is_dir() else table.parent
    in_place = _is_in_place(table, source, out)
    curves = load_curves(settings.curves)
    progress("Reading", 0, 1)
    reading = settings.keywords(FileOptions)
    spt_relation = reading.pop("spt_relation")
    rows = _named(with_logs(read_inputs(table, **reading)[0].rows, spt_relation))
    shakings, failures = rock_shakings(settings)
    shared = Shared(shakings, curves, settings.of(GroundSettings), settings.hazard)
    if any(one.synthetic for one in shakings):
        rows["synthetic"] = True
    stems = dict(zip(rows["station"], file_stems(rows["station"]), strict=True))
    common = _digest(shared)
    tasks = []
    for row in rows.astype(object).where(rows.notna(), None).to_dict("records"):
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
        outcomes = run_tasks(
            tasks, folder, "Analysing", progress, workers=workers, scheduler=scheduler
        )
        done, failures = successes(
            tasks, outcomes, failures, f"No station of {table} could be analysed."
        )
        _warn_of_assumptions(rows, done, shared.settings)
        results = {name: _result_row(outcome) for name, outcome in done.items()}
        had = rows["station"][rows.reindex(columns=["surface_pga"])["surface_pga"].notna()]
        if not in_place:
            rows["profile"] = [
                _saved_log(folder, *own)
                for own in zip(rows[LOG], stems.values(), rows["synthetic"], strict=True)
            ]
            folder.copy_linked_files(rows, source)
        stations = _with_results(rows, results)
        folder.write_table(
            STATIONS_FILE, stations, keep_old=in_place and bool(set(had) - set(results))
        )
        left_out = pd.DataFrame(failures, columns=["name", "reason"])
        folder.write_table("response_failures.csv", left_out)
        facts = {"assumptions": shared.assumptions(), "caution": CAUTION}
        folder.record("response", settings.saved(), **facts, failures=dict(failures))
    each = {t.name: Redrawing(t.work.figure, ()) for t in tasks if t.name in results}
    drawings = with_overview(responses_overview(out, results), each)
    return drawn_by(Responses(stations, results, failures), drawings)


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
    bedrock_m = math.nan if row.get("bedrock_depth_lower_bound") is True else row["bedrock_depth"]
    site = Site(Ground.of(log.profile, log.properties), bedrock_m=bedrock_m)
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
            f"{listed(extended)}. The column response_rock says how far."
        )
    logs = dict(zip(rows["station"], rows[LOG], strict=True))
    if bounded := [name for name in done if logs[name].lower_bound]:
        warn(f"These logs are mostly refusal, so the ground may be stiffer: {listed(bounded)}.")


def _saved_log(folder: SurveyFolder, log: object, stem: str, synthetic: object) -> str | None:
    """A log goes with its table. Vs from SPT does not, since it would be read back as measured."""
    if not isinstance(log, Hole) or not log.has_profile or log.from_spt:
        return None
    profile, name = log.profile, f"profiles/{stem}.csv"
    layers: Row = {"thickness": np.nan_to_num(profile.thickness_m, posinf=0), "vs": profile.vs_ms}
    if profile.vs_low_ms:
        layers |= {"vs_low": profile.vs_low_ms, "vs_high": profile.vs_high_ms}
    table = pd.DataFrame({**layers, **log.properties}).round(6)
    folder.write_table(name, table.assign(synthetic=True) if synthetic is True else table)
    return name


def _with_results(rows: pd.DataFrame, results: dict[str, Row]) -> pd.DataFrame:
    private = list(OF_THE_INPUT)
    rows = rows.drop(columns=[*private, *RESPONSE_COLUMNS], errors="ignore")
    first = ["station", "lat", "lon"]
    rows = rows[[*first, *(name for name in rows.columns.drop(first) if rows[name].notna().any())]]
    return rows.join(pd.DataFrame.from_dict(results, orient="index"), on="station")
