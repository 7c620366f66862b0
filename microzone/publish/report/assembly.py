"""The report from cover to appendix."""

from collections.abc import Callable, Sequence
from pathlib import Path

from microzone.atlas.captions import region_title
from microzone.publish.report.chapters import (
    closing,
    data,
    maps,
    method,
    stations,
    summary,
    validation,
    zones,
)
from microzone.publish.report.draft import Draft
from microzone.publish.report.study import Study
from microzone.publish.report.word.text import literal
from microzone.publish.report.word.writer import Writer
from microzone.publish.report.words import ReportWords


def write_report(
    path: Path,
    study: Study,
    plates: Sequence[maps.Plate],
    *,
    language: str,
    title: str | None,
    author: str | None,
    progress: Callable[[str, int, int], None],
) -> None:
    """Write every chapter of one map's report to a Word file."""
    words, manifest = ReportWords(language), study.manifest
    region = words.named("region", region_title(manifest))
    title = literal(title) if title else words("report_title", region=region)
    warning = words("synthetic") if manifest.synthetic else ""
    out = Writer(rtl=words.persian, header=title, warning=warning)
    draft = Draft(study, words, out)

    out.paragraph(title, "Title")
    out.paragraph(" | ".join(map(draft.title, study.quantities)), "Subtitle")
    out.paragraph(literal(author) if author else "", "Subtitle")
    out.paragraph(warning, "Warning")
    made = {"date": words.date(manifest.created), "version": literal(manifest.microzone_version)}
    out.paragraph(words("report_made", **made), "Note")
    out.end_section()
    out.paragraph(words("contents"), "TOCHeading")
    out.contents()
    out.end_section()

    summary.write(draft)
    data.write(draft)
    method.write(draft)
    maps.write(draft, plates)
    zones.write(draft)
    validation.write(draft)
    closing.write(draft)
    stations.write(draft, progress)
    progress("Saving", 0, 1)
    out.save(path, title=title, author=author or "")
