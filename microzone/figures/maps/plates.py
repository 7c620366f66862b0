"""A finished map's figures as the pages of a report, in its language."""

from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch

from microzone.atlas.manifest import Manifest
from microzone.errors import InputError
from microzone.figures.canvas import INK, save
from microzone.figures.maps.frame import Frame
from microzone.figures.maps.outlines import area_outline
from microzone.figures.maps.page import Box, Page
from microzone.figures.maps.sheets import GEOLOGY, PLAN, ZONES, Sheets
from microzone.figures.maps.stored import GEOLOGY_FILE, stored_features

_LOCATOR_IN, _RIM_IN = 2.2, 0.03


class Plates(Sheets):
    """`layers` are the mapped layers, and `extras` the other plates that the folder allows."""

    def __init__(self, folder: Path, manifest: Manifest, language: str = "en") -> None:
        super().__init__(folder, manifest, *stored_features(folder, manifest), language=language)
        allowed = {
            ZONES: self.zones is not None,
            PLAN: bool(self.markers.of_kinds(coloured=True)[0]),
            GEOLOGY: (folder / GEOLOGY_FILE).is_file(),
        }
        self.extras = [name for name, held in allowed.items() if held]
        self.layers = [name for name in self.layers if name != ZONES]

    def save(self, name: str, png: Path, pdf: Path | None = None) -> None:
        """Write a plate, stamped if it is synthetic. The PDF is of lines, not pixels."""
        save(self.draw(name), png, *([pdf] if pdf else []), synthetic=self.manifest.synthetic)

    def locator(self, zone_name: str) -> Figure:
        """Draw a small map of the zones with one marked. Its longer side is about 2.2 inches."""
        if self.zones is None or not (own := self.zones["zone"].astype(str) == zone_name).any():
            raise InputError(f"The map in {self.folder} has no zone {zone_name!r}.")
        box = Box(0, 0, _LOCATOR_IN, _LOCATOR_IN).fitted(self.basemap.height_to_width)
        box = box._replace(left=_RIM_IN, bottom=_RIM_IN)
        page = Page(box.right + _RIM_IN, box.top + _RIM_IN, stamped=self.manifest.synthetic)
        shapes = self.outlines.zone_shapes
        axes, marked = self.basemap.axes(page, box), shapes[own.to_numpy()]
        axes.add_artist(PathPatch(area_outline(shapes), fc="#eeeeee", lw=0))
        axes.add_artist(PathPatch(area_outline(marked), fc="#fc8d59", lw=0, gid="marked"))
        if not marked[0].is_empty and marked[0].area < 0.005 * sum(one.area for one in shapes):
            x, y = marked[0].centroid.xy  # ringed, or it would be missed
            axes.add_artist(Line2D(x, y, marker="o", ms=14, mfc="none", mec=INK, zorder=5))
        self.outlines.draw(axes)
        frame = Frame(self.basemap, box)
        frame.draw(page, figures=False)
        frame.lettering().draw(page)
        return page.figure
