"""A local relation from pairs of a frequency and a value, and the file that a build reads."""

import json
import math
from pathlib import Path
from typing import Any

from microzone.errors import InputError, warn
from microzone.site.calibration import PowerFit, PowerLaw, fit_power_law
from microzone.site.relations import LN_10, PEAK_RELATIONS
from microzone.site.thickness import THICKNESS_LAWS
from microzone.stations.pairs import Pairs

LABELS = {"vs30": "Vs30 (m/s)", "thickness": "Thickness (m)"}
PUBLISHED = {
    "vs30": {
        law.credit: PowerLaw(10**law.log10_intercept, law.exponent)
        for law in PEAK_RELATIONS.values()
    },
    "thickness": {
        law.credit: PowerLaw(law.coefficient_m, law.exponent) for law in THICKNESS_LAWS.values()
    },
}
_FEW_POINTS = 10
_FAR_BELOW_THE_DATA = 1.5  # a factor in frequency
_LEAST_LN_SIGMA = 0.01  # a map cannot be kriged about a relation with no scatter at all


def fit_pairs(pairs: Pairs, name: str, lowest_hz: float | None) -> PowerFit:
    """Fit the power law of the table `name`. Refuse one that runs the wrong way; warn if weak."""
    try:
        fit = fit_power_law(pairs.rows["frequency_hz"], pairs.rows["observed"])
    except InputError as error:
        reasons = "".join(f"; {count} left out: {why}" for why, count in pairs.left_out.items())
        raise InputError(f"{name} has {len(pairs.rows)} usable rows{reasons}. {error}") from error
    rises = pairs.target == "vs30"
    if (fit.exponent > 0) != rises:
        raise InputError(
            f"{name} gives {formula_of(pairs, fit)}, but {pairs.target} should "
            f"{'rise' if rises else 'fall'} with frequency. Check the columns "
            f"({' on '.join(pairs.headers)}), or fit one kind of ground with --where."
        )
    if fit.count < _FEW_POINTS:
        warn(f"With only {fit.count} points the sigma is itself uncertain, and may be too small.")
    if abs(fit.exponent) < 2 * fit.exponent_error:
        warn("The exponent is within two standard errors of 0: frequency explains little here.")
    if fit.lowest_hz > _FAR_BELOW_THE_DATA * (lowest_hz or math.inf):
        warn(
            f"The lowest point is at {fit.lowest_hz:.3g} Hz, so the relation is extrapolated from "
            f"there down to --lowest-hz {lowest_hz:g}."
        )
    return fit


def relation_toml(pairs: Pairs, fit: PowerFit, path: Path, limit_hz: float) -> str:
    """Write the relation, which holds from `limit_hz`, as a build's settings file."""
    label = "SYNTHETIC " if pairs.synthetic else ""
    ln_sigma = max(fit.ln_sigma, _LEAST_LN_SIGMA)
    settings: dict[str, Any] = {
        "name": "local",
        "credit": f"{label}local fit to {fit.count} points of {path.name}",
        "exponent": fit.exponent,
        "lowest_hz": limit_hz,
    }
    if pairs.target == "vs30":
        settings["log10_intercept"] = math.log10(fit.coefficient)
        settings["log10_sigma"] = ln_sigma / LN_10
    else:
        settings |= {"highest_hz": fit.highest_hz, "coefficient_m": fit.coefficient}
        settings |= {"ln_sigma": ln_sigma, "frequency": pairs.frequency}
    settings |= {"synthetic": True} if pairs.synthetic else {}
    lines = [f"{key} = {json.dumps(value, ensure_ascii=False)}" for key, value in settings.items()]
    return "\n".join([f"# {label}{formula_of(pairs, fit)}", *lines, ""])


def formula_of(pairs: Pairs, fit: PowerFit) -> str:
    """Write the fitted relation in one line."""
    return f"{LABELS[pairs.target]} = {fit.coefficient:.1f} * {pairs.frequency}^{fit.exponent:.2f}"
