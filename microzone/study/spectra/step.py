"""The step from strong-motion records to corrected series, spectra and a flatfile."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from microzone.errors import warn
from microzone.motion.design import NormalisedSpectra
from microzone.motion.record_spectra import PERIODS_S
from microzone.motion.settings import DesignSettings
from microzone.records.picks import Picks, read_picks
from microzone.records.sites import find_sites
from microzone.stations.columns import listed
from microzone.study.runner import (
    Failures,
    Row,
    Runner,
    Task,
    file_stems,
    no_result,
    task_key,
)
from microzone.study.settings import SpectraSettings
from microzone.study.spectra.design import add_facts, write_design_spectra
from microzone.study.spectra.record import Processing, StationWork
from microzone.study.survey_folder import refuse_output_over_input, survey_folder

FLATFILE = "flatfile.csv"
_NUMBERS = ("lat", "lon", "vs30", "event_lat", "event_lon", "depth_km", "mw", "ms", "mb", "ml")
_NONE = "No record gave a result."


class Spectra(NamedTuple):
    flatfile: pd.DataFrame
    failures: Failures
    tasks: dict[str, Task[StationWork]]  # by record
    design_figures: dict[str, Callable[[], Figure]]


def spectra_step(
    inputs: list[Path], out: Path, settings: SpectraSettings, runner: Runner
) -> Spectra:
    """Correct each record in `inputs`, and write its spectra and those of its group."""
    refuse_output_over_input(inputs, out)
    periods_s = tuple(sorted(set(settings.periods or PERIODS_S)))
    design = settings.of(DesignSettings)
    picks = read_picks(settings.picks) if settings.picks else Picks()

    runner.progress("Finding records", 0, 1)
    found = find_sites(inputs, rate=settings.rate, channels=settings.channels)
    picks.warn_of_strangers([alias for site in found.sites for alias in site.aliases])
    inventories = (*map(Path, settings.stationxml), *found.inventories)
    choices = settings.damping, periods_s, settings.low_corner, settings.high_corner, settings.unit
    how = Processing(*choices, settings.vertical, inventories, picks)
    common = [*inventories, *([Path(settings.picks)] if settings.picks else [])]
    options = choices, how.vertical, settings.rate, settings.channels
    tasks = []
    for site, stem in zip(found.sites, file_stems(s.name for s in found.sites), strict=True):
        key = task_key([*site.files, *common], "spectra", site.name, stem, options)
        tasks.append(
            Task(site.name, key, StationWork(site, stem, how), [*site.files, *inventories])
        )
    failures = found.unused(settings.picks)
    if not tasks:
        raise no_result(f"There is no record in {listed(list(map(str, inputs)))}.", failures)

    with survey_folder(out) as folder:
        done, _, failures = runner.run(tasks, folder, "Processing stations", _NONE, failures)
        results: list[Row] = []
        task_of: dict[str, Task[StationWork]] = {}
        for task, outcome in done:
            results += outcome.row["records"]
            task_of |= {result["row"]["record"]: task for result in outcome.row["records"]}
            failures += [(name, why) for name, why in outcome.row["failures"]]
            for message in outcome.warnings:
                warn(message)
        if not results:
            raise no_result(_NONE, failures)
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
    return Spectra(flatfile, failures, task_of, designs)


def _column_group(name: str) -> int:
    groups = ("h1_", "h2_", "v_", "rotd50_", "rotd100_")
    return next((n for n, prefix in enumerate(groups) if name.startswith(prefix)), -1)


def _shapes(stored: Row) -> NormalisedSpectra:
    horizontal, vertical = (
        np.array(stored[name]) if name in stored else None for name in ("horizontal", "vertical")
    )
    return NormalisedSpectra(np.array(PERIODS_S), horizontal, vertical, stored["longest_usable_s"])
