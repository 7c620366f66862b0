"""The report from cover to appendix."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from microzone.atlas.captions import region_title
from microzone.publish.report.appendices import inputs, method, sheets, tables, validation
from microzone.publish.report.chapters import (
    area,
    ground,
    investigations,
    limits,
    liquefaction,
    references,
    response,
    summary,
    zones,
)
from microzone.publish.report.draft import Draft
from microzone.publish.report.outline import Outline
from microzone.publish.report.pictures import Maps
from microzone.publish.report.study import Study
from microzone.publish.report.word.text import literal
from microzone.publish.report.word.writer import Writer
from microzone.publish.report.words import ReportWords


class Cover(NamedTuple):
    """What the user puts on a report's first page."""

    title: str | None = None
    author: str | None = None
    client: str | None = None
    revision: str | None = None


def write_report(
    path: Path,
    study: Study,
    maps: Maps,
    *,
    language: str,
    cover: Cover,
    next_places: limits.NextPlaces | None,
    progress: Callable[[str, int, int], None],
) -> list[str]:
    """Write one map's report to a Word file, and give its gravest limits.

    A chapter with nothing to say leaves itself out.
    """
    words, manifest = ReportWords(language), study.manifest
    region = words.named("region", region_title(manifest))
    title = literal(cover.title) if cover.title else words("report_title", region=region)
    warning = words("synthetic") if manifest.synthetic else ""
    out = Writer(rtl=words.persian, header=title, warning=warning)
    draft = Draft(study, words, out, maps, Outline(study, list(maps.plates)))

    _cover(draft, title, warning, cover)
    out.paragraph(words("contents"), "TOCHeading")
    out.contents()
    out.end_section()

    summary.write(draft)
    area.write(draft)
    investigations.write(draft)
    ground.write(draft)
    _response_and_liquefaction(draft)
    zones.write(draft)
    limits.write(draft, next_places)
    end_of_main_text = out.place()

    appendices: dict[str, Callable[[Draft], None]] = {
        "zones": zones.write_pages,
        "maps": _further_maps,
        "tables": tables.write,
        "sheets": lambda draft: sheets.write(draft, progress),
        "method": method.write,
        "validation": validation.write,
        "inputs": inputs.write,
    }
    out.paragraph(" ", "TableText")  # it will hold the end of the main text's last section
    for name in draft.outline.appendices:
        draft.appendix(name)
        appendices[name](draft)
    with out.back_at(end_of_main_text):  # only now is it known what the appendices cite
        references.write(draft)
    progress("Saving", 0, 1)
    out.save(path, title=title, author=cover.author or "")
    return limits.gravest(draft)


def _cover(draft: Draft, title: str, warning: str, cover: Cover) -> None:
    words, out, manifest = draft.words, draft.out, draft.manifest
    out.paragraph(title, "Title")
    out.paragraph(warning, "Warning")
    for name in ("client", "author", "revision"):
        if text := getattr(cover, name):
            out.paragraph(words(f"cover_{name}", text=literal(text)), "Subtitle")
    made = {"date": words.date(manifest.created), "version": literal(manifest.microzone_version)}
    out.paragraph(words("report_made", **made), "Note")
    rows = [[role, "", "", ""] for role in words.cells("cover_roles")]
    out.table(words.cells("cover_head"), rows, (2, 4, 4, 2), row_height_in=0.55)
    out.end_section()


def _response_and_liquefaction(draft: Draft) -> None:
    has_response, has_liquefaction = response.is_held(draft), liquefaction.is_held(draft)
    if has_response and has_liquefaction:
        draft.chapter("chapter_response_and_liquefaction")
    elif has_response or has_liquefaction:
        draft.chapter("chapter_response" if has_response else "method_liquefaction")
    if has_response:
        response.write(draft)
    if has_liquefaction:
        liquefaction.write(draft)
    draft.plates("shaking")


def _further_maps(draft: Draft) -> None:
    words = draft.words
    overlays = words.joined(literal(one["name"]) for one in draft.manifest.overlays)
    draft.prose(words("maps_intro"), words("overlays", names=overlays) if overlays else "")
    plates = [draft.maps.plates[name] for name in draft.outline.plates["appendix"]]
    rows = [[one.title, draft.shows(one.name)] for one in plates]
    draft.table(words("guide"), words.cells("guide_head"), rows, (2, 3), text_columns=2)
    draft.plates("appendix")
