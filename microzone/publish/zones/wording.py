"""What is said of a zone, in English or Persian. Whatever shows the text turns its digits."""

import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from microzone.atlas.layers import LAYERS
from microzone.atlas.manifest import Manifest
from microzone.atlas.shown import percent_text, two_digits
from microzone.messages import Words
from microzone.publish.zones.design import FLOOR_SHARE, PLATEAU_SHARE
from microzone.publish.zones.reading import Span, Zone
from microzone.site.classes import STANDARD_2800
from microzone.site.quantities import LPI_LIMITS

_P10_TO_P90_SIGMAS = 2.563
_NOTABLE_SHARE = 0.1  # of a zone's area
_SECOND_PEAK_FACTOR = 1.5  # a fundamental frequency this far under the dominant one is another
_NOTABLE_CHANCE = 0.25  # that a site's LPI is over 5
_MOST_HOLES_NAMED = 10
_AT_FLOOR = 1.01  # Ts is rounded up, which lifts the falling branch a little off the floor

Row = Mapping[str, Any]
Holes = Mapping[str, float]  # LPI by name, worst first
Quote = Callable[[str], str]  # marks a user's name, so that its digits are not turned


class ZoneText(NamedTuple):
    """`ground` is one sentence. `shortfall` and `floor` are empty for a zone with no spectrum."""

    ground: str
    shortfall: str
    buildings: str
    caution: str
    floor: str


def zone_sentences(zone: Zone, manifest: Manifest, words: Words, quote: Quote = str) -> ZoneText:
    """Word a zone's ground, its spectrum beside the code's, and the buildings at its period."""
    caution = words("zone_text_caution_spectra" if zone.spectrum else "zone_text_caution")
    return ZoneText(
        ground_sentence(zone.row, zone.holes, manifest, words, quote),
        _shortfall(zone, words),
        _buildings(zone, words),
        caution,
        _floor(zone, words),
    )


def site_range(row: Row, name: str) -> tuple[float, float, float]:
    """Give a zone's median, and one site's 90% range: the map's error with the zone's spread."""
    transform = LAYERS[name].transform
    low, high = transform.forward([row[f"{name}_p10"], row[f"{name}_p90"]])
    sigma = math.hypot(row[f"{name}_sigma"], (high - low) / _P10_TO_P90_SIGMAS)
    low, high = transform.interval(row[name], sigma)
    return row[name], float(low), float(high)


def _estimate(row: Row, name: str) -> dict[str, str]:
    return dict(zip(("value", "low", "high"), map(_number, site_range(row, name)), strict=True))


def _number(value: float) -> str:
    return f"{value:.0f}" if value >= 100 else two_digits(value if value >= 0.05 else 0)


def ground_sentence(
    row: Row, holes: Holes, manifest: Manifest, words: Words, quote: Quote = str
) -> str:
    """Word the class, period, amplification and liquefaction of a zone's or district's record."""
    if not row.get("mapped_share"):
        return words("zone_text_off_map")
    liquefaction = _liquefaction(row, holes, manifest, words)
    if names := worst_holes(holes, words, quote):
        liquefaction = words("zone_text_worst_holes", text=liquefaction, names=names)
    return words(
        "zone_text_ground",
        stiffness=_stiffness(row, words),
        period=_period(row, manifest, words),
        amplification=_amplification(row, words),
        liquefaction=liquefaction,
    )


def _stiffness(row: Row, words: Words) -> str:
    if not row.get("vs30"):
        return words("zone_text_no_vs30")
    label, labels = str(STANDARD_2800.label(row["vs30"])), list(STANDARD_2800.labels)
    text = words("zone_text_class", label=label, **_estimate(row, "vs30"))
    softer = sum(row.get(f"share_{one}") or 0 for one in labels[labels.index(label) + 1 :])
    if softer >= _NOTABLE_SHARE:
        return words("zone_text_partly_softer", text=text, percent=percent_text(softer))
    return text


def _period(row: Row, manifest: Manifest, words: Words) -> str:
    if not row.get("f0"):
        return words("zone_text_no_period")
    value, high, low = (two_digits(1 / hertz) for hertz in site_range(row, "f0"))
    key = "zone_text_weak_period" if manifest.f0_from_prior else "zone_text_period"
    return words(key, value=value, low=low, high=high)


def _amplification(row: Row, words: Words) -> str:
    if not (row.get("amplification_pga") and row.get("amplification_1s")):
        return words("zone_text_no_amplification")
    pga, long = (
        words("zone_text_times", **_estimate(row, name))
        for name in ("amplification_pga", "amplification_1s")
    )
    return words("zone_text_amplification", pga=pga, long=long)


def worst_holes(holes: Holes, words: Words, quote: Quote = str) -> str:
    """List the holes whose LPI is very high. With none, the text is empty."""
    names = [quote(name) for name, lpi in holes.items() if lpi > LPI_LIMITS[-1]]
    if (more := len(names) - _MOST_HOLES_NAMED) > 0:
        names[_MOST_HOLES_NAMED:] = [words("names_more", n=more)]
    return words.joined(names)


def liquefaction_grade(row: Row, holes: Holes) -> str:
    """Grade a zone by its median LPI. It varies if that is low, and a part or a hole is not."""
    grade = ("low", "high", "very_high")[sum(row["lpi"] > limit for limit in LPI_LIMITS)]
    worst = max([row.get("lpi_p90") or 0, *holes.values()])
    is_partly_over = worst > LPI_LIMITS[0] or (row.get("lpi_over_5") or 0) >= _NOTABLE_CHANCE
    return "varies" if grade == "low" and is_partly_over else grade


def _liquefaction(row: Row, holes: Holes, manifest: Manifest, words: Words) -> str:
    if "lpi" not in manifest.layers:
        return words("zone_text_not_assessed")
    if row.get("lpi") is None:
        return words("zone_text_far_from_holes")
    text = words(
        "zone_text_liquefaction",
        verdict=words(f"zone_text_lpi_{liquefaction_grade(row, holes)}"),
        percent=percent_text(row["lpi_over_5"]),
        **_estimate(row, "lpi"),
    )
    if (unknown := 1 - row["lpi_mapped_share"]) >= _NOTABLE_SHARE / 2:
        return words("zone_text_partly_assessed", text=text, percent=percent_text(unknown))
    return text


def at_periods(spans: list[Span], words: Words) -> str:
    """Say at which periods something holds. A period of 0 alone is the peak acceleration."""
    said = [words("zone_text_at_pga")] if (0, 0) in spans else []
    others = [span for span in spans if span != (0, 0)]
    periods = words.joined(
        f"{low:g}" if low == high else words("short_span", low=f"{low:g}", high=f"{high:g}")
        for low, high in others
    )
    if _is_one_period(others):
        said.append(words("zone_text_at", period=periods))
    elif others:
        said.append(words("zone_text_at_several", periods=periods))
    return words.joined(said)


def _is_one_period(spans: list[Span]) -> bool:
    return len(spans) == 1 and spans[0][0] == spans[0][1]


def _shortfall(zone: Zone, words: Words) -> str:
    if (own := zone.spectrum) is None:
        return ""
    if spans := zone.shortfall_s:
        worst_s = float(own.periods_s[(own.surface_g / own.code_g).argmax()])
        text = words("zone_text_code_short", label=own.code_class, periods=at_periods(spans, words))
        text += " " + words(
            "zone_text_excess" if _is_one_period(spans) else "zone_text_most_excess",
            percent=own.excess_percent,
            where=at_periods([(worst_s, worst_s)], words),
        )
    else:
        text = words("zone_text_code_covers", label=own.code_class)
    # The fit looks at some periods only, and may pass under a peak at another.
    if missed := own.spans(own.design_g < (PLATEAU_SHARE - 0.005) * own.surface_g):
        text += " " + words("zone_text_design_short", periods=at_periods(missed, words))
    return text


def _floor(zone: Zone, words: Words) -> str:
    if (own := zone.spectrum) is None:
        return ""
    spans = own.spans(own.design_g <= _AT_FLOOR * FLOOR_SHARE * own.code_g)
    key = "zone_text_floor" if spans else "zone_text_no_floor"
    return words(key, floor=f"{FLOOR_SHARE:.0%}", periods=at_periods(spans, words))


def _buildings(zone: Zone, words: Words) -> str:
    def heights(fewest: int, most: int) -> str:
        if fewest == most:
            return words("zone_text_storeys", n=most)
        return words("zone_text_storey_span", low=fewest, high=most)

    row = zone.row
    if not row.get("f0") or row.get("f0_weak_estimate"):
        return words("zone_text_buildings_unknown")
    if zone.storeys:
        text = words("zone_text_buildings", storeys=heights(*zone.storeys))
    else:
        text = words("zone_text_no_buildings")
    lowest_hz, taller = row.get("f0_lowest"), zone.storeys_at("f0_lowest")
    if lowest_hz and taller and row["f0"] > _SECOND_PEAK_FACTOR * lowest_hz:
        period = two_digits(1 / lowest_hz)
        text += " " + words("zone_text_second_peak", period=period, storeys=heights(*taller))
    return text
