"""How the stations were turned into maps: the steps that this map took, and no others."""

import math
from statistics import geometric_mean

from microzone.atlas.layers import FITTED
from microzone.publish.report.draft import Draft
from microzone.publish.report.study import Record
from microzone.publish.report.word.text import literal
from microzone.publish.report.words import figures_text, sigma_text
from microzone.site.classes import STANDARD_2800
from microzone.site.quantities import transform_of

_TERRAIN_TERM, _EXPONENT_TERM = "ln slope proxy", "ln peak frequency"


def write(draft: Draft) -> None:
    """Write the appendix on the mapping."""
    _interpolation(draft)
    if "vs30" in draft.study.quantities:
        draft.section(draft.words("method_vs30"))
        _trend(draft)
        _peaks(draft)
        _classes(draft)
    if {"f0", "a0", "kg", "bedrock_depth", "water_table"} & set(draft.study.quantities):
        _others(draft)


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
    else:
        draft.out.paragraph(words("kriging"), keep_next=True)
        draft.out.paragraph(words("kriging_formula"), "Formula")
        nested = _has_nested_fields(draft)
        names = draft.names(list(study.covariates))
        draft.prose(
            words("covariance" if nested else "covariance_simple"),
            words("covariates", names=names) if names else "",
        )
        if nested:
            draft.cite("Gilmour, Thompson & Cullis 1995")
    draft.out.paragraph(words("three_numbers"), keep_next=True)
    draft.out.bullets(map(words, ("about_median", "about_sigma", "about_support")))
    if rooted := [name for name in study.quantities if transform_of(name).holds_zero]:
        draft.say("about_roots", titles=words.listed(map(draft.title, rooted)))
    if uncalibrated := 0 if study.ordinary else study.having("calibrate", False):
        draft.say("uncalibrated", n=uncalibrated)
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
    draft.cite("Lanzano et al. 2018" if prior == "terrain" else "Allen & Wald 2009")


def _peaks(draft: Draft) -> None:
    study, words = draft.study, draft.words
    if relation := study.relation:
        credit = relation.get("credit")
        work = draft.cite(credit) if credit else words("relation_own")
        draft.out.paragraph(words("relation", work=work), keep_next=True)
        line = (
            f"log₁₀ Vs30 = {relation['exponent']:.2f} log₁₀ f + {relation['log10_intercept']:.2f}"
        )
        draft.out.paragraph(literal(line), "Formula")
        sigma = f"{relation['log10_sigma']:.2f}"
        draft.say("relation_scatter", sigma=sigma, limit=f"{relation['lowest_hz']:g}")
        use = "relation_as_data" if study.ordinary else "relation_corrected"
        draft.prose(words(use), _against_relation(draft))
    term = _model(draft, "vs30").get("trend", {}).get(_EXPONENT_TERM)
    if study.peaks and term and _has_nested_fields(draft):
        draft.say("cokriging", c=f"{term['coefficient']:.2f}")
        draft.cite("Kennedy & O'Hagan 2000")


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
        if prior:
            draft.cite("Eshaghi et al.")
    if manifest.local_notes:
        draft.cite("Shabani, Mirzaei, Haghshenas & Eskandari-Ghadi")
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
        work = draft.cite(law["credit"]) if law.get("credit") else words("relation_own")
        draft.out.paragraph(words("law", work=work), keep_next=True)
        line = f"h = {law['coefficient_m']:.4g} f^({law['exponent']:.4g})".replace("-", "−")
        draft.out.paragraph(literal(line), "Formula")
        boreholes = _model(draft, "bedrock_depth").get("stations", 0)
        draft.prose(
            words("law_scatter", sigma=f"{law['ln_sigma']:.2f}"),
            words("law_corrected", n=boreholes) if boreholes else words("law_uncorrected"),
        )
