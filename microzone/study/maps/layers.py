"""Fit and validate every layer that a survey allows, and krige them onto a grid."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from microzone.atlas.basis import (
    HIGH_SUPPORT,
    NEARBY_KM,
    SOME_SHARE,
    SOME_SUPPORT,
    ZONATION_RADII,
    basis_numbers,
)
from microzone.atlas.layers import FITTED, FREQUENCIES, SHAKING, layers_for
from microzone.atlas.wording import public_reason
from microzone.errors import InputError, LimitError, warn
from microzone.figures.canvas import save
from microzone.figures.maps.diagnostics import validation_figure, variogram_figure
from microzone.geography.grid import Block
from microzone.geography.regions import Region
from microzone.mapping.kriging import Kriged
from microzone.mapping.models import LayerModel
from microzone.mapping.places import Places, Surroundings
from microzone.mapping.rock import RockShaking
from microzone.mapping.survey import Survey
from microzone.mapping.validation import Validation, cross_validate, usual_block_km
from microzone.mapping.variogram import variogram
from microzone.numeric import Array
from microzone.publish.gis.rasters import RasterWriter
from microzone.site.amplification import VS30_RANGE_MS
from microzone.site.classes import STANDARD_2800
from microzone.site.evidence import ZONATION
from microzone.stations.account import least_for
from microzone.stations.evidence import having
from microzone.study.maps.shaking import Shaking
from microzone.study.maps.threads import one_ahead
from microzone.study.progress import Progress


@dataclass
class FittedLayers:
    survey: Survey
    models: dict[str, LayerModel] = field(default_factory=dict)
    left_out: dict[str, str] = field(default_factory=dict)
    validations: dict[str, Validation] = field(default_factory=dict)
    not_validated: dict[str, str] = field(default_factory=dict)
    by_blocks: dict[str, Validation] = field(default_factory=dict)
    no_peak: LayerModel | None = None
    shaking: Shaking | None = None

    @property
    def quantities(self) -> list[str]:
        return [*self.models, *(SHAKING if self.shaking else ())]

    @property
    def f0_kind(self) -> str | None:
        """The stations' column that the layer `f0` maps."""
        return (self.survey.f0_kind or "fpeak") if "f0" in self.models else None

    @property
    def given(self) -> list[str]:
        """The layers that the models give beside their quantities."""
        basis = "vs30" in self.models and self.survey.method == "reml"
        held = {"vs30_basis": basis, "no_peak_probability": self.no_peak, "rock_pga": self.shaking}
        return [name for name, source in held.items() if source]

    def describe(self) -> dict[str, dict[str, Any]]:
        described = {quantity: model.describe() for quantity, model in self.models.items()}
        return described | (self.shaking.describe() if self.shaking else {})

    def validation_record(self) -> dict[str, Any]:
        done = {quantity: result.to_dict() for quantity, result in self.validations.items()}
        for quantity, result in self.by_blocks.items():
            done[quantity]["blocks"] = result.to_dict()
        return done | {quantity: {"skipped": why} for quantity, why in self.not_validated.items()}

    def krige(self, places: Places) -> tuple[dict[str, Kriged], dict[str, Array]]:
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
        if self.shaking:
            shaken, given["rock_pga"] = self.shaking.krige(places, kriged["vs30"])
            kriged |= shaken
        return kriged, given

    def near_peak(self, places: Places, f0: Kriged, cell_m: float) -> NDArray[np.bool_]:
        """The cells that reach within `NEARBY_KM` of a measured peak, where support may be high."""
        peaked = self.survey.stations[["fpeak", "f0"]].notna().any(axis=1).to_numpy()
        near = f0.support >= SOME_SUPPORT
        tree = KDTree(self.survey.places.xyz_km[peaked])
        half_diagonal_km = cell_m / 1000 / np.sqrt(2)
        near[near] = tree.query(places.xyz_km[near])[0] <= NEARBY_KM + half_diagonal_km
        return near

    def _near_measured(self, places: Places, vs30: Kriged) -> NDArray[np.bool_]:
        measured = ~np.isnan(self.survey.ln_observed("vs30"))
        measured &= ~having(self.survey.stations, "shared_error")
        near = vs30.support >= HIGH_SUPPORT
        tree = KDTree(self.survey.places.xyz_km[measured])
        near[near] = tree.query(places.xyz_km[near])[0] <= NEARBY_KM
        return near

    def _near_zonation(self, places: Places, vs30: Kriged) -> NDArray[np.bool_]:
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


def fit_layers(survey: Survey, progress: Progress, rock: RockShaking | None = None) -> FittedLayers:
    layers = FittedLayers(survey)
    for quantity in FITTED:
        if quantity == "f0_lowest" and not (layers.f0_kind == "fpeak" and survey.has_both_peaks):
            continue
        has_prior = quantity in ("vs30", *FREQUENCIES) or (
            quantity == "bedrock_depth" and survey.law_column
        )
        if not has_prior and len(survey.evidence(quantity)) < least_for(quantity):
            continue
        try:
            layers.models[quantity] = survey.fit(quantity)
        except LimitError:
            raise
        except InputError as reason:
            layers.left_out[quantity] = str(reason)
    if not layers.models:
        raise InputError(
            "There is nothing to map. " + " ".join(dict.fromkeys(layers.left_out.values()))
        )
    if rock and "vs30" in layers.models:
        layers.shaking = Shaking(survey, layers.models["vs30"], rock)
    elif rock:
        layers.left_out |= dict.fromkeys(SHAKING, "It rests on Vs30, which this map lacks.")
    for quantity, why in layers.left_out.items():
        warn(f"The {quantity} layer is left out. {why}")
        layers.left_out[quantity] = public_reason(why)
    if "f0" in layers.models:
        layers.no_peak = survey.fit_no_peak()
    for done, quantity in enumerate(layers.models):
        progress("Validating", done, len(layers.models))
        try:
            layers.validations[quantity] = cross_validate(survey, quantity)
        except InputError as reason:
            layers.not_validated[quantity] = str(reason)
            continue
        with suppress(InputError):  # the stations are all in one block
            side_km = usual_block_km(survey, quantity)
            layers.by_blocks[quantity] = cross_validate(
                survey, quantity, folds=5, blocks_km=side_km
            )
    return layers


def krige_region(
    layers: FittedLayers,
    region: Region,
    surroundings: Surroundings,
    writer: RasterWriter,
    progress: Progress,
) -> tuple[dict[str, float], float]:
    """Write every layer block by block.

    Return each one's mean support, and the share of the map where the site term is out of range.
    """
    blocks = list(region.grid.blocks())
    support, beyond = dict.fromkeys(layers.quantities, 0.0), 0
    cells, unknown = 0, dict.fromkeys(["slope", *(m.name for m in surroundings.maps)], 0)

    def ground_of(block: Block) -> Places | None:
        wanted = region.mask(block)
        return surroundings.of_cells(*region.grid.centres(block), wanted) if wanted.any() else None

    for done, (block, places) in enumerate(one_ahead(ground_of, blocks)):
        progress(f"Kriging {region.name}", done, len(blocks))
        if places is None or (wanted := places.wanted) is None:
            continue
        cells += int(wanted.sum())
        unknown["slope"] += layers.survey.use_terrain * int(
            np.isnan(places.ln_terrain[wanted]).sum()
        )
        for name, values in places.covariates.items():
            unknown[name] += 0 if values.dtype == object else int(np.isnan(values[wanted]).sum())
        quantities, given = layers.krige(places)
        for name, values in given.items():
            writer.write_given(block, name, np.where(wanted, values, np.nan))
        if layers.shaking:
            vs30_ms = np.exp(quantities["vs30"].mean[wanted & ~np.isnan(given["rock_pga"])])
            beyond += int(np.sum(vs30_ms != vs30_ms.clip(*VS30_RANGE_MS)))
        for quantity, kriged in quantities.items():
            values = np.where(
                wanted & ~np.isnan(kriged.mean),
                [np.exp(kriged.mean), np.sqrt(kriged.variance), kriged.support],
                np.nan,
            )
            near = quantity == "f0" and layers.near_peak(places, kriged, region.grid.cell_m)
            writer.write(block, quantity, values[0], values[1], values[2], near_peak=near)
            support[quantity] += float(np.nansum(values[2]))
    for name, missing in unknown.items():
        if missing > 0.01 * cells:
            warn(
                f"{missing / cells:.0%} of {region.name} has no {name}. Those cells take the "
                "stations' mean of it, and a wider sigma."
            )
    return {quantity: total / cells for quantity, total in support.items()}, beyond / cells


def draw_diagnostics(layers: FittedLayers, figures: Path, synthetic: bool) -> None:
    figures.mkdir(exist_ok=True)
    for quantity, model in layers.models.items():
        layer = layers_for(STANDARD_2800, layers.f0_kind)[quantity]
        if fitted := variogram(model, layers.survey.evidence(quantity)):
            path = figures / f"{quantity}_variogram.png"
            save(variogram_figure(layer.title, **fitted._asdict()), path, synthetic=synthetic)
        if result := layers.validations.get(quantity):
            path = figures / f"{quantity}_validation.png"
            save(validation_figure(result, layer.title), path, synthetic=synthetic)
