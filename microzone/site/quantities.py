"""What is believed of each quantity of the ground before any station, and on which scale."""

import math
from typing import NamedTuple

from microzone.numeric import LOGARITHM, SQUARE_ROOT, Transform
from microzone.site.relations import IRAN_LN_FPEAK_MEAN

FREQUENCIES = ("f0", "f0_lowest")


class Prior(NamedTuple):
    """All is on the scale of `transform`. Each pair is a mean and its sigma."""

    level: tuple[float, float]  # of a region
    sigma: float  # of a place about that
    terrain: tuple[float, float]  # the change with one unit of the terrain's ln Vs30
    lowland: tuple[float, float] | None = None  # the level of deltas and coasts, if their own
    transform: Transform = LOGARITHM


PRIORS = {
    "f0": Prior((IRAN_LN_FPEAK_MEAN, 1.0), 0.7, (0.0, 1.0)),
    "a0": Prior((math.log(4), 0.5), 0.4, (0.0, 0.3)),
    "kg": Prior((math.log(10), 1.0), 0.8, (0.0, 0.5)),
    "bedrock_depth": Prior((math.log(50), 1.5), 0.8, (0.0, 1.0)),
    # Our judgement, and no fit: about 12 m, deeper up the slopes, and about 2 m on lowland.
    "water_table": Prior((3.5, 2.5), 1.2, (2.0, 3.0), (1.5, 0.7), SQUARE_ROOT),
}


def transform_of(quantity: str) -> Transform:
    """Give the transform of a stations' column, and of the layer that maps it."""
    return PRIORS[quantity].transform if quantity in PRIORS else LOGARITHM
