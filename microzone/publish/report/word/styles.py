"""The styles and settings of the file. Elements stand in the schema's order, as Word demands."""

from typing import NamedTuple

TEXT_WIDTH = 9638  # in twips: A4 less two margins of 2 cm
_BLUE, _GREY, _RED = "1F3F66", "555555", "C00000"
_RULE = f'<w:pBdr><w:bottom w:val="single" w:sz="6" w:space="2" w:color="{_BLUE}"/></w:pBdr>'
_LEADER = f'<w:tabs><w:tab w:val="right" w:leader="dot" w:pos="{TEXT_WIDTH}"/></w:tabs>'
_BULLET = '<w:numPr><w:numId w:val="1"/></w:numPr>'  # the list in python-docx's template


class _Style(NamedTuple):
    """Sizes and spaces are in points."""

    name: str
    size: float = 10.5
    before: int = 0
    after: int = 6
    bold: bool = False
    colour: str = "000000"
    keep_next: bool = False
    centred: bool = False
    level: int | None = None
    indent: int = 0
    line: int = 240
    more: str = ""


_STYLES = {
    "Normal": _Style("Normal", 10, line=259),
    "Title": _Style("Title", 26, 130, 14, True, _BLUE, more=_RULE),
    "Subtitle": _Style("Subtitle", 13, 4, 8, colour=_GREY),
    "Heading1": _Style("heading 1", 16, 22, 9, True, _BLUE, True, level=0, more=_RULE),
    "Heading2": _Style("heading 2", 12.5, 14, 5, True, _BLUE, True, level=1),
    "Heading3": _Style("heading 3", 10.5, 12, 2, True, _BLUE, True, level=2),
    "TOCHeading": _Style("TOC Heading", 16, 0, 9, True, _BLUE, True, more=_RULE),
    "TOC1": _Style("toc 1", 9.5, 3, 0, True, more=_LEADER),
    "TOC2": _Style("toc 2", 8.5, 0, 0, indent=14, more=_LEADER),
    "Caption": _Style("caption", 9, 4, 8, True, _BLUE, centred=True),
    "MapCaption": _Style("Map Caption", 9, 2, 0, True, _BLUE, centred=True, level=1),
    "TableCaption": _Style("Table Caption", 9, 8, 4, True, _BLUE, True),
    "ListBullet": _Style("List Bullet", 10, after=4, line=259, more=_BULLET),
    "Summary": _Style("Summary", 9.5, after=3),
    "SummaryBullet": _Style("Summary Bullet", 9.5, after=3, more=_BULLET),
    "Reference": _Style("Reference", 8.5, after=3),
    "Formula": _Style("Formula", centred=True),
    "Picture": _Style("Picture", before=2, after=0, keep_next=True, centred=True),
    "TableHead": _Style("Table Head", 8.5, 0, 0, True, _BLUE, True),
    "TableText": _Style("Table Text", 8.5, 0, 0),
    "Note": _Style("Note", 8.5, 4, 8, colour=_GREY),
    "SheetLead": _Style("Sheet Lead", 8.5, 0, 3, keep_next=True),
    "SheetNote": _Style("Sheet Note", 7.5, 3, 0, colour=_GREY),
    "Warning": _Style("Warning", 11, 6, 6, True, _RED),
    "HeaderWarning": _Style("Header Warning", 8, 0, 0, True, _RED, centred=True),
    "Header": _Style("header", 8, 0, 0, colour=_GREY, centred=True),
    "Footer": _Style("footer", 9, 0, 0, colour=_GREY, centred=True),
}
_CAPTIONS = ("MapCaption", "TableCaption")
_LINE = 'w:val="single" w:sz="4" w:space="0" w:color="B8C2CC"'
_TABLE = (
    '<w:style w:type="table" w:styleId="ReportTable"><w:name w:val="Report Table"/><w:tblPr>'
    f"<w:tblBorders><w:top {_LINE}/><w:bottom {_LINE}/><w:insideH {_LINE}/></w:tblBorders>"
    '<w:tblCellMar><w:top w:w="30" w:type="dxa"/><w:left w:w="70" w:type="dxa"/>'
    '<w:bottom w:w="30" w:type="dxa"/><w:right w:w="70" w:type="dxa"/></w:tblCellMar></w:tblPr>'
    '<w:tblStylePr w:type="firstRow"><w:tcPr><w:shd w:val="clear" w:color="auto" w:fill="E6ECF3"/>'
    "</w:tcPr></w:tblStylePr></w:style>"
)
SETTINGS = (
    '<w:embedTrueTypeFonts/><w:updateFields w:val="true"/><w:compat><w:compatSetting '
    'w:name="compatibilityMode" w:uri="http://schemas.microsoft.com/office/word" w:val="15"/>'
    "</w:compat>"
)


def styles(rtl: bool) -> str:
    """Give the XML of the report's styles, for a direction of writing."""
    # Arial has Persian letters on Windows and macOS, so the reader need install nothing.
    defaults = (
        '<w:docDefaults><w:rPrDefault><w:rPr><w:rFonts w:ascii="Arial" w:hAnsi="Arial" '
        'w:eastAsia="Arial" w:cs="Arial"/><w:lang w:val="en-GB" w:bidi="fa-IR"/></w:rPr>'
        "</w:rPrDefault></w:docDefaults>"
    )
    return defaults + "".join(_style(key, one, rtl) for key, one in _STYLES.items()) + _TABLE


def _style(key: str, style: _Style, rtl: bool) -> str:
    parent = "Caption" if key in _CAPTIONS else "Normal"
    family = "" if key == "Normal" else f'<w:basedOn w:val="{parent}"/><w:next w:val="Normal"/>'
    default = ' w:default="1"' if key == "Normal" else ""
    half_points = round(2 * style.size)
    return (
        f'<w:style w:type="paragraph"{default} w:styleId="{key}"><w:name w:val="{style.name}"/>'
        f"{family}<w:qFormat/><w:pPr>{'<w:keepNext/>' if style.keep_next else ''}"
        f"{'<w:keepLines/>' if key.endswith('Note') else ''}<w:widowControl/>"
        f"{style.more}{'<w:bidi/>' if rtl else ''}"
        f'<w:spacing w:before="{20 * style.before}" w:after="{20 * style.after}" '
        f'w:line="{style.line}" w:lineRule="auto"/>'
        + (f'<w:ind w:left="{20 * style.indent}"/>' if style.indent else "")
        + f'<w:jc w:val="{"center" if style.centred else "left"}"/>'  # "left" means the start
        + ("" if style.level is None else f'<w:outlineLvl w:val="{style.level}"/>')
        + f"</w:pPr><w:rPr>{'<w:b/><w:bCs/>' if style.bold else ''}"
        f'<w:color w:val="{style.colour}"/>'
        f'<w:sz w:val="{half_points}"/><w:szCs w:val="{half_points}"/></w:rPr></w:style>'
    )
