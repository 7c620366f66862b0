"""The encoding of text that does not name its own."""

import codecs
import re

from microzone.errors import warn

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What a word looks like in the two code pages that are read. Other scripts seldom pass for them.
_WORDS = {
    "cp1256": re.compile("[A-Za-z]*(?:[آ-غـ-يپچژکگ][\u064b-\u0652]{0,2})+ء?[A-Za-z]*"),
    "cp1252": re.compile("(?!.*[^A-Za-z]{3}|[^A-Za-z]{2}$)[A-Za-zÀ-ÏÑ-ÖØ-Üß-ïñ-öø-üŒœŠšŽžºª]+"),
}
_SIGNS = "\xa0°±²µ·×«»–—‘’“”„…•€£§©®،؛؟\u200c\u200e\u200f"
_WORD = re.compile(f"[^\x00-@[-`{{-\x7f{_SIGNS}]+")
_MOST_ODD_SHARE = 0.2


def guess_encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[:4096:2].count(0), data[1:4096:2].count(0)
    if max(even, odd) > min(len(data), 4096) / 20:
        return "utf-16-le" if odd > even else "utf-16-be"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        lenient = data.decode("utf-8", "replace")
        if len(re.findall("[\x80-\ufffc]", lenient)) > 2 * lenient.count("\ufffd"):
            return "utf-8"  # With stray bytes, which are better named than read as another script.
        # Persian letters come in runs of high bytes; European accents sit among ASCII letters.
        persian = len(
            re.findall(rb"(?<![A-Za-z\x80-\xff])[\x81\x8d\x8e\x90\x98\xc0-\xff]{2}", data)
        )
        latin = len(re.findall(rb"[A-Za-z][\xc0-\xff]{1,2}[A-Za-z]|[a-z][\xc0-\xff]\b", data))
        return "cp1256" if persian > latin / 4 else "cp1252"
    return "utf-8"


def warn_if_garbled(text: str, encoding: str, name: str) -> None:
    """Warn where `text`, decoded by a guess, is not the language that the guess stands for."""
    if encoding not in _WORDS:
        return
    # A cube, as in g/cm³, is a letter in other code pages, so it passes only after a metre.
    found = _WORD.findall(text.replace("m³", "m"))
    words = [word for word in dict.fromkeys(found) if not word.isascii()]
    odd = [word for word in words if not _WORDS[encoding].fullmatch(word)]
    if len(odd) > _MOST_ODD_SHARE * len(words):
        warn(
            f"{name} is in a code page that cannot be told. It is read as Windows-{encoding[2:]}, "
            f"so names such as '{odd[0][:30]}' may be garbled. Save it as UTF-8, or as a workbook."
        )


def named_encoding(cpg: bytes) -> str | None:
    """Give the encoding that a Shapefile's .cpg file names, if it is a known one.

    >>> [named_encoding(text) for text in (b"ANSI 1256", b"UTF-8", b"88591", b"System")]
    ['cp1256', 'utf-8', 'iso8859-1', None]
    """
    name = cpg[:40].decode("ascii", "ignore").strip().lower().replace("65001", "utf-8")
    name = re.sub(r"^(?:iso)?[ _-]?8859[ _-]?", "iso8859-", name)
    name = re.sub(r"^(?:ansi|oem|windows|cp)?[ _-]?(?=\d+$)", "cp", name)
    try:
        # A .dbf is laid out in ASCII, so no other kind of codec can be meant.
        return codecs.lookup(name).name if b"A1".decode(name) == "A1" else None
    except (LookupError, ValueError):
        return None


def dbf_encoding(table: bytes, named: str | None = None) -> str:
    """Give the encoding of a Shapefile's .dbf: the one `named`, unless its text belies that."""
    records_start = int.from_bytes(table[8:10], "little")
    fields = [table[at : at + 11].split(b"\0")[0] for at in range(32, records_start - 32, 32)]
    # A field's name is cut at ten bytes, maybe within a letter, so the records speak first.
    records = table[records_start:].replace(b"\0", b" ")
    text = b" ".join(fields) if records.isascii() else records
    guessed = guess_encoding(text)
    if named is None or text.isascii():
        return named or guessed
    # Programs write these whatever the text is. Other bytes seldom pass for UTF-8 or for Persian.
    is_default = named in ("utf-8", "ascii", "cp1252", "iso8859-1")
    if guessed == "cp1252" and named == "iso8859-1":
        return named
    return guessed if is_default or (guessed == "utf-8" and named.startswith("cp125")) else named
