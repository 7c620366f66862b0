"""The scale on which each quantity of the ground is normal."""

from microzone.numeric import LOGARITHM, SQUARE_ROOT, Transform

_MAY_BE_ZERO = {"water_table": SQUARE_ROOT}


def transform_of(quantity: str) -> Transform:
    """Give the transform of a stations' column, and of the layer that maps it."""
    return _MAY_BE_ZERO.get(quantity, LOGARITHM)
