"""`microzone spectra`: from strong-motion records to corrected series, spectra and a flatfile."""

from functools import partial
from pathlib import Path

from microzone.api.results.motion import SpectraResult, spectra_overview
from microzone.api.results.redrawing import Redrawing, with_overview
from microzone.calls import public
from microzone.study.progress import Progress, silent
from microzone.study.runner import Runner
from microzone.study.settings import SpectraSettings
from microzone.study.spectra.step import spectra_step
from microzone.views import drawn_by


@public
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
    inputs, runner = [Path(path) for path in paths], Runner(workers, None, progress)
    flatfile, failures, tasks, designs = spectra_step(
        inputs, Path(out), settings or SpectraSettings(), runner
    )
    each = {
        name: Redrawing(partial(task.work.figure, name), task.inputs)
        for name, task in tasks.items()
    }
    drawings = with_overview(spectra_overview(Path(out), flatfile), each)
    return drawn_by(SpectraResult(flatfile, failures), {**drawings, **designs})
