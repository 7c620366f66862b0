"""Many points in one request. The work is done in threads, and the answer is sent in pieces."""

import io
import json
from collections.abc import Iterator
from typing import Annotated, Any, Literal

import pandas as pd
from anyio import CapacityLimiter, to_thread
from fastapi import APIRouter, Query, Request, Response
from fastapi.responses import StreamingResponse

from microzone.atlas.batches import Share, steps_between
from microzone.atlas.lookup import shared_out
from microzone.errors import InputError, LimitError, held_warnings
from microzone.publish.exports.answers_json import answers_json, encoded
from microzone.publish.exports.points import (
    Outcome,
    answered,
    covered,
    nested_records,
    outcome_of,
    own_columns,
    plain_records,
    points_workbook,
)
from microzone.server.point import HAZARD_PARAMETER, REGION_PARAMETER, one_hazard
from microzone.server.schemas import AnsweredPoint, BriefPoint, OutsidePoint, problems
from microzone.server.uploads import MAX_BODY_BYTES, MAX_POINTS, Upload, sites_of, upload_of
from microzone.settings import column_map
from microzone.tables import write_csv
from microzone.tables.sites import Sites
from microzone.tables.wording import in_language

_ROWS_A_PIECE, _CSV_ROWS_A_PIECE = 1000, 20_000
# Proxies refuse long headers.
_MOST_WARNINGS, _LONGEST_WARNING, _WARNINGS_BYTES, _SWAP_BYTES = 3, 200, 2400, 600
_NO_ANSWER = dict.fromkeys(AnsweredPoint.model_fields) | {"status_reason": None}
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
        Literal["en", "fa"], Query(description="Of reasons, refusals and a workbook's first sheet.")
    ] = "en",
) -> Response:
    """One result a point, in order, with the sender's own columns and a `status`.

    A row with no answer has its `status_reason`. The header `Microzone-Rows` counts the rows
    `answered` and `unanswered`; where the coordinates look swapped, its `swap` has the values of
    `column` that exchange them. `Microzone-Warnings` tells what was assumed in reading the table.
    """
    hazard, region = one_hazard(request.query_params), request.query_params.get("region")
    columns, atlas = column_map(column), request.app.state.atlas

    def work(upload: Upload, kind: str) -> Response:
        with held_warnings() as caught:
            sites = sites_of(upload, crs, columns)
        news = [in_language(one.message, language, "table_assumed") for one in caught]
        if kind == "json" and detail == "full":
            shares, zone = shared_out(atlas, sites.lat, sites.lon, hazard, region)
            outcome = outcome_of(atlas, sites, covered(shares, len(sites.lat)), region, language)
            pieces = _json_list(_full(sites, outcome, shares, zone))
        else:
            table, outcome = answered(atlas, sites, hazard, region, language)
            pieces = _csv_pieces(table) if kind == "csv" else _json_list(_brief(table))
        headers = _warning_header(news) | _rows_header(sites, outcome)
        if kind == "xlsx":
            content = points_workbook(table, atlas, news, language)
            headers["Content-Disposition"] = 'attachment; filename="answers.xlsx"'
            return Response(content, headers=headers, media_type=_XLSX)
        return StreamingResponse(pieces, headers=headers, media_type=_MEDIA_TYPES[kind])

    state = request.app.state
    try:
        upload = await upload_of(request)
        kind = format or _wanted_format(request, upload)
        turn: CapacityLimiter = state.workbook_turn if kind == "xlsx" else state.batch_turn
        return await to_thread.run_sync(work, upload, kind, limiter=turn)
    except InputError as error:
        refusal = LimitError if isinstance(error, LimitError) else InputError
        raise refusal(in_language(error.args[-1], language, "table_refused")) from error


def _wanted_format(request: Request, upload: Upload) -> str:
    accept = request.headers.get("accept", "").lower()
    if named := [kind for kind, media_type in _MEDIA_TYPES.items() if media_type in accept]:
        return min(named, key=lambda kind: accept.index(_MEDIA_TYPES[kind]))
    return "json" if upload.is_json else "csv"


def _warning_header(news: list[str]) -> dict[str, str]:
    told = [one[:_LONGEST_WARNING] for one in news[:_MOST_WARNINGS]]
    while len(json.dumps(told)) > _WARNINGS_BYTES:
        told.pop()
    return {"Microzone-Warnings": json.dumps(told).replace("\x7f", " ")} if news else {}


def _rows_header(sites: Sites, outcome: Outcome) -> dict[str, str]:
    rows: dict[str, Any] = {"answered": outcome.answered, "unanswered": outcome.unanswered}
    if outcome.looks_swapped and len(json.dumps(sites.swapping_columns)) <= _SWAP_BYTES:
        rows["swap"] = sites.swapping_columns
    return {"Microzone-Rows": json.dumps(rows).replace("\x7f", " ")}


def _parts(table: pd.DataFrame, rows: int) -> Iterator[pd.DataFrame]:
    for start in range(0, len(table), rows):
        yield table.iloc[start : start + rows]


def _brief(table: pd.DataFrame) -> Iterator[list[bytes]]:
    for part in _parts(table, _ROWS_A_PIECE):
        yield list(map(encoded, nested_records(part)))


def _full(
    sites: Sites, outcome: Outcome, shares: list[Share], zone: str | None
) -> Iterator[list[bytes]]:
    blank = {key: v for key, v in _NO_ANSWER.items() if zone or key != "design_spectrum"}
    for part in _parts(own_columns(sites.own, blank), _ROWS_A_PIECE):
        start, stop = part.index[0], part.index[-1] + 1
        records = plain_records(part)
        texts = [encoded(own)[:-1] + b"," if own else b"{" for own in records]
        for step in steps_between(shares, start, stop):
            places = (step.rows - start).tolist()
            openings = [texts[place] for place in places]
            answers = answers_json(step, sites.lat[step.rows], sites.lon[step.rows], zone, openings)
            for place, answer in zip(places, answers, strict=True):
                texts[place] = answer
        for row, status in enumerate(outcome.status[start:stop], start):
            if status != "ok":
                point = {"lat": float(sites.lat[row]), "lon": float(sites.lon[row])}
                point |= {"status": status, "status_reason": outcome.reasons[row]}
                texts[row - start] += encoded(point | blank | point)[1:]
        yield texts


def _json_list(parts: Iterator[list[bytes]]) -> Iterator[bytes]:
    yield b"["
    for number, objects in enumerate(parts):
        yield b",".join([b"", *objects] if number else objects)
    yield b"]"


def _csv_pieces(table: pd.DataFrame) -> Iterator[bytes]:
    """As in a file from `write_csv`, a byte-order mark tells Excel of text beyond ASCII."""
    words = (table[name].dropna().unique() for name in table if table[name].dtype.kind == "O")
    is_ascii = all(str(word).isascii() for column in (table.columns, *words) for word in column)
    header = _csv_text(table.iloc[:0])
    yield header.encode("ascii" if is_ascii else "utf-8-sig", "replace")
    for part in _parts(table, _CSV_ROWS_A_PIECE):
        yield _csv_text(part).removeprefix(header).encode(errors="replace")


def _csv_text(table: pd.DataFrame) -> str:
    text = io.StringIO()
    write_csv(table, text)
    return text.getvalue()
