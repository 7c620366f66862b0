"""The GIS files that a build takes. It reads a file's first layer, and knows one system."""

from pathlib import Path

from microzone.geography.vectors import read_placed_polygons, read_placed_vector
from microzone.study.project.roles import Item, Stock
from microzone.study.project.stock.vectors import AREA_ROLES, VECTOR_ROLES
from microzone.tables import safe_filename

_LAYERS = "work/layers"  # in the results


def layer_file(folder: Path, item: Item, results: Path) -> Path:
    """Give the item's own file, or the copy of it that `write_layer_files` puts in the results."""
    if not _needs_a_copy(item):
        return folder / item.file
    name = safe_filename(item.layer or Path(item.name).stem)
    return results / _LAYERS / safe_filename(item.file) / f"{name}.geojson"


def write_layer_files(folder: Path, stock: Stock, results: Path, crs: str | None) -> None:
    """Copy, in degrees, each layer that shares its file or has a system of its own."""
    for item in filter(_needs_a_copy, stock.items):
        path, system = folder / item.file, item.crs_or(crs)
        if item.role in AREA_ROLES and not item.layer:
            features = read_placed_polygons(path, system)[0]
        else:
            features = read_placed_vector(path, system, item.layer or None)[0]
        copy = layer_file(folder, item, results)
        copy.parent.mkdir(parents=True, exist_ok=True)
        copy.write_text(features.to_json(drop_id=True, default=str), "utf-8")


def _needs_a_copy(item: Item) -> bool:
    return item.role in VECTOR_ROLES and bool(item.layer or item.crs_or(None))
