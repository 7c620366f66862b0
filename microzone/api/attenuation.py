"""`microzone attenuation`: from earthquake records to Q and its power law."""

from pathlib import Path

from microzone.api.results.motion import AttenuationResult
from microzone.calls import public
from microzone.study.attenuation import attenuation_step
from microzone.study.progress import Progress, silent
from microzone.study.settings import AttenuationSettings


@public
def process_attenuation(
    *paths: str | Path,
    out: str | Path,
    settings: AttenuationSettings | None = None,
    progress: Progress = silent,
) -> AttenuationResult:
    """Measure the shear-wave quality factor Q, as `microzone attenuation` does.

    In each band, the S amplitude A at a distance R is fitted with the spreading G and the velocity
    v of the settings. Then a power law is fitted to the bands that are resolved::

        ln A - ln G(R) = the earthquake's own level - π·f·R / (Q·v)        Q = Q0·f^α

    Parameters
    ----------
    *paths
        Records of one earthquake or many, or folders of them.
    out
        The survey folder to write.
    settings
        The command's options.
    progress
        Called with the step's name, the count done and the total.

    Returns
    -------
    AttenuationResult
        A named tuple. `bands` and `laws` hold Q and its power law by component; `records` and
        `amplitudes` are data frames; `failures` names what was left out. `plot()` draws Q,
        `plot("decay")` the fits, and `plot("STATION__EVENT")` a record's windows.

    Examples
    --------
    A made-up earthquake fades with Q = 200 at four stations:

    >>> import microzone, numpy as np
    >>> from obspy.io.sac import SACTrace
    >>> time, hz = np.arange(3000) / 50, np.fft.rfftfreq(3000, 1 / 50)
    >>> source = np.random.default_rng(0).normal(size=3000) * (time < 8)
    >>> event = {"evla": 35, "evlo": 51, "evdp": 10, "o": 10, "knetwk": "SY", "idep": "iacc"}
    >>> for km in (20, 40, 60, 80):
    ...     r = np.hypot(km, 10)
    ...     p, s = (np.roll(source, round(50 * (10 + r / v))) for v in (6, 3.5))
    ...     fading = np.exp(-np.pi * hz * r / (200 * 3.5)) / r
    ...     for channel, wave in (("HNN", s), ("HNE", s), ("HNZ", 0.3 * (p + s))):
    ...         data = np.fft.irfft(np.fft.rfft(wave) * fading).astype("f4")
    ...         place = {"kstnm": f"S{km}", "stla": 35 + km / 111, "stlo": 51, "kcmpnm": channel}
    ...         SACTrace(data=data, delta=0.02, **event, **place).write(f"S{km}.{channel}.sac")
    >>> from glob import glob
    >>> settings = microzone.AttenuationSettings(bands=(3, 4, 5, 6))
    >>> result = microzone.process_attenuation(*glob("*.sac"), out="q", settings=settings)
    >>> [int(round(band.q, -2)) for band in result.bands["both"]]
    [200, 200, 200]
    """
    inputs, settings = [Path(path) for path in paths], settings or AttenuationSettings()
    return AttenuationResult(*attenuation_step(inputs, Path(out), settings, progress))
