"""`microzone hvsr`: from a folder of recordings to a survey folder."""

from pathlib import Path

from microzone.api.results.hvsr import SurveyResult, curves_overview
from microzone.api.results.redrawing import Redrawing, with_overview
from microzone.calls import public
from microzone.study.hvsr.step import hvsr_step
from microzone.study.progress import Progress, silent
from microzone.study.runner import Runner
from microzone.study.settings import HvsrSettings
from microzone.views import drawn_by


@public
def process_hvsr(
    *paths: str | Path,
    out: str | Path,
    settings: HvsrSettings | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> SurveyResult:
    """Turn recordings into H/V curves, peaks and a station table, as `microzone hvsr` does.

    Each station goes through `noise_hvsr` or `earthquake_hvsr`. A second run does only the stations
    that changed.

    Parameters
    ----------
    *paths
        Recordings, finished curves, or folders of them.
    out
        The survey folder to write.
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
    SurveyResult
        A named tuple of `stations`, a data frame, and `failures`, each a name with the reason.
        `plot()` draws all the curves. `plot(station)` reads that station's files again and draws
        it.

    Examples
    --------
    >>> import microzone
    >>> settings = microzone.HvsrSettings(window=30, geometry="demo/positions.csv")
    >>> files = "demo/recordings/SY001.mseed", "demo/recordings/SY002.mseed"
    >>> survey = microzone.process_hvsr(*files, out="survey", settings=settings, workers=1)
    >>> survey.stations["station"].tolist(), survey.failures
    (['SY001', 'SY002'], [])
    >>> figure = survey.plot("SY002")
    """
    inputs, runner = [Path(path) for path in paths], Runner(workers, scheduler, progress)
    stations, failures, tasks = hvsr_step(inputs, Path(out), settings or HvsrSettings(), runner)
    each = {task.name: Redrawing(task.work.figure, task.inputs) for task in tasks}
    drawings = with_overview(curves_overview(Path(out), stations), each)
    return drawn_by(SurveyResult(stations, failures), drawings)
