"""The tables by zone."""

from microzone.atlas.layers import LAYERS
from microzone.publish.report.draft import Draft
from microzone.publish.report.study import Record
from microzone.publish.report.word.text import literal
from microzone.publish.report.words import BLANK, figures_text, share_text, sigma_text, value_text

_WHOLLY_MAPPED = 0.99


def write(draft: Draft) -> None:
    """Write the chapter on zones, if the map has any."""
    study, words, zones = draft.study, draft.words, draft.study.zones
    if not zones:
        return
    draft.chapter("zones")
    partial = sum(zone["mapped_share"] < _WHOLLY_MAPPED for zone in zones)
    empty = sum(not zone["stations"] for zone in zones)
    draft.prose(
        words("zones_intro", n=len(zones)),
        _extremes(draft),
        words("zones_empty", n=empty) if empty else "",
        words("zones_partial", n=partial) if partial else "",
    )
    _overview(draft)
    for name in study.quantities:
        rows = [[_name(draft, zone), *_spread(draft, zone, name)] for zone in zones]
        weak = name == "f0" and draft.manifest.f0_from_prior
        draft.table(
            words("by_zone", title=draft.title(name, unit=True)),
            [words("zone"), *words.cells("spread_head")],
            rows,
            (4, 2, 3, 2.4, 2),
            note=words("weak_finding") if weak else "",
        )


def _name(draft: Draft, zone: Record) -> str:
    """The name in the report's language, where the zones' file has a column for it."""
    return literal(zone.get(f"name_{draft.words.language}") or zone["zone"])


def _extremes(draft: Draft) -> str:
    known = sorted((z for z in draft.study.zones if z.get("vs30")), key=lambda zone: zone["vs30"])
    ends = known[:1] + known[-1:]
    values = [value_text(LAYERS["vs30"], zone["vs30"], draft.manifest.scheme) for zone in ends]
    if len(set(values)) < 2:
        return ""
    soft, stiff = (_name(draft, zone) for zone in ends)
    return draft.words("zones_extremes", soft=soft, stiff=stiff, low=values[0], high=values[1])


def _overview(draft: Draft) -> None:
    words, manifest = draft.words, draft.manifest
    layer, classed = manifest.class_layer, "vs30" in draft.study.quantities
    labels = manifest.scheme.labels
    prefix = "" if layer == "class2800" else f"{layer}_"

    def shares(zone: Record, label: str) -> str:
        mapped, expected = (zone.get(f"{prefix}{x}_{label}") for x in ("share", "expected_share"))
        if mapped is None or expected is None:
            return BLANK
        return f"{100 * mapped:.0f} ({100 * expected:.0f})"

    def classes(zone: Record) -> list[str]:
        return [literal(zone.get(layer) or BLANK), *(shares(zone, label) for label in labels)]

    rows = [
        [
            _name(draft, zone),
            figures_text(zone["area_km2"]),
            share_text(round(zone["mapped_share"], 2) or zone["mapped_share"]),
            f"{zone['stations']:,}",
            *(classes(zone) if classed else ()),
        ]
        for zone in draft.study.zones
    ]
    head, widths = [words("zone"), *words.cells("zones_head")], [3.4, 2.2, 2, 2]
    if classed:
        head += [words("site_class"), *(words("class_share", label=literal(x)) for x in labels)]
        widths += [1.6, *[2] * len(labels)]
    scheme = manifest.scheme.name_in(words.language)
    draft.table(
        words("zones_classes", scheme=scheme) if classed else words("zones_plain"),
        head,
        rows,
        widths,
        note=f"{words('zones_note')} {words('share_note')}" if classed else "",
    )


def _spread(draft: Draft, zone: Record, name: str) -> list[str]:
    if zone.get(name) is None:
        return [BLANK] * 4
    median, low, high = (
        value_text(LAYERS[name], zone[name + end], draft.manifest.scheme)
        for end in ("", "_p10", "_p90")
    )
    doubt = sigma_text(name, zone[f"{name}_sigma"]), f"{zone[f'{name}_support']:.0%}"
    return [median, draft.words.span(low, high), *doubt]
