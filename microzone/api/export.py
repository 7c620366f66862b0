"""`microzone export`: a map for OpenQuake, ShakeMap or Google Earth."""

from collections.abc import Mapping
from pathlib import Path
from typing import Literal

from microzone.api.results.maps import Export
from microzone.calls import public
from microzone.errors import InputError
from microzone.study.exports import (
    export_grid_model,
    export_kmz,
    export_site_model,
    export_vs30_grid,
)

_OPTIONS = {
    "openquake": ("spacing", "sites", "crs", "columns"),
    "shakemap": ("spacing", "fill_ms"),
    "kmz": (),
}


@public
def export(
    kind: Literal["openquake", "shakemap", "kmz"],
    maps: str | Path = "maps",
    *,
    region: str | None = None,
    out: str | Path | None = None,
    spacing: str | float | None = None,
    sites: str | Path | None = None,
    crs: str | None = None,
    columns: Mapping[str, str] | None = None,
    fill_ms: float | None = None,
) -> Export:
    """Write a map for OpenQuake, ShakeMap or Google Earth, as `microzone export` does.

    Parameters
    ----------
    kind
        openquake for a site model, shakemap for a Vs30 grid, or kmz.
    maps
        A map folder, or a folder of them.
    region
        Which map, by its folder's name. The default is the finest, or for shakemap the widest.
    out
        The file, or a folder for one that is named after the map.
    spacing
        openquake and shakemap: between grid points, in metres or as 5km, 0.05deg or 30arcsec.
    sites
        openquake: a table of your sites, in place of a grid.
    crs
        The system of `sites`, if their positions are projected.
    columns
        Our column names, each with the header that `sites` has for it.
    fill_ms
        shakemap: the Vs30 of nodes outside the map, in place of NaN.

    Returns
    -------
    Export
        `files`, of which the first is for the other program, `summary`, `synthetic` and the maps'
        `folders`. `plot()` draws the map.

    Examples
    --------
    >>> import microzone
    >>> result = microzone.export("openquake", "demo/maps", spacing="2km", out="sites.csv")
    >>> result.files[0].name, result.synthetic
    ('sites.csv', True)
    """
    if kind not in _OPTIONS:
        raise InputError(f"There is no export {kind!r}. Use one of: {', '.join(_OPTIONS)}.")
    given = {"spacing": spacing, "sites": sites, "crs": crs, "columns": columns or None}
    for name, value in (given | {"fill_ms": fill_ms}).items():
        if value is not None and name not in _OPTIONS[kind]:
            raise InputError(f"The {kind} export takes no {name}. Leave it out.")
    if sites is not None and spacing is not None:
        raise InputError("Give either --spacing for a grid or --sites FILE, not both.")
    if sites is None and (crs or columns):
        raise InputError("--crs and --column go with --sites FILE.")
    out, spacing = Path(out) if out else None, None if spacing is None else str(spacing)
    if kind == "kmz":
        return Export(*export_kmz(maps, region, out))
    if kind == "shakemap":
        return Export(*export_vs30_grid(maps, region, out, spacing, fill_ms))
    if sites is None:
        return Export(*export_grid_model(maps, region, out, spacing))
    return Export(*export_site_model(maps, region, out, Path(sites), crs, columns))
