"""The routes for tiles: XYZ, with TileJSON and legends."""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from html import escape
from typing import Annotated, Any, Literal
from urllib.parse import quote

from fastapi import APIRouter, HTTPException, Path, Request, Response
from pydantic import BaseModel

from microzone import __version__
from microzone.atlas.folder import MapFolder, RebuiltError
from microzone.errors import MapFolderError
from microzone.server.regions import folder_of
from microzone.server.tile_images import (
    MAX_ZOOM,
    RELIEF,
    detail_zoom,
    draw_legend,
    draw_tile,
    layer_title,
    tile_layers,
)
from microzone.server.tile_relief import draw_relief, has_relief

router = APIRouter(tags=["tiles"])

_NOT_FOUND: dict[int | str, dict[str, Any]] = {
    404: {"description": "No such region, layer or tile"},
    503: {"description": "The map is damaged or is being replaced"},
}
_PNG: dict[int | str, dict[str, Any]] = {
    200: {"content": {"image/png": {}}},
    304: {"description": "The picture has the ETag given"},
    **_NOT_FOUND,
}


class TileJson(BaseModel):
    tilejson: Literal["3.0.0"] = "3.0.0"
    name: str
    description: str
    attribution: str
    scheme: Literal["xyz"] = "xyz"
    tiles: list[str]
    minzoom: int = 0
    maxzoom: int
    bounds: list[float]


@router.get("/tiles/{region}/{layer}/{z}/{x}/{y}.png", response_class=Response, responses=_PNG)
def tile(
    request: Request,
    region: str,
    layer: str,
    z: Annotated[int, Path(ge=0, le=MAX_ZOOM)],
    x: Annotated[int, Path(ge=0)],
    y: Annotated[int, Path(ge=0)],
) -> Response:
    """A Web Mercator tile, clear where there is no data.

    The layer `veil` greys the places with no measurement nearby, and `relief` shades the hills.
    """
    if not (0 <= z <= MAX_ZOOM and 0 <= x < 2**z and 0 <= y < 2**z):
        raise HTTPException(404, f"There is no tile {z}/{x}/{y}: x and y are below 2 to the z.")
    try:
        return _tile_response(request, region, layer, z, x, y)
    except RebuiltError:
        with suppress(MapFolderError):  # damage to this map is raised again below
            request.app.state.atlas.refresh()
        return _tile_response(request, region, layer, z, x, y)


@router.get("/tiles/{region}/{layer}/tilejson.json", responses=_NOT_FOUND)
def tilejson(request: Request, region: str, layer: str) -> TileJson:
    """A layer's tiles, described for web maps."""
    manifest = _folder_with(request, region, layer).manifest
    return TileJson(
        name=layer_title(manifest, layer),
        description=" ".join(note.en for note in manifest.notes),
        attribution=escape(". ".join(manifest.credits)),  # web maps show it as HTML
        tiles=[f"{request.base_url}tiles/{quote(region)}/{layer}/{{z}}/{{x}}/{{y}}.png"],
        maxzoom=detail_zoom(manifest),
        bounds=list(manifest.bounds),
    )


@router.get("/tiles/{region}/{layer}/legend.png", response_class=Response, responses=_PNG)
def legend(request: Request, region: str, layer: str) -> Response:
    """What a layer's colours mean."""
    folder = _folder_with(request, region, layer)
    if layer == RELIEF:
        raise HTTPException(404, "The relief is only a background, and has no legend.")
    identity = repr((__version__, folder.stamp, region, layer))
    return revalidated(request, identity.encode(), lambda: draw_legend(folder, layer))


def revalidated(
    request: Request, identity: bytes, draw: Callable[[], bytes], media_type: str = "image/png"
) -> Response:
    """A picture that is drawn only if the client does not hold it already."""
    etag = f'"{hashlib.blake2b(identity, digest_size=12).hexdigest()}"'
    # A cache must ask each time, or it would show tiles of two builds side by side.
    headers = {"ETag": etag, "Cache-Control": "no-cache"}
    if etag in request.headers.get("if-none-match", ""):
        return Response(status_code=304, headers=headers)
    return Response(draw(), media_type=media_type, headers=headers)


def _folder_with(request: Request, region: str, layer: str) -> MapFolder:
    folder = folder_of(request, region)
    if layer not in (layers := tile_layers(folder.manifest)) and has_relief(folder):
        layers.append(RELIEF)
    if layer not in layers:
        raise HTTPException(404, f"{region} has no layer {layer!r}. It has: {', '.join(layers)}.")
    return folder


def _tile_response(request: Request, region: str, layer: str, z: int, x: int, y: int) -> Response:
    folder = _folder_with(request, region, layer)
    # The page stacks every map, and asks that each show only where it is the one that answers.
    stacked = request.app.state.atlas.asked() if "stacked" in request.query_params else ()
    among = list(stacked) if len(stacked) > 1 else []
    identity = repr((__version__, [one.stamp for one in (folder, *among)], region, layer, z, x, y))

    def draw() -> bytes:
        if layer == RELIEF:
            return draw_relief(folder, z, x, y, among)
        return draw_tile(folder, layer, z, x, y, among)

    return revalidated(request, identity.encode(), draw)
