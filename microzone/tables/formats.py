"""A file's format, told from its content, since names and suffixes mislead."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

from microzone.errors import InputError, MicrozoneError
from microzone.tables import vectors, workbooks
from microzone.tables.delimited import read_delimited
from microzone.tables.files import decode, open_archive, read_bytes
from microzone.tables.headers import Wanted
from microzone.tables.limits import check_content, check_size
from microzone.tables.opendocument import ods_grids
from microzone.tables.sheet import Sheet
from microzone.tables.sizing import check_ods
from microzone.tables.wording import worded

_ZIP, _XLS, _GEOPACKAGE, _SHAPEFILE = (
    b"PK\3\4",
    b"\xd0\xcf\x11\xe0",
    b"SQLite format 3\0",
    b"\0\0'\n",
)
_ZIPPED_TABLES = (".gpkg", ".geojson", ".kml", ".gpx", ".csv", ".tsv", ".xls")


@contextmanager
def _reading(name: str, kind: str) -> Iterator[None]:
    """The format is known by now, and its library reports damage with errors of every type."""
    try:
        yield
    except (MicrozoneError, MemoryError, ImportError, Warning):
        raise
    except Exception as error:
        cause = str(error)[:200]
        raise InputError(worded("table_damaged", name=name, kind=kind, cause=cause)) from error


def load_sheet(
    source: Path | bytes, name: str, wanted: Wanted, headerless: Sequence[str] | None
) -> Sheet:
    data = source if isinstance(source, bytes) else read_bytes(source)
    check_size(len(data), name)
    if data.startswith(_ZIP):
        return _load_archive(data, name, wanted, headerless)
    if data.startswith(_XLS):
        with _reading(name, "an Excel workbook"):
            grids = list(workbooks.xls_grids(data, name))
        return workbooks.choose_sheet(grids, name, wanted, headerless)
    if data.startswith(_GEOPACKAGE):
        with _reading(name, "a GeoPackage"):
            return vectors.read_geopackage(data, name, wanted)
    if data.startswith(_SHAPEFILE):
        with _reading(name, "a Shapefile"):
            parts = _files_beside(source) if isinstance(source, Path) else {}
            return vectors.read_shapefile(parts | {".shp": data}, name)
    if data.startswith(b"%PDF"):
        raise InputError(worded("table_is_pdf", name=name))
    text = decode(data, name)
    check_content(name, characters=len(text))
    if re.match(r'\s*(\[\s*)?\{\s*"', text):
        with _reading(name, "GeoJSON"):
            return vectors.read_geojson(text, name)
    if re.match(r"\s*<([?!]|(\w+:)?(gpx|kml|html|table)\b)", text):
        with _reading(name, "GPX or KML"):
            return vectors.read_xml_points(text, name)
    return read_delimited(text, name, wanted, headerless)


def _files_beside(path: Path) -> dict[str, bytes]:
    return {
        other.suffix.lower(): read_bytes(other)
        for other in path.parent.iterdir()
        if other.stem == path.stem and other.suffix.lower() in vectors.SHAPEFILE_PARTS[1:]
    }


def _load_archive(
    data: bytes, name: str, wanted: Wanted, headerless: Sequence[str] | None
) -> Sheet:
    with _reading(name, "a workbook or zip archive"), open_archive(data, name) as archive:
        members = {
            PurePosixPath(member.lower()): member
            for member in archive.namelist()
            if not PurePosixPath(member).name.startswith("._")
        }
        if PurePosixPath("xl/workbook.xml") in members:
            grids = list(workbooks.xlsx_grids(data, name))
            return workbooks.choose_sheet(grids, name, wanted, headerless)
        if PurePosixPath("content.xml") in members:
            check_ods(archive, members[PurePosixPath("content.xml")], name)
            with archive.open(members[PurePosixPath("content.xml")]) as content:
                grids = list(ods_grids(content, name))
            return workbooks.choose_sheet(grids, name, wanted, headerless)
        tables = [path for path in members if path.suffix in (".shp", *_ZIPPED_TABLES)]
        if len(tables) != 1:
            raise InputError(worded("table_archive", name=name, n=len(tables)))
        if tables[0].suffix == ".shp":
            paths = [p for p in map(tables[0].with_suffix, vectors.SHAPEFILE_PARTS) if p in members]
            check_size(max(archive.getinfo(members[path]).file_size for path in paths), name)
            parts = {path.suffix: archive.read(members[path]) for path in paths}
            if not parts[".shp"].startswith(_SHAPEFILE):
                raise InputError(f"{name}: its .shp file is damaged. Export it again.")
            return vectors.read_shapefile(parts, name)
        check_size(archive.getinfo(members[tables[0]]).file_size, name)
        inner = archive.read(members[tables[0]])
    if inner.startswith(_ZIP):
        raise InputError(f"{name} holds another archive. Unpack it first.")
    return load_sheet(inner, name, wanted, headerless)
