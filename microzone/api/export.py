"""The steps of `microzone export`: choose the map, the points and the file, then write."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Literal

from microzone.api.results.maps import Export
from microzone.api.results.view import keeping_warnings
from microzone.atlas import open_maps
from microzone.atlas.cache import BlockCache
from microzone.atlas.folder import MapFolder
from microzone.atlas.manifest import MANIFEST_FILE, Manifest
from microzone.errors import InputError, OutsideMapsError, warn
from microzone.geography.grid import METRES_PER_DEGREE
from microzone.publish.exports import openquake
from microzone.publish.exports.sampling import degree_lattice, own_lattice
from microzone.tables import read_table
from microzone.tables.writing import safe_filename

_CACHE_BYTES = 64 * 2**20
_DEFAULT_MOST_SITES = 50_000
_LEAST_SPACING_M = 2.0  # OpenQuake rounds positions to about a metre
_SITES_NAMED = 10
_VS30_RANGE_MS = (50, 3500)
_ARCSECOND_M = METRES_PER_DEGREE / 3600
_OPTIONS = {
    "openquake": ("spacing", "sites", "crs", "columns"),
    "shakemap": ("spacing", "fill_ms"),
    "kmz": (),
}
_UNITS_M = {"": 1.0, "m": 1.0, "km": 1000.0, "deg": METRES_PER_DEGREE, "arcsec": _ARCSECOND_M}


@keeping_warnings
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
        return _kmz(maps, region, out)
    if kind == "shakemap":
        return _shakemap(maps, region, out, spacing, fill_ms)
    if sites is None:
        return _openquake_grid(maps, region, out, spacing)
    return _openquake_sites(maps, region, out, Path(sites), crs, columns)


def _openquake_grid(
    maps: str | Path, region: str | None, out: Path | None, spacing: str | None
) -> Export:
    """A site model on a grid. The default spacing is a multiple of the map's cell."""
    folder = _one_of(usable_maps(maps, region, needs_vs30=True))
    manifest = folder.manifest
    if spacing is None:
        cells = manifest.grid.width * manifest.grid.height
        least = max(math.sqrt(cells / _DEFAULT_MOST_SITES), _LEAST_SPACING_M / manifest.cell_m)
        spacing_m = math.ceil(least) * manifest.cell_m
    else:
        spacing_m = _metres(spacing, manifest)
    files = _files(out, "site_model.csv", [folder], openquake.model_files)
    count = openquake.write_grid_model(folder, own_lattice(manifest, spacing_m), files[0])
    summary = f"{count:,} sites of {manifest.region}, {spacing_m:.0f} m apart"
    return Export(files, summary, manifest.synthetic, [folder.path])


def _openquake_sites(
    maps: str | Path,
    region: str | None,
    out: Path | None,
    sites: Path,
    crs: str | None,
    columns: Mapping[str, str] | None,
) -> Export:
    """A site model for a table of sites. Each is answered as a query would be."""
    folders = usable_maps(maps, region, needs_vs30=True)
    files = _files(out, "site_model.csv", folders, openquake.model_files)
    table = read_table(
        sites, [], positions="required", crs=crs, columns=columns, headerless=("lon", "lat")
    )
    if any(file.exists() and file.samefile(sites) for file in files):
        raise InputError(f"The export would replace your table {sites}. Give another --out.")
    found = openquake.look_up_sites(folders, table.frame)
    if not (found["status"] == openquake.WRITTEN).any():
        regions = ", ".join(folder.manifest.region for folder in folders)
        raise OutsideMapsError(
            f"No site of {sites} has a Vs30 in {regions}. Check --region and --crs, and that "
            "latitude and longitude are not swapped."
        )
    count = openquake.write_site_model(folders, found, files[0])
    names = openquake.site_names(table.frame)
    for status in (openquake.OUTSIDE, openquake.DUPLICATE):
        if rows := found.index[found["status"] == status].tolist():
            places = "; ".join(
                (f"{names[row]!r} at " if names[row] else "") + table.where(table.frame.index[row])
                for row in rows[:_SITES_NAMED]
            )
            warn(
                f"{len(rows)} of {len(found)} sites left out of the model ({status}): {places}"
                f"{' and more' * (len(rows) > _SITES_NAMED)}. See status in {files[1]}."
            )
    summary, paths = f"{count:,} of {len(found):,} sites", [folder.path for folder in folders]
    return Export(files, summary, folders[0].manifest.synthetic, paths)


def _shakemap(
    maps: str | Path,
    region: str | None,
    out: Path | None,
    spacing: str | None,
    fill_ms: float | None,
) -> Export:
    """A Vs30 grid, by default of the widest map, since shaking reaches far."""
    from microzone.publish.exports.shakemap import grid_files, write_vs30_grid

    low, high = _VS30_RANGE_MS
    if fill_ms is not None and not low <= fill_ms <= high:
        raise InputError(f"--fill {fill_ms:g} is no Vs30. Give {low} to {high}, in m/s.")
    folder = _one_of(sorted(usable_maps(maps, region, needs_vs30=True), key=_area_m2, reverse=True))
    manifest = folder.manifest
    spacing_m = manifest.cell_m
    if spacing is not None:
        spacing_m = _metres(spacing, manifest)
    elif manifest.grid.crs != "EPSG:4326" and spacing_m > _ARCSECOND_M:
        spacing_m = spacing_m // _ARCSECOND_M * _ARCSECOND_M
    lattice = degree_lattice(manifest, spacing_m)
    if min(lattice.width, lattice.height) < 2:
        raise InputError(f"The grid of {manifest.region} is one node wide. Give a finer --spacing.")
    files = _files(out, "vs30.grd", [folder], grid_files)
    empty = write_vs30_grid(folder, lattice, files[0], fill_ms)
    if empty and fill_ms is None:
        warn(
            f"{empty:,} of {lattice.width * lattice.height:,} nodes lie outside the map and are "
            "NaN. ShakeMap's vs30default does not fill them; --fill VS30 does."
        )
    size = f"{lattice.width} x {lattice.height}"
    summary = f"{size} nodes of {manifest.region}, {lattice.cell * 3600:.4g} arc-seconds apart"
    return Export(files, summary, manifest.synthetic, [folder.path])


def _kmz(maps: str | Path, region: str | None, out: Path | None) -> Export:
    from microzone.publish.exports.kmz import write_kmz

    folder = _one_of(usable_maps(maps, region, needs_vs30=False))
    files = _files(out, "map.kmz", [folder], lambda path: [path])
    layers = write_kmz(folder, files[0])
    summary = f"{len(layers)} layers of {folder.manifest.region}"
    return Export(files, summary, folder.manifest.synthetic, [folder.path])


def usable_maps(maps: str | Path, region: str | None, *, needs_vs30: bool) -> list[MapFolder]:
    """The maps that may serve, finest first. Synthetic ones never join real ones."""
    atlas = open_maps(maps)
    regions = atlas.regions
    if region is not None:
        if region not in regions:
            raise InputError(f"{maps} has no map {region!r}. --region takes: {', '.join(regions)}.")
        regions = {region: regions[region]}
    regions = {name: each for name, each in regions.items() if not each.synthetic} or regions
    usable = [name for name, each in regions.items() if "vs30" in each.layers or not needs_vs30]
    if not usable:
        raise InputError(
            f"There is no Vs30 layer in {', '.join(regions)}. Build the map from stations that "
            "have a Vs30, or with --relation."
        )
    single, cache = (atlas.path / MANIFEST_FILE).is_file(), BlockCache(_CACHE_BYTES)
    return [MapFolder(atlas.path if single else atlas.path / name, cache) for name in usable]


def _one_of(folders: Sequence[MapFolder]) -> MapFolder:
    first, *others = folders
    if others:
        names = ", ".join(folder.path.name for folder in others)
        warn(f"Exporting {first.path.name}. --region chooses another map: {names}.")
    return first


def _area_m2(folder: MapFolder) -> float:
    manifest = folder.manifest
    return manifest.grid.width * manifest.grid.height * manifest.cell_m**2


def _metres(spacing: str, manifest: Manifest) -> float:
    parts = re.fullmatch(r"(\d{1,9}\.?\d*|\.\d+)\s*(m|km|deg|arcsec|)", spacing.strip().lower())
    forms = "Give metres, or a unit: 500, 5km, 0.05deg or 30arcsec."
    if not parts:
        raise InputError(f"--spacing {spacing} is not a distance. {forms}")
    metres = float(parts[1]) * _UNITS_M[parts[2]]
    if metres < max(manifest.cell_m / 2, _LEAST_SPACING_M):
        raise InputError(
            f"--spacing {spacing} is {metres:g} m, too fine for the {manifest.cell_m:.0f} m cells "
            f"of {manifest.region}. {forms}"
        )
    return metres


def _files(
    out: Path | None,
    ending: str,
    folders: Sequence[MapFolder],
    with_companions: Callable[[Path], list[Path]],
) -> list[Path]:
    """`out` is a file, or a folder that takes a file named after the map."""
    manifest = folders[0].manifest
    region = f"{manifest.region}_" * (len(folders) == 1)
    path = out or Path()
    if path.is_dir():
        path /= safe_filename("SYNTHETIC_" * manifest.synthetic + region + ending)
    files = with_companions(path)
    for folder in folders:
        kept = {folder.path / name for name in (MANIFEST_FILE, *folder.manifest.files)}
        if clash := next((file for file in files if file.resolve() in kept), None):
            raise InputError(f"{clash} is part of the map. Give another --out.")
    return files
