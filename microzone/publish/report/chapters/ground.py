"""The ground: its sections, its resonance, and its Vs30 and class."""

from microzone.atlas.shown import two_digits
from microzone.atlas.wording import method_words
from microzone.figures.maps.ground_section import ground_sections
from microzone.publish.report import findings
from microzone.publish.report.appendices.validation import verdict
from microzone.publish.report.draft import Draft
from microzone.publish.report.word.text import literal
from microzone.publish.report.words import figures_text, share_text, sigma_text
from microzone.site.basis import THRESHOLDS
from microzone.site.evidence import KINDS

_EXTRAPOLATIONS = {"boore2004": "Boore 2004", "boore2011": "Boore, Thompson & Cadet 2011"}
_SPT_WORKS = {
    "imai-tonouchi": "Imai & Tonouchi 1982",
    "ohta-goto": "Ohta & Goto 1978",
    "hasancebi-ulusay": "Hasancebi & Ulusay 2007",
    "jafari": "Jafari et al. 1997",
}
_SECTION_HEIGHT_IN = 4.6  # two fit on a page
_SECOND_PEAK_FACTOR = 1.5  # a fundamental frequency this far under the dominant one is another


def write(draft: Draft) -> None:
    """Write the chapter on the ground."""
    study, words = draft.study, draft.words
    draft.chapter("chapter_ground")
    draft.say("ground_intro", method=draft.letter("method"), checks=draft.letter("validation"))
    _spreads(draft)
    _sections(draft)
    if "f0" in study.spreads:
        draft.section(words("section_resonance"))
        _resonance(draft)
    if "vs30" in study.spreads:
        draft.section(words("method_vs30"))
        _station_vs30(draft)
        draft.prose(findings.spread(draft, "vs30"), findings.classes(draft), verdict(draft, "vs30"))
        _classes(draft)
    draft.plates("ground")


def _spreads(draft: Draft) -> None:
    words, rows = draft.words, []
    for name, spread in draft.study.spreads.items():
        median, low, high = (draft.value(name, x) for x in spread[:3])
        doubt = sigma_text(name, spread.sigma), f"{spread.support:.0%}"
        title = findings.with_share(draft, name, draft.title(name, unit=True))
        rows.append([title, median, words.span(low, high), *doubt])
    head = [words("quantity"), *words.cells("spread_head")]
    draft.table(words("spreads"), head, rows, (5, 2, 3, 2.4, 2), note=words("spread_note"))


def _sections(draft: Draft) -> None:
    study, words = draft.study, draft.words
    sections = []
    if draft.maps.drawer:
        sections = ground_sections(study.folder.path, draft.manifest, words.language)
    if not (sections or "bedrock_depth" in study.spreads):
        return
    draft.section(words("section_layers"))
    rows = [one.own for one in study.stations if one.own.get("bedrock_depth") is not None]
    short = sum(own.get("bedrock_depth_lower_bound") is True for own in rows)
    draft.prose(
        findings.spread(draft, "bedrock_depth"),
        findings.extreme(draft, "bedrock_depth", "deepest_rock", lowest=False),
        words("rock_not_reached", n=short, of=len(rows)) if short else "",
        verdict(draft, "bedrock_depth") if "bedrock_depth" in study.spreads else "",
    )
    for label, figure in sections:
        draft.figure(figure, words("section_figure", label=literal(label)), _SECTION_HEIGHT_IN)


def _resonance(draft: Draft) -> None:
    study, words, manifest = draft.study, draft.words, draft.manifest
    found, said = study.spreads["f0"], [words("resonance_meaning"), findings.spread(draft, "f0")]
    if manifest.f0_from_prior:
        said.append(words("weak_finding"))
    else:
        periods = words.range_of(two_digits(1 / hertz) for hertz in (found.p90, found.p10))
        said.append(words("resonance_periods", periods=periods))
        said.append(findings.extreme(draft, "f0", "lowest_frequency", lowest=True))
    lowest = study.spreads.get("f0_lowest")
    if lowest and found.median > _SECOND_PEAK_FACTOR * lowest.median:
        said.append(words("resonance_second", hz=draft.value("f0_lowest", lowest.median)))
    if "no_peak_probability" in manifest.layers:
        chance = study.cells("no_peak_probability")
        if share := study.share(chance, 100 * chance >= THRESHOLDS["no_peak_percent"]):
            said.append(words("no_peak_finding", share=share_text(share)))
    draft.prose(*said, verdict(draft, "f0"))


def _station_vs30(draft: Draft) -> None:
    study, words = draft.study, draft.words
    rows = [one.own for one in study.stations] + study.zonation
    present = {row.get("vs30_method") for row in rows if row.get("vs30")}
    kinds = [method_words(kind, words) for kind in KINDS if kind in present]
    sentences = [words("vs30_meaning")]
    if len(kinds) > 1:
        sentences.append(words("best_evidence", kinds=words("semicolon").join(kinds)))
    for method, work in _EXTRAPOLATIONS.items():
        if count := study.having("profile_method", method):
            sentences.append(words("extrapolated", n=count, work=draft.cite(work)))
    named = {row.get("vs30_relation") for row in rows if row.get("vs30_method") == "spt"}
    for name in sorted(filter(None, named)):
        base, _, factor = name.partition(" x ")
        if base in _SPT_WORKS:
            sentences.append(words("spt", work=draft.cite(_SPT_WORKS[base])))
            sentences.append(words("spt_factor", factor=factor) if factor else "")
    if study.relation:
        credit = study.relation.get("credit")
        work = draft.cite(credit) if credit else words("relation_own")
        sentences.append(words("peaks_inform", work=work))
    if "class" in present:
        sentences.append(words("class_alone"))
    draft.prose(*sentences)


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
