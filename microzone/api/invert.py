"""`microzone invert`: from curves to profiles, and their Vs30 into the station table."""

from pathlib import Path

from microzone.api.results.profiles import Inverted, profiles_overview
from microzone.api.results.redrawing import Redrawing, with_overview
from microzone.calls import public
from microzone.errors import InputError
from microzone.study.invert.step import invert_step
from microzone.study.progress import Progress, silent
from microzone.study.runner import Runner
from microzone.study.settings import InvertSettings
from microzone.views import drawn_by


@public
def invert(
    survey: str | Path | None = None,
    *,
    out: str | Path | None = None,
    settings: InvertSettings | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> Inverted:
    """Invert H/V, dispersion or ellipticity curves for Vs profiles, as `microzone invert` does.

    The result is an ensemble of layered models. With thickness h and velocity Vs, over the top 30 m
    of each::

        Vs30 = 30 / Σ (h / Vs)

    Parameters
    ----------
    survey
        A folder from `process_hvsr`, `process_array` or `process_ellipticity`. Leave it out where
        `settings` names the curves.
    out
        The folder for the results. The default is `survey`.
    settings
        The command's options.
    workers
        Processes to use. The default is one a core.
    scheduler
        The address of a dask.distributed cluster, on which the stations then run.
    progress
        Called with the step's name, the count done and the total.

    Returns
    -------
    Inverted
        A named tuple of `stations`, the whole table; `results`, each station's values by its name;
        and `failures`. `plot()` draws all the profiles. `plot(station)` draws one station's
        ensemble and fit, for which it may repeat that station's seeded search.

    Examples
    --------
    >>> import microzone
    >>> settings = microzone.InvertSettings(hv="demo/survey/curves/SY001.hv", models=2000)
    >>> inverted = microzone.invert(out="inverted", settings=settings)
    >>> row = inverted.results["SY001"]
    >>> row["vs30_method"], row["vs30_sigma"] > 0.2  # H/V alone leaves Vs30 in much doubt
    ('inversion', True)
    """
    if not (target := out or survey):
        raise InputError("Name a folder for the results with --out.")
    source, runner = Path(survey) if survey else None, Runner(workers, scheduler, progress)
    stations, results, failures, tasks = invert_step(
        source, Path(target), settings or InvertSettings(), runner
    )
    each = {task.name: Redrawing(task.work.figure, ()) for task in tasks}
    drawings = with_overview(profiles_overview(Path(target), results), each)
    return drawn_by(Inverted(stations, results, failures), drawings)
