"""A hammer's energy and a cone's area ratio, where a list of holes gives them."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from microzone.errors import Gravity, warn
from microzone.stations.boreholes.cells import property_values
from microzone.stations.boreholes.fields import AREA_RATIO, ENERGY
from microzone.stations.boreholes.hole import Hole
from microzone.tables.headers import Wanted
from microzone.tables.text import cell_text, quoted

_EQUIPMENT = Wanted((ENERGY, AREA_RATIO), None, False)
EQUIPMENT = (ENERGY.name, AREA_RATIO.name)
# A log of N60 or of qt has these, whatever the equipment was.
_ONCE_CORRECTED = {ENERGY.name: 60.0, AREA_RATIO.name: 1.0}


@lru_cache(maxsize=1000)  # every hole asks of the same headers
def equipment_under(header: str) -> str | None:
    """Give which of `EQUIPMENT` a header names, if either."""
    return next(iter(_EQUIPMENT.recognised([header])), None)


def with_equipment(hole: Hole, rows: Iterable[Mapping[Any, Any]]) -> Hole:
    """Give the hole what its rows in lists of holes state, wherever its log states none."""
    stated = dict.fromkeys(
        (header, cell_text(cell))
        for row in rows
        for header, cell in row.items()
        if equipment_under(header) and pd.notna(cell)
    )
    for header, text in stated:
        if hole.spt and equipment_under(header) == ENERGY.name:
            energy = _filled(hole.name, hole.spt.energy_percent, header, text)
            hole = replace(hole, spt=hole.spt._replace(energy_percent=energy))
        elif hole.cone and equipment_under(header) == AREA_RATIO.name:
            ratio = _filled(hole.name, np.array(hole.cone.area_ratio), header, text)
            hole = replace(hole, cone=hole.cone._replace(area_ratio=float(ratio)))
    return hole


def _filled(hole: str, logged: Any, header: str, text: str) -> Any:
    name = equipment_under(header) or ""
    (value,), (is_bad,) = property_values(name, header, [text])
    unused = f"Hole {hole}: {quoted(text)} in {quoted(header)} is not used"
    own = logged[~np.isnan(logged) & (logged != _ONCE_CORRECTED[name])]
    if is_bad:
        warn(f"{unused}, since it is no {name.replace('_', ' ')}.", Gravity.DROPPED)
    elif (differs := np.abs(own / value - 1) > 1e-3).any():
        warn(f"{unused} where its log has its own, {own[differs][0]:g}.", Gravity.DROPPED)
    return np.where(np.isnan(logged), value, logged)
