"""Fit every layer that a survey allows, and krige them onto a grid."""

from typing import NamedTuple

import numpy as np

from microzone.atlas.layers import FITTED, SHAKING, TILE_CELLS
from microzone.errors import Gravity, InputError, LimitError, warn
from microzone.geography.grid import Block
from microzone.geography.regions import Region
from microzone.mapping.amplification import Shaking
from microzone.mapping.bounds import Rows
from microzone.mapping.kriging import Kriged
from microzone.mapping.layers import FittedLayers
from microzone.mapping.places import Places, Surroundings
from microzone.mapping.rock import RockShaking
from microzone.mapping.survey import Survey
from microzone.messages import Notice, notice_of
from microzone.numeric import Array
from microzone.publish.gis.rasters import RasterWriter
from microzone.site.amplification import VS30_RANGE_MS
from microzone.site.quantities import LIQUEFACTION, transform_of
from microzone.study.maps.threads import one_ahead
from microzone.study.progress import Progress


class _KrigedBlock(NamedTuple):
    block: Block
    wanted: Rows
    places: Places
    quantities: dict[str, Kriged]
    given: dict[str, Array]


def fit_layers(survey: Survey, rock: RockShaking | None = None) -> FittedLayers:
    """Fit each layer that the stations allow, and warn of those left out."""
    layers = FittedLayers(survey)
    for quantity in FITTED:
        if not layers.can_map(quantity):
            if why := layers.lost_to_corrections(quantity):
                layers.left_out[quantity] = why
            continue
        try:
            layers.models[quantity] = survey.fit(quantity)
        except LimitError:
            raise
        except InputError as reason:
            layers.left_out[quantity] = notice_of(reason)
    if not layers.models:
        reasons = dict.fromkeys(why.recorded() for why in layers.left_out.values())
        raise InputError(f"There is nothing to map. {' '.join(reasons)}")
    if rock and "vs30" in layers.models:
        layers.shaking = Shaking(survey, layers.models["vs30"], rock)
    elif rock:
        layers.left_out |= dict.fromkeys(SHAKING, Notice("why_needs_vs30"))
    for quantity, why in layers.left_out.items():
        warn(f"The {quantity} layer is left out. {why.recorded()}", Gravity.DROPPED)
    if "f0" in layers.models:
        layers.no_peak = survey.fit_no_peak()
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
    blocks = list(region.grid.blocks(TILE_CELLS))
    support, beyond = dict.fromkeys(layers.quantities, 0.0), 0
    cells, unknown = 0, dict.fromkeys(["slope", *(m.name for m in surroundings.maps)], 0)

    def ground_of(whole: Block) -> tuple[Block, Rows, Places] | None:
        if (part := region.mapped_part(whole)) is None:
            return None
        block, wanted = part
        return block, wanted, surroundings.of_cells(*region.grid.centres(block), wanted)

    def kriged_on(ground: tuple[Block, Rows, Places] | None) -> _KrigedBlock | None:
        return ground and _KrigedBlock(*ground, *layers.krige(ground[2], region.grid.cell_m))

    # While a block is kriged, this thread writes the last one and reads the ground of the next.
    for done, found in enumerate(one_ahead(kriged_on, map(ground_of, blocks))):
        progress(f"Kriging {region.name}", done, len(blocks))
        if found is None:
            continue
        block, wanted, places, quantities, given = found
        cells += int(wanted.sum())
        if layers.survey.use_terrain:
            unknown["slope"] += int(np.isnan(places.ln_terrain[wanted]).sum())
        for name, values in places.covariates.items():
            unknown[name] += 0 if values.dtype == object else int(np.isnan(values[wanted]).sum())
        for name, values in given.items():
            writer.write_given(block, name, np.where(wanted, values, np.nan))
        if layers.shaking:
            vs30_ms = np.exp(quantities["vs30"].mean[wanted & ~np.isnan(given["rock_pga"])])
            beyond += int(np.sum(vs30_ms != vs30_ms.clip(*VS30_RANGE_MS)))
        for quantity, kriged in quantities.items():
            estimate = kriged.estimate(transform_of(quantity))
            values = np.where(wanted & ~np.isnan(kriged.mean), estimate, np.nan)
            if quantity in LIQUEFACTION:  # a support of 0 tells "far from holes" from "off the map"
                values[2] = np.where(wanted, np.nan_to_num(values[2]), np.nan)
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
