"""`microzone response`: from stations with profiles to their amplification and surface spectra."""

from pathlib import Path

from microzone.api.results.profiles import Responses, responses_overview
from microzone.api.results.redrawing import Redrawing, with_overview
from microzone.calls import public
from microzone.study.logged import Logged
from microzone.study.progress import Progress, silent
from microzone.study.response.step import response_step
from microzone.study.runner import Runner
from microzone.study.settings import ResponseSettings
from microzone.views import drawn_by


@public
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

    The analysis is equivalent-linear, for SH waves that rise through level layers. By default it
    is the mean of SHAKE's method and the frequency-dependent one. At a period T::

        amplification(T) = PSA at the surface / PSA on a rock outcrop

    It serves planning and screening, and does not replace a site-specific analysis.

    Parameters
    ----------
    table
        A station table, a file of borehole logs, or a survey folder.
    out
        The survey folder to write.
    settings
        The command's options. They must give the rock's shaking, by `hazard`, `rock_spectrum` or
        `motion`.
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
    runner = Runner(workers, scheduler, progress)
    progress("Reading", 0, 1)
    logged = Logged.read([Path(table)], Path(out), settings)
    stations, results, failures, tasks = response_step(logged, Path(out), settings, runner)
    each = {task.name: Redrawing(task.work.figure, ()) for task in tasks}
    drawings = with_overview(responses_overview(Path(out), results), each)
    return drawn_by(Responses(stations, results, failures), drawings)
