"""Positions in which a straight line is a true distance, at city and at country scale."""

import numpy as np
from numpy.typing import ArrayLike

from microzone.numeric import Array

WGS84_RADIUS_KM = 6378.137
WGS84_ECCENTRICITY_SQUARED = 6.69437999014e-3


def earth_centred_km(lon: ArrayLike, lat: ArrayLike) -> Array:
    """Earth-centred x, y and z of points on the WGS84 ellipsoid, along a new last axis."""
    lon_rad, lat_rad = np.radians(as_degrees(lon, lat))
    sine = np.sin(lat_rad)
    normal_km = WGS84_RADIUS_KM / np.sqrt(1 - WGS84_ECCENTRICITY_SQUARED * sine**2)
    from_axis_km = normal_km * np.sqrt(1 - sine**2)
    z_km = normal_km * (1 - WGS84_ECCENTRICITY_SQUARED) * sine
    return np.stack([from_axis_km * np.cos(lon_rad), from_axis_km * np.sin(lon_rad), z_km], axis=-1)


def metres_per_degree(lat: ArrayLike) -> tuple[Array, Array]:
    """The length of a degree of longitude, and of latitude, on the WGS84 ellipsoid."""
    lat_rad = np.radians(np.asarray(lat, dtype=float))
    flattened = 1 - WGS84_ECCENTRICITY_SQUARED * np.sin(lat_rad) ** 2
    normal_m = np.radians(1000 * WGS84_RADIUS_KM) / np.sqrt(flattened)
    return normal_m * np.cos(lat_rad), normal_m * (1 - WGS84_ECCENTRICITY_SQUARED) / flattened


def as_degrees(lon: ArrayLike, lat: ArrayLike) -> tuple[Array, Array]:
    """Longitudes and latitudes as float arrays of one shape."""
    lons, lats = np.broadcast_arrays(np.asarray(lon, dtype=float), np.asarray(lat, dtype=float))
    return lons, lats


def looks_like_degrees(bounds: ArrayLike) -> bool:
    """Whether a west, south, east and north could be longitudes and latitudes."""
    return bool(np.all(np.abs(np.asarray(bounds, dtype=float)) <= (180.001, 90.001) * 2))
