"""Site response: how it was analysed, what it gave, and how that was mapped."""

from collections.abc import Iterator
from statistics import median

import numpy as np

from microzone.atlas.layers import SHAKING
from microzone.figures.report.spectra import Curve, spectra_figure
from microzone.ground.settings import DURATION_S
from microzone.publish.report import disagreements, findings
from microzone.publish.report.chapters.area import rock_motion
from microzone.publish.report.draft import Draft
from microzone.publish.report.recorded import flags_text
from microzone.publish.report.study import Record
from microzone.site.amplification import SPECTRUM_PERIODS_S

_AMPLIFICATIONS = ("amplification_pga", "amplification_0_2s", "amplification_1s")
_RESULTS = (*_AMPLIFICATIONS, "surface_pga")


def is_held(draft: Draft) -> bool:
    """Whether the folder has analyses, or maps of shaking."""
    return bool("surface_pga" in draft.study.spreads or draft.study.with_any(*_AMPLIFICATIONS))


def write(draft: Draft) -> None:
    """Write the sections on site response."""
    words = draft.words
    runs, unrecorded = draft.study.runs("response")
    if runs or unrecorded:
        draft.section(words("section_analysis"))
        for run, rows in runs:
            draft.say("analysis_intro", n=len(rows))
            choices = [[words(key), text] for key, text in _choices(draft, run["options"], rows)]
            head = words.cells("choices_head")
            draft.table(words("analysis_table"), head, choices, (1, 4), text_columns=2)
        if unrecorded:
            draft.say("analysis_unrecorded", n=len(unrecorded))
        draft.section(words("section_analysed"))
        _results(draft, [one.own for one in draft.study.with_any(*_AMPLIFICATIONS)])
        if apart := disagreements.periods_finding(draft):
            draft.prose(apart)
    if "surface_pga" in draft.study.spreads:
        draft.section(words("method_shaking"))
        _mapping(draft)


def _choices(draft: Draft, how: Record, rows: list[Record]) -> Iterator[tuple[str, str]]:
    words = draft.words
    yield "matter_method", _method(draft, how)
    said = [rock_motion(draft, how)]
    if not how.get("motion"):
        said.append(words("motion_random", work=draft.cite("Vanmarcke 1975")))
        if how.get("magnitude") and not how.get("duration"):
            said.append(words("motion_duration_of", work=draft.cite("Afshari & Stewart 2016")))
        else:
            said.append(words("motion_duration", s=f"{how.get('duration') or DURATION_S:g}"))
    if pgas_g := [own["rock_pga"] for own in rows if own.get("rock_pga")]:
        span = words.range_of(f"{x:.2g}" for x in (min(pgas_g), max(pgas_g)))
        said.append(words("motion_pga", g=span))
    yield "matter_motion", " ".join(said)
    yield "matter_soil", _soil(draft, how)
    yield "matter_water", words("analysis_water", m=f"{how['water_table']:g}")

    rock = {"vs": f"{how['rock_vs']:g}", "damping": f"{100 * how['rock_damping']:g}"}
    said = [words("analysis_base" if how.get("whole_profile") else "analysis_rock", **rock)]
    if extended := sum("it is extended" in str(own.get("response_rock")) for own in rows):
        said.append(words("analysis_extended", n=extended, gradient=f"{how['gradient']:g}"))
    yield "matter_rock", " ".join(said)

    said = [words("analysis_one_run")]
    if how["realisations"] > 1:
        varied = {"n": how["realisations"], "sigma": f"{how['vs_sigma']:g}"}
        said = [words("analysis_runs", work=draft.cite("Toro 1995"), **varied)]
    if inferred := sum(own.get("vs30_method") == "spt" for own in rows):
        said.append(words("analysis_from_spt", n=inferred))
    yield "matter_profiles", " ".join(said)


def _method(draft: Draft, how: Record) -> str:
    words = draft.words
    if how.get("linear"):
        return words("analysis_linear")
    said = [words("analysis_blended")] if how["method"] == "blended" else []
    if how["method"] != "frequency-dependent":
        work, ratio = draft.cite("Schnabel, Lysmer & Seed 1972"), f"{how['strain_ratio']:g}"
        said.append(words("analysis_shake", work=work, ratio=ratio))
    if how["method"] != "shake":
        said.append(words("analysis_by_frequency", work=draft.cite("Kausel & Assimaki 2002")))
    return " ".join([*said, words("analysis_limit", percent=f"{how['strain_limit']:g}")])


def _soil(draft: Draft, how: Record) -> str:
    words = draft.words
    if (name := str(how.get("curves") or "darendeli")).lower() != "darendeli":
        is_table = "." in name
        key = "analysis_own_curves" if is_table else "analysis_named_curves"
        return f"{words(key, name=draft.names([name.title()]))} {words('analysis_density')}"
    soil = {"pi": f"{how['plasticity_index']:g}", "ocr": f"{how['ocr']:g}"}
    said = [words("analysis_curves", work=draft.cite("Darendeli 2001"), **soil)]
    if how.get("friction_angle") and not how.get("linear"):
        said.append(words("analysis_strength", degrees=f"{how['friction_angle']:g}"))
    return " ".join([*said, words("analysis_density")])


def _results(draft: Draft, rows: list[Record]) -> None:
    words = draft.words
    trusted = [own for own in rows if not own.get("response_flags")]
    if flagged := [own for own in rows if own.get("response_flags")]:
        flags = dict.fromkeys(x for own in flagged for x in str(own["response_flags"]).split(", "))
        names = draft.names([own["station"] for own in flagged])
        why = flags_text(words, ", ".join(flags))
        draft.say("analyses_flagged", n=len(flagged), of=len(rows), names=names, why=why)
    lines = []
    for name in _RESULTS:
        if having := [own for own in trusted if own.get(name)]:
            values, most = [own[name] for own in having], max(having, key=lambda own: own[name])
            numbers = (f"{x:.2f}" for x in (min(values), median(values), max(values)))
            lines.append([draft.title(name, unit=True), *numbers, draft.names([most["station"]])])
    if lines:
        caption, head = words("analysed_table", n=len(trusted)), words.cells("analysed_head")
        note = words("analysed_note", letter=draft.letter("sheets"))
        draft.table(caption, head, lines, (4, 1.5, 1.5, 1.5, 4), note=note)
    _spectra(draft, trusted)


def _spectra(draft: Draft, rows: list[Record]) -> None:
    words, plots = draft.words, draft.study.plots
    held = (plots.get(own["station"], {}).get("spectrum", {}).get("sa_g", ()) for own in rows)
    each_g = np.array([one for one in held if len(one) == len(SPECTRUM_PERIODS_S)])
    if not len(each_g):
        return
    middle = Curve(words.drawn(words("curve_median")), np.median(each_g, axis=0))
    each = Curve(words.drawn(words("curve_each")), each_g.T)
    rock, shape = None, draft.manifest.spectrum_model.rock_shape
    pgas_g = [own["rock_pga"] for own in rows if own.get("rock_pga")]
    if shape is not None and pgas_g:
        rock = Curve(words.drawn(words("curve_rock")), median(pgas_g) * shape)
    figure = spectra_figure(SPECTRUM_PERIODS_S, middle, words, words.drawn, dashed=rock, faint=each)
    draft.figure(figure, words("analysed_figure"))


def _mapping(draft: Draft) -> None:
    words = draft.words
    analyses = max(draft.manifest.model.get(name, {}).get("stations", 0) for name in SHAKING)
    draft.cite("Seyhan & Stewart 2014")
    draft.cite("Boore et al. 2014")
    draft.prose(
        words("site_term"),
        words("residuals", n=analyses) if analyses else words("no_residuals"),
        words("surface"),
    )
    draft.prose(findings.shaking(draft), findings.spread(draft, "amplification_1s"))
