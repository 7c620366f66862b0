"""The folder's own reasons and credits, in the report's words."""

from collections.abc import Iterable
from typing import Any

from microzone.atlas.layers import LAYERS
from microzone.atlas.wording import method_words
from microzone.messages import Notice, Words
from microzone.publish.report.word.text import literal
from microzone.publish.report.words import ReportWords

_WORDED_CREDITS = ("source_zonation", "source_terrain")


def reasons(words: ReportWords, notices: Iterable[Notice]) -> str:
    """Word some reasons, with our own names for the columns and layers in them."""
    sentences = []
    for notice in notices:
        values = {name: _worded(words, name, value) for name, value in notice.values.items()}
        sentences.append(words(notice.code, **values))
    return " ".join(sentences)


def _worded(words: ReportWords, name: str, value: Any) -> Any:
    if name == "value":
        return words.named("value", value)
    if name == "kind":
        return method_words(value, words)
    if name == "layers":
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
