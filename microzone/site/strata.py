"""The kind of ground that a stratum's symbol or description names, by which a log hatches it."""

import re
from functools import lru_cache

from microzone.site.soil import is_rock

_GROUP = "(?:[GS][WPMC]|[MCO][LHI]|PT)"
_SYMBOL = re.compile(rf"{_GROUP}(?:[-/]{_GROUP})?")
_BY_LETTER = {"G": "gravel", "S": "sand", "M": "silt", "C": "clay", "O": "organic", "P": "organic"}
_FILL = re.compile(r"\b(?:fill|made ground|concrete|asphalt|tarmac\w*)\b|دستی|خاک.?ریز|نخاله")
_NOUNS = re.compile(
    r"\b(?:(?P<gravel>(?:gravel|cobble|boulder)s?|شن|قلوه)|(?P<sand>sands?|ماسه)"
    r"|(?P<silt>silts?|سیلت|لای)|(?P<clay>clays?|رس)|(?P<organic>peat|topsoil|نباتی))\b"
)


def uscs_symbol(text: str) -> str:
    """The text as a group symbol of the Unified Soil Classification, or "" if it is none."""
    symbol = text.upper().replace(" ", "")
    return symbol if _SYMBOL.fullmatch(symbol) else ""


@lru_cache(maxsize=4096)
def soil_kind(text: str) -> str:
    """Gravel, sand, silt, clay, organic, fill or rock, or "" where the text names none.

    The main soil is the one in capitals, as in BS 5930, or else the first noun.

    >>> [soil_kind(text) for text in ("SP-SM", "Firm sandy CLAY with gravel", "ماسه رس‌دار")]
    ['sand', 'clay', 'sand']
    >>> [soil_kind(text) for text in ("MADE GROUND: sand", "Weak MUDSTONE", "no recovery")]
    ['fill', 'rock', '']
    """
    if symbol := uscs_symbol(text):
        return _BY_LETTER[symbol[0]]
    if _FILL.search(text.lower()):
        return "fill"
    if is_rock(text):
        return "rock"
    capitals = " ".join(re.findall(r"\b[A-Z]{4,}\b", text))
    noun = _NOUNS.search(capitals.lower()) or _NOUNS.search(text.lower())
    return (noun.lastgroup or "") if noun else ""
