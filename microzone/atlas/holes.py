"""Holes on the spot whose own result is worse than the map's, which smooths them away.

`holes.js` finds the same on the page.
"""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from microzone.atlas import shown
from microzone.atlas.liquefaction import station_liquefaction
from microzone.messages import Words
from microzone.site.classes import ClassScheme
from microzone.site.evidence import kind_of
from microzone.site.quantities import LPI_LIMITS

# Within one class, a hole is materially worse beyond these factors.
WORSE_FACTORS = {"lpi": 1.25, "vs30": 1.15}

Station = Mapping[str, Any]


class WorseHoles(NamedTuple):
    """The fields are columns of a table of answers. Each is None where no hole is worse."""

    worse_lpi_hole: str | None = None
    worse_lpi: float | None = None
    worse_lpi_is_lower_bound: bool | None = None
    worse_vs30_hole: str | None = None
    worse_vs30: float | None = None


def is_hole(station: Station) -> bool:
    """Whether it has an LPI, or a Vs30 from blow counts. A measured Vs30 has its own rule."""
    return _has_lpi(station) or _has_logged_vs30(station)


def worse_holes(
    holes: Sequence[Station], lpi: float | None, vs30_ms: float | None, scheme: ClassScheme
) -> WorseHoles:
    """Hold the worst LPI and Vs30 of some holes against the map's, which may be None or NaN."""
    found = WorseHoles()
    hole = max(filter(_has_lpi, holes), key=lambda one: one["lpi"], default=None)
    if hole and _is_worse_lpi(hole["lpi"], lpi if lpi and lpi > 0 else 0):
        is_bound = bool(hole.get("lpi_is_lower_bound") or hole.get("lpi_lower_bound"))
        found = WorseHoles(str(hole.get("station")), hole["lpi"], is_bound)
    hole = min(filter(_has_logged_vs30, holes), key=lambda one: one["vs30"], default=None)
    if hole and vs30_ms and (own_ms := hole["vs30"]) < vs30_ms:
        is_softer_class = scheme.label(own_ms) != scheme.label(vs30_ms)
        if is_softer_class or WORSE_FACTORS["vs30"] * own_ms < vs30_ms:
            found = found._replace(worse_vs30_hole=str(hole.get("station")), worse_vs30=own_ms)
    return found


def worse_hole_sentences(found: WorseHoles, scheme: ClassScheme, say: Words) -> list[str]:
    """Name each hole with its own values, in one sentence or none."""
    values: dict[str | None, list[str]] = {}
    if found.worse_lpi is not None:
        own = {"lpi": found.worse_lpi, "lpi_is_lower_bound": found.worse_lpi_is_lower_bound}
        values[found.worse_lpi_hole] = station_liquefaction(own, say)
    if (vs30_ms := found.worse_vs30) is not None:
        text = shown.vs30_text(vs30_ms, scheme)
        values.setdefault(found.worse_vs30_hole, []).append(
            say("short_hole_vs30", value=text, label=scheme.label(vs30_ms))
        )
    holes = [f"{say.listed(own)} ({name})" for name, own in values.items()]
    return [say("short_worse_hole", holes=say.listed(holes))] if holes else []


def _has_lpi(station: Station) -> bool:
    return isinstance(station.get("lpi"), int | float)


def _has_logged_vs30(station: Station) -> bool:
    is_exact = bool(station.get("vs30")) and not station.get("vs30_lower_bound")
    return is_exact and kind_of(station).logged


def _is_worse_lpi(own: float, mapped: float) -> bool:
    if any(mapped <= limit < own for limit in LPI_LIMITS):
        return True
    return own > max(LPI_LIMITS[0], WORSE_FACTORS["lpi"] * mapped)
