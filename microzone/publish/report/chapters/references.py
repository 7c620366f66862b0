"""The works that the report cites, from `messages/references.toml`."""

from microzone.messages import topic
from microzone.publish.report.draft import Draft
from microzone.publish.report.word.text import literal


def write(draft: Draft) -> None:
    """List the cited works in full, and name those of which we have no confirmed title."""
    if not draft.cited:
        return
    works = topic("references")
    draft.out.heading(draft.words("references"), 1)
    for text in sorted(in_full(works[name]) for name in draft.cited & works.keys()):
        draft.out.foreign(text, "Reference")
    if others := sorted(draft.cited - works.keys()):
        names = draft.words("semicolon").join(map(literal, others))
        draft.out.paragraph(draft.words("references_short", names=names), "Note")


def in_full(work: dict[str, str]) -> str:
    """Give a work's citation, as the report and the manual's bibliography print it."""
    authors = f"{work['authors']} ({work['year']})" if "year" in work else work["authors"]
    return f"{authors}. {work['title']}. {work['source']}."
