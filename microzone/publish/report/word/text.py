"""Text as Word's runs, each with its direction.

Word takes the direction from each run, and LibreOffice from the characters alone, so a stretch
against the paragraph's direction gets both a run of its own and marks at its ends.
"""

import re
import unicodedata
from collections.abc import Iterator
from functools import lru_cache
from xml.sax.saxutils import escape

from microzone.messages.digits import persian_digits

LRM, RLM = "\u200e", "\u200f"
_OPEN, _CLOSE = "\u2068", "\u2069"  # around a user's text; they never reach the file
# What XML forbids, and the controls that would turn the text around them.
_UNSAFE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_ARABIC = "\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc"
_HAS_ARABIC = re.compile(f"[{_ARABIC}]")
_LETTER = "A-Za-z\u00c0-\u00d6\u00d8-\u00f6\u00f8-\u024f\u0391-\u03c9"
_HAS_LATIN = re.compile(f"[{_LETTER}]")
# Signs go with Persian words only between them, so the dot of a file's name stays with its suffix.
_BRACKETED = rf"\([^{_LETTER}()]*\)"
_ARABIC_STRETCH = re.compile(
    rf"([{_ARABIC}](?:(?:[^{_LETTER}()]|{_BRACKETED})*(?:[{_ARABIC}\d]|{_BRACKETED}))?)"
)
_WORD = rf"[0-9_]*[{_LETTER}](?:[-./^_']?[{_LETTER}0-9²])*"
_NEXT = rf"(?:(?:[.,;]? (?:& )?)(?:{_WORD}|(?:19|20)[0-9]{{2}}\b)|\.? \([{_LETTER}0-9 .,-]+\))"
_LATIN_STRETCH = re.compile(rf"({_WORD}{_NEXT}*(?:(?<=et al)\.)?|(?<![\w.])[-−+][0-9][0-9.]*)")


def cleaned(text: str) -> str:
    """Replace what XML forbids, and any control of direction, with a space."""
    return _UNSAFE.sub(" ", text)


def literal(text: object) -> str:
    """A user's text, or a formula, whose digits and order no language changes."""
    return f"{_OPEN}{cleaned(str(text))}{_CLOSE}"


def plain(text: str) -> str:
    """For a place that has no runs, such as the file's properties."""
    return cleaned(text.replace(_OPEN, "").replace(_CLOSE, ""))


def _in_persian(text: str) -> str:
    # From the right these signs are mirrored, and easily misread.
    text = re.sub(r">(?=[0-9])", "بیش از ", re.sub(r"<(?=[0-9])", "کمتر از ", text))
    return persian_digits(text)


def stretches(text: str, rtl: bool) -> Iterator[tuple[str, bool]]:
    """Each stretch of a paragraph, and whether it runs from right to left.

    >>> [part for part, _ in stretches("سرعت Vs30 در 2.5 متر", rtl=True)]
    ['سرعت ', 'Vs30', ' در ۲٫۵ متر']
    """
    for place, part in enumerate(re.split(f"[{_OPEN}{_CLOSE}]", text)):
        part, users = cleaned(part), place % 2 == 1
        if not part:
            continue
        if not _HAS_ARABIC.search(part) and (users or not rtl):
            yield part, False
        elif not _runs_rtl(part, users, rtl):
            pieces = enumerate(_ARABIC_STRETCH.split(part))
            yield from ((piece, at % 2 == 1) for at, piece in pieces if piece)
        else:
            for at, piece in enumerate(_LATIN_STRETCH.split(part)):
                kept = users or (at % 2 == 1 and piece[0] not in "-−+")
                if piece:
                    yield piece if kept else _in_persian(piece), at % 2 == 0


def _runs_rtl(text: str, users: bool, rtl: bool) -> bool:
    """A user's text goes by its first letter. But Word orders an English paragraph's runs from the
    left, so there a text in both scripts must go that way too."""
    if not users or (not rtl and _HAS_LATIN.search(text)):
        return rtl
    strong = (kind for kind in map(unicodedata.bidirectional, text) if kind in ("L", "R", "AL"))
    return next(strong, "R") != "L"


@lru_cache(maxsize=4096)
def runs(text: str, rtl: bool) -> str:
    """The XML of a paragraph's text."""
    parts: list[tuple[str, bool]] = []
    for part, leftward in stretches(text, rtl):
        if leftward == rtl:
            parts.append((part, rtl))
        else:
            own, back = (LRM, RLM) if rtl else (RLM, LRM)
            parts += [(f"{own}{part}{own}", leftward), (back, rtl)]
    merged: list[tuple[str, bool]] = []
    for part, leftward in parts:
        joins = merged and merged[-1][1] == leftward
        merged.append(((merged.pop()[0] if joins else "") + part, leftward))
    return "".join(
        f"<w:r>{'<w:rPr><w:rtl/></w:rPr>' if leftward else ''}"
        f'<w:t xml:space="preserve">{escape(part)}</w:t></w:r>'
        for part, leftward in merged
    )
