"""The steps that this map took, and no others, with the works that they come from."""

import math
import re
from statistics import geometric_mean

from microzone.atlas.layers import FITTED, SHAKING
from microzone.atlas.wording import method_words
from microzone.publish.report.chapters import liquefaction
from microzone.publish.report.draft import Draft
from microzone.publish.report.study import Record
from microzone.publish.report.word.text import literal
from microzone.publish.report.words import figures_text, sigma_text
from microzone.site.classes import STANDARD_2800
from microzone.site.evidence import KINDS
from microzone.site.quantities import transform_of

_TERRAIN_TERM, _EXPONENT_TERM = "ln slope proxy", "ln peak frequency"
_EXTRAPOLATIONS = {"boore2004": "Boore 2004", "boore2011": "Boore, Thompson & Cadet 2011"}
_SPT_WORKS = {
    "imai-tonouchi": "Imai & Tonouchi 1982",
    "ohta-goto": "Ohta & Goto 1978",
    "hasancebi-ulusay": "Hasancebi & Ulusay 2007",
    "jafari": "Jafari et al. 1997",
}


def write(draft: Draft) -> None:
    """Write the chapter on the method."""
    draft.chapter("method")
    _interpolation(draft)
    if "vs30" in draft.study.quantities:
        draft.section(draft.words("method_vs30"))
        _station_vs30(draft)
        _trend(draft)
        _peaks(draft)
        _classes(draft)
    if {"f0", "a0", "kg", "bedrock_depth", "water_table"} & set(draft.study.quantities):
        _others(draft)
    if "surface_pga" in draft.study.quantities:
        _shaking(draft)
    if draft.manifest.liquefaction:
        liquefaction.write(draft)


def _model(draft: Draft, name: str) -> Record:
    return dict(draft.manifest.model.get(name, {}))


def _has_nested_fields(draft: Draft) -> bool:
    """The first release fitted a simpler model, and its folders lack this key."""
    return any("likeness_lengths" in model for model in draft.manifest.model.values())


def _interpolation(draft: Draft) -> None:
    words, study, grid = draft.words, draft.study, draft.manifest.grid
    draft.section(draft.words("method_kriging"))
    size = {"width": grid.width, "height": grid.height, "cell": round(draft.manifest.cell_m)}
    draft.say("grid_degrees" if study.geographic else "grid", crs=literal(grid.crs), **size)
    if study.ordinary:
        draft.say("ordinary")
        draft.cite("PyKrige", "use_ordinary")
    else:
        draft.out.paragraph(words("kriging"), keep_next=True)
        draft.out.paragraph(words("kriging_formula"), "Formula")
        nested = _has_nested_fields(draft)
        draft.prose(words("covariance" if nested else "covariance_simple"), _covariates(draft))
        if nested:
            draft.cite("Gilmour, Thompson & Cullis 1995", "use_reml")
    draft.out.paragraph(words("three_numbers"), keep_next=True)
    draft.out.bullets(map(words, ("about_median", "about_sigma", "about_support")))
    if rooted := [name for name in study.quantities if transform_of(name).holds_zero]:
        draft.say("about_roots", titles=words.listed(map(draft.title, rooted)))
    rows = []
    for name in FITTED:
        model = _model(draft, name)
        if fitted := model.get("covariance"):
            sill, ranges = (
                sum(fitted["sills"]) + fitted.get("regional_sill", 0),
                fitted["ranges_km"],
            )
        elif fitted := model.get("variogram"):
            sill, ranges = fitted["sill"], [fitted["range_km"]]
        else:
            continue
        sigmas = (sigma_text(name, math.sqrt(max(one, 0))) for one in (sill, fitted["nugget"]))
        rows.append(
            [draft.title(name), words.joined(figures_text(km, 2) for km in ranges), *sigmas]
        )
    if rows:
        draft.table(words("fitted"), words.cells("fitted_head"), rows, (4, 3, 3, 3))


def _covariates(draft: Draft) -> str:
    """Those that the fit kept: their terms are named `NAME (per …)` or `NAME: unit`."""
    terms = (term for model in draft.manifest.model.values() for term in model.get("trend", ()))
    found = (re.match(r"(?:frequency: )?+(.+?)(?: \(per |: )", term) for term in terms)
    names = dict.fromkeys(literal(match[1]) for match in found if match)
    return draft.words("covariates", names=draft.words.joined(names)) if names else ""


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
            sentences.append(words("extrapolated", n=count, work=literal(work)))
            draft.cite(work, "use_extrapolation")
    named = {row.get("vs30_relation") for row in rows if row.get("vs30_method") == "spt"}
    for name in sorted(filter(None, named)):
        base, _, factor = name.partition(" x ")
        if base in _SPT_WORKS:
            sentences.append(words("spt", work=literal(_SPT_WORKS[base])))
            sentences.append(words("spt_factor", factor=factor) if factor else "")
            draft.cite(_SPT_WORKS[base], "use_spt")
    if "class" in present:
        sentences.append(words("class_alone"))
    draft.prose(*sentences)


def _trend(draft: Draft) -> None:
    words, prior = draft.words, draft.manifest.vs30_prior
    if draft.study.ordinary:
        return
    if prior not in ("terrain", "slope"):
        draft.say("trend_mean")
        return
    term = _model(draft, "vs30").get("trend", {}).get(_TERRAIN_TERM)
    fitted = words("trend_fitted", b=f"{term['coefficient']:.2f}") if term else ""
    lowland = "lowland level" in _model(draft, "vs30").get("trend", {})
    draft.prose(words(f"trend_{prior}"), fitted, words("trend_lowland") if lowland else "")
    draft.cite("Lanzano et al. 2018" if prior == "terrain" else "Allen & Wald 2009", f"use_{prior}")


def _peaks(draft: Draft) -> None:
    study, words = draft.study, draft.words
    if relation := study.relation:
        work = relation.get("credit") or relation["name"]
        draft.out.paragraph(words("relation", work=literal(work)), keep_next=True)
        line = (
            f"log₁₀ Vs30 = {relation['exponent']:.2f} log₁₀ f + {relation['log10_intercept']:.2f}"
        )
        draft.out.paragraph(literal(line), "Formula")
        sigma = f"{relation['log10_sigma']:.2f}"
        draft.say("relation_scatter", sigma=sigma, limit=f"{relation['lowest_hz']:g}")
        use = "relation_as_data" if study.ordinary else "relation_corrected"
        draft.prose(words(use), _against_relation(draft))
        if relation.get("credit"):
            draft.cite(work, "use_relation")
    term = _model(draft, "vs30").get("trend", {}).get(_EXPONENT_TERM)
    if study.peaks and term and _has_nested_fields(draft):
        draft.say("cokriging", c=f"{term['coefficient']:.2f}")
        draft.cite("Kennedy & O'Hagan 2000", "use_cokriging")


def _against_relation(draft: Draft) -> str:
    words, ratios = draft.words, draft.study.ratios_to_relation()
    if not ratios:
        return words("relation_unchecked")
    mean, low, high = (f"{x:.0%}" for x in (geometric_mean(ratios), min(ratios), max(ratios)))
    spread = words("relation_spread", low=low, high=high) if low != high else ""
    return f"{words('relation_checked', n=len(ratios), mean=mean)} {spread}".strip()


def _classes(draft: Draft) -> None:
    scheme, words = draft.manifest.scheme, draft.words
    also = words("also_2800") if scheme != STANDARD_2800 else ""
    draft.prose(words("classing", scheme=scheme.name_in(words.language)), also)
    draft.cite(scheme.name_in(words.language), "use_scheme")


def _others(draft: Draft) -> None:
    study, words, manifest = draft.study, draft.words, draft.manifest
    draft.section(draft.words("method_others"))
    if "f0" in study.quantities:
        prior = manifest.f0_from_prior and _has_nested_fields(draft)
        flat = study.having("no_peak") if "no_peak_probability" in manifest.layers else 0
        draft.prose(
            words("frequency", kind=words(f"kind_{manifest.f0_kind or 'fpeak'}")),
            words("frequency_lowest") if "f0_lowest" in manifest.layers else "",
            "" if study.peaks else words("no_such_peak"),
            words("frequency_prior") if prior else "",
            words("period") if "period" in manifest.layers else "",
            words("flat", n=flat) if flat else "",
            words("by_peak_rule") if "class2800_by_peak" in manifest.layers else "",
        )
        if prior and not any(work.startswith("Eshaghi") for work in draft.cited):
            draft.cite("Eshaghi et al.", "use_frequency_prior")
    if manifest.local_notes:
        draft.cite("Shabani, Mirzaei, Haghshenas & Eskandari-Ghadi", "use_basin_note")
    law = _model(draft, "bedrock_depth").get("law")
    apart = ("a0", "kg", *(() if law else ("bedrock_depth",)), "water_table")
    alone = [name for name in apart if name in study.quantities]
    sloping = [x for x in FITTED[1:] if _TERRAIN_TERM in _model(draft, x).get("trend", ())]
    draft.prose(
        words("alone", titles=words.listed(map(draft.title, alone))) if alone else "",
        words("kg") if "kg" in alone else "",
        words("sloping", titles=words.listed(map(draft.title, sloping))) if sloping else "",
    )
    if law:
        work = law.get("credit") or law["name"]
        draft.out.paragraph(words("law", work=literal(work)), keep_next=True)
        line = f"h = {law['coefficient_m']:.4g} f^({law['exponent']:.4g})".replace("-", "−")
        draft.out.paragraph(literal(line), "Formula")
        boreholes = _model(draft, "bedrock_depth").get("stations", 0)
        draft.prose(
            words("law_scatter", sigma=f"{law['ln_sigma']:.2f}"),
            words("law_corrected", n=boreholes) if boreholes else words("law_uncorrected"),
        )
        if law.get("credit"):
            draft.cite(work, "use_law")


def _shaking(draft: Draft) -> None:
    words, rock = draft.words, draft.manifest.settings.get("rock_pga")
    draft.section(draft.words("method_shaking"))
    analyses = max(_model(draft, name).get("stations", 0) for name in SHAKING)
    draft.prose(
        words("site_term"),
        words("residuals", n=analyses) if analyses else words("no_residuals"),
    )
    given = ""
    if isinstance(rock, int | float):
        given = words("rock_number", g=f"{rock:g}")
    elif rock:
        given = words("rock_file", file=literal(re.split(r"[\\/]", rock)[-1]))
    draft.prose(given, words("surface"))
    draft.cite("Seyhan & Stewart 2014", "use_site_term")
    draft.cite("Boore et al. 2014", "use_site_term_form")
