"""Dense linear algebra that the fit and the prediction share."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from functools import cache, partial

import numpy as np
from scipy.linalg import get_blas_funcs, get_lapack_funcs, lapack, solve_triangular
from threadpoolctl import ThreadpoolController

from microzone.errors import InputError
from microzone.numeric import Array

_PANEL_ROWS = 1024
_SMALL_SYSTEM = 2000
_LEAST_SINGLE = 1e-9  # added to K in single precision, or products would go subnormal and slow
_solve = partial(solve_triangular, lower=True, check_finite=False)

# glibc maps fresh pages for each array above a limit, which costs a third of a fit's time. It
# raises that limit to the largest block that has been freed.
np.empty(30_000_000, np.uint8)


@cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()


def threads_for(stations: int) -> AbstractContextManager[object]:
    """One thread for a small system, where NumPy's and SciPy's pools slow each other down."""
    return _thread_pools().limit(limits=1) if stations < _SMALL_SYSTEM else nullcontext()


def _factor(matrix: Array) -> Array:
    """The lower Cholesky factor. `matrix` is overwritten."""
    potrf = get_lapack_funcs("potrf", [matrix])
    factor, failed = potrf(matrix.T, lower=True, overwrite_a=True)
    if failed:
        raise InputError("The stations' covariance is singular. Merge those at one position.")
    return factor


def invert_in_place(matrix: Array) -> tuple[Array, float]:
    """The inverse and log-determinant of a covariance matrix, which is overwritten."""
    factor = _factor(matrix)
    log_determinant = 2 * float(np.log(np.diagonal(factor)).sum())
    half = lapack.dpotri(factor, lower=True, overwrite_c=True)[0]
    inverse = half.T + half
    inverse.flat[:: len(inverse) + 1] /= 2
    return inverse, log_determinant


def root_of(form: Array) -> Array:
    """Give R with RᵀR = `form`, in as few rows as its rank. Rounding may have left it singular."""
    root = np.zeros(form.shape)
    if not form.any():
        return root[:0]
    factor, pivots, rank, _ = lapack.dpstrf(form)
    root[:, pivots - 1] = np.triu(factor)
    return root[:rank]


class Cholesky:
    """K = L·Lᵀ, held as panels of rows, which takes half the memory of a square."""

    def __init__(
        self,
        size: int,
        block: Callable[[slice, slice], Array],
        precision: type = np.float64,
        first: "Cholesky | None" = None,
    ) -> None:
        """`block` gives the part of K at some rows and columns.

        `first` is the factor of K's first rows, where that is known. Its panels are shared.
        """
        self.precision = precision
        # Each has its rows, its left part and its triangle.
        self._panels: list[tuple[slice, Array, Array]] = [*first._panels] if first else []

        def part(rows: slice, columns: slice) -> Array:
            values: Array = block(rows, columns).astype(precision, copy=False)
            return values if precision is np.float64 else values + _LEAST_SINGLE

        for start in range(self._panels[-1][0].stop if self._panels else 0, size, _PANEL_ROWS):
            rows = slice(start, min(start + _PANEL_ROWS, size))
            left: Array = np.empty((start, rows.stop - start), precision)
            for columns, _, _ in self._panels:
                left[columns] = part(columns, rows)
            self._forward(left)
            corner = part(rows, rows)
            if start:
                corner -= get_blas_funcs("gemm", [left])(1, left.T, left.T, trans_b=True)
            self._panels.append((rows, left.T, _factor(corner)))

    def whiten(self, values: Array) -> Array:
        """L⁻¹·values. Its first rows depend on the first rows of K and of `values` alone."""
        return self._forward(values.astype(self.precision, order="C")).astype(float, copy=False)

    def unwhiten(self, whitened: Array) -> Array:
        """L⁻ᵀ·whitened, so that unwhiten(whiten(values)) = K⁻¹·values."""
        values: Array = whitened.astype(self.precision)
        for rows, left, triangle in reversed(self._panels):
            values[rows] = _solve(triangle, values[rows], trans="T")
            values[: rows.start] -= left.T @ values[rows]
        return values.astype(float, copy=False)

    def _forward(self, values: Array) -> Array:
        """Solve in place, for values in C order. All is SciPy's, or NumPy's threads would vie."""
        if not values.size:
            return values
        across = values.reshape(len(values), -1).T
        gemm, trsm = get_blas_funcs(("gemm", "trsm"), [values])
        for rows, left, triangle in self._panels:
            own = across[:, rows]
            if rows.start:
                own = gemm(
                    -1, across[:, : rows.start], left, 1, own, trans_b=True, overwrite_c=True
                )
            across[:, rows] = trsm(
                1, triangle, own, side=1, lower=True, trans_a=True, overwrite_b=True
            )
        return values
