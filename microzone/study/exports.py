"""The steps of `microzone export`: choose the map, the points and the file, then write."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from microzone.atlas import open_maps
from microzone.atlas.cache import BlockCache
from microzone.atlas.folder import MapFolder
from microzone.atlas.manifest import MANIFEST_FILE
from microzone.errors import Gravity, InputError, OutsideMapsError, warn
from microzone.publish.exports import openquake
from microzone.publish.exports.sampling import (
    degree_lattice,
    node_spacing_m,
    own_lattice,
    read_spacing_m,
    site_spacing_m,
)
from microzone.tables import read_table
from microzone.tables.writing import safe_filename

_CACHE_BYTES = 64 * 2**20
_SITES_NAMED = 10
_VS30_RANGE_MS = (50, 3500)


class Exported(NamedTuple):
    files: list[Path]  # the first is for the other program
    summary: str
    synthetic: bool
    folders: list[Path]  # the maps'


def export_grid_model(
    maps: str | Path, region: str | None, out: Path | None, spacing: str | None
) -> Exported:
    """Write OpenQuake's site model on a grid."""
    folder = _one_of(usable_maps(maps, region, needs_vs30=True))
    manifest = folder.manifest
    spacing_m = site_spacing_m(manifest) if spacing is None else read_spacing_m(spacing, manifest)
    files = _files(out, "site_model.csv", [folder], openquake.model_files)
    count = openquake.write_grid_model(folder, own_lattice(manifest, spacing_m), files[0])
    summary = f"{count:,} sites of {manifest.region}, {spacing_m:.0f} m apart"
    return Exported(files, summary, manifest.synthetic, [folder.path])


def export_site_model(
    maps: str | Path,
    region: str | None,
    out: Path | None,
    sites: Path,
    crs: str | None,
    columns: Mapping[str, str] | None,
) -> Exported:
    """Write OpenQuake's site model for a table of sites. Each is answered as a query would be."""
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
                f"{' and more' if len(rows) > _SITES_NAMED else ''}. See status in {files[1]}.",
                Gravity.DROPPED,
            )
    summary, paths = f"{count:,} of {len(found):,} sites", [folder.path for folder in folders]
    return Exported(files, summary, folders[0].manifest.synthetic, paths)


def export_vs30_grid(
    maps: str | Path,
    region: str | None,
    out: Path | None,
    spacing: str | None,
    fill_ms: float | None,
) -> Exported:
    """Write ShakeMap's Vs30 grid, by default of the widest map, since shaking reaches far."""
    from microzone.publish.exports.shakemap import grid_files, write_vs30_grid

    low, high = _VS30_RANGE_MS
    if fill_ms is not None and not low <= fill_ms <= high:
        raise InputError(f"--fill {fill_ms:g} is no Vs30. Give {low} to {high}, in m/s.")
    folder = _one_of(sorted(usable_maps(maps, region, needs_vs30=True), key=_area_m2, reverse=True))
    manifest = folder.manifest
    spacing_m = node_spacing_m(manifest) if spacing is None else read_spacing_m(spacing, manifest)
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
    return Exported(files, summary, manifest.synthetic, [folder.path])


def export_kmz(maps: str | Path, region: str | None, out: Path | None) -> Exported:
    """Write a map for Google Earth."""
    from microzone.publish.exports.kmz import write_kmz

    folder = _one_of(usable_maps(maps, region, needs_vs30=False))
    files = _files(out, "map.kmz", [folder], lambda path: [path])
    layers = write_kmz(folder, files[0])
    summary = f"{len(layers)} layers of {folder.manifest.region}"
    return Exported(files, summary, folder.manifest.synthetic, [folder.path])


def usable_maps(maps: str | Path, region: str | None, *, needs_vs30: bool) -> list[MapFolder]:
    """Open the maps that may serve, finest first. Synthetic ones never join real ones."""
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
        warn(
            f"Exporting {first.path.name}. --region chooses another map: {names}.", Gravity.ASSUMED
        )
    return first


def _area_m2(folder: MapFolder) -> float:
    manifest = folder.manifest
    return manifest.grid.width * manifest.grid.height * manifest.cell_m**2


def _files(
    out: Path | None,
    ending: str,
    folders: Sequence[MapFolder],
    with_companions: Callable[[Path], list[Path]],
) -> list[Path]:
    """`out` is a file, or a folder that takes a file named after the map."""
    manifest = folders[0].manifest
    name = f"{manifest.region}_{ending}" if len(folders) == 1 else ending
    path = out or Path()
    if path.is_dir():
        path /= safe_filename(f"SYNTHETIC_{name}" if manifest.synthetic else name)
    files = with_companions(path)
    for folder in folders:
        kept = {folder.path / name for name in (MANIFEST_FILE, *folder.manifest.files)}
        if clash := next((file for file in files if file.resolve() in kept), None):
            raise InputError(f"{clash} is part of the map. Give another --out.")
    return files
