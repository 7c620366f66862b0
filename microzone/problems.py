"""Many warnings in a few lines: each kind once, with a count and a few names, the worst first."""

import re
import textwrap
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import pairwise

from microzone.errors import Gravity, Problem

_FEW = 3
_SENTENCE_END = re.compile(r"(?<=\.) (?=[A-Z\d])")
_PARTICULARS = re.compile(r"(?<!\w)'[^']*'|\S*\d\S*")  # a quotation, or a word with a digit
# A list that follows a colon and ends its sentence, as in "...: a; b; c; d and 5 more. Do this."
_LIST = re.compile(
    r"(?P<head>.*: )(?P<items>(?:[^;]+; ){3,})(?P<last>[^;]+?)"
    r"(?: and (?P<more>\d+) more)?(?P<rest>\.(?: [^;]*)?)"
)


def of_stations(texts: Mapping[str, str | None], unused: Collection[str] = ()) -> list[Problem]:
    """Part each station's warnings, which a table holds as one text, into problems.

    A sentence belongs to the one before it, as a remedy to its finding, if the same stations have
    both, or if it has no number and never follows another. A problem is grave if only stations
    whose results are `unused` have it.
    """
    sentences = {name: _SENTENCE_END.split(text) for name, text in texts.items() if text}
    sharers: dict[str, set[str]] = defaultdict(set)
    follows: dict[str, set[str]] = defaultdict(set)
    for name, own in sentences.items():
        for before, pattern in pairwise(["", *map(pattern_of, own)]):
            sharers[pattern].add(name)
            follows[pattern].add(before)

    problems: list[Problem] = []
    lost = set(unused)
    for name, own in sentences.items():
        before = ""
        for sentence in own:
            pattern = pattern_of(sentence)
            is_remedy = pattern == sentence and follows[pattern] == {before}
            if before and (is_remedy or sharers[pattern] == sharers[before]):
                problems[-1] = problems[-1]._replace(message=f"{problems[-1].message} {sentence}")
            else:
                gravity = Gravity.DROPPED if sharers[pattern] <= lost else Gravity.DOUBT
                problems.append(Problem(f"{name}: {sentence}", gravity, pattern, name))
            before = pattern
    return problems


def left_out(name: str, reason: str) -> Problem:
    """Make the problem of a station, a record or a file that gave nothing."""
    kind = pattern_of(_SENTENCE_END.split(reason)[0].replace(name, "0"))
    return Problem(f"{name} is left out: {reason}", Gravity.DROPPED, f"left out: {kind}", name)


def by_kind(problems: Iterable[Problem]) -> list[list[Problem]]:
    """Group problems by kind: the gravest first, then the commonest, and no message twice."""
    kinds: dict[str, list[Problem]] = defaultdict(list)
    seen = set()
    for problem in sorted(problems, key=lambda problem: -problem.gravity):
        if problem.message not in seen:
            seen.add(problem.message)
            after_subject = problem.message.split(" ", 1)[-1]
            kinds[problem.kind or pattern_of(after_subject)].append(problem)
    return sorted(kinds.values(), key=lambda kind: (-kind[0].gravity, -len(kind)))


def said_once(kind: Sequence[Problem], width: int) -> str:
    """Word a kind by its first problem, with the count, in at most about `width` characters."""
    tally = ""
    if len(kind) > 1:
        subjects = (one.name or one.message.split(" ")[0].rstrip(":,") for one in kind)
        names = list(dict.fromkeys(subjects))
        tally = f" [{len(kind):,} like this]"
        if len(names) > 1:
            tally = f" [{len(kind):,} like this: {some(names)}]"
    width = max(width - len(tally), width // 2)
    message = kind[0].message
    for count in range(_FEW, 0, -1):
        if len(message) > width:
            message = _with_fewer_items(kind[0].message, count)
    if len(message) > width:
        message = textwrap.shorten(message, width, placeholder=" ...")
    return message + tally


def labelled(problem: Problem, text: str) -> str:
    """Put before a problem's text the word that says what it is."""
    return f"Note: {text}" if problem.gravity == Gravity.NOTE else f"Warning: {text}"


def some(names: Sequence[str], most: int = _FEW) -> str:
    """List the first few names, and count the rest."""
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def pattern_of(text: str) -> str:
    """Blank out the numbers and quotations in which messages of one kind differ."""
    return _PARTICULARS.sub("#", text)


def _with_fewer_items(message: str, count: int) -> str:
    """Cut a message's list to `count` items, and keep what goes before and after it."""
    if not (found := _LIST.fullmatch(message)):
        return message
    items = [*found["items"].split("; ")[:-1], found["last"]]
    if len(items[-1].split()) > len(items[-2].split()) + 2:  # the sentence goes on after the list
        return message
    more = len(items) - count + int(found["more"] or 0)
    return f"{found['head']}{'; '.join(items[:count])} and {more} more{found['rest']}"
