"""Notices from the English sentences that older folders hold in their place."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from microzone.messages.catalogue import find_phrase
from microzone.messages.notice import Notice

_ADVICE = re.compile(r"(?<![\w-])--[a-z]|\bmicrozone [a-z]")
# How each reason began. A new reason needs no pattern, since it is stored with its code.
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
    r"Ordinary kriging needs at least (?P<least>\d+) .*; (?P<n>\d+) have": "why_few_to_krige",
}
_COUNTS = ("n", "of", "least")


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


def stored_notice(text: str, record: Mapping[str, Any] | None = None) -> Notice:
    """Give a stored reason's notice. One that we do not know is quoted, less its advice."""
    if record and find_phrase(record["code"]):
        return Notice.from_record(record)
    for pattern, code in _REASONS.items():
        if found := re.match(pattern, text, re.DOTALL):
            parts = found.groupdict().items()
            return Notice(code, **{name: int(x) if name in _COUNTS else x for name, x in parts})
    fact = without_advice(text).rstrip(". ")
    return Notice("why_quoted", text=f"{fact[0].upper()}{fact[1:]}." if fact else "")


def row_notices(text: str, records: Sequence[Mapping[str, Any]]) -> list[Notice]:
    """Give the notices of an account's row. In its text, semicolons outside brackets part them."""
    if records and all(find_phrase(record["code"]) for record in records):
        return [Notice.from_record(record) for record in records]
    return [stored_notice(one) for one in re.split(r"; (?![^(]*\))", text) if one]
