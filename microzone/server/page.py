"""The map page at `/`, and what it loads. None of it is part of the API."""

import gzip
import hashlib
import json
import time
from functools import lru_cache
from typing import Any

from fastapi import APIRouter, HTTPException, Query, Request, Response

from microzone.atlas import Atlas
from microzone.atlas.folder import replaced
from microzone.errors import OutsideMapsError
from microzone.messages import LANGUAGES
from microzone.publish.page import served
from microzone.server.integrity import troubles
from microzone.server.refusals import worded
from microzone.server.watching import build_tag

_TROUBLES_KEPT_S = 2

router = APIRouter(include_in_schema=False)


@router.api_route("/", methods=["GET", "HEAD"])
def index(request: Request) -> Response:
    response = _revalidated(request, *served.page_files()["index.html"])
    basemap = request.app.state.basemap
    response.headers["Content-Security-Policy"] = served.policy(basemap and basemap.url)
    return response


@router.get("/page/maps")
def maps(request: Request) -> Response:
    atlas: Atlas = request.app.state.atlas
    # Named first: if a build ends between the two, the page finds itself stale and starts again.
    build, regions = build_tag(atlas), atlas.regions
    if not regions:
        atlas.asked()  # raises the reason
    described = served.describe_maps(regions) | {"build": build}
    if basemap := request.app.state.basemap:
        told = ("url", "attribution", "min_zoom", "max_zoom")
        described["basemap"] = {name: getattr(basemap, name) for name in told}
    content = json.dumps(described, separators=(",", ":"), allow_nan=False)
    return _revalidated(request, content.encode(), "application/json")


@router.get("/page/state")
def state(request: Request, response: Response) -> dict[str, Any]:
    """What an open page keeps asking: which build is served, and what is damaged."""
    atlas: Atlas = request.app.state.atlas
    response.headers["Cache-Control"] = "no-store"
    build = build_tag(atlas)
    said = _worded_troubles(atlas, build, time.monotonic() // _TROUBLES_KEPT_S)
    return {"build": build, "troubles": said}


@lru_cache(maxsize=1)
def _worded_troubles(atlas: Atlas, build: str, period: float) -> list[dict[str, str]]:
    """A map may have thousands of files, so all open pages share one look at them a `period`."""
    return [{code: worded(error, atlas, code) for code in LANGUAGES} for error in troubles(atlas)]


@router.get("/page/point", response_model=None)
def point(
    request: Request,
    lat: float = Query(ge=-90, le=90),
    lon: float = Query(ge=-180, le=180),
    region: str | None = None,
) -> dict[str, Any] | None:
    """Null outside the maps: to the page that is an ordinary click, not an error."""
    atlas: Atlas = request.app.state.atlas
    try:
        answer = atlas.query(lat=lat, lon=lon, region=region)
    except OutsideMapsError:
        return None
    if manifest := atlas.regions.get(answer["map"]):
        return served.describe_answer(answer, answer["map"], manifest)
    raise replaced(atlas.path / answer["map"])


@router.get("/page/{name}")
def page_file(request: Request, name: str) -> Response:
    if name == "index.html" or name not in served.page_files():
        raise HTTPException(404, f"The page has no file {name!r}.")
    return _revalidated(request, *served.page_files()[name])


def _revalidated(request: Request, content: bytes, media_type: str) -> Response:
    """Browsers ask again each time, so an upgrade or a rebuild shows at once."""
    tag, packed = _tagged_and_packed(content)
    headers = {"ETag": f"W/{tag}", "Cache-Control": "no-cache", "Vary": "Accept-Encoding"}
    if tag in request.headers.get("if-none-match", ""):
        return Response(status_code=304, headers=headers)
    if "gzip" in request.headers.get("accept-encoding", ""):
        content, headers["Content-Encoding"] = packed, "gzip"
    return Response(content, media_type=media_type, headers=headers)


@lru_cache(maxsize=8)
def _tagged_and_packed(content: bytes) -> tuple[str, bytes]:
    return f'"{hashlib.sha256(content).hexdigest()[:20]}"', gzip.compress(content)
