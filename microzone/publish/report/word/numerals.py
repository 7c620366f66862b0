"""Persian digits in the numbers that the word processor computes, such as a page's.

The format has no Persian numbering. So those fields are set in an embedded font of ten glyphs,
which draws 0 to 9 as ۰ to ۹. A program that ignores the font shows its own digits.
"""

import io
import uuid
from pathlib import Path

import matplotlib
from docx.opc.constants import RELATIONSHIP_TYPE
from docx.opc.packuri import PackURI
from docx.opc.part import Part
from docx.oxml.ns import nsdecls
from fontTools import subset
from fontTools.ttLib import TTFont

_NAME = "Microzone Numerals"
_KEY = uuid.UUID("6f1c2b7e-53a4-4d09-9b6e-2a8d41c7f035")
_CONTENT_TYPE = "application/vnd.openxmlformats-officedocument.obfuscatedFont"
_PERSIAN_ZERO = 0x06F0
RUN_PROPERTIES = f'<w:rPr><w:rFonts w:ascii="{_NAME}" w:hAnsi="{_NAME}" w:cs="{_NAME}"/></w:rPr>'


def embed_numerals(document: Part) -> None:
    """Embed the font of numerals in a document."""
    # ECMA-376 part 1, 17.8.1: the first 32 bytes are XORed with the key, read backwards.
    content, key = bytearray(_font()), _KEY.bytes[::-1]
    for at in range(32):
        content[at] ^= key[at % 16]
    package = document.package
    font = Part(PackURI("/word/fonts/numerals.odttf"), _CONTENT_TYPE, bytes(content), package)
    (old,) = (one for one in document.rels.values() if one.reltype == RELATIONSHIP_TYPE.FONT_TABLE)
    xml = (
        f'<w:fonts {nsdecls("w", "r")}><w:font w:name="{_NAME}"><w:altName w:val="Arial"/>'
        f'<w:embedRegular r:id="rId1" w:fontKey="{{{str(_KEY).upper()}}}"/></w:font></w:fonts>'
    )
    table = Part(old.target_part.partname, old.target_part.content_type, xml.encode(), package)
    table.load_rel(RELATIONSHIP_TYPE.FONT, font, "rId1")
    document.load_rel(RELATIONSHIP_TYPE.FONT_TABLE, table, old.rId)


def _font() -> bytes:
    """Cut from matplotlib's DejaVu Sans, and renamed as its licence asks."""
    with TTFont(Path(matplotlib.get_data_path(), "fonts", "ttf", "DejaVuSans.ttf")) as font:
        options = subset.Options(layout_features=[], name_IDs=["*"], hinting=False)
        options.drop_tables += ["FFTM", "MATH"]
        cutter = subset.Subsetter(options)
        cutter.populate(unicodes=range(_PERSIAN_ZERO, _PERSIAN_ZERO + 10))
        cutter.subset(font)
        for table in font["cmap"].tables:
            table.cmap |= {ord("0") + n: table.cmap[_PERSIAN_ZERO + n] for n in range(10)}
        for record in font["name"].names:
            if record.nameID in (1, 3, 4, 6, 16):
                record.string = _NAME.replace(" ", "") if record.nameID == 6 else _NAME
        content = io.BytesIO()
        font.save(content)
    return content.getvalue()
