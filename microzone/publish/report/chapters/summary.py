"""What the maps show, what they rest on, and how well they were found to do."""

import numpy as np

from microzone.atlas.layers import LAYERS
from microzone.atlas.shown import percent_text
from microzone.messages.migration import without_advice
from microzone.publish.report.chapters.validation import findings
from microzone.publish.report.draft import Draft
from microzone.publish.report.recorded import reasons
from microzone.publish.report.word.text import literal
from microzone.publish.report.words import figures_text, share_text, sigma_text, value_text
from microzone.site.basis import BASES, THRESHOLDS
from microzone.site.quantities import LIQUEFACTION


def write(draft: Draft) -> None:
    """Write the summary of findings."""
    study, words, manifest = draft.study, draft.words, draft.manifest
    draft.chapter("summary")
    inside = sum(bool(one.codes) for one in study.stations)
    outside = len(study.stations) - inside
    draft.prose(
        words("scope", area=figures_text(study.area_km2), cell=round(manifest.cell_m)),
        words("scope_inside", n=inside) if inside else words("scope_none_inside"),
        words("scope_outside", n=outside) if outside else "",
    )
    draft.out.bullets([*_class_findings(draft), *_value_findings(draft), *findings(draft)])
    draft.say("report_caution")
    _spreads(draft)
    if "vs30" in study.spreads:
        _classes(draft)
    notes = [without_advice(getattr(note, words.language)) for note in manifest.notes]
    if any(notes) or "vs30_basis" in manifest.layers:
        draft.section(draft.words("rests_on"))
        draft.out.bullets(notes)
    if "vs30_basis" in manifest.layers:
        shares = study.class_shares("vs30_basis", len(BASES.labels))
        names = BASES.words_fa if words.persian else BASES.words
        ranked = sorted(zip(shares, names, strict=True), reverse=True)
        rows = [[name, share_text(share)] for share, name in ranked if share]
        draft.table(draft.title("vs30_basis"), words.cells("basis_head"), rows, (3, 2))


def _class_findings(draft: Draft) -> list[str]:
    study, words, manifest = draft.study, draft.words, draft.manifest
    if "vs30" not in study.spreads:
        return []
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
    return [words("class_finding", scheme=scheme.name_in(words.language), **values)]


def _value_findings(draft: Draft) -> list[str]:
    study, words, manifest = draft.study, draft.words, draft.manifest
    found = []
    ground = ("vs30", "f0", "f0_lowest", "bedrock_depth", "water_table")
    for name in (*ground, "surface_pga", *LIQUEFACTION):
        if spread := study.spreads.get(name):
            layer = LAYERS[name]
            median, low, high = (value_text(layer, x, manifest.scheme) for x in spread[:3])
            values = {"median": median, "low": low, "high": high, "unit": words.unit(layer)}
            sentence = words("value_finding", title=draft.title(name), **values)
            if name != "surface_pga":
                sentence += " " + words("support_finding", support=f"{spread.support:.0%}")
            if name == "f0" and manifest.f0_from_prior:
                sentence += " " + words("weak_finding")
            found.append(sentence)
        elif name in manifest.left_out:
            why = reasons(words, [manifest.why_left_out(name)])
            found.append(words("not_mapped", title=draft.title(name), why=why))
    if "lpi" in study.spreads:
        chance = study.cells("lpi_over_5")
        area_km2, share = study.area_of(chance), study.mean(chance)
        found.append(words("lpi_finding", area=figures_text(area_km2), share=share_text(share)))
    found += [getattr(note, words.language) for note in manifest.local_notes]
    if "no_peak_probability" in manifest.layers:
        chance = study.cells("no_peak_probability")
        if share := study.share(chance, 100 * chance >= THRESHOLDS["no_peak_percent"]):
            found.append(words("no_peak_finding", share=share_text(share)))
    return found


def _spreads(draft: Draft) -> None:
    words, rows = draft.words, []
    for name, spread in draft.study.spreads.items():
        median, low, high = (value_text(LAYERS[name], x, draft.manifest.scheme) for x in spread[:3])
        doubt = sigma_text(name, spread.sigma), f"{spread.support:.0%}"
        rows.append([draft.title(name, unit=True), median, words.span(low, high), *doubt])
    head = [words("quantity"), *words.cells("spread_head")]
    draft.table(words("spreads"), head, rows, (5, 2, 3, 2.4, 2), note=words("spread_note"))


def _classes(draft: Draft) -> None:
    study, words, manifest = draft.study, draft.words, draft.manifest
    scheme, layer = manifest.scheme, manifest.class_layer
    limits = [f"{limit:g}" for limit in scheme.limits_ms]
    spans = [
        words("above", limit=limits[0]),
        *map(words.span, limits[1:], limits),
        words("below", limit=limits[-1]),
    ]
    shares = study.class_shares(layer, len(spans))
    rows = [
        [
            literal(label),
            span,
            figures_text(share * study.area_km2),
            share_text(share),
            share_text(study.mean(study.cells(f"{layer}_probability", band))),
        ]
        for band, (label, span, share) in enumerate(
            zip(scheme.labels, spans, shares, strict=True), 1
        )
    ]
    caption = words("classes", scheme=scheme.name_in(words.language))
    draft.table(
        caption, words.cells("classes_head"), rows, (2, 3, 3, 3, 3), note=words("share_note")
    )
