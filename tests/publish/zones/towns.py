"""Made-up towns of known grounds, 6 km a side, and the maps of their stations."""

from unittest import mock

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import Transformer
from scipy.optimize import linear_sum_assignment

import microzone
from microzone.atlas.manifest import Manifest

SIDE_M, WEST_M, SOUTH_M, CRS = 6000, 620_000, 4_030_000, "EPSG:32639"
VS30_MS, PEAK_HZ = np.array([160, 300, 560]), np.array([0.9, 2.4, 6.5])
# Each gives the ground, from the softest, at x and y from 0 to 1.
LAYOUTS = {
    "bands": lambda x, y: np.digitize(y + 0.2 * (x - 0.5), (0.35, 0.68)),
    "basin": lambda x, y: np.digitize(np.hypot(x - 0.5, y - 0.45), (0.22, 0.44)),
    "channel": lambda x, y: np.choose(
        np.digitize(x + 0.08 * np.sin(6 * y), (0.38, 0.62)), (1, 0, 2)
    ),
    "corners": lambda x, y: np.where(y > 0.6, 2, x > 0.5),
    "uniform": lambda x, y: np.ones(x.shape, int),
}
_TO_DEGREES = Transformer.from_crs(CRS, 4326, always_xy=True).transform
_X, _Y = (axis.ravel() for axis in np.meshgrid(*[(np.arange(60) + 0.5) / 60] * 2))


def in_degrees(x, y):
    return _TO_DEGREES(WEST_M + SIDE_M * np.asarray(x), SOUTH_M + SIDE_M * np.asarray(y))


def survey(layout, seed, side=12):
    """A station in each square of a grid, with the scatter of real sites about their ground."""
    random = np.random.default_rng(seed)
    x, y = ((axis.ravel() + random.random(side**2)) / side for axis in np.indices((side, side)))
    ground, (lon, lat) = LAYOUTS[layout](x, y), in_degrees(x, y)
    return pd.DataFrame(
        {
            "station": [f"S{number}" for number in range(len(x))],
            **{"lat": lat, "lon": lon, "synthetic": True},
            "vs30": VS30_MS[ground] * random.lognormal(0, 0.12, len(x)),
            "fpeak": PEAK_HZ[ground] * random.lognormal(0, 0.15, len(x)),
        }
    )


def outline():
    return shapely.Polygon(np.column_stack(in_degrees([0, 1, 1, 0], [0, 0, 1, 1])))


def built(home, stations, **options):
    """Build the town's map in `home`, and return its folder."""
    home.mkdir(exist_ok=True)
    stations.to_csv(home / "town.csv", index=False)
    gpd.GeoSeries([outline()], crs=4326).to_file(home / "edge.geojson")
    region = str(home / "edge.geojson")
    settings = microzone.BuildSettings(region=region, resolution_m=100, **options)
    microzone.build(home / "town.csv", out=home, settings=settings)
    return home / "town"


def kriged(home, stations):
    """Give the folder, manifest and stations of a map of rasters alone, which is far quicker."""
    with mock.patch("microzone.study.maps.making._publish", lambda f, m, *_: m.write(f)):
        folder = built(home, stations)
    points = gpd.GeoSeries.from_xy(stations["lon"], stations["lat"], crs=4326)
    return folder, Manifest.read(folder), points


def numbers(polygons):
    """The zone of each point of a grid over the town."""
    inside = np.array([shapely.contains_xy(one, *in_degrees(_X, _Y)) for one in polygons])
    assert (inside.sum(axis=0) == 1).all()
    return inside.argmax(axis=0)


def truth(layout):
    return LAYOUTS[layout](_X, _Y)


def agreement(one, other):
    """The share of the area that agrees, with each zone paired to one of the others at most."""
    shared = pd.crosstab(one, other).to_numpy()
    return shared[linear_sum_assignment(-shared)].sum() / shared.sum()
