"""Synthetic stations drawn from a known random field."""

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist

from microzone.geography.positions import earth_centred_km

TEHRAN = (51.15, 35.55, 51.55, 35.82)
ABROAD = (4.2, 50.7, 4.6, 51.0)  # no bundled elevation, and no default relation


def scatter(count, box=TEHRAN, seed=0):
    random = np.random.default_rng(seed)
    west, south, east, north = box
    return pd.DataFrame(
        {
            "station": [f"S{number}" for number in range(count)],
            "lat": random.uniform(south, north, count),
            "lon": random.uniform(west, east, count),
            "synthetic": True,
        }
    )


def draw(table, sigma=0.3, range_km=5.0, nugget_sigma=0.1, seed=0):
    """One draw of an exponential field with a nugget, at each row."""
    xyz = earth_centred_km(table["lon"].to_numpy(), table["lat"].to_numpy())
    matrix = sigma**2 * np.exp(-cdist(xyz, xyz) / range_km) + nugget_sigma**2 * np.eye(len(xyz))
    return np.linalg.cholesky(matrix) @ np.random.default_rng(seed + 1000).standard_normal(len(xyz))
