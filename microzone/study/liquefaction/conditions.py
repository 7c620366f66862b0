"""The shaking and the water under which each hole is assessed, and where each came from."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from microzone.errors import Gravity, InputError, held_warnings, warn
from microzone.mapping.rock import IN_G, MOST_ROCK_PGA_G, RockShaking
from microzone.mapping.surroundings import surroundings_of
from microzone.mapping.survey import Survey
from microzone.site.amplification import RESIDUAL_LN_SIGMA, VS30_RANGE_MS, ln_site_term
from microzone.site.basis import SOME_SUPPORT
from microzone.site.design_spectrum import HAZARD_ZONES, hazard_zone
from microzone.site.quantities import transform_of
from microzone.stations.checking import assemble
from microzone.stations.columns import DEPTH_BOUNDS, LOG, RESPONSE_FLAGS, listed
from microzone.study.logged import Logged
from microzone.study.runner import Row
from microzone.study.settings import LiquefactionSettings

_SAME_ROCK_PGA = 0.03  # as a share
_ANY_VS30_MS = np.geomspace(*VS30_RANGE_MS, 60)
_NO_WATER = (
    "It has no depth to water, and no holes near it give one. Add a water_table to its log, write "
    '"dry" if it was, or give --water-table M for such holes.'
)


class SurfacePga(NamedTuple):
    g: float
    ln_sigma: float
    source: str  # stated, analysis or site_term
    rock_g: float | None = None
    vs30_ms: float | None = None  # of a site term; None where the worst was taken
    rock_file: str | None = None  # the raster that gave `rock_g`


class Water(NamedTuple):
    depth_m: float
    source: str  # hole, dry, stated or mapped


@dataclass(frozen=True)
class Shaking:
    """A stated PGA at the surface, or the rock's, which each hole's ground amplifies."""

    surface_g: float | None
    rock: RockShaking | None

    @classmethod
    def of(cls, settings: LiquefactionSettings) -> "Shaking":
        given = (settings.hazard, settings.rock_pga, settings.surface_pga)
        if sum(one is not None for one in given) > 1:
            raise InputError("Give the shaking in one way: --hazard, --rock-pga or --surface-pga.")
        rock = HAZARD_ZONES[hazard_zone(settings.hazard)] if settings.hazard else settings.rock_pga
        return cls(settings.surface_pga, None if rock is None else RockShaking.read(rock))

    def for_stations(self, rows: pd.DataFrame) -> "Shaking":
        """With none given, take the rock's shaking of the stations' site response."""
        if self.surface_g or self.rock:
            return self
        rock_g = rows["rock_pga"][rows["surface_pga"].notna()].dropna()
        if rock_g.empty or rock_g.max() > (1 + _SAME_ROCK_PGA) * rock_g.min():
            raise InputError(
                "Give the shaking: --hazard ZONE for Standard 2800's rock (very-high, high, "
                "moderate or low), --rock-pga G, or --surface-pga G. There is no default."
            )
        return Shaking(None, RockShaking.read(float(rock_g.max())))

    def at(self, row: Row) -> SurfacePga:
        """The hole's own analysis comes first, if it is sound and of the same rock's shaking."""
        if self.surface_g:
            return SurfacePga(self.surface_g, 0.0, "stated")
        assert self.rock
        rock_g = self._rock_g(row)
        file = None if isinstance(self.rock.source, float) else self.rock.name
        same_rock = math.isclose(row["rock_pga"] or 0, rock_g, rel_tol=_SAME_ROCK_PGA)
        if row["surface_pga"] and same_rock and not row[RESPONSE_FLAGS]:
            ln_sigma = float(row.get("surface_pga_sigma") or 0)
            return SurfacePga(row["surface_pga"], ln_sigma, "analysis", rock_g, rock_file=file)
        vs30_ms = row["vs30"] if row["vs30_method"] != "peak" else None
        tried_ms = np.clip(vs30_ms, *VS30_RANGE_MS) if vs30_ms else _ANY_VS30_MS
        factor = math.exp(np.max(ln_site_term(0.0, tried_ms, rock_g)))
        return SurfacePga(rock_g * factor, RESIDUAL_LN_SIGMA, "site_term", rock_g, vs30_ms, file)

    def _rock_g(self, row: Row) -> float:
        assert self.rock
        if isinstance(self.rock.source, float):
            return self.rock.source
        rock_g = math.nan
        if row["lat"] is not None:
            rock_g = float(self.rock.at(np.array([row["lon"]]), np.array([row["lat"]]))[0])
        if not 0 < rock_g <= MOST_ROCK_PGA_G:
            raise InputError(f"--rock-pga {self.rock.name} has no value at its position. {IN_G}")
        return rock_g


class Waters:
    """A hole's own depth to water comes first, then the user's, and then the map of the others."""

    def __init__(self, logged: Logged, holes: Sequence[Row], settings: LiquefactionSettings):
        self._stated_m = settings.water_table
        lacking = [row for row in holes if not _own_water(row) and row["lat"] is not None]
        asked = lacking if self._stated_m is None else []
        self._mapped_m = _mapped_water_m(logged, asked, settings) if asked else {}

    def at(self, row: Row) -> Water:
        if own := _own_water(row):
            return own
        if self._stated_m is not None:
            return Water(self._stated_m, "stated")
        if row["station"] in self._mapped_m:
            return Water(self._mapped_m[row["station"]], "mapped")
        raise InputError(_NO_WATER)


def _own_water(row: Row) -> Water | None:
    if row[LOG].water_m is not None:
        return Water(row[LOG].water_m, "hole")
    if row["water_table"] is not None and row.get(DEPTH_BOUNDS["water_table"]) is True:
        return Water(row["water_table"], "dry")  # as high as it can be
    return None


def _mapped_water_m(
    logged: Logged, asked: Sequence[Row], settings: LiquefactionSettings
) -> dict[str, float]:
    """Krige the water table as a build does, and keep it where it rests on holes nearby."""
    rows = logged.rows
    measured = rows["water_table"].notna() & ~rows[DEPTH_BOUNDS["water_table"]].isin([True])
    if not (measured & rows["lat"].notna()).any():
        return {}
    with held_warnings():  # reading the holes has said it all
        stations = assemble(logged.inputs, spt_relation=settings.spt_relation)
    around = surroundings_of(stations.table, settings.covariates, None, "active", settings.crs)
    with held_warnings():
        survey = Survey.of(stations, around.of_table(stations.table), use_terrain=False)
        kriged = survey.fit("water_table").krige(around.of_table(pd.DataFrame(asked)))
    depths_m, _, supports = kriged.estimate(transform_of("water_table"))
    return {
        row["station"]: round(float(depth_m), 2)
        for row, depth_m, support in zip(asked, depths_m, supports, strict=True)
        if support >= SOME_SUPPORT
    }


def warn_of_shaking(holes: Sequence[Row], shaken: dict[str, SurfacePga]) -> None:
    """Say which holes' analyses are passed over, and which have no Vs30 for the site term."""
    by_term = [row for row in holes if shaken[row["station"]].source == "site_term"]
    if unused := [row["station"] for row in by_term if row["surface_pga"]]:
        warn(
            "These holes take the site term, since their site response is not to be trusted or is "
            f"for another shaking of the rock: {listed(unused)}."
        )
    if unknown := [row["station"] for row in by_term if not shaken[row["station"]].vs30_ms]:
        warn(
            "These holes have no Vs30 of their own, so they take the largest amplification that "
            f"the site term gives any ground: {listed(unknown)}.",
            Gravity.ASSUMED,
        )
