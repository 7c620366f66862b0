"""The earthquake and the water for which a hole is assessed, and what is taken for missing data."""

from dataclasses import dataclass
from typing import Literal

DEFAULT_FINES = 0.0
DEFAULT_ENERGY_PERCENT = 45.0
DEFAULT_AREA_RATIO = 0.8
# Light ground is worse for loose sand under high water, and heavy ground for the rest.
DEFAULT_WEIGHTS_KN_M3 = (16.0, 21.0)

DEFAULTS = {
    "fines": "no fines, as clean sand",
    "energy": f"{DEFAULT_ENERGY_PERCENT:g}% energy, as a donut hammer on a rope",
    "unit_weight": "{:g} or {:g} kN/m³, whichever is worse for the hole".format(
        *DEFAULT_WEIGHTS_KN_M3
    ),
    "cone_unit_weight": "a unit weight estimated from the cone's own readings",
    "friction": "the sleeve friction of the readings beside them",
    "area_ratio": f"a cone's area ratio of {DEFAULT_AREA_RATIO:g}",
}


@dataclass(frozen=True)
class Conditions:
    """`pga_g` is at the surface. `energy_percent` is for tests that state none.

    `water_m` is the depth to water in the earthquake. Water that stands on the ground carries no
    shear and adds no effective stress, so it counts as water at the surface. A cone always takes
    the method `bi2014`.
    """

    pga_g: float
    magnitude: float
    water_m: float
    method: Literal["bi2014", "youd2001"] = "bi2014"
    energy_percent: float | None = None
