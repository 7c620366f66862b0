"""Vertical SH waves in a column, as in SHAKE (Schnabel et al. 1972; Kramer 1996, chapter 7).

`inversion.transfer` gives only the surface's amplitude. A response needs the phase too, and the
strain in every layer.
"""

from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray
from scipy.constants import g

from microzone.ground.column import SoilColumn
from microzone.numeric import Array

Complex = NDArray[np.complex128]


class Transfer(NamedTuple):
    """What an acceleration of the input becomes, by frequency."""

    surface: Complex
    strain: Complex  # a g, amid each layer
    outcrop: Complex  # of the half-space


def complex_vs(vs_ms: Array, damping: Array) -> Complex:
    """Give the velocity of the modulus G·(√(1 − 4D²) + 2iD), after Dormieux & Canou (1990)."""
    return np.asarray(vs_ms * np.sqrt(np.sqrt(1 - 4 * damping**2) + 2j * damping))


def transfer(column: SoilColumn, vs: Complex, hz: Array, *, within: bool = False) -> Transfer:
    """Pass waves through a column. `vs` has a value a layer, or a row a layer over `hz`.

    The input is the half-space's outcrop, 2A, or `within` the motion at its top, A + B.
    """
    by_layer = np.ascontiguousarray(vs.reshape(len(vs), -1))
    omega = 2 * np.pi * hz
    return Transfer(*_transfer(column.thickness_m, by_layer, column.density, omega, within))


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def _inverse(value: complex) -> complex:
    return value.conjugate() * (1 / (value.real**2 + value.imag**2))


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def _transfer(
    thickness_m: Array, vs: Complex, density: Array, omega: Array, within: bool
) -> tuple[Complex, Complex, Complex]:
    # In a layer u = A·e^(ikz) + B·e^(−ikz). Only B/A and factors under 1 are carried, since A
    # itself overflows in a deep, damped column.
    layers, count = len(vs) - 1, len(omega)
    strain = np.empty((layers, count), np.complex128)
    passed = np.empty((layers, count), np.complex128)  # A of a layer over A of the next
    ratio = np.ones(count, np.complex128)  # B/A: all is reflected at the surface
    same = other = slowness = 0j
    for i in range(layers):
        for f in range(count):
            if f < vs.shape[1]:
                contrast = density[i] / density[i + 1] * vs[i, f] * _inverse(vs[i + 1, f])
                same, other = 0.5 * (1 + contrast), 0.5 * (1 - contrast)
                slowness = _inverse(vs[i, f])
            half = np.exp(-0.5j * (thickness_m[i] * omega[f]) * slowness)  # e^(−ikh/2)
            whole = half * half
            at_base = ratio[f] * whole * whole
            inverse = _inverse(same + other * at_base)
            passed[i, f] = whole * inverse
            strain[i, f] = half * inverse * (1 - ratio[f] * whole) * slowness
            ratio[f] = (other + same * at_base) * inverse
    rising = 1 / (1 + ratio) if within else np.full(count, 0.5 + 0j)
    outcrop = 2 * rising
    # γ = ∂u/∂z = ik·(A·e^(ikz) − B·e^(−ikz)), and u = −acceleration/ω²
    per_g = np.array([-1j * g / w if w > 0 else 0j for w in omega])
    for i in range(layers - 1, -1, -1):
        for f in range(count):
            strain[i, f] *= rising[f] * per_g[f]
            rising[f] *= passed[i, f]
    return 2 * rising, strain, outcrop
