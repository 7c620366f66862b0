"""A survey's site response analyses, as residuals from the site term at every period."""

import numpy as np
import pandas as pd

from microzone.errors import Gravity, warn
from microzone.numeric import Array
from microzone.site.amplification import (
    BETWEEN_KNOTS,
    KNOTS_S,
    LAYER_COLUMNS,
    SPECTRUM_PERIODS_S,
    analysis_weight,
    ln_site_spectrum,
)
from microzone.stations.analyses import numbers_of, rock_vs_ms, spectra_g
from microzone.stations.columns import AMPLIFICATIONS, listed

ANALYSIS_LN_SIGMA = 0.15  # what varied profiles do not show: the soil curves, and one dimension
_OTHER_SHAPE_FACTOR = 1.5
_OTHER_RETURN_FACTOR = 1.2


def residuals_of(stations: pd.DataFrame, vs30_ms: Array, pga_g: Array) -> tuple[Array, Array]:
    """Give each station's residual and its own error, a column a period. NaN is no evidence.

    residual = w · (ln amplification + site term(rock_vs) − site term(Vs30)), where w is
    `analysis_weight`. The whole error, with `ANALYSIS_LN_SIGMA`, is divided by w.
    """
    expected = ln_site_spectrum(vs30_ms, pga_g) - ln_site_spectrum(rock_vs_ms(stations), pga_g)
    ln_given = np.log(np.column_stack([numbers_of(stations, name) for name in AMPLIFICATIONS]))
    at_layers = ln_given - expected[:, LAYER_COLUMNS]
    whole = np.log(spectra_g(stations, "surface_sa") / spectra_g(stations, "rock_sa")) - expected
    residuals = np.where(np.isnan(whole), _between_layers(at_layers), whole)
    residuals[:, LAYER_COLUMNS] = at_layers

    sigmas = [np.nan_to_num(numbers_of(stations, f"{name}_sigma")) for name in AMPLIFICATIONS]
    own = np.column_stack([*sigmas, sigmas[-1]]) @ BETWEEN_KNOTS
    weight = analysis_weight(SPECTRUM_PERIODS_S, numbers_of(stations, "column_period")[:, None])
    weight = np.where(weight > 0, weight, np.nan)
    variance = (own**2 + ANALYSIS_LN_SIGMA**2) / weight**2 - ANALYSIS_LN_SIGMA**2
    return weight * residuals, np.sqrt(np.maximum(variance, 0))


def _between_layers(at_layers: Array) -> Array:
    """Interpolate, falling to 0 at the last knot. Beyond it, or beside a gap, nothing is known."""
    shares = BETWEEN_KNOTS[:3]
    unknown = (np.isnan(at_layers) @ shares > 0) | (np.array(SPECTRUM_PERIODS_S) > KNOTS_S[-1])
    return np.where(unknown, np.nan, np.nan_to_num(at_layers) @ shares)


def rock_shape(analyses: pd.DataFrame) -> Array | None:
    """Give the geometric mean of the whole rock spectra, each over its PGA. Warn if they differ."""
    rock_g = spectra_g(analyses, "rock_sa")
    whole = ~np.isnan(rock_g).any(axis=1)
    if not whole.any():
        return None
    ln_shapes = np.log(rock_g[whole] / rock_g[whole, :1])
    apart = np.ptp(ln_shapes, axis=0)
    if apart.max() > np.log(_OTHER_SHAPE_FACTOR):
        at, names = apart.argmax(), analyses["station"].to_numpy()[whole]
        warn(
            "The analyses' rock spectra differ in shape, by a factor of "
            f"{np.exp(apart[at]):.1f} at {SPECTRUM_PERIODS_S[at]:g} s between "
            f"{names[ln_shapes[:, at].argmin()]} and {names[ln_shapes[:, at].argmax()]}. The map's "
            "spectra take their mean. Run `microzone response` on all with one shaking.",
            Gravity.UNSAFE,
        )
    return np.asarray(np.exp(ln_shapes.mean(axis=0)))


def return_period(analyses: pd.DataFrame) -> float | None:
    """Give the return period in years that the analyses state. Warn if they state several."""
    years = numbers_of(analyses, "return_period")
    stated = np.sort(years[~np.isnan(years)])
    if not stated.size:
        return None
    if stated[-1] > _OTHER_RETURN_FACTOR * stated[0]:
        warn(
            "The analyses are for different return periods, in years: "
            f"{listed([f'{one:g}' for one in np.unique(stated)])}. The map mixes them, and states "
            "none. Run `microzone response` on all with one shaking.",
            Gravity.UNSAFE,
        )
        return None
    return float(stated[(stated.size - 1) // 2])
