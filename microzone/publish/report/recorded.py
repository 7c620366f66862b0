"""The folder's own reasons and credits, in the report's words."""

import re
from collections.abc import Iterable
from typing import Any

from microzone.atlas.layers import LAYERS
from microzone.atlas.manifest import Note
from microzone.atlas.wording import method_words
from microzone.messages import Notice, Words
from microzone.messages.migration import without_advice
from microzone.publish.report.word.text import literal
from microzone.publish.report.words import ReportWords

_WORDED_CREDITS = ("source_zonation", "source_terrain")


def reasons(words: ReportWords, notices: Iterable[Notice]) -> str:
    """Word some reasons, with our own names for the columns and layers in them."""
    sentences = []
    for notice in notices:
        values = {name: _worded(words, name, value) for name, value in notice.values.items()}
        if notice.code == "why_unresolved":
            values["text"] = words.named("unresolved", notice.values["text"])
        elif notice.code in ("why_flagged", "why_untrusted"):
            values["text"] = flags_text(words, notice.values["text"])
        if words.persian and notice.code == "why_quoted":  # it was stored in English alone
            continue
        sentences.append(words(notice.code, **values))
    return " ".join(sentences)


def flags_text(words: ReportWords, flags: str) -> str:
    """Word why an analysis is not trusted. A reason from another program is quoted."""
    return words.listed(words.named("flag", one) for one in re.split(r"[,;] ", str(flags)))


def note_text(words: ReportWords, note: Note) -> str:
    """Give one of a folder's notes, less any advice on commands."""
    return without_advice(getattr(note, words.language))


def _worded(words: ReportWords, name: str, value: Any) -> Any:
    if name == "value":
        return words.named("value", value)
    if name == "kind":
        return method_words(value, words)
    if name in ("layers", "column"):
        names = value.split(", ")
        return words.listed(words.name(LAYERS[x]) if x in LAYERS else literal(x) for x in names)
    return literal(value) if isinstance(value, str) else value


def credit(words: ReportWords, line: str) -> tuple[str, str]:
    """What a line of the credits is for, and whom it names. Names stay as they were published."""
    subject, colon, names = line.partition(": ")
    if not colon:
        return "", literal(line)
    known = next((key for key in _WORDED_CREDITS if Words()(key) == names), None)
    source = words(known) if known else literal(names)
    return words.named("credit", subject.replace("'", "")), source
