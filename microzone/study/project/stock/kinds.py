"""What a file's first bytes show, and which files only accompany another."""

import re
import zipfile
from collections.abc import Sequence
from pathlib import Path, PurePosixPath

from microzone.encoding import guess_encoding

HEAD_BYTES = 8192
TABLE, VECTOR, RASTER = "table", "vector", "raster"
ARCHIVE, TEXT, BINARY = "archive", "text", "binary"
# Every other kind is no data, and is said in these words.
_SIGNATURES = (
    (rb"\xff\xd8\xff|\x89PNG|GIF8[79]a|RIFF....WEBP|BM....\0\0\0\0|8BPS", "a picture"),
    (rb"....ftyp|RIFF....AVI|\x1aE\xdf\xa3|ID3|OggS", "a picture, a video or a sound"),
    (rb"\s*%PDF", "a PDF"),
    (rb"\{\\rtf|%!PS", "a document"),
    (rb"MZ[\x90P]\0|\x7fELF|L\0\0\0\x01\x14\x02", "a program or a shortcut"),
    (rb"\0\0'\n|SQLite format 3\0|fgb\x03|AC10\d\d|AutoCAD Binary DXF", VECTOR),
    (rb"II[*+]\0|MM\0[*+]|EHFA_HEADER|CDF[\1\2]|\x89HDF|DS[ABR][AB]", RASTER),
)
_TEXTS = (
    (r"(?i)\s*ncols\s+\d+\s+nrows", RASTER),
    (r'(?s)\s*\{.*"(Feature|FeatureCollection|Polygon|MultiPolygon)"', VECTOR),
    (r"(?s)\s*<.*<(\w+:)?kml\b", VECTOR),
    (r"(\s*999\s*\n.*\n)*\s*0\s*\n\s*SECTION", VECTOR),
)
_OF_A_SHAPEFILE = (".shx", ".dbf", ".prj", ".cpg", ".sbn", ".sbx", ".qix", ".qpj", ".shp.xml")
_OF_ANY_LAYER = (".prj", ".tfw", ".tifw", ".jgw", ".pgw", ".wld", ".hdr", ".aux", ".rrd", ".qmd")
_AFTER_A_NAME = (".aux.xml", ".ovr", ".xml", ".vat.dbf", ".vat.cpg", ".msk", "-wal", "-shm")
_BARE_GRIDS = (".hgt", ".bil", ".flt")  # cells alone, with no signature
_LAYERS = (".shp", ".tif", ".tiff", ".img", ".asc", ".jpg", ".png", ".gpkg", *_BARE_GRIDS)
_WORKBOOKS = (".xls", ".xlsx", ".xlsm", ".ods")
_ZIPPED_LAYERS = (".shp", ".kml")


def kind_of(path: Path, head: bytes) -> str:
    """One of this module's kinds, or else the words for a file that holds no data."""
    for signature, kind in _SIGNATURES:
        if re.match(signature, head, re.S):
            return kind
    if head.startswith(b"PK"):
        return _kind_of_zip(path)
    if head.startswith(b"\xd0\xcf\x11\xe0"):  # Excel's, Word's and Thumbs.db's container alike
        is_book = path.suffix.lower() in _WORKBOOKS or "Workbook".encode("utf-16-le") in head
        return TABLE if is_book else "a document or a system file"
    if path.suffix.lower() in _BARE_GRIDS:
        return RASTER
    text = text_of(head)
    if "\0" in text.rstrip("\0") or not text.strip("\0"):
        return BINARY
    return next((kind for pattern, kind in _TEXTS if re.match(pattern, text)), TEXT)


def text_of(head: bytes) -> str:
    """The start of a file as text."""
    return head.decode(guess_encoding(head), "replace").lstrip("\ufeff")


def _kind_of_zip(path: Path) -> str:
    try:
        with zipfile.ZipFile(path) as archive:
            names = [name.lower() for name in archive.namelist()]
    except zipfile.BadZipFile:
        if path.suffix.lower() in (".docx", ".pptx", ".odt"):
            return "a document"
        return TABLE if path.suffix.lower() in _WORKBOOKS else ARCHIVE  # its reader says why
    if "xl/workbook.xml" in names or ("content.xml" in names and path.suffix.lower() != ".odt"):
        return TABLE
    if "[content_types].xml" in names or "content.xml" in names or path.suffix.lower() == ".qgz":
        return "a document"
    return VECTOR if any(name.endswith(_ZIPPED_LAYERS) for name in names) else ARCHIVE


def companions(names: Sequence[str]) -> dict[str, list[str]]:
    """Give each GIS file the files that belong to it. GIS programs find those by name, too."""
    by_lower = {name.lower(): name for name in names}
    found: dict[str, list[str]] = {}
    taken: set[str] = set()
    for name in sorted(names, key=lambda name: not name.lower().endswith(".shp")):
        suffix = PurePosixPath(name).suffix.lower()
        if suffix not in _LAYERS:
            continue
        ends = [*_OF_ANY_LAYER, ".qml", *(suffix + end for end in _AFTER_A_NAME)]
        if suffix == ".shp":
            ends += _OF_A_SHAPEFILE
        stem = name.lower().removesuffix(suffix)
        found[name] = sorted(
            {by_lower[stem + end] for end in ends if stem + end in by_lower} - taken
        )
        taken.update(found[name])
    return found
