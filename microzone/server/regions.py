"""The maps being served: finding one by name, and describing them all."""

from typing import Literal
from urllib.parse import quote

from fastapi import APIRouter, HTTPException, Request

from microzone.atlas import Atlas
from microzone.atlas.folder import MapFolder
from microzone.atlas.manifest import MANIFEST_FILE, STATIONS_FILE, ZONES_FILE, Manifest
from microzone.errors import InputError
from microzone.server.integrity import troubles
from microzone.server.refusals import language_of, worded
from microzone.server.schemas import Health, LayerInfo, Region, problems

router = APIRouter(tags=["Regions"])


def folder_of(request: Request, region: str) -> MapFolder:
    """The current build of a region, its damage, or a 404 that names the regions."""
    atlas: Atlas = request.app.state.atlas
    try:
        return atlas.asked(region)[0]
    except InputError:
        names = ", ".join(atlas.folders)
        detail = f"There is no region {region[:100]!r}. The regions: {names}."
        raise HTTPException(404, detail) from None


def published_files(manifest: Manifest) -> list[str]:
    """What the build wrote. Files that someone left beside them are not public."""
    rasters = (layer.file for layer in manifest.held.values())
    overlays = (overlay["file"] for overlay in manifest.overlays)
    written = (name for name in manifest.files if not name.startswith("."))
    return sorted({MANIFEST_FILE, STATIONS_FILE, *rasters, *overlays, *written})


@router.get("/healthz", summary="Whether the server is up")
def health(request: Request) -> Health:
    """`degraded` means that a map or one of its files is damaged. `regions` are those that open."""
    atlas: Atlas = request.app.state.atlas
    detail = " ".join(worded(error, atlas, language_of(request)) for error in troubles(atlas))
    status: Literal["ok", "degraded"] = "degraded" if detail else "ok"
    return Health(status=status, regions=list(atlas.folders), detail=detail or None)


@router.get("/api/regions", summary="The regions and their layers")
async def list_regions(request: Request) -> list[Region]:
    """Real maps before synthetic ones, then the finest first."""
    regions = request.app.state.atlas.regions
    return [_described(request, name, manifest) for name, manifest in regions.items()]


@router.get(
    "/api/regions/{region}", summary="One region and its layers", responses=problems(404, 503)
)
async def one_region(request: Request, region: str) -> Region:
    return _described(request, region, folder_of(request, region).manifest)


def _described(request: Request, name: str, manifest: Manifest) -> Region:
    base, slug = str(request.base_url), quote(name, safe="")
    files = {file: f"{base}files/{slug}/{quote(file)}" for file in published_files(manifest)}
    layers = [
        LayerInfo(
            name=layer.name,
            title=layer.title,
            kind=layer.kind,
            unit=layer.unit,
            colour_range=manifest.layers[layer.name],
            tiles=f"{base}tiles/{slug}/{layer.name}/{{z}}/{{x}}/{{y}}.png",
            tilejson=f"{base}tiles/{slug}/{layer.name}/tilejson.json",
            geotiff=files[layer.file],
        )
        for layer in manifest.held.values()
    ]
    return Region(
        name=name,
        bounds=manifest.bounds,
        crs=manifest.grid.crs,
        cell_m=manifest.cell_m,
        synthetic=manifest.synthetic,
        created=manifest.created,
        f0_kind=manifest.f0_kind,
        site_class_scheme=manifest.scheme.name,
        layers=layers,
        left_out=manifest.left_out,
        notes=[note.en for note in manifest.notes],
        credits=manifest.credits,
        stations=f"{base}api/regions/{slug}/stations",
        zones=f"{base}api/regions/{slug}/zones" if ZONES_FILE in files else None,
        files=files,
    )
