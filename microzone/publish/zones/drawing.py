"""`--zones auto`: draw the zones from a folder's rasters."""

from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely
from affine import Affine
from pyproj import Transformer
from rasterio.features import geometry_mask, shapes
from scipy import ndimage

from microzone.atlas.layers import LAYERS
from microzone.atlas.manifest import Manifest
from microzone.atlas.rasters import read_reduced
from microzone.errors import warn
from microzone.numeric import Array
from microzone.publish.zones.borders import zone_polygons
from microzone.publish.zones.clustering import (
    Sample,
    alike_pairs,
    cluster,
    filled_from_nearest,
)

# What says how the ground shakes. A map with none of these is zoned by the first of the others.
_OF_SHAKING = ("vs30", "f0", "amplification_0_2s", "amplification_1s", "bedrock_depth")
_OTHERS = ("lpi", "settlement_cm", "f0_lowest", "kg", "a0", "water_table")
_LEAST_SIGMA = 0.1  # however exact the map, a smaller difference makes no zone
_SAMPLE_SIDE, _EDGE_SIDE = 80, 600  # in cells


def draw_zones(
    folder: Path,
    manifest: Manifest,
    stations: gpd.GeoSeries,
    outline: shapely.Geometry | None,
    count: int | None = None,
) -> list[shapely.Geometry]:
    """Give polygons in degrees that fill the mapped part of `outline`, in no order."""
    names = [name for name in _OF_SHAKING if name in manifest.layers]
    names = names or [name for name in _OTHERS if name in manifest.layers][:1]
    sample, transform = _sample(folder, names, stations.to_crs(manifest.grid.crs))
    labels = cluster(sample, count) if min(sample.inside.shape) > 1 else sample.inside.astype(int)
    to_degrees = _ToDegrees(transform, manifest)
    polygons = zone_polygons(labels, to_degrees, _mapped_area(folder, manifest, names[0], outline))
    if count and len(polygons) < count:
        warn(f"--zone-count asks for {count} zones, and the map has only {len(polygons)} to draw.")
    if count and (alike := alike_pairs(sample, labels)):
        warn(
            f"{len(alike)} pair(s) of neighbouring zones differ by less than the map's error. "
            "Leave out --zone-count to draw only what the data can tell apart."
        )
    return polygons


class _ToDegrees:
    """Moves points from the columns and rows of a reduced raster."""

    def __init__(self, transform: Affine, manifest: Manifest) -> None:
        self._transform = transform
        self._project = Transformer.from_crs(manifest.grid.crs, "EPSG:4326", always_xy=True)

    def __call__(self, cells: Array) -> Array:
        cell = self._transform
        x, y = cell.c + cell.a * cells[:, 0], cell.f + cell.e * cells[:, 1]
        return np.column_stack(self._project.transform(x, y))


def _sample(folder: Path, names: list[str], stations: gpd.GeoSeries) -> tuple[Sample, Affine]:
    first, transform = read_reduced(folder, names[0], _SAMPLE_SIDE)
    mapped = np.isfinite(first)
    values, sigmas = [], []
    for name in names:
        median, sigma = (read_reduced(folder, x, _SAMPLE_SIDE)[0] for x in LAYERS[name].parts[:2])
        if (known := np.isfinite(median) & np.isfinite(sigma)).any():
            values.append(LAYERS[name].transform.forward(filled_from_nearest(median, known)))
            sigmas.append(np.maximum(filled_from_nearest(sigma, known), _LEAST_SIGMA))
    # An island is too small for a zone of its own, so a zone may cross the gap to it.
    inside = mapped if ndimage.label(mapped)[1] == 1 else np.ones_like(mapped)
    planes = np.array(values, float), np.array(sigmas, float)
    holding = geometry_mask(stations[np.isfinite(stations.x)], mapped.shape, transform, invert=True)
    return Sample(*planes, mapped.astype(float), inside, holding), transform


def _mapped_area(
    folder: Path, manifest: Manifest, name: str, outline: shapely.Geometry | None
) -> shapely.Geometry:
    values, transform = read_reduced(folder, name, _EDGE_SIDE)
    mapped = np.isfinite(values)
    patches = [shapely.geometry.shape(one) for one, _ in shapes(mapped.astype(np.uint8), mapped)]
    cells = shapely.segmentize(shapely.union_all(shapely.make_valid(patches)), 20)
    area = shapely.make_valid(shapely.transform(cells, _ToDegrees(transform, manifest)))
    parts = shapely.get_parts(area if outline is None else area.intersection(outline))
    return shapely.union_all(parts[shapely.area(parts) > 0])
