"""One hole of `microzone liquefaction`: its row, its tests and its figure."""

import math
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from microzone.errors import InputError
from microzone.figures.canvas import save
from microzone.figures.liquefaction import liquefaction_figure
from microzone.ground.liquefaction.assessment import Assessment, Conditions, assess_hole
from microzone.ground.liquefaction.screening import ROCK
from microzone.messages import Words
from microzone.numeric import Z_90
from microzone.publish.page.logs import drawn_log
from microzone.stations.assessments import MOST_STRAIN_PERCENT
from microzone.stations.boreholes.hole import Hole
from microzone.study.liquefaction.conditions import SurfacePga, Water
from microzone.study.runner import Row
from microzone.tables import write_csv

CAUTION = (
    "For screening on level ground: it knows nothing of lateral spreading or of a building's load."
)
METHODS = {"bi2014": "Boulanger & Idriss (2014)", "youd2001": "Youd et al. (2001)"}
SHAKINGS = {
    "stated": "as stated",
    "analysis": "by the hole's own site response",
    "site_term": "by the site term on the rock's",
}
_WATERS = {
    "hole": "as logged",
    "dry": "the base of a dry hole",
    "stated": "as stated for holes with none",
    "mapped": "mapped from other holes",
}
_SOIL_BLOWS = 30  # a sand with fewer may liquefy
_RESISTANCE_LN_SIGMA = {"spt": 0.13, "cone": 0.2}  # Boulanger & Idriss (2014)


@dataclass(frozen=True)
class LiquefactionWork:
    """One hole's task."""

    name: str
    stem: str
    hole: Hole
    pga: SurfacePga
    water: Water
    conditions: Conditions
    synthetic: bool
    draws: bool

    def __call__(self, folder: Path) -> Row:
        worst, *others = self._assessments()
        row = self._row(worst)
        self._write(folder / row["liquefaction_tests"], worst)
        for other in others:
            row["liquefaction_other_tests"] = f"tests/{self.stem}.{other.log}.csv"
            row["liquefaction_other_lpi"] = round(other.lpi, 2)
            self._write(folder / row["liquefaction_other_tests"], other)
        if self.draws:
            row["liquefaction_figure"] = f"figures/{self.stem}.liquefaction.png"
            path = folder / row["liquefaction_figure"]
            save(self._figure(worst, row), path, synthetic=self.synthetic)
        return row | {
            "defaults": worst.assumed,
            "gravel": worst.gravel,
            "soft_rock": _soft_rock(worst),
        }

    def figure(self) -> Figure:
        worst = self._assessments()[0]
        return self._figure(worst, self._row(worst))

    def _assessments(self) -> list[Assessment]:
        """One for each of its logs, the worst first."""
        if not (found := assess_hole(self.hole, self.conditions)):
            raise InputError("It has no blow count or cone reading that can be assessed.")
        return sorted(found, key=lambda one: (-one.lpi, -one.settlement_cm, one.is_lower_bound))

    def _row(self, result: Assessment) -> Row:
        assumed = [name for name, count in result.assumed.items() if count]
        if self.water.source in ("stated", "mapped"):
            assumed.append(f"water_{self.water.source}")
        low, high = self._range(result)
        # The range of a lower bound reaches up to all that its untested ground could add.
        more_lpi, more_cm = 0.0, 0.0
        if result.is_lower_bound:
            more_lpi, more_cm = result.untested_lpi, MOST_STRAIN_PERCENT * result.untested_m
        factors = result.tests["safety_factor"]
        least = float(np.nanmin(factors, initial=np.inf))
        return {
            "lpi": round(result.lpi, 2),
            "lpi_low90": round(low.lpi, 2),
            "lpi_high90": round(high.lpi + more_lpi, 2),
            "lsn": round(result.lsn, 2),
            "settlement_cm": round(result.settlement_cm, 2),
            "settlement_cm_low90": round(low.settlement_cm, 2),
            "settlement_cm_high90": round(high.settlement_cm + more_cm, 2),
            "lpi_is_lower_bound": bool(result.is_lower_bound),
            "liquefaction_least_factor": round(least, 3) if math.isfinite(least) else None,
            "liquefaction_depth_m": round(result.depth_m, 2),
            "liquefaction_untested_m": round(result.untested_m, 2),
            "liquefaction_untested_lpi": round(result.untested_lpi, 4),
            "liquefaction_log": result.log,
            "liquefaction_method": result.method,
            "liquefaction_magnitude": self.conditions.magnitude,
            "liquefaction_pga_g": round(self.pga.g, 4),
            "liquefaction_shaking": self.pga.source,
            "liquefaction_rock_pga_g": self.pga.rock_g,
            "liquefaction_rock_file": self.pga.rock_file,
            "liquefaction_water_m": self.water.depth_m,
            "liquefaction_assumed": " ".join(assumed) or None,
            "liquefaction_gravel": bool(result.gravel),
            "liquefaction_tests": f"tests/{self.stem}.csv",
        }

    def _range(self, result: Assessment) -> tuple[Assessment, Assessment]:
        """The hole at each end of the 90% range of demand over resistance.

        The median resistance lies one sigma above the design curve, and every factor of safety
        goes as 1 / PGA. So an end is the PGA times exp(−σr ± 1.645·√(σr² + σs²)).
        """
        own = _RESISTANCE_LN_SIGMA[result.log]
        spread = Z_90 * math.hypot(own, self.pga.ln_sigma)
        ends = []
        for ln_factor in (-own - spread, -own + spread):
            shaken = replace(self.conditions, pga_g=self.pga.g * math.exp(ln_factor))
            ends += [one for one in assess_hole(self.hole, shaken) if one.log == result.log]
        return ends[0], ends[1]

    def _write(self, path: Path, result: Assessment) -> None:
        table = pd.DataFrame({name: _rounded(cells) for name, cells in result.tests.items()})
        write_csv(table.assign(synthetic=True) if self.synthetic else table, path)

    def _figure(self, result: Assessment, row: Row) -> Figure:
        note = (
            f"{METHODS[result.method]}, magnitude {self.conditions.magnitude:g}. Surface PGA "
            f"{self.pga.g:.3g} g, {SHAKINGS[self.pga.source]}. Water at {self.water.depth_m:g} m, "
            f"{_WATERS[self.water.source]}. {CAUTION}"
        )
        strata = drawn_log(self.hole).get("strata", [])
        title = f"{self.name}: {summary(row)}"
        return liquefaction_figure(result.tests, strata, self.water.depth_m, Words(), title, note)


def _soft_rock(result: Assessment) -> bool:
    """Whether a test that is screened out as rock has the blow count of a soil."""
    tests = result.tests
    return result.log == "spt" and bool(np.any(tests["n"][tests["screened"] == ROCK] < _SOIL_BLOWS))


def _rounded(cells: np.ndarray) -> np.ndarray:
    """Five significant digits are enough to follow a row by hand."""
    if cells.dtype.kind != "f":
        return cells
    with np.errstate(divide="ignore", invalid="ignore"):
        places = np.nan_to_num(4 - np.floor(np.log10(np.abs(cells))), posinf=0, neginf=0)
    scale = 10.0 ** places.clip(0, 8)
    return np.asarray(np.round(cells * scale) / scale)


def at_least(row: Row, column: str) -> str:
    """Show a result, with the sign of a lower bound where it is one."""
    return f"≥{row[column]:.1f}" if row["lpi_is_lower_bound"] else f"{row[column]:.1f}"


def summary(row: Row) -> str:
    """Say in a line what one hole gave."""
    return (
        f"LPI {at_least(row, 'lpi')} ({row['lpi_low90']:.1f} to {row['lpi_high90']:.1f}), "
        f"LSN {at_least(row, 'lsn')}, settlement {at_least(row, 'settlement_cm')} cm"
    )
