"""How errors become responses, in the language of the request."""

import os

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from starlette.requests import ClientDisconnect

from microzone.atlas import Atlas
from microzone.errors import InputError, LimitError, MicrozoneError, OutsideMapsError
from microzone.messages import LANGUAGES, Notice, in_digits_of
from microzone.server.ows import OwsError, exception_report

_STATUSES = ((OutsideMapsError, 404), (LimitError, 413), (InputError, 422), (MicrozoneError, 503))


def add_refusals(app: FastAPI) -> None:
    """Give each error that a request can earn its response."""
    app.exception_handler(MicrozoneError)(_refused)
    app.exception_handler(OwsError)(exception_report)
    app.exception_handler(RequestValidationError)(_malformed)
    app.exception_handler(ClientDisconnect)(_cut_short)


def language_of(request: Request) -> str:
    """Give the language in `?language=`, or else the first of ours in `Accept-Language`."""
    accepted = request.headers.get("accept-language", "").lower().split(",")
    codes = [one.partition(";")[0].partition("-")[0].strip() for one in accepted]
    wanted = [request.query_params.get("language"), *codes]
    return next((code for code in wanted if code in LANGUAGES), "en")


def worded(error: MicrozoneError, atlas: Atlas, language: str = "en") -> str:
    """Give an error's message for the public, who need not learn where the maps are kept.

    Only an error that has a `notice` can be said in another language than English.
    """
    notice: Notice | None = getattr(error, "notice", None)
    text = notice.text(language) if notice and language != "en" else str(error)
    parent = atlas.path.parent
    if isinstance(error, InputError) or not parent.name:  # it quotes only what the sender gave
        return text
    hidden = f"{parent}{os.sep}"
    return text.replace(hidden, "").replace(in_digits_of(language, hidden), "")


def problem(status: int, detail: str) -> JSONResponse:
    """Make the response that refuses a request."""
    headers = {"Retry-After": "1"} if status == 503 else None
    # A message may quote half of a surrogate pair from a JSON body.
    return JSONResponse({"detail": detail.encode(errors="replace").decode()}, status, headers)


async def _refused(request: Request, error: MicrozoneError) -> JSONResponse:
    status = next(status for kind, status in _STATUSES if isinstance(error, kind))
    return problem(status, worded(error, request.app.state.atlas, language_of(request)))


async def _malformed(request: Request, error: RequestValidationError) -> JSONResponse:
    return problem(422, " ".join(f"{one['loc'][-1]}: {one['msg']}." for one in error.errors()))


async def _cut_short(request: Request, error: ClientDisconnect) -> JSONResponse:
    return problem(400, Notice("request_cut_short").text(language_of(request)))
