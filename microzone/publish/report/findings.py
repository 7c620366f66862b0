"""The verdicts on the mapped area, each in a sentence or two. One that does not apply is empty."""

import math

import numpy as np
from numpy.typing import NDArray

from microzone.atlas.layers import LAYERS
from microzone.atlas.shown import percent_text, two_digits
from microzone.atlas.surface import code_shape
from microzone.publish.report.appendices.validation import doubts
from microzone.publish.report.draft import Draft
from microzone.publish.report.whereabouts import whereabouts
from microzone.publish.report.word.text import literal
from microzone.publish.report.words import share_text
from microzone.site.amplification import SPECTRUM_PERIODS_S
from microzone.site.design_spectrum import nearest_zone
from microzone.site.evidence import kind_of

_DISTINCT_RATIO = 1.1  # between the ends of the middle 80%; under it, no part is singled out
_CLEARLY_WEAKER = 0.9
_LIKELY = 0.5
_Z90 = 1.645
_MOST_ZONES_PLACED = 8
_PARTS_OF_A_ZONE = {"all": 1, "nearly": 0.9, "most": 0.5, "part": 0.01}  # the least share of each


def spread(draft: Draft, name: str) -> str:
    """Give a quantity's median and range over the area."""
    if not (found := draft.study.spreads.get(name)):
        return ""
    words = draft.words
    median, low, high = (draft.value(name, x) for x in found[:3])
    values = {"median": median, "low": low, "high": high, "unit": words.unit(LAYERS[name])}
    return words("value_finding", title=with_share(draft, name, draft.title(name)), **values)


def with_share(draft: Draft, name: str, title: str) -> str:
    """Add to a quantity's title the share of the area that has it, unless all of it does."""
    if (share := draft.study.spreads[name].share) == 1:
        return title
    return draft.words("spread_in_part", title=title, share=share_text(share))


def where(draft: Draft, chosen: NDArray[np.bool_]) -> str:
    """Say in which part of the area some cells lie."""
    return whereabouts(chosen, draft.study.mapped, draft.words)


def worst_tenth(draft: Draft, name: str, *, lowest: bool) -> NDArray[np.bool_] | None:
    """The tenth of the area at one end of a quantity, unless the map is much alike all over."""
    found, cells = draft.study.spreads[name], draft.study.cells(name)
    if found.p90 <= _DISTINCT_RATIO * found.p10:
        return None
    return cells <= found.p10 if lowest else cells >= found.p90


def extreme(draft: Draft, name: str, key: str, *, lowest: bool) -> str:
    """Say where a quantity is at its worst, in the phrase `key`."""
    found = draft.study.spreads.get(name)
    if not found or not _has_pattern(draft, name):
        return ""
    if (tenth := worst_tenth(draft, name, lowest=lowest)) is None:
        return ""
    limit = draft.value(name, found.p10 if lowest else found.p90)
    return draft.words(key, limit=limit, where=where(draft, tenth))


def _has_pattern(draft: Draft, name: str) -> bool:
    """Not so a map that predicted hidden stations no better than their mean."""
    return all(doubt.kind != "no_better" for doubt in doubts(draft, name))


def softest_ground(draft: Draft) -> str:
    """Say where the softest ground is by Vs30, or else by its resonance, and what else marks it."""
    study, words = draft.study, draft.words
    name = next((name for name in ("vs30", "f0") if name in study.spreads), None)
    if name is None:
        return ""
    found = study.spreads[name]
    doubt = words("site_differs", factor=f"{math.exp(_Z90 * found.sigma):.1f}")
    if (tenth := worst_tenth(draft, name, lowest=True)) is None:
        return f"{words(f'alike_{name}', median=draft.value(name, found.median))} {doubt}"
    limit, other = draft.value(name, found.p10), draft.value(name, found.p90)
    said = words(f"softest_{name}", where=where(draft, tenth), limit=limit, other=other)
    if not _has_pattern(draft, name):
        doubt += " " + words("pattern_unproven")
    return " ".join(filter(None, [said, doubt, _marks(draft, tenth, name)]))


def _marks(draft: Draft, tenth: NDArray[np.bool_], apart_from: str) -> str:
    parts = []
    for name in ("f0", "bedrock_depth", "water_table"):
        is_weak = name == "f0" and draft.manifest.f0_from_prior
        is_weak |= not _has_pattern(draft, name)
        if name not in draft.study.spreads or name == apart_from or is_weak:
            continue
        values = draft.study.cells(name)[tenth]
        if not np.isnan(values).all():
            median = float(np.nanmedian(values))
            value = two_digits(1 / median if name == "f0" else median)
            parts.append(draft.words(f"mark_{name}", value=value))
    return draft.words("softest_marks", marks=draft.words.joined(parts)) if parts else ""


def classes(draft: Draft) -> str:
    """Give each class's share of the area, and how sure the map is of them."""
    study, words, manifest = draft.study, draft.words, draft.manifest
    if "vs30" not in study.spreads:
        return ""
    scheme = manifest.scheme
    shares = study.class_shares(manifest.class_layer, len(scheme.labels))
    parts = (
        words("class_part", label=literal(label), share=share_text(share))
        for share, label in sorted(zip(shares, scheme.labels, strict=True), reverse=True)
        if share
    )
    numbers = study.cells(manifest.class_layer)
    chance = np.full_like(numbers, np.nan)
    for band in range(1, len(shares) + 1):
        own = study.cells(f"{manifest.class_layer}_probability", band)
        chance = np.where(numbers == band, own, chance)
    values = {"parts": words.joined(parts), "percent": percent_text(study.mean(chance))}
    return words("class_finding", scheme=scheme.name_in(words.language), **values)


def rock_pga(draft: Draft) -> str:
    """Give the rock's PGA over the area, in g: one number, or its range."""
    cells = draft.study.cells("rock_pga")
    return draft.words.range_of(f"{x:.2g}" for x in (np.nanmin(cells), np.nanmax(cells)))


def weak_rock(draft: Draft) -> str:
    """Say if the analyses' rock is clearly weaker at 1 s than the code's, at the same PGA."""
    shape = draft.manifest.spectrum_model.rock_shape
    if shape is None or "rock_pga" not in draft.manifest.layers:
        return ""
    zone = nearest_zone(float(np.nanmedian(draft.study.cells("rock_pga"))))
    share = (shape / code_shape("I", zone))[SPECTRUM_PERIODS_S.index(1)]
    return draft.words("weak_rock", share=f"{share:.0%}") if share < _CLEARLY_WEAKER else ""


def shaking(draft: Draft) -> str:
    """Say how hard the surface shakes, and where hardest."""
    if not (found := draft.study.spreads.get("surface_pga")):
        return ""
    words = draft.words
    said = words(
        "shaking_finding",
        rock=rock_pga(draft),
        median=draft.value("surface_pga", found.median),
        factor=f"{math.exp(_Z90 * found.sigma):.1f}",
    )
    hardest = extreme(draft, "surface_pga", "hardest_shaking", lowest=False)
    longest = extreme(draft, "amplification_1s", "hardest_long_shaking", lowest=False)
    return " ".join(filter(None, [said, hardest, longest]))


def liquefaction(draft: Draft) -> str:
    """Say on how much of the area liquefaction is likely, and on how much it is unknown."""
    study, words = draft.study, draft.words
    if "lpi" not in study.spreads:
        return ""
    chance, whole = study.cells("lpi_over_5"), study.cells("lpi_support")
    if share := study.share(whole, likely := chance >= _LIKELY):
        said = words("liquefaction_likely", share=share_text(share), where=where(draft, likely))
        said = f"{said} {_in_zones(draft, likely)}".strip()
    else:
        said = words("liquefaction_unlikely", percent=percent_text(float(np.nanmax(chance))))
    if blank := study.share(whole, np.isnan(chance)):
        said += " " + words("liquefaction_blank", share=share_text(blank))
    return said


def _in_zones(draft: Draft, chosen: NDArray[np.bool_]) -> str:
    """Say how much of each zone some cells are."""
    study, words = draft.study, draft.words
    if not 1 < len(study.zones) <= _MOST_ZONES_PLACED:
        return ""
    names: dict[str, list[str]] = {part: [] for part in _PARTS_OF_A_ZONE}
    for zone in study.zones:
        own = chosen[study.cells_of(zone)]
        share = own.mean() if own.size else 0
        if part := next((x for x, least in _PARTS_OF_A_ZONE.items() if share >= least), None):
            names[part].append(words.zone_name(zone))
    parts = [words(f"in_zone_{x}", names=draft.names(own)) for x, own in names.items() if own]
    return words("in_zones", parts=words.joined(parts)) if parts else ""


def faults(draft: Draft) -> str:
    """Name the faults that cross the area, or else the nearest."""
    found, words = draft.study.faults, draft.words
    if crossing := [one.name for one in found if one.length_inside_km]:
        return words("faults_crossing", names=draft.names(crossing, 4))
    if found:
        return words("faults_outside", name=literal(found[0].name), km=two_digits(found[0].away_km))
    return ""


def footing(draft: Draft) -> str:
    """Say whether the area's Vs30 was measured, or only inferred."""
    study = draft.study
    if "vs30" not in study.spreads:
        return ""
    inside = [one.own for one in study.stations if one.codes and one.own.get("vs30")]
    count = sum(kind_of(own).validates and kind_of(own).name != "reported" for own in inside)
    said = draft.words("footing_measured", n=count) if count else draft.words("footing_inferred")
    support = f"{study.spreads['vs30'].support:.0%}"
    return f"{said} {draft.words('support_finding', support=support)}"
