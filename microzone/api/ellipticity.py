"""`microzone ellipticity`: from recordings to the flank that an inversion reads."""

from functools import partial
from pathlib import Path

from microzone.api.results.waves import EllipticityResult
from microzone.calls import public
from microzone.study.ellipticity import ellipticity_step, mean_figure
from microzone.study.progress import Progress, silent
from microzone.study.runner import Runner
from microzone.study.settings import EllipticitySettings
from microzone.views import drawn_by


@public
def process_ellipticity(
    *paths: str | Path,
    out: str | Path,
    settings: EllipticitySettings | None = None,
    workers: int | None = None,
    progress: Progress = silent,
) -> EllipticityResult:
    """Measure Rayleigh-wave ellipticity from noise, as `microzone ellipticity` does.

    After Fäh et al. (2001), the wavelet amplitudes H and V are read at the vertical's strongest
    maxima t, and a quarter of the period T to either side. The picks are averaged in logs::

        ellipticity = sqrt((H(t - T/4)² + H(t + T/4)²) / 2) / V(t)

    Parameters
    ----------
    *paths
        Three-component noise of one site or one array, or folders of it.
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
    EllipticityResult
        A named tuple of `curve`, the stations' mean; `flank_hz`, the band to invert, or None;
        `stations`, each one's curve; and `synthetic`. `plot()` draws the mean, and `plot(station)`
        one station.

    Examples
    --------
    >>> import microzone
    >>> settings = microzone.EllipticitySettings(band=(0.5, 15), window=100, per_minute=5)
    >>> noise = "demo/recordings/SY001.mseed"
    >>> result = microzone.process_ellipticity(noise, out="ellipticity", settings=settings)
    >>> list(result.stations), result.synthetic
    (['SY001'], True)
    """
    inputs, runner = [Path(path) for path in paths], Runner(workers, None, progress)
    mean, stations, flank_hz, synthetic = ellipticity_step(
        inputs, Path(out), settings or EllipticitySettings(), runner
    )
    drawings = {"mean": partial(mean_figure, mean, stations, flank_hz)}
    drawings |= {n: partial(mean_figure, one, {n: one}, flank_hz) for n, one in stations.items()}
    own = {name: curves.ellipticity for name, curves in stations.items()}
    return drawn_by(EllipticityResult(mean.ellipticity, flank_hz, own, synthetic), drawings)
