"""The zones and their spectra, in one table and a page each."""

from collections.abc import Sequence

import numpy as np

from microzone.atlas.shown import two_digits
from microzone.figures.zone_spectrum import zone_spectrum_figure
from microzone.publish.report import disagreements, findings
from microzone.publish.report.draft import Draft
from microzone.publish.report.pictures import picture_of
from microzone.publish.report.word.text import literal
from microzone.publish.report.words import BLANK, figures_text, share_text
from microzone.publish.zones.design import FLOOR_SHARE, PLATEAU_SHARE
from microzone.publish.zones.reading import AUTO, Zone, ZoneSpectrum
from microzone.publish.zones.wording import (
    liquefaction_grade,
    site_range,
    worst_holes,
    zone_sentences,
)

_WHOLLY_MAPPED = 0.99
_MOST_LOCATORS = 30
_LOCATOR_IN, _SPECTRUM_IN = (2.0, 2.7), (4.6, 2.7)
_PERIODS_S = (0, 0.1, 0.2, 0.3, 0.5, 0.7, 1, 1.5, 2, 3, 4)
_ON_A_PAGE = (
    *("vs30", "f0", "bedrock_depth", "water_table", "surface_pga", "amplification_1s"),
    *("lpi", "settlement_cm"),
)


def write(draft: Draft) -> None:
    """Write the chapter on zones, if the map has any."""
    words, zones = draft.words, draft.study.zones
    if not zones:
        return
    has_spectra = any(zone.spectrum for zone in zones)
    draft.chapter("chapter_zones_and_spectra" if has_spectra else "chapter_zones")
    partial = sum(zone.row["mapped_share"] < _WHOLLY_MAPPED for zone in zones)
    empty = sum(not zone.row["stations"] for zone in zones)
    in_appendix = "zones" in draft.outline.appendices
    draft.prose(
        words("zones_drawn" if draft.manifest.settings.get("zones") == AUTO else "zones_given"),
        words("zones_intro", n=len(zones)),
        words("zones_empty", n=empty) if empty else "",
        words("zones_partial", n=partial) if partial else "",
        words("see_zones", letter=draft.letter("zones")) if in_appendix else "",
    )
    if has_spectra:
        draft.say("zones_design", plateau=f"{PLATEAU_SHARE:.0%}", floor=f"{FLOOR_SHARE:.0%}")
    described = next((zone for zone in zones if zone.spectrum), zones[0])
    caution = zone_sentences(described, draft.manifest, words).caution
    draft.prose(findings.weak_rock(draft) if has_spectra else "", caution)
    if draft.outline.zones_tabled_in_text:
        write_table(draft, zones, words("zones_table"))
    if not in_appendix:
        write_pages(draft)


def write_table(draft: Draft, zones: Sequence[Zone], caption: str) -> None:
    """Write the medians of zones or of districts, a row each."""
    words, pairs = draft.words, disagreements.compared_periods(draft.study)

    def beside_the_code(zone: Zone) -> str:
        if zone.shortfall_s:
            return "zones_short"
        return (
            "zones_covered_in_doubt" if disagreements.doubted_in(zone, pairs) else "zones_covered"
        )

    def cells(zone: Zone) -> list[str]:
        row, spectrum = zone.row, zone.spectrum
        has_period = row.get("f0") and not draft.manifest.f0_from_prior
        medians = {
            name: BLANK if row.get(name) is None else draft.value(name, row[name])
            for name in ("vs30", "surface_pga", "lpi")
        }
        if row.get("lpi") is not None and liquefaction_grade(row, zone.holes) == "varies":
            medians["lpi"] = words("zones_lpi_varies", value=medians["lpi"])
        return [
            literal(words.zone_name(zone)),
            figures_text(row["area_km2"], 2),
            literal(label) if (label := row.get(draft.manifest.class_layer)) else BLANK,
            medians["vs30"],
            two_digits(1 / row["f0"]) if has_period else BLANK,
            medians["surface_pga"],
            medians["lpi"],
            _g_text(spectrum.plateau_g) if spectrum else BLANK,
            f"{spectrum.ts_s:.2f}" if spectrum else BLANK,
            words(beside_the_code(zone)) if spectrum else BLANK,
        ]

    widths = (3, 1.5, 1.3, 1.4, 1.5, 1.8, 1.5, 1.8, 1.3, 2)
    rows, notes = list(map(cells, zones)), [words("zones_note")]
    for zone in zones:
        if names := worst_holes(zone.holes, words, literal):
            name = literal(words.zone_name(zone))
            notes.append(words("zones_worst_holes", name=name, names=names))
    if any(zone.spectrum and beside_the_code(zone) == "zones_covered_in_doubt" for zone in zones):
        notes.append(words("zones_in_doubt"))
    draft.table(caption, words.cells("zones_head"), rows, widths, note=" ".join(notes))


def _g_text(value_g: float) -> str:
    """Round a half upward, as a query does: 0.825 is a hair less in binary, and would go down."""
    return f"{value_g + 1e-9:.2f}"


def write_pages(draft: Draft) -> None:
    """Describe each zone. One with a spectrum has a page of its own."""
    words, zones = draft.words, draft.study.zones
    if not draft.outline.zones_tabled_in_text:
        write_table(draft, zones, words("zones_table"))
    spectra = [zone.spectrum for zone in zones if zone.spectrum]
    top_g = 1.05 * max(
        (max(*one.high90_g, *one.design_g, *one.code_g) for one in spectra), default=0
    )
    follows_text = "zones" not in draft.outline.appendices or not draft.outline.zones_tabled_in_text
    pairs = disagreements.compared_periods(draft.study)
    for number, zone in enumerate(zones):
        if zone.spectrum and (number or follows_text):
            draft.out.end_section()
        name = literal(words.zone_name(zone))
        draft.section(name)
        text = zone_sentences(zone, draft.manifest, words, literal)
        size = words(
            "zone_size", area=figures_text(zone.row["area_km2"], 2), n=zone.row["stations"]
        )
        draft.prose(size, text.ground, _class_shares(draft, zone))
        doubted = disagreements.doubted_in(zone, pairs) if zone.spectrum else []
        doubt = words("zone_periods", names=draft.names(doubted, 4)) if doubted else ""
        draft.prose(text.buildings, text.shortfall, doubt, text.floor)
        _pictures(draft, zone, top_g)
        _quantities(draft, zone, name)
        if zone.spectrum:
            _ordinates(draft, zone.spectrum, name)
            draft.out.end_section()


def _class_shares(draft: Draft, zone: Zone) -> str:
    words, layer, scheme = draft.words, draft.manifest.class_layer, draft.manifest.scheme
    prefix = "" if layer == "class2800" else f"{layer}_"
    shares = {
        label: zone.row.get(f"{prefix}expected_share_{label}") or 0 for label in scheme.labels
    }
    parts = [
        words("zone_class_part", label=literal(label), share=share_text(share))
        for label, share in sorted(shares.items(), key=lambda pair: -pair[1])
        if share >= 0.005
    ]
    if not parts:
        return ""
    return words("zone_classes", scheme=scheme.name_in(words.language), parts=words.joined(parts))


def _pictures(draft: Draft, zone: Zone, top_g: float) -> None:
    words, synthetic, pictures = draft.words, draft.manifest.synthetic, []
    if draft.maps.drawer and 1 < len(draft.study.zones) <= _MOST_LOCATORS:
        pictures.append(picture_of(draft.maps.drawer.locator(zone.name), synthetic, _LOCATOR_IN))
    if zone.spectrum:
        size = {"width_in": _SPECTRUM_IN[0], "height_in": _SPECTRUM_IN[1], "top_g": top_g}
        figure = zone_spectrum_figure(zone.spectrum, words, "", drawn=words.drawn, **size)
        pictures.append(picture_of(figure, synthetic, _SPECTRUM_IN))
    if pictures:
        key = "zone_figure_spectra" if zone.spectrum else "zone_figure"
        caption = words(key, name=literal(words.zone_name(zone)))
        draft.out.pictures(*((*one, caption) for one in pictures))
        draft.out.caption(words("figure"), caption, "Caption")


def _quantities(draft: Draft, zone: Zone, name: str) -> None:
    words, rows = draft.words, []
    chosen = [one for one in draft.study.quantities if one in _ON_A_PAGE] or draft.study.quantities
    for quantity in (one for one in chosen if zone.row.get(one) is not None):
        median, low, high = (draft.value(quantity, x) for x in site_range(zone.row, quantity))
        support = f"{zone.row[f'{quantity}_support']:.0%}"
        rows.append([draft.title(quantity, unit=True), median, words.span(low, high), support])
    if rows:
        draft.table(
            words("zone_ground_table", name=name), words.cells("zone_head"), rows, (5, 2, 3, 2)
        )


def _ordinates(draft: Draft, spectrum: ZoneSpectrum, name: str) -> None:
    words = draft.words
    curves = {
        words("zone_plot_surface"): spectrum.surface_g,
        words("zone_plot_design"): spectrum.design_g,
        words("zone_plot_code", label=literal(spectrum.code_class)): spectrum.code_g,
    }
    rows = [
        [label, *(_g_text(x) for x in np.interp(_PERIODS_S, spectrum.periods_s, values_g))]
        for label, values_g in curves.items()
    ]
    corners = {"t0": f"{spectrum.t0_s:.2f}", "ts": f"{spectrum.ts_s:.2f}"}
    draft.table(
        words("zone_ordinates", name=name),
        [words("zone_plot_period"), *(f"{period:g}" for period in _PERIODS_S)],
        rows,
        (4.4, *[1] * len(_PERIODS_S)),
        note=words("zone_ordinates_note", plateau=_g_text(spectrum.plateau_g), **corners),
    )
