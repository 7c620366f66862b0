"""From a log to the column that is analysed: down to rock, varied, and cut into thin layers."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy.constants import g

from microzone.errors import InputError
from microzone.ground.curves import STRAINS, SoilCurves
from microzone.ground.settings import GroundSettings
from microzone.ground.strength import strength_kpa, strengthened
from microzone.inversion.model import typical_for_joint
from microzone.numeric import Array
from microzone.site.profiles import ROUNDING_M, Profile

_PROPERTIES = ("density", "damping", "plasticity_index", "blows", "cone_kpa", "clay")
_STEP_M, _MOST_STEPS = 10.0, 30  # of the extension
_GRADIENT_LN_SIGMA = 0.5
_HIGHEST_HZ = 20.0  # a layer is at most a quarter of this wave's length
_MEAN_OVER_VERTICAL_STRESS = 2 / 3  # (1 + 2·K0)/3, with K0 = 0.5
_LEAST_STRESS_KPA = 10.0  # near the low end of Darendeli's tests
_WATER_DENSITY = 1000.0
_MOST_DAMPING = 0.45  # the complex modulus needs less than 0.5
_RHO_0, _DELTA_M, _RHO_200, _DEPTH_EXPONENT = 0.99, 3.9, 0.98, 0.344  # see `varied`
_MOST_SIGMAS = 2.0
_PROVING_M = 10.0


@dataclass(frozen=True)
class Ground:
    """Layers from the surface down. A property is NaN where none is given.

    After `to_rock`, the last layer is the rock, and `extended_from_m` is where the log gave out.
    """

    thickness_m: Array
    vs_ms: Array
    properties: Array  # a row for each of `_PROPERTIES`
    extended_from_m: float | None = None

    @classmethod
    def of(cls, profile: Profile, properties: Mapping[str, Array]) -> "Ground":
        blank = np.full(len(profile.vs_ms), np.nan)
        given = np.array([properties.get(name, blank) for name in _PROPERTIES])
        if (wrong := given[1] > _MOST_DAMPING).any():
            raise InputError(
                f"Layer {wrong.argmax() + 1} has a damping of {given[1][wrong][0]:.0%}. Give the "
                "small-strain damping as a ratio, or put (%) in its header."
            )
        return cls(np.array(profile.thickness_m, float), np.array(profile.vs_ms, float), given)

    @property
    def rock_depth_m(self) -> float:
        return float(self.thickness_m[:-1].sum())


@dataclass(frozen=True)
class SoilColumn:
    """What the waves pass through. The last layer is the rock's half-space, and stays linear."""

    thickness_m: Array
    vs_ms: Array
    density: Array
    curves: Array  # layers × (G/Gmax, damping ratio) × STRAINS

    @property
    def tops_m(self) -> Array:
        return np.append(0, np.cumsum(self.thickness_m[:-1]))


def to_rock(
    ground: Ground, settings: GroundSettings, bedrock_m: float | None, stretch: float = 1.0
) -> Ground:
    """End the ground where Vs reaches rock and stays there, or extend it until it does.

    The extension is Vs = Vs_last + gradient·(z − z_last). It ends at `bedrock_m` instead, if that
    is known and deeper. `stretch` multiplies its thickness.
    """
    thickness_m, vs_ms = ground.thickness_m.copy(), ground.vs_ms
    rock = np.minimum.accumulate(vs_ms[::-1])[::-1] >= settings.rock_vs
    if rock[-1]:
        count = len(vs_ms) if settings.whole_profile else int(rock.argmax()) + 1
        thickness_m[count - 1] = math.inf
        return Ground(thickness_m[:count], vs_ms[:count], ground.properties[:, :count])
    if math.isinf(thickness_m[-1]):  # it counts down to 30 m in Vs30, and so does here
        thickness_m[-1] = max(30 - ground.rock_depth_m, 1)
    base_m, gain_ms = float(thickness_m.sum()), settings.rock_vs - vs_ms[-1]
    known = bedrock_m is not None and bedrock_m > base_m
    added_m = stretch * ((bedrock_m or 0) - base_m if known else gain_ms / settings.gradient)
    steps = min(math.ceil(added_m / _STEP_M), _MOST_STEPS)
    ramp_ms = vs_ms[-1] + gain_ms * (np.arange(steps) + 0.5) / steps
    return Ground(
        np.concatenate([thickness_m, np.full(steps, added_m / steps), [math.inf]]),
        np.concatenate([vs_ms, ramp_ms, [settings.rock_vs]]),
        np.pad(ground.properties, ((0, 0), (0, steps + 1)), constant_values=np.nan),
        base_m,
    )


def to_sensor(ground: Ground, settings: GroundSettings) -> Ground:
    """End the ground at a sensor in the hole, which by default lies at the base of the log.

    A log that ends a little way into rock only proves the half-space, and its base is that top.
    """
    edges_m = np.append(0, np.cumsum(ground.thickness_m))
    last_m, depth_m = ground.thickness_m[-1], settings.sensor_depth_m
    if depth_m is None:
        proves_rock = ground.vs_ms[-1] >= settings.rock_vs and last_m <= _PROVING_M
        depth_m = edges_m[-2] if proves_rock or math.isinf(last_m) else edges_m[-1]
    if depth_m > edges_m[-1] + ROUNDING_M:
        raise InputError(
            f"Its profile ends at {edges_m[-1]:g} m, above the sensor at {depth_m:g} m. Continue "
            "the profile down to it."
        )
    above = np.flatnonzero(edges_m[:-1] < depth_m - ROUNDING_M)
    holding = np.flatnonzero(edges_m[:-1] <= depth_m + ROUNDING_M)[-1]
    layers = np.append(above, holding)
    thickness_m = np.diff([*edges_m[above], depth_m, math.inf])
    return Ground(thickness_m, ground.vs_ms[layers], ground.properties[:, layers])


def random_stretch(rng: np.random.Generator) -> float:
    return math.exp(_GRADIENT_LN_SIGMA * bounded_normal(rng, 1)[0])


def bounded_normal(rng: np.random.Generator, count: int) -> Array:
    return rng.standard_normal(count).clip(-_MOST_SIGMAS, _MOST_SIGMAS)


def varied(ground: Ground, ln_sigma: float, rng: np.random.Generator) -> Ground:
    """Toro's (1995) variation of each soil layer's Vs: z_i = ρ·z_(i−1) + √(1 − ρ²)·ε_i.

    ρ = (1 − ρ_d)·ρ_0·exp(−t/Δ) + ρ_d, with ρ_d = ρ_200·((d + d_0)/(200 + d_0))^b, for two layers
    whose middles are t apart at the depth d. The coefficients are those of his class USGS C,
    whose d_0 is 0.
    """
    soil_m = ground.thickness_m[:-1]
    middles_m = np.cumsum(soil_m) - soil_m / 2
    depth_m = np.minimum((middles_m[1:] + middles_m[:-1]) / 2, 200)
    by_depth = _RHO_200 * (depth_m / 200) ** _DEPTH_EXPONENT
    rho = (1 - by_depth) * _RHO_0 * np.exp(-np.diff(middles_m) / _DELTA_M) + by_depth
    z = rng.standard_normal(len(soil_m))
    for i in range(1, len(z)):
        z[i] = rho[i - 1] * z[i - 1] + math.sqrt(1 - rho[i - 1] ** 2) * z[i]
    factors = np.exp(ln_sigma * np.append(z.clip(-_MOST_SIGMAS, _MOST_SIGMAS), 0))
    return replace(ground, vs_ms=ground.vs_ms * factors)


def vertical_stresses_kpa(
    thickness_m: Array, density: Array, water_m: float
) -> tuple[Array, Array]:
    """Give the total and the effective stress amid each layer, under still water."""
    load = thickness_m * density  # kg/m²
    total_kpa = g * (np.cumsum(load) - load / 2) / 1000
    under_water_m = (np.cumsum(thickness_m) - thickness_m / 2 - water_m).clip(0)
    return total_kpa, total_kpa - g * _WATER_DENSITY * under_water_m / 1000


def column_of(ground: Ground, curves: SoilCurves, settings: GroundSettings) -> SoilColumn:
    """Cut thin layers, each with its curves. A given damping replaces the curve's smallest."""
    parts = np.ceil(ground.thickness_m[:-1] * 4 * _HIGHEST_HZ / ground.vs_ms[:-1]).astype(int)
    parts = np.append(parts, 1)
    thickness_m, vs_ms = np.repeat(ground.thickness_m / parts, parts), ground.vs_ms.repeat(parts)
    density, damping, plasticity, *tests = ground.properties.repeat(parts, axis=1)
    density = np.where(np.isnan(density), [typical_for_joint(vs)[0] for vs in vs_ms], density)
    plasticity = np.nan_to_num(plasticity, nan=settings.plasticity_index)

    total_kpa, vertical_kpa = vertical_stresses_kpa(
        thickness_m[:-1], density[:-1], settings.water_table_m
    )
    stress_kpa = (_MEAN_OVER_VERTICAL_STRESS * vertical_kpa).clip(_LEAST_STRESS_KPA)
    rock = np.outer([1, settings.rock_damping], np.ones_like(STRAINS))
    soils = [curves.of(s, pi, settings.ocr) for s, pi in zip(stress_kpa, plasticity, strict=False)]
    table = np.array([*soils, rock])
    if curves.fixed is None and settings.friction_angle:
        blows, cone_kpa, clay = (values[:-1] for values in tests)
        effective_kpa = vertical_kpa.clip(_LEAST_STRESS_KPA)
        strength = strength_kpa(
            total_kpa, effective_kpa, blows, cone_kpa, clay, settings.friction_angle
        )
        modulus_kpa = (density * vs_ms**2)[:-1] / 1000
        table[:-1, 0] = strengthened(table[:-1, 0], strength / modulus_kpa)
    table[:, 1] += np.nan_to_num(damping - table[:, 1, 0])[:, None]
    table[:, 1] = table[:, 1].clip(0, _MOST_DAMPING)
    return SoilColumn(thickness_m, vs_ms, density, table)
