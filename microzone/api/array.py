"""`microzone array`: from an array's noise to a dispersion curve."""

from pathlib import Path

from microzone.api.results.waves import ArrayResult
from microzone.calls import public
from microzone.study.array import array_step
from microzone.study.progress import Progress, silent
from microzone.study.settings import ArraySettings


@public
def process_array(
    *paths: str | Path,
    out: str | Path,
    settings: ArraySettings,
    progress: Progress = silent,
) -> ArrayResult:
    """Turn an array's noise into a Rayleigh dispersion curve, as `microzone array` does.

    FK and Capon pick the wavenumber k of the strongest plane wave. SPAC fits the mean coherence ρ
    of the sensors that are r apart. At a frequency f, the phase velocity c follows from::

        c = 2π·f / |k|        ρ(f, r) = J0(2π·f·r / c)

    Parameters
    ----------
    *paths
        The sensors' recordings, or folders of them.
    out
        The survey folder to write.
    settings
        The command's options. They must give `sensors`.
    progress
        Called with the step's name, the count done and the total.

    Returns
    -------
    ArrayResult
        A named tuple of `dispersion`, whose `curve` has frequency, velocity and sigma in Hz and
        m/s, and `synthetic`. `plot()` draws the curve, `plot("array")` the layout, and
        `plot("spac_1")` SPAC's rings.

    Examples
    --------
    Made-up noise crosses seven sensors at 300 m/s:

    >>> import microzone, numpy as np, obspy, pandas as pd
    >>> ring = np.append(0, 20 * np.exp(2j * np.pi * np.arange(6) / 6))
    >>> sensors = pd.DataFrame({"station": list("ABCDEFG"), "x": ring.real, "y": ring.imag})
    >>> sensors.round(3).to_csv("sensors.csv", index=False)
    >>> rng, hz = np.random.default_rng(0), np.fft.rfftfreq(6000, 1 / 50)
    >>> wave = np.fft.rfft(rng.normal(size=6000))
    >>> header = {"network": "SY", "channel": "HHZ", "sampling_rate": 50}
    >>> for name, x in zip(sensors["station"], sensors["x"]):
    ...     data = np.fft.irfft(wave * np.exp(-2j * np.pi * hz * x / 300))
    ...     data += rng.normal(0, 0.1, 6000)
    ...     obspy.Trace(data, header | {"station": name}).write(f"{name}.mseed")
    >>> files = [f"{name}.mseed" for name in sensors["station"]]
    >>> settings = microzone.ArraySettings(sensors="sensors.csv")
    >>> result = microzone.process_array(*files, out="array", settings=settings)
    >>> print(result.dispersion.curve["velocity"].median().round(-1))
    300.0
    """
    return ArrayResult(*array_step(paths, Path(out), settings, progress))
