"""`microzone spectra`: from strong-motion records to corrected series, spectra and a flatfile."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from microzone.api.design_spectra import DesignSettings, add_facts, write_design_spectra
from microzone.api.results.motion import SpectraResult, spectra_overview
from microzone.api.results.redrawing import Redrawing, with_overview
from microzone.api.results.view import drawn_by, keeping_warnings
from microzone.errors import InputError, warn
from microzone.motion.design import NormalisedSpectra
from microzone.motion.record_spectra import PERIODS_S
from microzone.records.picks import Picks, read_picks
from microzone.records.sites import find_sites
from microzone.stations.columns import listed
from microzone.study.progress import Progress, silent
from microzone.study.runner import Row, Task, file_stems, run_tasks, task_key
from microzone.study.settings import SpectraSettings
from microzone.study.spectra.record import Processing, StationWork
from microzone.study.survey_folder import refuse_output_over_input, survey_folder

FLATFILE = "flatfile.csv"
_NUMBERS = ("lat", "lon", "vs30", "event_lat", "event_lon", "depth_km", "mw", "ms", "mb", "ml")


@keeping_warnings
def process_spectra(
    *paths: str | Path,
    out: str | Path,
    settings: SpectraSettings | None = None,
    workers: int | None = None,
    progress: Progress = silent,
) -> SpectraResult:
    """Correct strong-motion records and give their spectra, as `microzone spectra` does.

    Each component gets a `response_spectrum`. RotD50 and RotD100 are the median and the largest,
    over the angle θ, of the spectra of::

        a(θ) = a1·cos θ + a2·sin θ

    Parameters
    ----------
    *paths
        Strong-motion records, or folders of them.
    out
        The survey folder to write.
    settings
        The command's options.
    workers
        Processes to use. The default is one a core.
    progress
        Called with the step's name, the count done and the total.

    Returns
    -------
    SpectraResult
        A named tuple of `flatfile`, a data frame with a row a record, and `failures`. `plot()`
        draws all the spectra, `plot(record)` one record, and `plot("design_...")` a group's design
        spectrum, by the name of its figure.

    Examples
    --------
    >>> import microzone
    >>> import obspy
    >>> obspy.read().write("RJOB.mseed")  # the earthquake that comes with ObsPy
    >>> obspy.read_inventory().write("RJOB.xml", "STATIONXML")
    >>> settings = microzone.SpectraSettings(stationxml=["RJOB.xml"])
    >>> result = microzone.process_spectra("RJOB.mseed", out="spectra", settings=settings)
    >>> result.flatfile["record"].tolist()
    ['RJOB']
    """
    settings = settings or SpectraSettings()
    inputs, out = [Path(path) for path in paths], Path(out)
    refuse_output_over_input(inputs, out)
    periods_s, design = (
        tuple(sorted(set(settings.periods or PERIODS_S))),
        settings.of(DesignSettings),
    )
    picks = read_picks(settings.picks) if settings.picks else Picks()

    progress("Finding records", 0, 1)
    found = find_sites(inputs, rate=settings.rate, channels=settings.channels)
    picks.warn_of_strangers([alias for site in found.sites for alias in site.aliases])
    inventories = (*map(Path, settings.stationxml), *found.inventories)
    choices = settings.damping, periods_s, settings.low_corner, settings.high_corner, settings.unit
    how = Processing(*choices, settings.vertical, inventories, picks)
    common = [*inventories, *([Path(settings.picks)] if settings.picks else [])]
    tasks = [
        Task(
            site.name,
            task_key(
                [*site.files, *common],
                "spectra",
                site.name,
                stem,
                choices,
                how.vertical,
                settings.rate,
                settings.channels,
            ),
            StationWork(site, stem, how),
        )
        for site, stem in zip(found.sites, file_stems(s.name for s in found.sites), strict=True)
    ]
    failures = found.unused(settings.picks)
    if not tasks:
        raise InputError(f"There is no record in {listed(list(map(str, inputs)))}.{_why(failures)}")

    with survey_folder(out) as folder:
        outcomes = run_tasks(tasks, folder, "Processing stations", progress, workers=workers)
        results: list[Row] = []
        for task, outcome in zip(tasks, outcomes, strict=True):
            results += outcome.row.get("records", [])
            failures += [(name, why) for name, why in outcome.row.get("failures", [])]
            failures += [(task.name, outcome.failure)] if outcome.failure else []
            for message in outcome.warnings:
                warn(message)
        if not results:
            raise InputError(f"No record gave a result.{_why(failures)}")
        flatfile = pd.DataFrame([result["row"] for result in results])
        flatfile = add_facts(flatfile.astype(dict.fromkeys(_NUMBERS, float)), design)
        flatfile = flatfile[sorted(flatfile.columns, key=_column_group)]
        lost = set(folder.recorded("spectra").get("records", ())) - set(flatfile["record"])
        folder.write_table(FLATFILE, flatfile, keep_old=bool(lost))
        left_out = pd.DataFrame(failures, columns=["record", "reason"])
        folder.write_table("spectra_failures.csv", left_out)
        folder.record("spectra", settings.saved(), records=list(flatfile["record"]))
        shapes = {result["row"]["record"]: _shapes(result["normalised"]) for result in results}
        synthetic = bool(flatfile["synthetic"].any())
        designs = write_design_spectra(folder, flatfile, shapes, design, synthetic)
    each = {
        name: Redrawing(partial(task.work.figure, name), [*task.work.site.files, *inventories])
        for task, outcome in zip(tasks, outcomes, strict=True)
        for name in (result["row"]["record"] for result in outcome.row.get("records", []))
    }
    drawings = with_overview(spectra_overview(out, flatfile), each)
    return drawn_by(SpectraResult(flatfile, failures), {**drawings, **designs})


def _why(failures: Sequence[tuple[str, str]]) -> str:
    return "".join(f" {name}: {reason}" for name, reason in failures[:10])


def _column_group(name: str) -> int:
    groups = ("h1_", "h2_", "v_", "rotd50_", "rotd100_")
    return next((n for n, prefix in enumerate(groups) if name.startswith(prefix)), -1)


def _shapes(stored: Row) -> NormalisedSpectra:
    horizontal, vertical = (
        np.array(stored[name]) if name in stored else None for name in ("horizontal", "vertical")
    )
    return NormalisedSpectra(np.array(PERIODS_S), horizontal, vertical, stored["longest_usable_s"])
