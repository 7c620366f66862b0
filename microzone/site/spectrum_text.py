"""A spectrum in one cell of a table: pairs of period in s and acceleration in g."""

import numpy as np
from numpy.typing import ArrayLike

from microzone.numeric import Array
from microzone.site.amplification import SPECTRUM_PERIODS_S

_FORM = 'pairs of period and g, the periods rising and g above 0, as in "0:0.3 0.05:0.41"'


def spectrum_text(sa_g: ArrayLike) -> str:
    """Write a spectrum that is given at `SPECTRUM_PERIODS_S`."""
    pairs = zip(SPECTRUM_PERIODS_S, np.asarray(sa_g, dtype=float), strict=True)
    return " ".join(f"{period_s:g}:{g:.4g}" for period_s, g in pairs)


def parse_spectrum(text: object) -> Array:
    """Read a cell at `SPECTRUM_PERIODS_S`, with NaN where it says nothing.

    Other periods are interpolated in logarithms, and never extrapolated. Text of any other form
    raises a ValueError that states the right one.

    >>> parse_spectrum("0:0.3 0.05:0.4 0.2:1.6")[:6].round(2).tolist()
    [0.3, 0.4, 0.8, 1.2, 1.6, nan]
    """
    sa_g = np.full(len(SPECTRUM_PERIODS_S), np.nan)
    if not isinstance(text, str) or not text.strip():
        return sa_g
    try:
        periods_s, given_g = np.array([pair.split(":") for pair in text.split()], dtype=float).T
    except ValueError:
        raise ValueError(_FORM) from None
    rising = periods_s[0] >= 0 and (np.diff(periods_s) > 0).all()
    if not (rising and (given_g > 0).all() and np.isfinite(periods_s + given_g).all()):
        raise ValueError(_FORM)
    if periods_s[0] == 0:
        sa_g[0], periods_s, given_g = given_g[0], periods_s[1:], given_g[1:]
    if periods_s.size:
        wanted = np.log(SPECTRUM_PERIODS_S[1:])
        sa_g[1:] = np.exp(np.interp(wanted, np.log(periods_s), np.log(given_g), np.nan, np.nan))
    return sa_g
