"""The folder's own reasons, notes and credits, put for a reader who has no command line."""

import re

from microzone.atlas.layers import LAYERS
from microzone.atlas.wording import method_words
from microzone.messages import Words
from microzone.publish.report.word.text import literal
from microzone.publish.report.words import ReportWords
from microzone.site.evidence import KINDS

_ADVICE = re.compile(r"(?<![\w-])--[a-z]|\bmicrozone [a-z]")
# How each reason begins, as a build records it in English, and its phrase.
_REASONS = {
    r"corrections\.csv excludes it": "why_excluded",
    r"no row of results takes this position": "why_no_partner",
    r"it has no coordinates": "why_no_position",
    r"processing it gave no H/V curve": "why_no_result",
    r"its H/V curve is unresolved \((?P<text>.*)\)": "why_unresolved",
    r"it has no Vs30, peak": "why_no_value",
    r"its (?P<value>.+) gives way to the station's Vs30 \((?P<kind>\w+)\)": "why_better_vs30",
    r"its (?P<value>.+) gives way to the station's f": "why_other_peak",
    r"too little to map (?P<layers>.+)": "why_too_little",
    r"its amplification needs a rock_pga": "why_off_rock",
    r"its amplification needs": "why_no_rock",
    r"its amplification gives way": "why_other_analysis",
    r"its amplification is left out, being flagged \((?P<text>.*)\)": "why_flagged",
    r"its log gives no Vs30 \(too shallow": "why_shallow_log",
    r"its log gives no Vs30 \(no tests": "why_empty_log",
    r"No station has a Vs30, a profile or a class, and no relation": "why_no_relation",
    r"No station has a Vs30": "why_no_vs30",
    r"No station has .*: the H/V curve is flat at (?P<n>\d+) of (?P<of>\d+)": "why_flat",
    r"No station has (?:fpeak or f0|an H/V peak)": "why_no_peaks",
    r"It rests on Vs30": "why_needs_vs30",
    r"Validating \w+ needs (?P<least>\d+) .* there are (?P<n>\d+)\. A Vs30": "why_few_vs30",
    r"Validating \w+ needs (?P<least>\d+) .* there are (?P<n>\d+)": "why_few",
    r"Ordinary kriging needs at least (?P<least>\d+)": "why_few_to_krige",
}
_WORDED_CREDITS = ("source_zonation", "source_terrain")


def without_advice(text: str) -> str:
    """Drop each sentence that gives a command, and each last clause that gives a flag.

    >>> without_advice("No relation applies: name one with --relation. Give --dem. It is soft.")
    'No relation applies. It is soft.'
    """
    kept = []
    for sentence in re.split(r"(?<=\.)(?<!et al\.)\s+", text):
        if advice := _ADVICE.search(sentence):
            clauses = re.match(r"(.*)[:;؛]\s", sentence[: advice.start()])
            sentence = f"{clauses[1]}." if clauses and advice[0].startswith("--") else ""
        kept.append(sentence)
    return " ".join(filter(None, kept))


def reason(words: ReportWords, text: str) -> str:
    """One reason. One that we do not know is quoted as it stands, less its advice."""
    for pattern, key in _REASONS.items():
        if found := re.match(pattern, text, re.DOTALL):
            parts = found.groupdict().items()
            return words(key, **{name: _part(words, name, part) for name, part in parts})
    return literal(without_advice(text))


def row_reasons(words: ReportWords, text: str) -> str:
    """The reasons of a row of the account, which semicolons outside brackets part."""
    return " ".join(reason(words, one) for one in re.split(r"; (?![^(]*\))", text) if one)


def _part(words: ReportWords, name: str, text: str) -> str | int:
    if name == "value":
        return words.named("value", text)
    if name == "kind" and text in KINDS:
        return method_words(text, words)
    if name == "layers":
        names = text.split(", ")
        return words.listed(words.name(LAYERS[x]) if x in LAYERS else literal(x) for x in names)
    return int(text) if name in ("n", "of", "least") else literal(text)


def credit(words: ReportWords, line: str) -> tuple[str, str]:
    """What a line of the credits is for, and whom it names. Names stay as they were published."""
    subject, colon, names = line.partition(": ")
    if not colon:
        return "", literal(line)
    known = next((key for key in _WORDED_CREDITS if Words()(key) == names), None)
    return words.named("credit", subject.replace("'", "")), words(known) if known else literal(
        names
    )
