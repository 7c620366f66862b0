"""What a map keeps of its setting, for its plates and sections: geology and the ground's level."""

import json
import math
from pathlib import Path

import numpy as np
import rasterio
import shapely
from affine import Affine
from rasterio.enums import Resampling

from microzone.atlas.layers import NODATA
from microzone.figures.maps.stored import ELEVATION_FILE, GEOLOGY_FILE
from microzone.geography.grid import Grid
from microzone.geography.units import PolygonCovariate
from microzone.mapping.places import Surroundings

_MOST_CELLS = 400  # a side; a section samples 200 points


def write_geology(folder: Path, grid: Grid, surroundings: Surroundings) -> None:
    """Keep the units of the first covariate that is polygons, as far as they lie on the map."""
    given = next((one for one in surroundings.maps if isinstance(one, PolygonCovariate)), None)
    features = [
        {
            "type": "Feature",
            "properties": {"unit": unit},
            "geometry": shapely.geometry.mapping(
                shapely.transform(shapely.orient_polygons(part), lambda xy: xy.round(6))
            ),
        }
        for unit, part in (given.within(grid.bounds) if given else ())
    ]
    if features:
        text = json.dumps({"type": "FeatureCollection", "features": features}, ensure_ascii=False)
        (folder / GEOLOGY_FILE).write_text(text, encoding="utf-8")


def write_elevation(folder: Path, grid: Grid, surroundings: Surroundings) -> None:
    """Keep the ground's level in metres, on cells that are coarser on a large map."""
    assert surroundings.terrain
    step = max(1.0, max(grid.width, grid.height) / _MOST_CELLS)
    height, width = (math.ceil(cells / step) for cells in (grid.height, grid.width))
    transform = Affine(step * grid.cell, 0, grid.west, 0, -step * grid.cell, grid.north)
    heights_m = surroundings.terrain.file.heights_m(
        grid.crs, transform, (height, width), Resampling.bilinear
    )
    path = folder / ELEVATION_FILE
    path.parent.mkdir(exist_ok=True)
    layout = {"width": width, "height": height, "count": 1, "dtype": "float32", "nodata": NODATA}
    with rasterio.open(
        path, "w", driver="COG", crs=grid.crs, transform=transform, compress="deflate", **layout
    ) as tif:
        tif.write(np.nan_to_num(np.round(heights_m, 1), nan=NODATA).astype(np.float32), 1)
        tif.set_band_description(1, "Ground level (m)")
