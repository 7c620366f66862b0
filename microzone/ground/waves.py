"""Vertical SH waves in a column, as in SHAKE (Schnabel et al. 1972; Kramer 1996, chapter 7).

`inversion.transfer` gives only the surface's amplitude. A response needs the phase too, and the
strain in every layer.
"""

import numpy as np
from numba import njit
from numpy.typing import NDArray
from scipy.constants import g

from microzone.ground.column import SoilColumn
from microzone.numeric import Array

Complex = NDArray[np.complex128]


def transfer(
    column: SoilColumn, vs_ms: Array, damping: Array, hz: Array
) -> tuple[Complex, Complex]:
    """Over the rock outcrop's acceleration: the surface's, and the strain a g amid each layer.

    The complex modulus is G·(√(1 − 4D²) + 2iD), as in SHAKE91.
    """
    complex_vs = vs_ms * np.sqrt(np.sqrt(1 - 4 * damping**2) + 2j * damping)
    return _transfer(column.thickness_m, complex_vs, column.density, 2 * np.pi * hz)


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def _transfer(
    thickness_m: Array, vs: Complex, density: Array, omega: Array
) -> tuple[Complex, Complex]:
    # In a layer u = A·e^(ikz) + B·e^(−ikz). Only B/A and factors under 1 are carried, since A
    # itself overflows in a deep, damped column.
    layers, count = len(vs) - 1, len(omega)
    strain = np.empty((layers, count), np.complex128)
    passed = np.empty((layers, count), np.complex128)  # A of a layer over A of the next
    ratio = np.ones(count, np.complex128)  # B/A: all is reflected at the surface
    for i in range(layers):
        contrast = density[i] * vs[i] / (density[i + 1] * vs[i + 1])
        same, other = (1 + contrast) / 2, (1 - contrast) / 2
        half_delay, slowness = -0.5j * thickness_m[i] / vs[i], 1 / vs[i]
        for f in range(count):
            half = np.exp(half_delay * omega[f])  # e^(−ikh/2)
            whole = half * half
            at_base = ratio[f] * whole * whole
            below = same + other * at_base
            inverse = below.conjugate() * (1 / (below.real**2 + below.imag**2))
            passed[i, f] = whole * inverse
            strain[i, f] = half * inverse * (1 - ratio[f] * whole) * slowness
            ratio[f] = (other + same * at_base) * inverse
    rising = np.full(count, 0.5 + 0j)  # an outcrop doubles the rising wave
    # γ = ∂u/∂z = ik·(A·e^(ikz) − B·e^(−ikz)), and u = −acceleration/ω²
    per_g = np.array([-1j * g / w if w > 0 else 0j for w in omega])
    for i in range(layers - 1, -1, -1):
        for f in range(count):
            strain[i, f] *= rising[f] * per_g[f]
            rising[f] *= passed[i, f]
    return 2 * rising, strain
