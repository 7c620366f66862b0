"""Paragraphs, tables, pictures and sections, gathered in order and saved as a Word file.

python-docx makes the package, and the body is written as XML text. Its own tables and pictures
take time in the square of their number, and as a tree 7,000 station sheets took 900 MB.
"""

import hashlib
import zipfile
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import Any
from xml.sax.saxutils import quoteattr

import docx
from docx.opc.constants import CONTENT_TYPE, RELATIONSHIP_TYPE
from docx.opc.packuri import PackURI
from docx.opc.part import Part
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls

from microzone.messages.digits import persian_digits
from microzone.publish.report.word import numerals, styles
from microzone.publish.report.word.text import plain, runs

_A4 = (11906, 16838)  # in twips, 1,440 to the inch
_MARGINS = {"text": (1304, 1134, 1191), "plate": (850, 567, 737)}  # top, sides, bottom
TEXT_ROOM_IN = (styles.TEXT_WIDTH / 1440, (_A4[1] - sum(_MARGINS["text"][::2])) / 1440)
_CAPTION_IN = 0.45
_EMU_PER_INCH = 914_400
_NAMESPACES = nsdecls("w", "r", "wp", "a", "pic")
_MOST_PROPERTY_LETTERS = 255


def plate_room_in(landscape: bool) -> tuple[float, float]:
    """The width and height that a picture with a page to itself may take."""
    width, height = _A4[::-1] if landscape else _A4
    top, sides, bottom = _MARGINS["plate"]
    return (width - 2 * sides) / 1440, (height - top - bottom) / 1440 - _CAPTION_IN


def is_as_written(path: Path) -> bool:
    """Whether a file is one that `Writer` saved, and that no one has edited since."""
    try:
        with zipfile.ZipFile(path) as file:
            digest = hashlib.sha256(file.read("word/document.xml")).hexdigest()
            return digest.encode() in file.read("docProps/core.xml")
    except (zipfile.BadZipFile, KeyError):
        return False


class Writer:
    def __init__(self, *, rtl: bool, header: str, warning: str = "") -> None:
        """`header` and `warning` stand at the top of every page but the first."""
        self.rtl, self._bidi = rtl, "<w:bidi/>" if rtl else ""
        self._document = document = docx.Document()
        self._blocks: list[str] = []
        self._entries: list[tuple[int, int, str]] = []  # a bookmark's number, a level, a text
        self._contents_at = 0
        self._counts: Counter[str] = Counter()
        _fill(document.styles.element, styles.styles(rtl))
        _fill(document.settings.element, styles.SETTINGS)
        if rtl:
            numerals.embed_numerals(document.part)
        section = document.sections[0]
        top = self._paragraph("Header", runs(header, rtl))
        if warning:
            top = self._paragraph("HeaderWarning", runs(warning, rtl))
        _fill(section.header.part.element, top)
        _fill(section.footer.part.element, self._paragraph("Footer", self._field("PAGE", "")))
        kinds = {RELATIONSHIP_TYPE.HEADER: "header", RELATIONSHIP_TYPE.FOOTER: "footer"}
        self._running = "".join(
            f'<w:{kinds[one.reltype]}Reference w:type="default" r:id="{one.rId}"/>'
            for one in document.part.rels.values()
            if one.reltype in kinds
        )

    def paragraph(self, text: str, style: str = "Normal", *, keep_next: bool = False) -> None:
        if text:
            self._blocks.append(self._paragraph(style, runs(text, self.rtl), keep_next))

    def foreign(self, text: str, style: str) -> None:
        """A paragraph in the Latin script, which runs from the left in either language."""
        marks = f'<w:pStyle w:val="{style}"/><w:bidi w:val="0"/>'
        self._blocks.append(f"<w:p><w:pPr>{marks}</w:pPr>{runs(text, False)}</w:p>")

    def bullets(self, texts: Iterable[str]) -> None:
        for text in texts:
            self.paragraph(text, "ListBullet")

    def heading(self, text: str, level: int) -> None:
        content = runs(text, self.rtl)
        content = self._listed(content, content, level) if level <= 2 else content
        self._blocks.append(self._paragraph(f"Heading{level}", content))

    def caption(self, label: str, text: str, style: str) -> None:
        """Numbered by a field, in one sequence for each style."""
        if style == "TableCaption":
            self._keep_introduction()
        sequence = {"TableCaption": "Table", "MapCaption": "Map"}.get(style, "Figure")
        self._counts[sequence] += 1
        number = str(self._counts[sequence])
        field = self._field(f"SEQ {sequence} \\* ARABIC", number)
        content = runs(f"{label} ", self.rtl) + field + runs(f". {text}", self.rtl)
        if style == "MapCaption":
            content = self._listed(content, runs(f"{label} {number}. {text}", self.rtl), 2)
        self._blocks.append(self._paragraph(style, content))

    def table(
        self,
        head: Sequence[str],
        rows: Sequence[Sequence[str]],
        widths: Sequence[float],
        *,
        text_columns: int = 1,
        whole: bool = False,
        row_height_in: float = 0,
    ) -> None:
        """Columns after `text_columns` are centred. A `whole` table stays with what follows it."""
        twips = [int(styles.TEXT_WIDTH * width / sum(widths)) for width in widths]

        def row(cells: Sequence[str], style: str, marks: str, keep_next: bool) -> str:
            paragraphs = (
                self._paragraph(style, runs(text, self.rtl), keep_next, at >= text_columns)
                for at, text in enumerate(cells)
            )
            inner = "".join(
                f'<w:tc><w:tcPr><w:tcW w:w="{width}" w:type="dxa"/></w:tcPr>{paragraph}</w:tc>'
                for width, paragraph in zip(twips, paragraphs, strict=True)
            )
            return f"<w:tr><w:trPr><w:cantSplit/>{marks}</w:trPr>{inner}</w:tr>"

        # A short table stays on one page, and a long one leaves no row alone at either end.
        last = len(rows) - 1
        height = f'<w:trHeight w:val="{int(1440 * row_height_in)}"/>' if row_height_in else ""
        kept = range(last + whole) if whole or last < 10 else (0, last - 1)
        self._blocks.append(
            '<w:tbl><w:tblPr><w:tblStyle w:val="ReportTable"/>'
            f"{'<w:bidiVisual/>' if self.rtl else ''}"
            f'<w:tblW w:w="{sum(twips)}" w:type="dxa"/><w:tblLayout w:type="fixed"/>'
            '<w:tblLook w:val="0420" w:firstRow="1"/></w:tblPr><w:tblGrid>'
            + "".join(f'<w:gridCol w:w="{width}"/>' for width in twips)
            + "</w:tblGrid>"
            + row(head, "TableHead", "<w:tblHeader/>", False)
            + "".join(row(cells, "TableText", height, at in kept) for at, cells in enumerate(rows))
            + "</w:tbl>"
        )

    def pictures(self, *pictures: tuple[bytes, float, float, str]) -> None:
        """Side by side. Each is a PNG, its width and height in inches, and its description."""
        self._blocks.append(self._paragraph("Picture", "".join(map(self._picture, pictures))))

    def contents(self) -> None:
        """The place of the table of contents, which is filled on saving."""
        self._contents_at = len(self._blocks)
        self._blocks.append("")

    def place(self) -> tuple[int, int]:
        """Mark the end of what is written, to come `back_at` it."""
        return len(self._blocks), len(self._entries)

    @contextmanager
    def back_at(self, place: tuple[int, int]) -> Iterator[None]:
        """Write at an earlier place. Captions there would be numbered out of turn."""
        blocks, entries = self._blocks[place[0] :], self._entries[place[1] :]
        del self._blocks[place[0] :], self._entries[place[1] :]
        yield
        self._blocks += blocks
        self._entries += entries

    def end_section(self, kind: str = "text", *, landscape: bool = False) -> None:
        """Close the pages since the last section. What follows starts a page."""
        if "<w:sectPr>" in self._blocks[-1]:
            return
        if not self._blocks[-1].startswith("<w:p>"):
            self._blocks.append(self._paragraph("TableText", ""))
        section = self._section(kind, landscape)
        self._blocks[-1] = self._blocks[-1].replace("</w:pPr>", f"{section}</w:pPr>", 1)

    def save(self, path: Path, *, title: str, author: str) -> None:
        self._blocks[self._contents_at] = self._contents()
        start = f'<?xml version="1.0" encoding="UTF-8"?>\n<w:document {_NAMESPACES}><w:body>'
        end = f"{self._section('text', False)}</w:body></w:document>"
        content = b"".join(block.encode() for block in (start, *self._blocks, end))
        empty, package = self._document.part, self._document.part.package
        body = Part(empty.partname, empty.content_type, content, package)
        for one in empty.rels.values():
            body.load_rel(one.reltype, one.target_part, one.rId)
        about = self._document.core_properties
        about.title, about.author = (plain(x)[:_MOST_PROPERTY_LETTERS] for x in (title, author))
        about.comments, about.last_modified_by = "", "Microzone"
        about.language = "fa-IR" if self.rtl else "en-GB"
        about.created = about.modified = datetime.now(UTC)
        about.identifier = hashlib.sha256(content).hexdigest()
        for key, one in list(package.rels.items()):
            if one.reltype == RELATIONSHIP_TYPE.THUMBNAIL:  # a picture of the template
                del package.rels[key]
            elif one.reltype == RELATIONSHIP_TYPE.OFFICE_DOCUMENT:
                package.load_rel(one.reltype, body, key)
        package.save(str(path))

    def _keep_introduction(self) -> None:
        """The paragraph that leads to a table goes to the table's page."""
        style = '<w:p><w:pPr><w:pStyle w:val="Normal"/>'
        if self._blocks[-1].startswith(style) and "<w:keepNext/>" not in self._blocks[-1]:
            self._blocks[-1] = self._blocks[-1].replace(style, f"{style}<w:keepNext/>")

    def _paragraph(
        self, style: str, content: str, keep_next: bool = False, centred: bool = False
    ) -> str:
        marks = f"<w:keepNext/>{self._bidi}" if keep_next else self._bidi
        if centred:
            marks += '<w:jc w:val="center"/>'
        return f'<w:p><w:pPr><w:pStyle w:val="{style}"/>{marks}</w:pPr>{content}</w:p>'

    def _field(self, code: str, result: str) -> str:
        run = f"<w:r>{numerals.RUN_PROPERTIES if self.rtl else ''}"
        parts = (
            _mark("begin"),
            f'<w:instrText xml:space="preserve"> {code} </w:instrText>',
            _mark("separate"),
            f"<w:t>{persian_digits(result) if self.rtl else result}</w:t>",
            _mark("end"),
        )
        return "".join(f"{run}{part}</w:r>" for part in parts)

    def _listed(self, content: str, entry: str, level: int) -> str:
        self._counts["bookmark"] += 1
        number = self._counts["bookmark"]
        self._entries.append((number, level, entry))
        start = f'<w:bookmarkStart w:id="{number}" w:name="_Toc{number:09}"/>'
        return f'{start}{content}<w:bookmarkEnd w:id="{number}"/>'

    def _contents(self) -> str:
        """Only the reader's program knows the pages, so each entry's number is a field."""
        code = r'<w:instrText xml:space="preserve"> TOC \o "1-2" \h \z \u </w:instrText>'
        begin = "".join(map(_for_word, (_mark("begin"), code, _mark("separate"))))
        lines = []
        for line, (number, level, entry) in enumerate(self._entries, 1):
            name = f"_Toc{number:09}"
            page = self._field(f"PAGEREF {name} \\h", "")
            link = f'<w:hyperlink w:anchor="{name}">{entry}<w:r><w:tab/></w:r>{page}</w:hyperlink>'
            end = _for_word(_mark("end")) if line == len(self._entries) else ""
            start = begin if line == 1 else ""
            lines.append(self._paragraph(f"TOC{level}", start + link + end))
        return "".join(lines)

    def _section(self, kind: str, landscape: bool) -> str:
        self._counts["section"] += 1
        width, height = _A4[::-1] if landscape else _A4
        top, sides, bottom = _MARGINS[kind]
        turned = ' w:orient="landscape"' if landscape else ""
        edge = 624 if kind == "text" else 397
        return (
            f'<w:sectPr>{self._running}<w:pgSz w:w="{width}" w:h="{height}"{turned}/>'
            f'<w:pgMar w:top="{top}" w:right="{sides}" w:bottom="{bottom}" w:left="{sides}" '
            f'w:header="{edge}" w:footer="{edge}" w:gutter="0"/>'
            f"{'<w:titlePg/>' if self._counts['section'] == 1 else ''}{self._bidi}</w:sectPr>"
        )

    def _picture(self, picture: tuple[bytes, float, float, str]) -> str:
        png, width_in, height_in, description = picture
        self._counts["picture"] += 1
        number, part = self._counts["picture"], self._document.part
        image = Part(PackURI(f"/word/media/image{number}.png"), CONTENT_TYPE.PNG, png, part.package)
        part.load_rel(RELATIONSHIP_TYPE.IMAGE, image, f"rIdImage{number}")
        size = f'cx="{int(width_in * _EMU_PER_INCH)}" cy="{int(height_in * _EMU_PER_INCH)}"'
        name = f'id="{number}" name="Picture {number}"'
        return (
            '<w:r><w:drawing><wp:inline distT="0" distB="0" distL="0" distR="0">'
            f"<wp:extent {size}/><wp:docPr {name} descr={quoteattr(plain(description))}/>"
            '<a:graphic><a:graphicData uri="http://schemas.openxmlformats.org/drawingml/2006/'
            f'picture"><pic:pic><pic:nvPicPr><pic:cNvPr {name}/><pic:cNvPicPr/></pic:nvPicPr>'
            f'<pic:blipFill><a:blip r:embed="rIdImage{number}"/><a:stretch><a:fillRect/>'
            '</a:stretch></pic:blipFill><pic:spPr><a:xfrm><a:off x="0" y="0"/>'
            f'<a:ext {size}/></a:xfrm><a:prstGeom prst="rect"><a:avLst/></a:prstGeom></pic:spPr>'
            "</pic:pic></a:graphicData></a:graphic></wp:inline></w:drawing></w:r>"
        )


def _mark(kind: str) -> str:
    return f'<w:fldChar w:fldCharType="{kind}"/>'


def _for_word(content: str) -> str:
    """A run that only Word 2013 and later reads.

    LibreOffice freezes the page numbers inside a TOC field, and computes them outside one.
    """
    return (
        '<w:r><mc:AlternateContent xmlns:mc="http://schemas.openxmlformats.org/markup-'
        'compatibility/2006" xmlns:w15="http://schemas.microsoft.com/office/word/2012/wordml">'
        f'<mc:Choice Requires="w15">{content}</mc:Choice><mc:Fallback/></mc:AlternateContent></w:r>'
    )


def _fill(element: Any, xml: str) -> None:
    element[:] = list(parse_xml(f"<w:body {_NAMESPACES}>{xml}</w:body>"))
