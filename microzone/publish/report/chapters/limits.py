"""What the study cannot say, what it rests on, and where to measure next."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from microzone.atlas.layers import FITTED, LAYERS
from microzone.publish.report import disagreements, findings
from microzone.publish.report.appendices.validation import doubts
from microzone.publish.report.draft import Draft
from microzone.publish.report.recorded import note_text, reasons
from microzone.publish.report.study import Record
from microzone.publish.report.word.text import literal, plain
from microzone.publish.report.words import share_text
from microzone.site.basis import BASES, SOME_SUPPORT
from microzone.site.quantities import LIQUEFACTION

# Notes of the folder whose matter the chapters have told in full.
_TOLD = (
    *("note_amplification", "surface_return_period", "shaking_caution", "note_untrusted"),
    *("note_liquefaction", "note_liquefaction_mixed"),
)


class NextPlaces(NamedTuple):
    """Where measuring `layer` would most reduce the area in the wrong class, best first."""

    layer: str
    rows: Sequence[Record]  # as `microzone suggest` gives them


def write(draft: Draft, next_places: NextPlaces | None) -> None:
    """Write the chapter on the limits."""
    words = draft.words
    draft.chapter("chapter_limits")
    if draft.manifest.synthetic:
        draft.out.paragraph(words("synthetic"), "Warning")
    draft.section(words("limits"))
    draft.out.bullets([*_of_any_map(draft), *_of_the_layers(draft), *_of_the_stations(draft)])
    _basis(draft)
    _next(draft, next_places)


def gravest(draft: Draft) -> list[str]:
    """Give, as plain text, the limits that one who never opens the report must still hear."""
    doubted = _doubted_layers(draft)
    said = [
        doubted.get("too_narrow"),
        doubted.get("no_better"),
        disagreements.periods_finding(draft),
    ]
    return [plain(text) for text in said if text]


def _basis(draft: Draft) -> None:
    study, words, manifest = draft.study, draft.words, draft.manifest
    notes = [
        note_text(words, note)
        for note in manifest.notes
        if not (note.notice and note.notice["code"] in _TOLD)
    ]
    if any(notes) or "vs30_basis" in manifest.layers:
        draft.section(words("rests_on"))
        draft.out.bullets(notes)
    if "vs30_basis" in manifest.layers:
        shares = study.class_shares("vs30_basis", len(BASES.labels))
        names = BASES.words_fa if words.persian else BASES.words
        ranked = sorted(zip(shares, names, strict=True), reverse=True)
        rows = [[name, share_text(share)] for share, name in ranked if share]
        draft.table(draft.title("vs30_basis"), words.cells("basis_head"), rows, (3, 2))


def _next(draft: Draft, places: NextPlaces | None) -> None:
    words, advice = draft.words, _advice(draft)
    if not (advice or places):
        return
    draft.section(words("section_next"))
    draft.out.bullets(advice)
    if not places:
        return
    first, last = places.rows[0], places.rows[-1]
    before = first["wrong_after_percent"] + first["gain_percent"]
    shares = {"before": f"{before:.1f}%", "after": f"{last['wrong_after_percent']:.1f}%"}
    draft.say(f"next_{places.layer}", n=len(places.rows), **shares)
    rows = [
        [
            str(one["rank"]),
            f"{one['lat']:.4f}",
            f"{one['lon']:.4f}",
            draft.value(places.layer, one[places.layer]),
            f"{one['chance_wrong']:.0%}",
        ]
        for one in places.rows
    ]
    head = words.cells("next_head")
    head.insert(3, draft.title(places.layer, unit=True))
    draft.table(words("section_next"), head, rows, (1, 2, 2, 3, 3))


def _advice(draft: Draft) -> list[str]:
    study, words, said = draft.study, draft.words, []
    if "lpi" in study.spreads and (blank := study.mapped & np.isnan(study.cells("lpi"))).any():
        said.append(words("next_holes", where=findings.where(draft, blank)))
    for column, key in (("response_flags", "next_analyses"), ("unresolved", "next_recordings")):
        if names := [one.own["station"] for one in study.every_station if one.own.get(column)]:
            said.append(words(key, names=draft.names(names)))
    return said


def _of_any_map(draft: Draft) -> list[str]:
    words, quantities = draft.words, draft.study.quantities
    return [
        words("report_caution"),
        words("limit_cell", cell=round(draft.manifest.cell_m)),
        words("limit_shaking" if "surface_pga" in quantities else "limit_no_shaking"),
        words("limit_liquefaction" if draft.manifest.liquefaction else "limit_no_liquefaction"),
        words("limit_other_hazards"),
        words("limit_classes") if "vs30" in quantities else "",
        words("limit_ordinary") if draft.study.ordinary else "",
    ]


def _of_the_layers(draft: Draft) -> list[str]:
    study, words, manifest = draft.study, draft.words, draft.manifest
    limits = []
    for name in (name for name in study.spreads if name in FITTED):
        support = study.cells(f"{name}_support")
        if name in LIQUEFACTION:  # where it claims nothing, there is no estimate to doubt
            support[np.isnan(study.cells(name))] = np.nan
        if share := study.share(support, support < SOME_SUPPORT):
            said = words("limit_support", share=share_text(share), least=f"{SOME_SUPPORT:.0%}")
            limits.append(f"{draft.title(name)}: {said}")
    limits += _doubted_layers(draft).values()
    for name in manifest.left_out:
        title = draft.title(name) if name in LAYERS else literal(name)
        why = reasons(words, [manifest.why_left_out(name)])
        limits.append(words("not_mapped", title=title, why=why))
    return limits


def _doubted_layers(draft: Draft) -> dict[str, str]:
    """A sentence for each kind of doubt from validation, with the layers that it touches."""
    words, doubted = draft.words, defaultdict(list)
    for name in (name for name in draft.study.spreads if name in FITTED):
        is_scored = "rmse" in draft.manifest.validation.get(name, {})
        for kind in {doubt.kind for doubt in doubts(draft, name)} if is_scored else ["unchecked"]:
            doubted[kind].append(draft.title(name))
    return {x: words(f"limit_{x}", titles=words.listed(doubted[x])) for x in sorted(doubted)}


def _of_the_stations(draft: Draft) -> list[str]:
    study = draft.study
    counts = {
        "limit_reported": study.having("vs30_method", "reported"),
        "limit_lower_bound": study.having("vs30_lower_bound"),
        "limit_sesame": sum(
            bool(one.own.get("fpeak") or one.own.get("f0"))
            and False in (one.own.get("sesame_reliable"), one.own.get("sesame_clear"))
            for one in study.stations
        ),
    }
    limits = [draft.words(key, n=count) for key, count in counts.items() if count]
    if differing := [one.own["station"] for one in study.stations if study.differing_classes(one)]:
        limits.append(
            draft.words("limit_differing", n=len(differing), names=draft.names(differing))
        )
    if lone := disagreements.lone_holes(study):
        limits.append(draft.words("limit_lone_holes", names=draft.names(lone)))
    return [*limits, disagreements.periods_finding(draft)]
