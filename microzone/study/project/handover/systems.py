"""The user's own coordinate system."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import pyogrio
import rasterio
from pyproj import CRS

from microzone.atlas.manifest import Manifest
from microzone.disk import ogr_file
from microzone.publish.gis.vectors import GEOPACKAGE_FILE
from microzone.study.project.record import GIS, StudyRecord

# A boundary is drawn for the project. A country's geology may come in any system.
_TELLING_ROLES = ("boundary", "districts", "faults", "overlay", "geology")
_ALWAYS_DEGREES = (".kml", ".kmz", ".geojson", ".json")  # by their format, and not by choice


def own_system(record: StudyRecord, manifest: Manifest, folder: Path | None = None) -> CRS:
    """Give the system that the study names, or else that of the `folder`'s files, or the map's."""
    named = [record.settings.get("crs"), *(item.choice.crs for item in record.inputs)]
    if given := next(filter(None, named), None):
        return _plain(CRS.from_user_input(given))
    stated = list(_of_files(folder, record)) if folder else []
    in_metres_first = sorted(stated, key=lambda crs: crs.is_geographic)
    return _plain(in_metres_first[0] if stated else CRS(manifest.grid.crs))


def handed_system(results: Path, record: StudyRecord, manifest: Manifest) -> CRS:
    """Give the system of the results' GIS files, so that all that is handed over agrees."""
    return _of_vector(results / GIS / GEOPACKAGE_FILE) or own_system(record, manifest)


def system_name(crs: CRS) -> str:
    """Name a system, with its code if it has one."""
    return f"{crs.name} ({crs.srs})" if crs.srs.startswith("EPSG:") else crs.name


def _of_files(folder: Path, record: StudyRecord) -> Iterator[CRS]:
    for role in _TELLING_ROLES:
        for item in record.inputs:
            is_telling = item.role == role and not item.file.lower().endswith(_ALWAYS_DEGREES)
            if is_telling and (crs := _of_vector(folder / item.file, item.layer or 0)):
                yield crs
    for item in record.inputs:
        if item.role == "elevation":
            with suppress(OSError), rasterio.open(folder / item.file) as raster:
                if raster.crs and raster.crs.is_projected:  # global models come in degrees
                    yield CRS(raster.crs.to_wkt())


def _of_vector(path: Path, layer: str | int = 0) -> CRS | None:
    with suppress(RuntimeError, OSError), ogr_file(path) as reachable:
        if stated := pyogrio.read_info(reachable, layer=layer)["crs"]:
            crs = CRS(stated)
            return _plain(crs) if crs.is_projected or crs.is_geographic else None
    return None


def _plain(crs: CRS) -> CRS:
    """Without heights, and by its code if it has one."""
    flat = crs.to_2d()
    return CRS.from_epsg(code) if (code := flat.to_epsg()) else flat
