"""Many points in one request. The work is done in threads, and the answer is sent in pieces."""

import io
import json
from collections.abc import Iterator
from typing import Annotated, Any, Literal

import pandas as pd
from anyio import CapacityLimiter, to_thread
from fastapi import APIRouter, Query, Request, Response
from fastapi.responses import StreamingResponse
from pydantic_core import to_json

from microzone.atlas import Answer
from microzone.errors import held_warnings
from microzone.publish.exports.points import (
    OUTSIDE,
    answered,
    nested_records,
    own_columns,
    plain_records,
    points_workbook,
)
from microzone.server.point import HAZARD_PARAMETER, REGION_PARAMETER, one_hazard
from microzone.server.schemas import AnsweredPoint, BriefPoint, OutsidePoint, problems
from microzone.server.uploads import MAX_BODY_BYTES, MAX_POINTS, Upload, points_of, upload_of
from microzone.settings import column_map
from microzone.tables import write_csv

_ROWS_A_PIECE = 1000
_MOST_WARNINGS, _LONGEST_WARNING = 3, 200  # proxies refuse long headers
_NO_ANSWER = dict.fromkeys(AnsweredPoint.model_fields) | {"status": OUTSIDE}
_BINARY = {"type": "string", "format": "binary"}
_POINT = {
    "type": "object",
    "required": ["lat", "lon"],
    "properties": {
        "lat": {"type": "number", "minimum": -90, "maximum": 90},
        "lon": {"type": "number", "minimum": -180, "maximum": 180},
    },
}
_PAIR = {"type": "array", "items": {"type": "number"}, "minItems": 2, "maxItems": 2}
_POINTS = {"type": "array", "items": {"anyOf": [_POINT, _PAIR]}, "maxItems": MAX_POINTS}
_WRAPPED = {"type": "object", "required": ["points"], "properties": {"points": _POINTS}}
_BODY = {
    "required": True,
    "description": f"At most {MAX_POINTS:,} points and {MAX_BODY_BYTES / 1e6:g} MB. "
    "A pair is [lat, lon]. A table may be CSV, Excel, GeoJSON, GeoPackage, KML or GPX.",
    "content": {
        "application/json": {
            "schema": {"anyOf": [_WRAPPED, _POINTS]},
            "example": {"points": [{"name": "Site A", "lat": 35.7, "lon": 51.39}]},
        },
        "text/csv": {"schema": {"type": "string"}, "example": "name,lat,lon\nSite A,35.7,51.39\n"},
        "application/octet-stream": {"schema": _BINARY},
        "multipart/form-data": {
            "schema": {"type": "object", "required": ["file"], "properties": {"file": _BINARY}}
        },
    },
}
_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_MEDIA_TYPES = {"csv": "text/csv", "json": "application/json", "xlsx": _XLSX}
_TABLES: dict[int | str, Any] = {
    200: {"content": {"text/csv": {"schema": {"type": "string"}}, _XLSX: {"schema": _BINARY}}}
}


router = APIRouter(tags=["Points"])


@router.post(
    "/api/points",
    summary="The answers at many points",
    response_model=list[AnsweredPoint | BriefPoint | OutsidePoint],
    responses={**problems(400, 413, 422, 503), **_TABLES},
    openapi_extra={"requestBody": _BODY, "parameters": [HAZARD_PARAMETER, REGION_PARAMETER]},
)
async def many_points(
    request: Request,
    format: Annotated[
        Literal["json", "csv", "xlsx"] | None,
        Query(description="Else as the Accept header says; else JSON for JSON, CSV for a table."),
    ] = None,
    detail: Annotated[
        Literal["full", "brief"],
        Query(description="Brief JSON has the CSV's values, at a quarter of the size."),
    ] = "full",
    crs: Annotated[
        str | None,
        Query(pattern=r"^([Ee][Pp][Ss][Gg]:)?[0-9]{4,6}$", description="Of x, y: EPSG:32639."),
    ] = None,
    column: Annotated[
        list[str] | None, Query(description="OURS=THEIRS, such as lat=Northing. Repeatable.")
    ] = None,
    language: Annotated[
        Literal["en", "fa"], Query(description="That of a workbook's short first sheet.")
    ] = "en",
) -> Response:
    """One result a point, in order, with the sender's own columns and a `status`.

    Anything that was assumed in reading the table is told in the header `Microzone-Warnings`.
    """
    hazard, region = one_hazard(request.query_params), request.query_params.get("region")
    upload = await upload_of(request)
    kind = format or _wanted_format(request, upload)
    columns, atlas = column_map(column), request.app.state.atlas

    def work() -> Response:
        points, news = _read(upload, crs, columns)
        headers = _warning_header(news)
        if kind == "xlsx":
            table = answered(atlas, points, hazard, region)
            content = points_workbook(table, atlas, news, language)
            headers["Content-Disposition"] = 'attachment; filename="answers.xlsx"'
            return Response(content, headers=headers, media_type=_XLSX)
        if kind == "csv":
            pieces = _csv_pieces(answered(atlas, points, hazard, region))
        elif detail == "brief":
            pieces = _json_list(
                map(nested_records, _parts(answered(atlas, points, hazard, region)))
            )
        else:
            answers = atlas.answers(points["lat"], points["lon"], hazard=hazard, region=region)
            pieces = _json_list(_full(points, answers, hazard))
        return StreamingResponse(pieces, headers=headers, media_type=_MEDIA_TYPES[kind])

    state = request.app.state
    turn: CapacityLimiter = state.workbook_turn if kind == "xlsx" else state.batch_turn
    return await to_thread.run_sync(work, limiter=turn)


def _wanted_format(request: Request, upload: Upload) -> str:
    accept = request.headers.get("accept", "").lower()
    if named := [kind for kind, media_type in _MEDIA_TYPES.items() if media_type in accept]:
        return min(named, key=lambda kind: accept.index(_MEDIA_TYPES[kind]))
    return "json" if upload.is_json else "csv"


def _read(
    upload: Upload, crs: str | None, columns: dict[str, str]
) -> tuple[pd.DataFrame, list[str]]:
    """The points, and the reader's warnings."""
    with held_warnings() as caught:
        points = points_of(upload, crs, columns)
    return points, [problem.message for problem in caught]


def _warning_header(news: list[str]) -> dict[str, str]:
    header = json.dumps([one[:_LONGEST_WARNING] for one in news[:_MOST_WARNINGS]])
    return {"Microzone-Warnings": header.replace("\x7f", " ")} if news else {}


def _parts(table: pd.DataFrame) -> Iterator[pd.DataFrame]:
    for start in range(0, max(len(table), 1), _ROWS_A_PIECE):
        yield table.iloc[start : start + _ROWS_A_PIECE]


def _full(
    points: pd.DataFrame, answers: Iterator[Answer | None], hazard: str | None
) -> Iterator[list[dict[str, Any]]]:
    blank = {key: v for key, v in _NO_ANSWER.items() if hazard or key != "design_spectrum"}
    table = own_columns(points, blank)
    table[["lat", "lon"]] = points[["lat", "lon"]].to_numpy()
    for part in _parts(table):
        yield [
            own | blank | own if answer is None else own | {"status": "ok"} | answer.to_dict()
            for own, answer in zip(plain_records(part), answers, strict=False)
        ]


def _json_list(parts: Iterator[list[dict[str, Any]]]) -> Iterator[bytes]:
    opening = b"["
    for records in parts:
        yield opening + to_json(records, inf_nan_mode="null", fallback=str)[1:-1]
        opening = b","
    yield b"]"


def _csv_pieces(table: pd.DataFrame) -> Iterator[bytes]:
    """As in a file from `write_csv`, a byte-order mark tells Excel of text beyond ASCII."""
    words = (table[name].dropna().unique() for name in table if table[name].dtype.kind == "O")
    is_ascii = all(str(word).isascii() for column in (table.columns, *words) for word in column)
    header = _csv_text(table.iloc[:0])
    yield header.encode("ascii" if is_ascii else "utf-8-sig", "replace")
    for part in _parts(table):
        yield _csv_text(part).removeprefix(header).encode(errors="replace")


def _csv_text(table: pd.DataFrame) -> str:
    text = io.StringIO()
    write_csv(table, text)
    return text.getvalue()
