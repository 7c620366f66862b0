"""A map folder's figures, by name. Each is stamped or not by its own map."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from matplotlib.figure import Figure

from microzone.atlas.manifest import ZONES_FILE, Manifest
from microzone.figures.canvas import stamp_synthetic
from microzone.figures.maps.markers import mark_places
from microzone.figures.maps.sheets import Sheets, sheet_names
from microzone.figures.maps.stored import stored_features
from microzone.views import Drawings

Mark = tuple[str, float, float]  # a label, a latitude and a longitude


def map_drawings(
    folders: Sequence[Path], first: str = "vs30", marks: Sequence[Mark] = ()
) -> Drawings:
    """Name the figures: each layer of the first map, and of any other as `map/layer`."""
    drawings = {}
    for number, folder in enumerate(folders):
        names = sheet_names(Manifest.read(folder), (folder / ZONES_FILE).is_file())
        for name in sorted(names, key=lambda name: name != first):
            key = f"{folder.name}/{name}" if number else name
            drawings[key] = partial(_sheet, folder, name, marks)
    return drawings


def _sheet(folder: Path, name: str, marks: Sequence[Mark]) -> Figure:
    manifest = Manifest.read(folder)
    sheets = Sheets(folder, manifest, *stored_features(folder, manifest))
    figure = sheets.draw(name)
    mark_places(figure.axes[0], sheets.basemap, marks)
    if manifest.synthetic:
        stamp_synthetic(figure)
    return figure
