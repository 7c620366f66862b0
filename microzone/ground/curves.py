"""How a soil's shear modulus falls, and its damping rises, with strain."""

from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from microzone.errors import InputError
from microzone.numeric import Array
from microzone.tables import Field, read_table

# Every curve is held at these strains (ratios, not percent), and is level beyond them.
STRAINS = np.geomspace(1e-6, 0.1, 101)
_PUBLISHED = {  # by pystrata's names
    "seed-idriss": "Seed & Idriss, Sand Mean",
    "idriss-sand": "Idriss (1990), Sand",
    "idriss-clay": "Idriss (1990), Clay",
}
_STRESS_STEP = 0.05  # in ln: stresses this close share a curve, within 1% of its own
_ATMOSPHERE_KPA, _CURVATURE, _CYCLES = 101.325, 0.919, 10
_MASING_CUBIC = ((-1.1143, 1.8618, 0.2523), (0.0805, -0.071, -0.0095), (-0.0005, 0.0002, 0.0003))
_FIELDS = (
    Field("strain_percent", "number", required=True, valid=(1e-7, 100)),
    Field("modulus_ratio", "number", required=True, valid=(1e-4, 1)),
    Field("damping_percent", "number", required=True, valid=(0, 45)),
)


@dataclass(frozen=True)
class SoilCurves:
    """`fixed` is one pair of curves for every soil. Without it they are Darendeli's (2001)."""

    name: str = "Darendeli 2001, by stress and plasticity"
    fixed: Array | None = None

    def of(self, stress_kpa: float, plasticity_index: float, ocr: float) -> Array:
        """G/Gmax and the damping ratio, two rows over `STRAINS`, at a mean effective stress."""
        if self.fixed is not None:
            return self.fixed
        return _darendeli(round(np.log(stress_kpa) / _STRESS_STEP), plasticity_index, ocr)


def on_strains(strains: ArrayLike, values: ArrayLike) -> Array:
    return np.interp(np.log(STRAINS), np.log(np.asarray(strains)), np.asarray(values))


def load_curves(source: str | Path | None) -> SoilCurves:
    """By name, or from a table of strain_percent, modulus_ratio and damping_percent."""
    name = str(source or "darendeli").lower()
    if name == "darendeli":
        return SoilCurves()
    if name in _PUBLISHED:
        from pystrata.site import SoilType

        soil = SoilType.from_published(model=_PUBLISHED[name])
        return SoilCurves(
            _PUBLISHED[name], np.array([soil.mod_reduc(STRAINS), soil.damping(STRAINS)])
        )
    if not (path := Path(str(source))).is_file():
        raise InputError(
            f"--curves {source} is no file, and none of darendeli, {', '.join(_PUBLISHED)}."
        )
    table = read_table(path, _FIELDS)
    rows = table.frame[[one.name for one in _FIELDS]]
    strain, modulus, damping = rows.to_numpy(float).T
    faults = {
        "a cell is blank. Give all three values.": rows.isna().any(axis=1).to_numpy(),
        "strains must rise down the table.": np.diff(strain, prepend=0) <= 0,
        "the modulus ratio rises with strain. Check the columns.": np.diff(modulus, prepend=1) > 0,
    }
    for fault, wrong in faults.items():
        if wrong.any():
            raise InputError(f"{table.where(rows.index[wrong][0])}: {fault}")
    if len(rows) < 2 or strain[-1] <= 0.1 or damping.max() < 0.5:
        raise InputError(
            f"{path.name}: give strain and damping in percent, not as ratios, and curves that "
            "reach past a strain of 0.1%."
        )
    curves = [on_strains(strain / 100, values) for values in (modulus, damping / 100)]
    return SoilCurves(f"those of {path.name}", np.array(curves))


@lru_cache(maxsize=4096)
def _darendeli(stress_step: int, plasticity_index: float, ocr: float) -> Array:
    """Darendeli's (2001) curves at 1 Hz and ten cycles, in his unit of percent until the end.

    pystrata has them too, but takes longer to import than a station takes to analyse.
    """
    atmospheres, strain = np.exp(stress_step * _STRESS_STEP) / _ATMOSPHERE_KPA, 100 * STRAINS
    reference = (0.0352 + 0.001 * plasticity_index * ocr**0.3246) * atmospheres**0.3483
    least = (0.8005 + 0.0129 * plasticity_index * ocr**-0.1069) * atmospheres**-0.2889
    x = strain / reference
    modulus = 1 / (1 + x**_CURVATURE)
    # Masing's damping of a plain hyperbola, and a cubic that corrects it for the curvature.
    plain = 100 / np.pi * (4 * (1 + x) * (x - np.log1p(x)) / x**2 - 2)
    masing = sum(
        np.polyval(row, _CURVATURE) * plain**power for power, row in enumerate(_MASING_CUBIC, 1)
    )
    added = (0.6329 - 0.00566 * np.log(_CYCLES)) * modulus**0.1 * masing
    return np.array([modulus, (least + np.maximum.accumulate(added)) / 100])
