"""The encoding of text that does not name its own."""

import codecs
import re

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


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


def dbf_encoding(table: bytes) -> str:
    """The encoding of a Shapefile's .dbf, from its field names and its records."""
    records_start = int.from_bytes(table[8:10], "little")
    fields = [table[at : at + 11].split(b"\0")[0] for at in range(32, records_start - 32, 32)]
    # A field's name is cut at ten bytes, maybe within a letter, so the records speak first.
    records = table[records_start:].replace(b"\0", b" ")
    return guess_encoding(b" ".join(fields) if records.isascii() else records)
