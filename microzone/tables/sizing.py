"""A workbook's size, counted in its raw XML: many times quicker than reading its cells.

The readers count again as they go, so markup that is spelled oddly gains nothing.
"""

import re
from collections.abc import Iterator
from zipfile import ZipFile

from microzone.tables.limits import Tally, check_content, check_shape

_CHUNK_BYTES = 1 << 20
_ROOT = re.compile(rb"<(\w+:|)(worksheet|sst)[\s>]")
_ODS_VALUE = re.compile(rb"office:value-type")
_TAG = re.compile(rb"<[^<>]*>")
_SHARED_TEXT = re.compile(rb't="s"[^<>]*><(?:\w+:)?v>(\d{1,9})<')


def _prefixes(archive: ZipFile) -> dict[bytes, dict[str, bytes]]:
    """The members that are sheets and those that are shared text, with their tags' prefixes."""
    prefixes: dict[bytes, dict[str, bytes]] = {b"worksheet": {}, b"sst": {}}
    for member in archive.namelist():
        with archive.open(member) as stream:
            if root := _ROOT.search(stream.read(2000)):
                prefixes[root[2]][member] = root[1]
    return prefixes


def has_bare_formulas(archive: ZipFile, name: str) -> bool:
    """Say whether an Excel workbook has a formula with no value after it."""
    for member, prefix in _prefixes(archive)[b"worksheet"].items():
        bare = re.compile(b"</%bf>(?!<%bv>[^<])" % (prefix, prefix))
        if any(map(bare.search, _pieces(archive, member, b"</%brow>" % prefix, name))):
            return True
    return False


def check_xlsx(archive: ZipFile, name: str) -> None:
    """Refuse an Excel workbook of too many rows, cells or characters."""
    prefixes, tally = _prefixes(archive), Tally(name)
    for member, prefix in prefixes[b"worksheet"].items():
        rows, row_end = 0, b"</%brow>" % prefix
        value_end = re.compile(b"</%b(?:v|is)>" % prefix)
        for piece in _pieces(archive, member, row_end, name):
            rows += _filled_rows(piece, row_end, value_end)
            check_shape(rows, 1, name)
            tally.add(cells=piece.count(b"<%bc" % prefix))
    lengths: list[int] = []
    for member, prefix in prefixes[b"sst"].items():
        lengths += _text_lengths(archive, member, b"</%bsi>" % prefix, name)
    if not lengths:
        return
    for member, prefix in prefixes[b"worksheet"].items():
        for piece in _pieces(archive, member, b"</%brow>" % prefix, name):
            used = map(int, _SHARED_TEXT.findall(piece))
            tally.add(characters=sum(lengths[at] for at in used if at < len(lengths)))


def check_ods(archive: ZipFile, member: str, name: str) -> None:
    """Refuse an OpenDocument spreadsheet that spells out too many rows or cells."""
    tally, rows, row_end = Tally(name), 0, b"</table:table-row>"
    for piece in _pieces(archive, member, row_end, name):
        tally.add(cells=piece.count(b"<table:table-cell"))
        for number, of_one_sheet in enumerate(piece.split(b"</table:table>")):
            if number:
                rows = 0
            rows += _filled_rows(of_one_sheet, row_end, _ODS_VALUE)
            check_shape(rows, 1, name)


def _filled_rows(piece: bytes, row_end: bytes, sign_of_value: re.Pattern[bytes]) -> int:
    """A formatted sheet may end in a million rows that hold nothing."""
    return sum(map(bool, map(sign_of_value.search, piece.split(row_end))))


def _text_lengths(archive: ZipFile, member: str, end: bytes, name: str) -> list[int]:
    tally = Tally(name)
    lengths: list[int] = []
    for piece in _pieces(archive, member, end, name):
        # XML cannot hold a NUL, so one can mark the end of each text.
        texts = _TAG.sub(b"", piece.replace(end, b"\0")).decode(errors="replace").split("\0")
        found = list(map(len, texts[:-1]))
        tally.add(len(found), sum(found))
        lengths += found
    return lengths


def _pieces(archive: ZipFile, member: str, end: bytes, name: str) -> Iterator[bytes]:
    """A member's bytes, cut only after the closing tag `end`."""
    held: list[bytes] = []
    with archive.open(member) as stream:
        while chunk := stream.read(_CHUNK_BYTES):
            whole, found, rest = chunk.rpartition(end)
            if found:
                yield b"".join([*held, whole, found])
                held = []
            held.append(rest)
            check_content(name, characters=sum(map(len, held)))
    yield b"".join(held)
