"""The points in a request's body: JSON in any usual shape, or a table, bare or as a form's file."""

import json
import re
from dataclasses import dataclass
from typing import Any

from fastapi import HTTPException, Request
from starlette.datastructures import UploadFile
from starlette.types import Message

from microzone.errors import InputError, LimitError
from microzone.tables.limits import Limits, limited_to
from microzone.tables.sites import Sites, read_sites
from microzone.tables.wording import worded

MAX_BODY_BYTES = 20_000_000
MAX_POINTS = 200_000
LIMITS = Limits(expanded_bytes=300_000_000, rows=MAX_POINTS, cells=5_000_000, characters=40_000_000)
_SHAPES = (
    'Send {"points": [{"lat": 35.7, "lon": 51.39}]}, a list of [lat, lon] pairs, GeoJSON points, '
    "or a table with the columns lat and lon."
)
_JSON_START = re.compile(rb'(\xef\xbb\xbf)?\s*(\{|\[\s*[]\[{"\d-])')


@dataclass(frozen=True)
class Upload:
    content: bytes
    name: str
    is_json: bool


async def upload_of(request: Request) -> Upload:
    content, name = await _limited_body(request), "the request"
    media_type = request.headers.get("content-type", "").lower()
    if media_type.startswith("multipart/form-data"):
        content, name = await _form_file(request, content)
    if not content.strip() and media_type.startswith("multipart/form-data"):
        raise InputError(worded("table_empty", name=name))
    if not content.strip():
        raise InputError(f"The request has no points. {_SHAPES}")
    is_json = media_type.startswith("application/json") or bool(_JSON_START.match(content))
    return Upload(content, name, is_json)


def sites_of(upload: Upload, crs: str | None, columns: dict[str, str]) -> Sites:
    """Read an upload, within the server's limits on what it unpacks to."""
    source: bytes | list[dict[str, Any]] = upload.content
    if upload.is_json and not _is_geojson(document := _parsed(upload.content)):
        source = _records(document)
    try:
        with limited_to(LIMITS):
            sites = read_sites(source, crs=crs, columns=columns, name=upload.name)
    except RecursionError as error:
        raise InputError(f"The JSON is nested too deeply. {_SHAPES}") from error
    _check_count(len(sites.lat))
    return sites


async def _form_file(request: Request, body: bytes) -> tuple[bytes, str]:
    async def replay() -> Message:
        return {"type": "http.request", "body": body}

    async with Request(request.scope, replay).form(max_files=1, max_fields=20) as form:
        if fields := [key for key in ("crs", "column", "format", "detail") if key in form]:
            raise InputError(f"Give {fields[0]} in the address, as in /api/points?{fields[0]}=...")
        for part in form.values():
            if isinstance(part, UploadFile):
                return await part.read(), (part.filename or "the file")[:100]
    raise InputError("The form has no file. Attach the table, as in curl -F file=@sites.csv.")


def _parsed(content: bytes) -> Any:
    try:
        return json.loads(content)
    except (ValueError, RecursionError) as error:
        raise HTTPException(400, f"The body is not valid JSON ({error}). {_SHAPES}") from error


def _is_geojson(document: Any) -> bool:
    return isinstance(document, dict) and document.get("type") in ("Feature", "FeatureCollection")


def _records(document: Any) -> list[dict[str, Any]]:
    if isinstance(document, dict) and "points" in document:
        document = document["points"]
    if isinstance(document, dict):
        document = _rows_of_columns(document)
    if not isinstance(document, list):
        raise InputError(f"The JSON holds no list of points. {_SHAPES}")
    _check_count(len(document))
    return list(map(_record, document))


def _rows_of_columns(document: dict[str, Any]) -> list[dict[str, Any]]:
    """A list for each column, or else one point."""
    if not document or not all(isinstance(column, list) for column in document.values()):
        return [document]
    lengths = {len(column) for column in document.values()}
    if len(lengths) > 1:
        raise InputError("The lists in the JSON differ in length. Give each one value a point.")
    _check_count(lengths.pop())
    return [dict(zip(document, row, strict=True)) for row in zip(*document.values(), strict=True)]


def _record(point: Any) -> dict[str, Any]:
    """What is neither an object nor a pair keeps its row, which then has no position."""
    if isinstance(point, dict):
        return point
    if isinstance(point, list) and len(point) == 2:
        return {"lat": point[0], "lon": point[1]}
    return {} if point is None else {"point": point}


async def _limited_body(request: Request) -> bytes:
    """A declared size is refused unread, and a chunked body as soon as it passes the limit."""
    too_large = LimitError(worded("request_too_large", mb=MAX_BODY_BYTES // 10**6))
    declared = request.headers.get("content-length", "")
    if declared.isdecimal() and int(declared) > MAX_BODY_BYTES:
        raise too_large
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > MAX_BODY_BYTES:
            raise too_large
    return bytes(body)


def _check_count(points: int) -> None:
    if points > MAX_POINTS:
        raise LimitError(worded("request_too_many", n=points, most=MAX_POINTS))
