"""What is believed of each quantity of the ground before any station, and on which scale."""

import math
from typing import NamedTuple

from microzone.numeric import LOGARITHM, SQUARE_ROOT, SquareRoot, Transform
from microzone.site.relations import IRAN_LN_FPEAK_MEAN

FREQUENCIES = ("f0", "f0_lowest")
LIQUEFACTION = ("lpi", "settlement_cm")  # mapped only near the holes that were assessed
LPI_LIMITS = (5.0, 15.0)  # between its classes: low, high and very high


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
    # √LPI is 3.2 ± 1.9 at the 332 sites of Rateria, Geyin & Maurer 2024. The rest is our judgement.
    "lpi": Prior((3.2, 2.5), 1.9, (0.0, 2.0), transform=SquareRoot(most=100.0)),
    "settlement_cm": Prior((3.0, 3.0), 1.9, (0.0, 2.0), transform=SQUARE_ROOT),
}


def transform_of(quantity: str) -> Transform:
    """Give the transform of a stations' column, and of the layer that maps it."""
    return PRIORS[quantity].transform if quantity in PRIORS else LOGARITHM
