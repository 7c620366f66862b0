"""All the layers of one map, and the rules that hold between them."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from microzone.mapping.amplification import Shaking
from microzone.mapping.bounds import Rows
from microzone.mapping.kriging import Kriged
from microzone.mapping.liquefaction import chance_over_5, near_holes
from microzone.mapping.models import LayerModel
from microzone.mapping.places import Places
from microzone.mapping.survey import Survey
from microzone.messages import Notice
from microzone.numeric import Array
from microzone.site.basis import (
    HIGH_SUPPORT,
    NEARBY_KM,
    SOME_SHARE,
    SOME_SUPPORT,
    ZONATION_RADII,
    basis_numbers,
)
from microzone.site.evidence import ZONATION
from microzone.site.quantities import FREQUENCIES, LIQUEFACTION
from microzone.stations.account import least_for
from microzone.stations.corrections import is_marked
from microzone.stations.evidence import having


@dataclass
class FittedLayers:
    """The models of one map, and why a layer is missing."""

    survey: Survey
    models: dict[str, LayerModel] = field(default_factory=dict)
    left_out: dict[str, Notice] = field(default_factory=dict)
    no_peak: LayerModel | None = None
    shaking: Shaking | None = None

    @property
    def quantities(self) -> list[str]:
        return [*self.models, *(self.shaking.quantities if self.shaking else ())]

    @property
    def f0_kind(self) -> str | None:
        """The stations' column that the layer `f0` maps."""
        return (self.survey.f0_kind or "fpeak") if "f0" in self.models else None

    @property
    def given(self) -> list[str]:
        """The layers that the models give beside their quantities."""
        basis = "vs30" in self.models and self.survey.method == "reml"
        held = {"vs30_basis": basis, "no_peak_probability": self.no_peak, "rock_pga": self.shaking}
        held["lpi_over_5"] = "lpi" in self.models
        return [name for name, source in held.items() if source]

    def can_map(self, quantity: str) -> bool:
        """Whether a quantity has a prior that serves, or stations enough to do without."""
        survey = self.survey
        if quantity == "f0_lowest":
            return self.f0_kind == "fpeak" and survey.has_both_peaks
        if quantity in ("vs30", "f0") or (quantity == "bedrock_depth" and survey.law_column):
            return True
        if quantity in LIQUEFACTION:  # with bounds alone, the fit says why there is no map
            return len(survey.evidence(quantity)) > 0
        return bool(np.sum(~survey.evidence(quantity).is_bound) >= least_for(quantity))

    def lost_to_corrections(self, quantity: str) -> Notice | None:
        """Say why a layer has too few stations, if it had enough until peaks were corrected."""
        if quantity not in ("a0", "kg"):
            return None
        rows = self.survey.stations.reindex(columns=["corrected", "fpeak", quantity])
        moved = rows["corrected"].map(is_marked) & rows["fpeak"].notna() & rows[quantity].isna()
        left, least = len(self.survey.evidence(quantity)), least_for(quantity)
        if left < least <= left + moved.sum():
            return Notice("why_peaks_corrected", least=least, n=left)
        return None

    def describe(self) -> dict[str, dict[str, Any]]:
        described = {quantity: model.describe() for quantity, model in self.models.items()}
        return described | (self.shaking.describe() if self.shaking else {})

    def krige(
        self, places: Places, cell_m: float = 0
    ) -> tuple[dict[str, Kriged], dict[str, Array]]:
        """Each quantity, and each of the `given` layers."""
        kriged = {quantity: model.krige(places) for quantity, model in self.models.items()}
        given = {}
        if lowest := kriged.get("f0_lowest"):
            # Kriged apart, the two could cross. The lowest peak is never above the strongest.
            kriged["f0_lowest"] = lowest._replace(mean=np.minimum(lowest.mean, kriged["f0"].mean))
        if self.no_peak:
            given["no_peak_probability"] = self.no_peak.krige(places).mean.clip(0, 1)
            peaked = 1 - given["no_peak_probability"]
            # Peaks around a flat curve say nothing of it: support' = support · P(a peak).
            for name in kriged.keys() & FREQUENCIES:
                kriged[name] = kriged[name].with_support(kriged[name].support * peaked)
        if "vs30_basis" in self.given:
            vs30 = kriged["vs30"]
            near = self._near_measured(places, vs30), self._near_zonation(places, vs30)
            given["vs30_basis"] = basis_numbers(vs30.shares, vs30.support, *near)
        for name in kriged.keys() & LIQUEFACTION:
            kriged[name] = near_holes(kriged[name], self.survey.evidence(name), places, cell_m)
        if "lpi" in kriged:
            given["lpi_over_5"] = chance_over_5(kriged["lpi"])
        if self.shaking:
            shaken, given["rock_pga"] = self.shaking.krige(places, kriged["vs30"])
            kriged |= shaken
        return kriged, given

    def near_peak(self, places: Places, f0: Kriged, cell_m: float) -> Rows:
        """The cells that reach within `NEARBY_KM` of a measured peak, where support may be high."""
        peaked = self.survey.stations[["fpeak", "f0"]].notna().any(axis=1).to_numpy()
        half_diagonal_km = cell_m / 1000 / np.sqrt(2)
        return self._near(peaked, places, f0.support >= SOME_SUPPORT, NEARBY_KM + half_diagonal_km)

    def _near_measured(self, places: Places, vs30: Kriged) -> Rows:
        measured = ~np.isnan(self.survey.observed("vs30"))
        measured &= ~having(self.survey.stations, "shared_error")
        return self._near(measured, places, vs30.support >= HIGH_SUPPORT, NEARBY_KM)

    def _near(self, stations: Rows, places: Places, asked: Rows, reach_km: float) -> Rows:
        near, tree = asked.copy(), KDTree(self.survey.places.xyz_km[stations])
        near[asked] = tree.query(places.xyz_km[asked])[0] <= reach_km
        return near

    def _near_zonation(self, places: Places, vs30: Kriged) -> Rows:
        near = np.zeros(vs30.support.shape, dtype=bool)
        # Only where the zonation has a share can it matter, and that is few of a country's cells.
        if (asked := np.flatnonzero(np.asarray(vs30.shares.get("zonation", 0)) >= SOME_SHARE)).size:
            areas = self.survey.places.take(
                (self.survey.stations["vs30_method"] == ZONATION).to_numpy(dtype=bool)
            )
            reach_km = np.maximum(ZONATION_RADII * areas.radius_km, NEARBY_KM)
            centres = replace(areas, radius_km=0.0).xyz_km
            cells = KDTree(places.xyz_km.reshape(-1, 3)[asked], balanced_tree=False)
            for within in cells.query_ball_point(centres, reach_km):
                near.flat[asked[within]] = True
        return near
