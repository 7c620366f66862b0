"""What is read from an ensemble: Vs30 with its spread, a median profile, and Dinver's text."""

from typing import NamedTuple

import numpy as np

from microzone.errors import warn
from microzone.inversion.bedrock import BedrockScan
from microzone.inversion.model import DENSITY, THICKNESS, VP, VS, Ensemble, tops_m, vs30, vs_at
from microzone.numeric import LOGARITHM, Array
from microzone.site.evidence import HV_CURVES, KINDS
from microzone.site.relations import Estimate

_PROFILE_LAYERS = 48
# With no velocity in the data or from the user, an ensemble narrower than the usual one is only
# pressed against our default bounds.
_UNSCALED_LN_SIGMA = 0.3
_SHALLOWEST_ROCK_M = 1.0  # stands for an outcrop, whose depth has no logarithm


class ProfileRange(NamedTuple):
    """Thin layers; the last is the half-space, of thickness 0. The range holds 90% of models."""

    thickness: Array
    vs: Array
    vs_low: Array
    vs_high: Array


def lognormal(values: Array) -> Estimate:
    return Estimate(float(np.exp(np.log(values).mean())), float(np.log(values).std()))


def _is_scaled(ensemble: Ensemble, own_bounds: bool) -> bool:
    return own_bounds or any(fit.kind not in HV_CURVES for fit in ensemble.fits)


def vs30_with_floor(ensemble: Ensemble, *, own_bounds: bool) -> Estimate:
    """sigma = max(the ensemble's spread, a floor), which is higher where nothing sets the scale."""
    median, spread = lognormal(vs30(ensemble.models))
    scaled = _is_scaled(ensemble, own_bounds)
    floor = KINDS["inversion"].least_ln_sigma if scaled else _UNSCALED_LN_SIGMA
    return Estimate(median, max(spread, floor))


def bedrock_depth_m(
    ensemble: Ensemble, scan: BedrockScan | None, least_rock_vs: float, own_bounds: bool = False
) -> tuple[float | None, ...]:
    """The median, ln sigma and 90% range: the scan's, or else of the rock in H/V models.

    Rock begins where Vs reaches `least_rock_vs` and stays there. The half-space of a joint
    inversion is only where the wavelengths end, and gives no depth.
    """
    if scan and scan.rock_vs >= least_rock_vs:
        return scan.median_m, scan.ln_sigma, scan.low_m, scan.high_m
    if scan:
        warn(
            f"There is no bedrock depth: --rock has a Vs of {scan.rock_vs:g} m/s, under the "
            f"{least_rock_vs:g} m/s of --least-rock-vs. The figure shows the depths that fit."
        )
    if scan or all(fit.kind != "hv" for fit in ensemble.fits):
        return (None,) * 4
    vs, tops = ensemble.models[..., VS], tops_m(ensemble.models)
    rock = np.minimum.accumulate(vs[:, ::-1], axis=1)[:, ::-1] >= least_rock_vs
    share = rock[:, -1].mean()
    reaching = f"{share:.0%} of the profiles reach rock of {least_rock_vs:g} m/s"
    if share < 0.5:
        warn(
            f"There is no bedrock depth: {reaching} (--least-rock-vs). Their half-space begins "
            f"near {np.median(tops[:, -1]):.0f} m, with a Vs near {np.median(vs[:, -1]):.0f} m/s."
        )
        return (None,) * 4
    if share < 0.9:
        warn(f"Only {reaching}. The bedrock depth is theirs, and rock may lie deeper.")
    depths_m = np.where(rock, tops, np.inf).min(axis=1)[rock[:, -1]].clip(_SHALLOWEST_ROCK_M)
    (median, spread), (low, high) = lognormal(depths_m), np.quantile(depths_m, [0.05, 0.95])
    # A curve fixes depth over velocity, so where nothing sets the scale both err alike.
    floor = 0.0 if _is_scaled(ensemble, own_bounds) else _UNSCALED_LN_SIGMA
    least_low, least_high = map(float, LOGARITHM.interval(median, floor))
    return median, max(spread, floor), min(low, least_low), max(high, least_high)


def shown_depth_m(ensemble: Ensemble) -> float:
    """Past the half-space of nearly every model, and at least the 30 m of Vs30."""
    return max(1.15 * float(np.quantile(tops_m(ensemble.models)[:, -1], 0.9)), 35.0)


def profile_range(ensemble: Ensemble) -> ProfileRange:
    edges = np.round(shown_depth_m(ensemble) * np.linspace(0, 1, _PROFILE_LAYERS + 1) ** 1.6, 2)
    middles = np.append((edges[1:] + edges[:-1]) / 2, edges[-1])
    quantiles = np.quantile(vs_at(ensemble.models, middles), [0.5, 0.05, 0.95], axis=0)
    return ProfileRange(np.append(np.diff(edges), 0).round(2), *quantiles.round(1))


def dinver_text(ensemble: Ensemble, *, synthetic: bool) -> str:
    """A suite of layered models, as Geopsy's gpdc and gpprofile read it."""
    lines = ["# SYNTHETIC: inverted from made-up data"] if synthetic else []
    for number, (model, misfit) in enumerate(zip(ensemble.models, ensemble.misfits, strict=True)):
        lines += [f"# Layered model {number}: value={misfit:.6g}", str(len(model))]
        columns = model[:, [THICKNESS, VP, VS, DENSITY]]
        lines += [" ".join(f"{value:.6g}" for value in layer) for layer in columns]
    return "\n".join(lines) + "\n"
