"""The application: its routes and middleware."""

from pathlib import Path

from anyio import CapacityLimiter
from fastapi import FastAPI
from starlette.middleware.cors import CORSMiddleware

from microzone import __version__
from microzone.server import batch, docs, files, page, point, regions, tiles, wmts
from microzone.server.basemap import open_basemap
from microzone.server.basemap import router as basemap_router
from microzone.server.integrity import VerifiedAtlas
from microzone.server.refusals import add_refusals
from microzone.server.schemas import problems
from microzone.server.watching import FreshMaps


def create_app(
    maps: Path | str, *, root_path: str = "", basemap: Path | str | None = None
) -> FastAPI:
    """Serve a folder of map folders, or one.

    `root_path` is a reverse proxy's path prefix, and `basemap` an XYZ address or an MBTiles file.
    """
    app = FastAPI(
        title="Microzone",
        version=__version__,
        summary="Vs30, resonance frequency and Standard 2800 site class, with their uncertainty.",
        root_path=root_path,
        docs_url=None,  # FastAPI's own loads its scripts from the internet
        redoc_url=None,
        responses=problems(422),
    )
    app.state.atlas = VerifiedAtlas(maps)
    app.state.basemap = None if basemap is None else open_basemap(basemap)
    app.state.batch_turn = CapacityLimiter(1)  # tables are read one at a time, to bound memory
    app.state.workbook_turn = CapacityLimiter(1)  # a large one takes minutes, so they queue apart
    # Routes are tried in order, so the busiest come first.
    for module in (point, tiles, wmts, regions, batch, files, page, docs):
        app.include_router(module.router)
    app.include_router(basemap_router)
    add_refusals(app)
    app.add_middleware(FreshMaps, atlas=app.state.atlas)
    app.add_middleware(
        CORSMiddleware,
        allow_origins=["*"],
        allow_methods=["GET", "HEAD", "POST"],
        allow_headers=["*"],
        expose_headers=[
            "Accept-Ranges",
            "Content-Range",
            "ETag",
            "Microzone-Warnings",
            "Microzone-Rows",
        ],
    )
    return app
