"""The limits, the references, and the credits with their licences."""

import numpy as np

from microzone.atlas.layers import FITTED, LAYERS
from microzone.atlas.wording import peak_vs30_phrases
from microzone.publish.report.chapters.validation import doubts
from microzone.publish.report.draft import Draft
from microzone.publish.report.recorded import credit, reasons
from microzone.publish.report.word.text import literal
from microzone.publish.report.words import share_text
from microzone.site.basis import SOME_SUPPORT
from microzone.site.quantities import LIQUEFACTION


def write(draft: Draft) -> None:
    """Write the closing chapters."""
    words = draft.words
    draft.chapter("limits")
    if draft.manifest.synthetic:
        draft.out.paragraph(words("synthetic"), "Warning")
    draft.out.bullets([*_of_any_map(draft), *_of_the_layers(draft), *_of_the_stations(draft)])
    if any(one.own.get("sesame_reliable") is not None for one in draft.study.stations):
        draft.cite("SESAME 2004", "use_sesame")
    if draft.cited:
        draft.chapter("references")
        rows = [
            [work if work == draft.manifest.scheme.name_fa else literal(work), use]
            for work, use in sorted(draft.cited.items())
        ]
        head = words.cells("references_head")
        draft.table(words("references_table"), head, rows, (2, 3), text_columns=2)
    _credits(draft)


def _of_any_map(draft: Draft) -> list[str]:
    words, quantities = draft.words, draft.study.quantities
    return [
        words("report_caution"),
        words("limit_cell", cell=round(draft.manifest.cell_m)),
        words("limit_shaking" if "surface_pga" in quantities else "limit_no_shaking"),
        words("limit_liquefaction" if draft.manifest.liquefaction else "limit_no_liquefaction"),
        words("limit_classes") if "vs30" in quantities else "",
        words("limit_ordinary") if draft.study.ordinary else "",
    ]


def _of_the_layers(draft: Draft) -> list[str]:
    study, words, manifest = draft.study, draft.words, draft.manifest
    limits = []
    for name in (name for name in study.spreads if name in FITTED):
        support, found = study.cells(f"{name}_support"), []
        if name in LIQUEFACTION:  # where it claims nothing, there is no estimate to doubt
            support[np.isnan(study.cells(name))] = np.nan
        if share := study.share(support, support < SOME_SUPPORT):
            found.append(
                words("limit_support", share=share_text(share), least=f"{SOME_SUPPORT:.0%}")
            )
        record = manifest.validation.get(name, {})
        found += doubts(draft, name, record) if "rmse" in record else [words("limit_unchecked")]
        if found:
            limits.append(f"{draft.title(name)}: {' '.join(found)}")
    for name in manifest.left_out:
        title = draft.title(name) if name in LAYERS else literal(name)
        why = reasons(words, [manifest.why_left_out(name)])
        limits.append(words("not_mapped", title=title, why=why))
    return limits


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
    if differing := [one.own for one in study.stations if study.differing_classes(one)]:
        said = [draft.words("limit_differing", n=len(differing))]
        if peaks := sum(own.get("vs30_method") == "peak" for own in differing):
            said.append(draft.words("limit_differing_peaks", n=peaks))
            said += [draft.words(key) for key in peak_vs30_phrases(draft.manifest)]
        limits.append(" ".join(said))
    return limits


def _credits(draft: Draft) -> None:
    words, credits = draft.words, draft.manifest.credits
    draft.chapter("credits_chapter")
    draft.say("licence", version=literal(draft.manifest.microzone_version))
    if any("CC BY-NC" in line for line in credits):
        draft.out.paragraph(words("non_commercial"), "Warning")
    if credits:
        rows, head = [credit(words, line) for line in credits], words.cells("credits_head")
        draft.table(words("sources"), head, rows, (1, 3), text_columns=2)
