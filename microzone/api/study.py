"""`microzone study`: from a project folder to a finished study."""

from pathlib import Path

from microzone.api.results.study import StudyPlan, StudyResult
from microzone.calls import public
from microzone.study.progress import Progress, silent
from microzone.study.project.run import Request, plan_project, run_project


@public
def run_study(
    folder: str | Path,
    *,
    hazard: str | None = None,
    magnitude: float | None = None,
    crs: str | None = None,
    out: str | Path | None = None,
    plan: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> StudyResult | StudyPlan:
    """Run all that a project folder's files allow, as `microzone study` does.

    Every decision is kept in the folder's `study.toml`, these arguments too. A later call runs
    only what has changed. What cannot be known from the files raises a `QuestionsError`.

    Parameters
    ----------
    folder
        Recordings, curves, logs, positions and GIS files, in any layout. They are never changed.
    hazard
        Standard 2800's: very-high, high, moderate or low. It adds the shaking.
    magnitude
        Of the design earthquake. With a hazard, it adds liquefaction.
    crs
        The system of projected positions that state none, such as EPSG:32639.
    out
        The folder of results. The default is `results` in the project's.
    plan
        Only say what each file is, what must be asked and what would run.
    workers
        Processes to use. The default is one a core.
    scheduler
        The address of a dask.distributed cluster, on which the stations then run.
    progress
        Called with the step's name, the count done and the total.

    Returns
    -------
    StudyResult or StudyPlan
        A dictionary with the keys of `--json`. A result also has the paths `out` and `map`, and
        `plot(layer)` draws a layer. A plan has no figure.

    Examples
    --------
    >>> import microzone
    >>> microzone.run_study("demo/", plan=True)["steps"][0]
    'H/V'
    """
    folder = Path(folder).expanduser()
    results = Path(out).expanduser() if out else folder / "results"
    given = {"hazard": hazard, "magnitude": magnitude, "crs": crs}
    flags = {name: value for name, value in given.items() if value is not None}
    request = Request(folder.resolve(), results.absolute(), flags, workers, scheduler, progress)
    if plan:
        return StudyPlan.of(folder.resolve().name, plan_project(request))
    return StudyResult.of(results, run_project(request))
