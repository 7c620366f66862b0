"""Text in either script, brought to one form so that it can be compared."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from pathlib import PureWindowsPath

DIRECTION_MARKS = "\u061c\u200b\u200e\u200f\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069"
_BLANKS = " \t\r\n\u00a0\u2009\u202f\ufeff" + DIRECTION_MARKS
_FOLDED = str.maketrans(
    "۰۱۲۳۴۵۶۷۸۹٠١٢٣٤٥٦٧٨٩يىكۀةأإآ−–—‐‑－─",
    "01234567890123456789ییکههااا-------",
    DIRECTION_MARKS + "\ufeff\u200c\u200d\u0640" + "".join(map(chr, range(0x64B, 0x653))),
)
_FOLDED |= {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}  # full-width forms of ASCII
# A spreadsheet runs a cell that starts with one of these; "#" would start a comment for us.
NEEDS_APOSTROPHE = re.compile(r"'*(?:[=+\-@\t\r]|#(?!\d))")


def fold(text: str) -> str:
    """Lower case, Latin digits and Persian letter forms, with no invisible marks."""
    return (text if text.isascii() else text.translate(_FOLDED)).strip().lower()


def name_key(text: object) -> str:
    """The key by which names are joined.

    >>> name_key(" Site ۰۷ ") == name_key("site07"), name_key("007") == name_key("7")
    (True, False)
    """
    return "".join(fold(unicodedata.normalize("NFKC", str(text))).casefold().split())


def partner_keys(
    keys: Iterable[str], others: Iterable[str], dashes: bool = False
) -> dict[str, str]:
    """Each key's partner among `others`: itself, or else the same but for leading zeros.

    Where either side has both `01` and `1`, they are two names, and only exact matches count.
    With `dashes`, the same goes for `bh-1` and `bh1`.

    >>> partner_keys(["001", "s02", "03", "3"], ["1", "s2", "3"])
    {'001': '1', 's02': 's2', '3': '3'}
    """
    ours, theirs = _by_unpadded(keys, dashes), _by_unpadded(others, dashes)
    partners = {}
    for bare, own in ours.items():
        found = theirs.get(bare, set())
        if len(own) == len(found) == 1:
            partners[min(own)] = min(found)
        else:
            partners |= {key: key for key in own & found}
    return partners


def _by_unpadded(keys: Iterable[str], dashes: bool) -> dict[str, set[str]]:
    groups: dict[str, set[str]] = {}
    for key in keys:
        groups.setdefault(bare_key(key, dashes), set()).add(key)
    return groups


def bare_key(key: str, dashes: bool) -> str:
    """A name's key without leading zeros, and with `dashes` without those before a number."""
    bare = re.sub(r"(?<=[^\W\d_])[-_.#]+(?=\d)", "", key) if dashes else key
    return re.sub(r"(?<!\d)(?<!\d[.,/٫])0+(?=\d)", "", bare)  # the zero of 1.05 is no padding


def file_keys(name: str) -> tuple[str, str, str]:
    """The keys of a file's path, its name and its stem, with either kind of slash."""
    path = PureWindowsPath(name)
    return name_key(name), name_key(path.name), name_key(path.stem)


@lru_cache(maxsize=4096)  # each file of a folder has the same headers
def header_key(text: str) -> str:
    """The key by which headers are compared: letters and digits alone."""
    return "".join(filter(str.isalnum, name_key(text)))


def cell_text(cell: object) -> str:
    """A cell as its author typed it, without padding or a spreadsheet's guard."""
    if not isinstance(cell, str):
        if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e15:
            return str(int(cell))
        return str(cell)
    text = cell.strip(_BLANKS)
    if text.startswith("'") and NEEDS_APOSTROPHE.match(text):
        return text[1:]
    if text.startswith('="') and text.endswith('"') and text.count('"') == 2:
        return text[2:-1]
    return text


def quoted(cell: object) -> str:
    """A cell, cut short, for a message."""
    text = " ".join(cell_text(cell).split())
    return f"'{text}'" if len(text) <= 40 else f"'{text[:40]}…'"
