"""Does the reported 90% interval hold the true Vs30? Synthetic profiles, default bounds.

Run as `python -m benchmarks.calibration_joint [PROFILES [FIRST_SEED]]`. The profiles and the noise
are on purpose not drawn from the inversion's own prior and likelihood.
"""

import sys
import time

import numpy as np

from benchmarks.report import heading, row, verdict
from microzone.inversion import modes
from microzone.inversion.joint import (
    JointSettings,
    MeasuredCurve,
    default_joint_bounds,
    invert_joint,
)
from microzone.inversion.model import vs30
from microzone.numeric import Array


def random_profile(random: np.random.Generator) -> Array:
    """Two to seven soil layers that stiffen with depth, with a water table, on rock."""
    soils = random.integers(2, 8)
    bottoms = np.cumsum(random.uniform(0.5, 1.5, soils) * 1.5 ** np.arange(soils))
    bottoms *= np.exp(random.uniform(np.log(15), np.log(120))) / bottoms[-1]
    thickness = np.diff(bottoms, prepend=0)
    middles = bottoms - thickness / 2
    trend = random.uniform(100, 350) * (1 + middles / 3) ** random.uniform(0.1, 0.4)
    vs = np.sort(trend * random.lognormal(0, 0.12, soils))
    vs = np.append(vs, min(vs[-1] * random.uniform(1.5, 3.5), 3000))
    vp = vs * random.uniform(1.7, 2.3, soils + 1)
    wet = np.append(middles, np.inf) > random.uniform(2, 60)
    vp[wet] = np.maximum(vp[wet], 1500)
    density = np.append(random.uniform(1700, 2100, soils), random.uniform(2100, 2500))
    return np.column_stack([[*thickness, 0], vs, vp, density])


def measured(
    frequency: Array, true: Array, sigma: float, random: np.random.Generator
) -> MeasuredCurve:
    """Scatter from point to point, plus an offset and a slow wave along the curve."""
    along = np.linspace(0, np.pi * random.uniform(1, 3), len(true)) + random.uniform(0, 2 * np.pi)
    smooth = (random.normal() + random.normal() * 2**0.5 * np.sin(along)) / 2**0.5
    noise = 0.8 * random.normal(size=len(true)) + 0.6 * smooth
    return MeasuredCurve(frequency, true * np.exp(sigma * noise), np.full(len(true), sigma))


def survey(model: Array, random: np.random.Generator) -> tuple[MeasuredCurve, MeasuredCurve]:
    """The band that an array of random size resolves, and the flank above the ellipticity peak."""
    grid = np.geomspace(0.3, 60, 120)
    wavelength = modes.phase_velocity(model, grid) / grid
    band = grid[(wavelength > random.uniform(5, 20)) & (wavelength < random.uniform(60, 200))]
    array_hz = np.geomspace(band[0], band[-1], 20)
    peak_hz = grid[np.nanargmax(modes.ellipticity(model, grid))]
    flank_hz = peak_hz * np.geomspace(1.15, 1.7, 8)
    sigma = random.uniform(0.03, 0.06)
    return (
        measured(array_hz, modes.phase_velocity(model, array_hz), sigma, random),
        measured(flank_hz, modes.ellipticity(model, flank_hz), 0.15, random),
    )


def main(profiles: int = 100, first_seed: int = 1000) -> None:
    heading(
        f"Vs30 of {profiles} synthetic profiles",
        *("Data", "In the 90% interval", "Median error", "Bias", "Median ln σ", "CPU s each"),
        "80–97%, under 5%",
    )
    for name, joint in (("Dispersion", False), ("Dispersion and ellipticity", True)):
        errors, spreads, start = np.empty(profiles), np.empty(profiles), time.process_time()
        for index in range(profiles):
            random = np.random.default_rng(first_seed + index)
            model = random_profile(random)
            dispersion, flank = survey(model, random)
            curves = dispersion, flank if joint else None
            bounds = default_joint_bounds(*curves)
            ln_vs30 = np.log(
                vs30(invert_joint(*curves, bounds, JointSettings(), seed=index).models)
            )
            errors[index], spreads[index] = ln_vs30.mean() - np.log(vs30(model)), ln_vs30.std()
        inside, error = np.mean(abs(errors) < 1.645 * spreads), np.median(abs(np.expm1(errors)))
        row(
            *(name, f"{inside:.0%}", f"{error:.1%}", f"{errors.mean():+.1%}"),
            f"{np.median(spreads):.3f}",
            f"{(time.process_time() - start) / profiles:.1f}",
            verdict(bool(0.8 <= inside <= 0.97 and error < 0.05)),
        )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
