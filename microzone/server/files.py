"""A map's own files, one by one, by ranges, or all in a zip."""

import io
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from fastapi import APIRouter, HTTPException, Request, Response
from fastapi.responses import FileResponse, JSONResponse, StreamingResponse
from starlette.types import Message, Receive, Scope, Send

from microzone.atlas.folder import MapFolder, replaced, stamp_of
from microzone.atlas.manifest import STATIONS_FILE, ZONES_FILE
from microzone.atlas.station_file import holds_text_flags, read_station_file
from microzone.server.integrity import public_files_whole
from microzone.server.regions import folder_of, published_files
from microzone.server.schemas import FeatureCollection, problems

_GEOJSON, _ZIP = "application/geo+json", "application/zip"
_PART_BYTES = 2**20
# Stated here because on Windows Python takes them from the registry, which programs rewrite.
_MEDIA_TYPES = {
    ".csv": "text/csv",
    ".geojson": _GEOJSON,
    ".gpkg": "application/geopackage+sqlite3",
    ".html": "text/html",
    ".json": "application/json",
    ".kmz": "application/vnd.google-earth.kmz",
    ".nc": "application/x-netcdf",
    ".png": "image/png",
    ".qgz": "application/x-qgis-project",
    ".qmd": "application/xml",
    ".qml": "application/xml",
    ".sld": "application/vnd.ogc.sld+xml",
    ".tif": "image/tiff; application=geotiff; profile=cloud-optimized",
}
_ANY_FILE: dict[str, Any] = {"content": {"*/*": {}}}
_FILE_RESPONSES = problems(404, 412, 503) | {
    200: {"description": "The file.", **_ANY_FILE},
    206: {"description": "The ranges that were asked for.", **_ANY_FILE},
    304: {"description": "The file is the one that If-None-Match names."},
    416: {"description": "The range lies past the end of the file."},
}
_ZIP_RESPONSES = problems(404, 503) | {200: {"description": "The folder.", "content": {_ZIP: {}}}}
_FEATURES: dict[str, Any] = {"response_model": FeatureCollection, "responses": problems(404, 503)}

router = APIRouter(tags=["Files"])


class GeoJSONResponse(JSONResponse):
    media_type = _GEOJSON


class _BuildFile(FileResponse):
    """A file whose headers and bytes are known to be of one build."""

    def __init__(self, folder: MapFolder, path: Path, **options: Any) -> None:
        super().__init__(path, **options)
        self._folder = folder

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        held: list[Message] = []

        # Once bytes come the file is open, and an open file outlasts a rebuild.
        async def send_if_same_build(message: Message) -> None:
            if message["type"] == "http.response.start":
                held.append(message)
                return
            if held:
                _check_build(self._folder)
                await send(held.pop())
            await send(message)

        try:
            await super().__call__(scope, receive, send_if_same_build)
        except* (OSError, RuntimeError):
            _check_build(self._folder)
            raise


@router.get("/api/regions/{region}/stations", response_class=GeoJSONResponse, **_FEATURES)
def stations(request: Request, region: str) -> Response:
    """The stations behind a map, as GeoJSON points."""
    folder = folder_of(request, region)
    with folder.same_build(STATIONS_FILE):
        if holds_text_flags(folder.path):
            return GeoJSONResponse(read_station_file(folder.path))
    return _send(request, region, STATIONS_FILE)


@router.get("/api/regions/{region}/zones", response_class=GeoJSONResponse, **_FEATURES)
def zones(request: Request, region: str) -> Response:
    """Each zone's polygon with its medians, class shares and station count, as GeoJSON."""
    if ZONES_FILE not in published_files(folder_of(request, region).manifest):
        raise HTTPException(404, f"{region} has no zones. Build it with --zones FILE to add them.")
    return _send(request, region, ZONES_FILE)


@router.get("/files/{region}/{name:path}", response_class=Response, responses=_FILE_RESPONSES)
def download(request: Request, region: str, name: str) -> Response:
    """A file that the build wrote, such as `vs30.tif` or `figures/vs30.png`. Takes ranges.

    Send its `ETag` in `If-Range` to be sure that all the ranges are of one build.
    """
    return _send(request, region, name)


@router.get("/files/{region}.zip", response_class=Response, responses=_ZIP_RESPONSES)
def whole_folder(request: Request, region: str) -> Response:
    """Every file that the build wrote, as a folder in a zip. The QGIS project needs them all."""
    folder = folder_of(request, region)
    public_files_whole(folder)
    found = {name: _own_file(folder, name) for name in published_files(folder.manifest)}
    paths = {f"{region}/{name}": file[0] for name, file in found.items() if file}
    headers = {"cache-control": "no-cache"}
    return StreamingResponse(_zipped(folder, paths), media_type=_ZIP, headers=headers)


# GDAL asks for a file's size before it reads.
for _path, _endpoint in (
    ("/api/regions/{region}/stations", stations),
    ("/api/regions/{region}/zones", zones),
    ("/files/{region}/{name:path}", download),
):
    router.head(_path, include_in_schema=False)(_endpoint)


def _send(request: Request, region: str, name: str) -> Response:
    folder = folder_of(request, region)
    absent = HTTPException(
        404, f"{region} has no file {name[:100]!r}. /api/regions/{region} lists its files."
    )
    if name not in published_files(folder.manifest):
        raise absent
    folder.check_whole(name)
    if not (found := _own_file(folder, name)):
        raise absent
    path, status = found
    etag = f'"{status.st_mtime_ns:x}-{status.st_size:x}"'
    headers = {"etag": etag, "cache-control": "no-cache", "x-content-type-options": "nosniff"}
    if not _names(request.headers.get("if-match", "*"), etag):
        raise HTTPException(412, f"{name} has been rebuilt. Read it again from the start.")
    if _names(request.headers.get("if-none-match", ""), etag):
        return Response(status_code=304, headers=headers)
    media_type = _MEDIA_TYPES.get(path.suffix, "application/octet-stream")
    return _BuildFile(folder, path, stat_result=status, headers=headers, media_type=media_type)


def _own_file(folder: MapFolder, name: str) -> tuple[Path, os.stat_result] | None:
    """None for what is missing, is no file, or leads out of the folder."""
    path = (folder.path / name).resolve()
    try:
        status = path.stat()
    except OSError:
        status = None
    _check_build(folder)
    if status is None or not path.is_file() or not path.is_relative_to(folder.path.resolve()):
        return None
    return path, status


class _Pipe(io.RawIOBase):
    """Holds what a zip writer has written until it is sent."""

    def __init__(self) -> None:
        self.parts: list[bytes] = []

    def write(self, data: Any) -> int:
        self.parts.append(bytes(data))
        return len(data)

    def taken(self) -> bytes:
        parts, self.parts = self.parts, []
        return b"".join(parts)


def _zipped(folder: MapFolder, paths: dict[str, Path]) -> Iterator[bytes]:
    """A rebuild breaks the download off, so that no archive mixes two builds."""
    pipe = _Pipe()
    with ZipFile(pipe, "w", ZIP_DEFLATED) as archive:
        for name, path in paths.items():
            entry = ZipInfo.from_file(path, name, strict_timestamps=False)
            entry.compress_type = ZIP_DEFLATED  # some readers cannot stream a stored entry
            with path.open("rb") as file, archive.open(entry, "w") as packed:
                _check_build(folder)
                while part := file.read(_PART_BYTES):
                    packed.write(part)
                    yield pipe.taken()
    yield pipe.taken()


def _names(header: str, etag: str) -> bool:
    return any(tag.strip().removeprefix("W/") in ("*", etag) for tag in header.split(","))


def _check_build(folder: MapFolder) -> None:
    if stamp_of(folder.path) != folder.stamp:
        raise replaced(folder.path)
