"""An invented basin under Tehran's coordinates, and the noise that it would give."""

import io
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from obspy import Stream, Trace, UTCDateTime

from microzone.geography.grid import METRES_PER_DEGREE
from microzone.geography.regions import TEHRAN_BOX
from microzone.inversion.model import DENSITY, PARAMETERS, QP, QS, THICKNESS, VP, VS, vs30
from microzone.inversion.transfer import body_wave_hv, first_resonance_hz
from microzone.numeric import Array

_WEST, _SOUTH, _EAST, _NORTH = TEHRAN_BOX
_LAYER_SHARES = np.array([0.15, 0.3, 0.55])  # of the sediment's depth
_WAVES = 60
_PLACING_TRIES = 8
_TOWN, _TOWN_DEGREES = np.array([51.42, 35.53]), 0.02  # its middle, and half its side
_RATE_HZ, _SECONDS = 50, 900


class Truth(NamedTuple):
    vs30_ms: Array
    f0_hz: Array  # the lowest S-wave resonance
    depth_m: Array


class _Field:
    """A smooth random surface of unit variance, as a sum of waves, known at any point."""

    def __init__(self, length_km: float, rng: np.random.Generator) -> None:
        self._wavenumbers = rng.standard_normal((2, _WAVES)) / length_km
        self._phases = rng.uniform(0, 2 * np.pi, _WAVES)

    def at(self, points_km: Array) -> Array:
        waves = np.cos(points_km @ self._wavenumbers + self._phases)
        return waves.sum(axis=-1) * np.sqrt(2 / _WAVES)


class Basin:
    """Three layers over rock: thin and stiff in the north, deep and soft in the south."""

    def __init__(self, rng: np.random.Generator) -> None:
        self._depth, self._stiffness, self._patches = (_Field(km, rng) for km in (7, 5, 0.7))

    def models(self, lon: ArrayLike, lat: ArrayLike) -> Array:
        """The layered model under each point."""
        points_km = _kilometres(lon, lat)
        southward = np.clip((_NORTH - np.asarray(lat)) / (_NORTH - _SOUTH), 0, 1)
        depth_m = 18 * 8**southward * np.exp(0.2 * self._depth.at(points_km))
        variation = 0.1 * self._stiffness.at(points_km) + 0.05 * self._patches.at(points_km)
        surface_ms = 480 * 0.36**southward * np.exp(variation)
        thickness_m = depth_m[..., None] * _LAYER_SHARES
        middle_m = np.cumsum(thickness_m, axis=-1) - thickness_m / 2

        models = np.zeros((*depth_m.shape, len(_LAYER_SHARES) + 1, len(PARAMETERS)))
        soil = models[..., :-1, :]
        soil[..., THICKNESS] = thickness_m
        soil[..., VS] = surface_ms[..., None] * (1 + middle_m / 10) ** 0.25
        soil[..., VP] = 1.11 * soil[..., VS] + 1290  # saturated soil, Kitsunezaki et al. 1990
        soil[..., DENSITY], soil[..., QS], soil[..., QP] = 1900, 12, 30
        models[..., -1, :] = 0, 2000, 3600, 2400, 100, 200
        return models

    def truth(self, lon: ArrayLike, lat: ArrayLike) -> Truth:
        models = self.models(lon, lat)
        f0_hz = [first_resonance_hz(model) for model in models.reshape(-1, *models.shape[-2:])]
        depth_m = models[..., THICKNESS].sum(axis=-1)
        return Truth(vs30(models), np.reshape(f0_hz, depth_m.shape), depth_m)


def place_stations(count: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """Longitudes and latitudes. Each is the loneliest of a few tries, as a survey spreads out."""
    margin = 0.02
    corners = (_WEST + margin, _SOUTH + margin), (_EAST - margin, _NORTH - margin)
    placed = rng.uniform(*corners, (1, 2))
    while len(placed) < count:
        tries = rng.uniform(*corners, (_PLACING_TRIES, 2))
        gaps_km = np.linalg.norm(_kilometres(*tries.T)[:, None] - _kilometres(*placed.T), axis=-1)
        placed = np.vstack([placed, tries[gaps_km.min(axis=1).argmax()]])
    lon, lat = placed.round(5).T
    return lon, lat


def noise_recording(station: str, model: Array, rng: np.random.Generator) -> bytes:
    """Three components in miniSEED, with the model's H/V. The network SY marks it synthetic."""
    count = _RATE_HZ * _SECONDS
    spectra = np.fft.rfft(rng.standard_normal((3, count)))
    spectra[:2] *= body_wave_hv(model, np.fft.rfftfreq(count, 1 / _RATE_HZ))
    header = {
        "network": "SY",
        "station": station,
        "sampling_rate": _RATE_HZ,
        "starttime": UTCDateTime(2000, 1, 1),
    }
    traces = [
        Trace(np.rint(100 * samples).astype(np.int32), header | {"channel": f"BH{letter}"})
        for samples, letter in zip(np.fft.irfft(spectra, count), "NEZ", strict=True)
    ]
    content = io.BytesIO()
    Stream(traces).write(content, format="MSEED")
    return content.getvalue()


def borehole_logs(basin: Basin, count: int, rng: np.random.Generator) -> pd.DataFrame:
    """SPT holes in a town on the soft ground, in sand and clay whose N follows the basin's Vs."""
    places = (_TOWN + rng.uniform(-_TOWN_DEGREES, _TOWN_DEGREES, (count, 2))).round(5)
    depth_m = np.arange(2.0, 32.0, 2.0)
    holes = []
    for number, (lon, lat) in enumerate(places, 1):
        model = basin.models(lon, lat)
        vs_ms = model[np.searchsorted(np.cumsum(model[:-1, THICKNESS]), depth_m), VS]
        # Imai & Tonouchi's Vs = 97·N^0.314, turned round.
        blows = (vs_ms / 97) ** (1 / 0.314) * rng.lognormal(0, 0.25, len(depth_m))
        is_clay = rng.random(len(depth_m)) < 0.3
        hole = {"hole": f"BH{number:02}", "lat": lat, "lon": lon, "synthetic": True}
        hole["water_table"] = round(1.5 + 100 * (lat - _TOWN[1] + _TOWN_DEGREES), 1)
        tests = {"depth": depth_m, "spt": blows.clip(1, 50).round().astype(int)}
        soil = {"uscs": np.where(is_clay, "CL", "SM"), "fines": np.where(is_clay, 80, 15)}
        holes.append(pd.DataFrame(hole | tests | soil | {"unit_weight": 18.6, "energy_ratio": 60}))
    return pd.concat(holes)


def _kilometres(lon: ArrayLike, lat: ArrayLike) -> Array:
    east = (np.asarray(lon) - _WEST) * np.cos(np.radians((_SOUTH + _NORTH) / 2))
    return np.stack([east, np.asarray(lat) - _SOUTH], axis=-1) * METRES_PER_DEGREE / 1000
