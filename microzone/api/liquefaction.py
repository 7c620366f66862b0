"""`microzone liquefaction`: from SPT and cone logs to each hole's LPI, LSN and settlement."""

from functools import partial
from pathlib import Path

from microzone.api.results.liquefaction import Liquefied
from microzone.api.results.redrawing import Redrawing, with_overview
from microzone.calls import public
from microzone.errors import InputError
from microzone.figures.liquefaction import ranking_figure
from microzone.study.liquefaction.step import liquefaction_step
from microzone.study.logged import Logged
from microzone.study.progress import Progress, silent
from microzone.study.runner import Runner
from microzone.study.settings import LiquefactionSettings
from microzone.views import drawn_by


@public
def assess_liquefaction(
    *logs: str | Path,
    out: str | Path,
    settings: LiquefactionSettings,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> Liquefied:
    """Assess each hole's liquefaction, as `microzone liquefaction` does.

    At each test in saturated, sand-like soil down to 20 m::

        factor of safety = CRR · MSF · Kσ / (0.65 · PGA · σv / σ′v · rd)

    It serves screening on level ground, and knows nothing of lateral spreading or of a building.

    Parameters
    ----------
    *logs
        Files or folders of SPT and cone logs, or survey folders that hold them.
    out
        The survey folder to write.
    settings
        The command's options. They must give the `magnitude`, and the shaking by `hazard`,
        `rock_pga` or `surface_pga`, unless the holes come with their site response.
    workers
        Processes to use. The default is one a core.
    scheduler
        The address of a dask.distributed cluster, on which the holes then run.
    progress
        Called with the step's name, the count done and the total.

    Returns
    -------
    Liquefied
        A named tuple of `stations`, the whole table; `results`, each hole's values by its name; and
        `failures`. `plot()` ranks the holes, and `plot(hole)` draws one against depth.

    Examples
    --------
    >>> import microzone
    >>> from pathlib import Path
    >>> tests = [f"BH1,{depth},8,SP,1.5,yes" for depth in range(2, 22, 2)]
    >>> _ = Path("spt.csv").write_text("\\n".join(["hole,depth,N,USCS,GWT,synthetic", *tests]))
    >>> settings = microzone.LiquefactionSettings(magnitude=7, surface_pga=0.3)
    >>> assessed = microzone.assess_liquefaction("spt.csv", out="assessed", settings=settings)
    >>> assessed.results["BH1"]["lpi"] > 15
    True
    """
    if not logs:
        raise InputError("Name the files of SPT or cone logs to assess.")
    runner = Runner(workers, scheduler, progress)
    progress("Reading", 0, 1)
    logged = Logged.read(list(map(Path, logs)), Path(out), settings)
    stations, results, failures, tasks = liquefaction_step(logged, Path(out), settings, runner)
    each = {task.name: Redrawing(task.work.figure, ()) for task in tasks}
    drawings = with_overview(partial(ranking_figure, results), each)
    return drawn_by(Liquefied(stations, results, failures), drawings)
