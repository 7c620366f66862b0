"""The routes of OGC WMTS 1.0.0, by keys and values and in the REST form.

A key that has only one possible value may be left out, though the standard asks for it.
"""

import re
from collections.abc import Collection

from fastapi import APIRouter, Request, Response

from microzone.server.capabilities import (
    CAPABILITIES_PATH,
    INFO_PATH,
    capabilities,
    layer_identifiers,
    matrix_set_name,
)
from microzone.server.feature_info import INFO_FORMATS, feature_info
from microzone.server.ows import Code, OwsError
from microzone.server.tile_cells import TILE_PIXELS, degrees_at
from microzone.server.tile_images import MAX_ZOOM
from microzone.server.tiles import tile

Keys = dict[str, str]

# A client keeps the name of its set, though a rebuild with other cells advertises another.
_DEEPEST_ZOOMS = {matrix_set_name(zoom).lower(): zoom for zoom in range(MAX_ZOOM + 1)}

router = APIRouter(tags=["tiles"])


@router.get(
    f"/{CAPABILITIES_PATH}",
    name="capabilities",
    response_class=Response,
    responses={200: {"content": {"application/xml": {}}}},
)
def get_capabilities(request: Request) -> Response:
    """Every layer of every region, for QGIS and ArcGIS."""
    document = capabilities(request.app.state.atlas.regions, str(request.base_url))
    return Response(document, media_type="application/xml")


@router.get("/wmts", include_in_schema=False)
def by_keys(request: Request) -> Response:
    keys = {key.upper(): value for key, value in request.query_params.items()}
    operation = keys.get("REQUEST") or "GetCapabilities"
    if operation.lower() == "getcapabilities":
        # QGIS first asks any address as a WMS, and takes a WMTS in reply.
        _check_choice(keys, "SERVICE", ["WMTS"], tolerated=["WMS"])
        if "1.0.0" not in (keys.get("ACCEPTVERSIONS") or "1.0.0").split(","):
            raise OwsError("VersionNegotiationFailed", None, "This is WMTS 1.0.0.")
        return get_capabilities(request)
    if operation.lower() not in ("gettile", "getfeatureinfo"):
        remedy = "REQUEST must be GetCapabilities, GetTile or GetFeatureInfo."
        raise OwsError("OperationNotSupported", operation[:100], remedy)
    _check_choice(keys, "SERVICE", ["WMTS"])
    _check_choice(keys, "VERSION", ["1.0.0"])
    if operation.lower() == "gettile":
        return tile(request, *_wanted_tile(request, keys))
    return _info(request, keys)


@router.get(f"/{INFO_PATH}", include_in_schema=False)
def info_by_path(request: Request) -> Response:
    keys = {key.upper(): value for key, value in request.path_params.items()}
    by_ending = {ending: media_type for media_type, (ending, _) in INFO_FORMATS.items()}
    return _info(request, keys | {"INFOFORMAT": by_ending.get(keys["ENDING"], keys["ENDING"])})


def _info(request: Request, keys: Keys) -> Response:
    region, layer, z, x, y = _wanted_tile(request, keys)
    i, j = (_index(keys, key, TILE_PIXELS, "PointIJOutOfRange") for key in "IJ")
    # An unescaped + arrives as a space.
    asked = re.sub(r" (?=json|xml)", "+", _required(keys, "INFOFORMAT").lower()).partition(";")[0]
    media_type = next((one for one in INFO_FORMATS if one.partition(";")[0] == asked), None)
    if media_type is None:
        raise _not_among("INFOFORMAT", INFO_FORMATS)
    lat, lon = degrees_at(z, x + (i + 0.5) / TILE_PIXELS, y + (j + 0.5) / TILE_PIXELS)
    info = feature_info(request.app.state.atlas, region, layer, float(lat), float(lon))
    content = INFO_FORMATS[media_type][1](info)
    return Response(content, media_type=media_type, headers={"Cache-Control": "no-cache"})


def _wanted_tile(request: Request, keys: Keys) -> tuple[str, str, int, int, int]:
    """Region, layer, zoom, column and row."""
    layers = layer_identifiers(request.app.state.atlas.regions)
    if _required(keys, "LAYER") not in layers:
        for name in request.app.state.atlas.damage:
            if keys["LAYER"].startswith(f"{name}_"):
                request.app.state.atlas.asked(name)  # raises its damage
        raise _not_among("LAYER", layers)
    _check_choice(keys, "STYLE", ["default"])
    _check_choice(keys, "FORMAT", ["image/png"])
    name = keys.get("TILEMATRIXSET") or matrix_set_name(MAX_ZOOM)
    if name.lower() not in _DEEPEST_ZOOMS:
        remedy = "TILEMATRIXSET must be the one that the capabilities give for this layer."
        raise OwsError("InvalidParameterValue", "TILEMATRIXSET", remedy)
    z = _index(keys, "TILEMATRIX", _DEEPEST_ZOOMS[name.lower()] + 1, "InvalidParameterValue")
    x, y = (_index(keys, key, 2**z, "TileOutOfRange") for key in ("TILECOL", "TILEROW"))
    return *layers[keys["LAYER"]], z, x, y


def _required(keys: Keys, key: str) -> str:
    if not keys.get(key):
        raise OwsError("MissingParameterValue", key, f"Give a value for {key}.")
    return keys[key]


def _check_choice(
    keys: Keys, key: str, choices: Collection[str], tolerated: Collection[str] = ()
) -> None:
    if keys.get(key) and keys[key].lower() not in map(str.lower, (*choices, *tolerated)):
        raise _not_among(key, choices)


def _not_among(key: str, choices: Collection[str]) -> OwsError:
    return OwsError("InvalidParameterValue", key, f"{key} must be one of: {', '.join(choices)}.")


def _index(keys: Keys, key: str, count: int, beyond: Code) -> int:
    remedy = f"{key} must be a whole number from 0 to {count - 1}."
    try:
        index = int(_required(keys, key))
    except ValueError:
        raise OwsError("InvalidParameterValue", key, remedy) from None
    if not 0 <= index < count:
        raise OwsError(beyond, key, remedy)
    return index
