"""Flat layers over a half-space, and sets of such models."""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from microzone.errors import InputError
from microzone.numeric import Array

# A model is an array of layers × these columns, in SI units. The half-space's thickness is 0.
PARAMETERS = ("thickness", "vs", "vp", "density", "qs", "qp")
THICKNESS, VS, VP, DENSITY, QS, QP = range(6)
LEAST_VP_OVER_VS = (4 / 3) ** 0.5  # below it the bulk modulus is negative


# Density (kg/m³) and Qs where the bounds give none. The two inversions keep a pair each, since
# a common one would move their results. H/V feels Q, so that inversion searches about its Qs.
# Surface waves do not, so the joint inversion's Qs serves only the bedrock scan.
def typical_for_hv(vs: float) -> tuple[float, float]:
    root = math.sqrt(vs / 250)
    return 1490 + 310 * root, 22 * math.sqrt(root)  # 1800 kg/m³ at 250 m/s, 2600 at 3200 m/s


def typical_for_joint(vs: float) -> tuple[float, float]:
    return min(max(1800 + 300 * math.log(vs / 200), 1500), 2700), max(vs / 10, 5)


def layer_name(index: int, layers: int) -> str:
    return f"layer {index + 1}" + (" (the half-space)" if index == layers - 1 else "")


def check_model(model: Array, source: str = "The model") -> None:
    """Refuse a model that no ground could be."""
    for index, layer in enumerate(model):
        place = f"{source}, {layer_name(index, len(model))}"
        first = VS if index == len(model) - 1 else THICKNESS
        for name, value in zip(PARAMETERS[first:], layer[first:], strict=True):
            if not value > 0:
                raise InputError(f"{place}: {name} is {value:g}. It must be above 0.")
        if layer[VP] <= LEAST_VP_OVER_VS * layer[VS]:
            raise InputError(
                f"{place}: Vs {layer[VS]:g} with Vp {layer[VP]:g} m/s is impossible. Vp must be "
                f"more than {LEAST_VP_OVER_VS:.2f} times Vs. Are the two swapped?"
            )


def tops_m(models: Array) -> Array:
    """The depth to each layer's top, for one model or many."""
    return np.cumsum(models[..., THICKNESS], axis=-1) - models[..., THICKNESS]


def vs_at(models: Array, depths_m: ArrayLike) -> Array:
    """Vs in each of many models at each depth."""
    layer = (tops_m(models)[:, None, :] <= np.asarray(depths_m)[None, :, None]).sum(axis=-1) - 1
    return np.take_along_axis(models[..., VS], layer, axis=1)


def vs30(models: Array) -> Array:
    """For one model or many."""
    tops = np.minimum(tops_m(models), 30)
    return 30 / np.sum(np.diff(tops, append=30) / models[..., VS], axis=-1)


@dataclass(frozen=True)
class Fit:
    """One target curve, and what the ensemble's models predict for it."""

    kind: str  # "hv", "ellipticity", or a `MeasuredCurve.kind` of velocities in m/s
    frequency_hz: Array
    observed: Array
    ln_sigma: Array
    predicted: Array  # models × frequencies


@dataclass(frozen=True)
class MisfitSurface:
    """The misfit over two parameters, with the others held at the best model's."""

    labels: tuple[str, str]
    x: Array
    y: Array
    misfit: Array  # len(y) × len(x)
    best: tuple[float, float]


@dataclass(frozen=True)
class Ensemble:
    """Models that the data allow, each as likely as the next, the best fit first."""

    models: Array  # models × layers × parameters
    misfits: Array
    fits: tuple[Fit, ...]
    constrained_depth_m: float  # below it the bounds speak, not the data
    evaluated: int  # forward models tried
    surface: MisfitSurface | None = None
    warnings: tuple[str, ...] = field(default_factory=tuple)
