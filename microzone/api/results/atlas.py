"""The atlas and its answers, as the public functions give them. A query loads this module."""

from collections.abc import Iterator
from dataclasses import replace
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from microzone import atlas
from microzone.api.results.sheets import map_drawings
from microzone.api.results.view import Drawings, Result, View
from microzone.atlas.manifest import Manifest

if TYPE_CHECKING:
    import xarray

_PAGE_FILE = "index.html"
_MOST_PAGE_BYTES = 5_000_000  # a notebook stores every copy that it shows
_PAGE_HEIGHT_PX = 620


class Answer(Result, atlas.Answer):
    """Each key of `microzone query --json`, as `answer.vs30` or as `answer["vs30"]`.

    `str(answer)` is the answer in sentences. `plot()` marks the point on the map.
    """

    _folder: Path
    __repr__ = atlas.Answer.__repr__  # its sentences cannot be cut short

    def _view(self) -> View:
        place, *lines = self.text().splitlines()[self["synthetic"] :]  # the view has its own label
        return View(place, lines, synthetic=self["synthetic"])

    def _figures(self) -> Drawings:
        return map_drawings([self._folder], marks=[("", self["lat"], self["lon"])])


class Atlas(Result, atlas.Atlas):
    """Maps that answer for points. Threads may share one, and a call never mixes two builds.

    A notebook shows the page of its finest map. `plot(layer)` draws a layer of that map, and
    `plot("iran/vs30")` one of another.
    """

    def query(
        self, lat: float, lon: float, *, hazard: str | None = None, region: str | None = None
    ) -> Answer:
        """Give the values of the cell that holds a point.

        Parameters
        ----------
        lat, lon
            In degrees on WGS84.
        hazard
            The site's zone in Standard 2800: very-high, high, moderate or low. It adds
            `design_spectrum`. The maps do not know the zone.
        region
            The folder name of the map to ask. By default the map that measured Vs30 there
            answers, or else the one whose stations say most: on a near tie the finer, and a real
            map before a synthetic one.

        Returns
        -------
        Answer
            As from `query`.

        Examples
        --------
        >>> import microzone
        >>> answer = microzone.open_maps("demo/maps").query(35.70, 51.39, hazard="high")
        >>> answer.synthetic, "design_spectrum" in answer
        (True, True)
        """
        return self._shown(super().query(lat, lon, hazard=hazard, region=region))

    def answers(
        self,
        lat: ArrayLike,
        lon: ArrayLike,
        *,
        hazard: str | None = None,
        region: str | None = None,
    ) -> Iterator[Answer | None]:
        """Give what `query` gives for each point in turn, or None where no map has data.

        The maps are read before this returns, so a rebuild cannot come between two answers.

        Parameters
        ----------
        lat, lon
            Two flat lists of one length, in degrees on WGS84.
        hazard, region
            As in `query`.

        Examples
        --------
        >>> import microzone
        >>> inside, outside = microzone.open_maps("demo/maps").answers([35.7, 30], [51.39, 50])
        >>> inside.map, outside
        ('synthetic-basin', None)
        """
        plain = super().answers(lat, lon, hazard=hazard, region=region)
        return (None if one is None else self._shown(one) for one in plain)

    def to_xarray(self, region: str | None = None) -> "xarray.Dataset":
        """Give one map's layers as xarray, each read only when its values are used.

        Parameters
        ----------
        region
            The map's folder name. The default is the finest, and a real map before a synthetic.

        Returns
        -------
        xarray.Dataset
            A variable a layer, with its `units`, and NaN for no data. Classes are numbered as
            their `flag_meanings` say. `x` and `y` are the cells' centres in the system
            `dataset.rio.crs`, and `attrs["synthetic"]` is "true" or "false". Close it, or use
            `with`, before the map is built again.

        Examples
        --------
        >>> import microzone
        >>> with microzone.open_maps("demo/maps").to_xarray() as layers:
        ...     well_known = layers["f0"].where(layers["f0_support"] > 0.5)
        ...     print(layers["f0"].units, layers.rio.crs, layers.synthetic)
        Hz EPSG:32639 true
        """
        from microzone.publish.gis.netcdf import open_layers

        return self._from_one_build(lambda folders: open_layers(folders[0]), region)

    def _shown(self, answer: atlas.Answer) -> Answer:
        held = self.folders.get(answer["map"])
        return Answer._of(answer, _folder=held.path if held else self.path / answer["map"])

    def _view(self) -> View:
        return maps_view(f"Atlas in {self.path}", self.regions)

    def _figures(self) -> Drawings:
        return map_drawings([folder.path for folder in self.folders.values()])

    def _body(self, view: View) -> str:
        folder = next(iter(self.folders.values()))
        page = folder.path / _PAGE_FILE
        if page.stat().st_size > _MOST_PAGE_BYTES:
            note = f"The page is too large for a notebook. Open {page} in a browser."
            drawn = super()._body(replace(view, figure=next(iter(self._figures()))))
            return f"<p>{escape(note)}</p>{drawn}"
        # The sandbox keeps a page that came from elsewhere away from the notebook and its kernel.
        return (
            f'<iframe title="{escape(folder.name)}" srcdoc="{escape(page.read_text("utf-8"))}" '
            'sandbox="allow-scripts allow-forms allow-downloads allow-modals" '
            f'style="width:100%;height:{_PAGE_HEIGHT_PX}px;border:1px solid #8888"></iframe>'
        )


def maps_view(title: str, manifests: dict[str, Manifest]) -> View:
    """Among real maps, a synthetic one carries its own label."""
    synthetic = all(manifest.synthetic for manifest in manifests.values())
    lines, details = [], []
    for name, manifest in manifests.items():
        grid, label = manifest.grid, "SYNTHETIC, " * (manifest.synthetic and not synthetic)
        lines.append(
            f"{name}: {label}{grid.width} x {grid.height} cells of {manifest.cell_m:.0f} m, "
            f"with {', '.join(manifest.model)}"
        )
        for quantity, result in manifest.validation.items():
            said = result.get("summary") or f"not validated. {result['skipped']}"
            details.append(f"{name}, {quantity}: {said}")
        details += [f"{name}: {note.en}" for note in manifest.notes]
    return View(title, [*lines, *details], synthetic=synthetic)
