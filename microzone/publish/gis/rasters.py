"""Write the layers block by block as cloud-optimised GeoTIFFs."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from types import TracebackType
from typing import Self

import numpy as np
import rasterio
import rasterio.shutil
from numpy.typing import ArrayLike, NDArray
from rasterio.enums import Resampling
from rasterio.io import DatasetWriter
from rasterio.windows import Window

from microzone.atlas.layers import LAYERS, NO_CLASS, NODATA, TILE_CELLS, Layer, layers_for
from microzone.atlas.manifest import Manifest
from microzone.atlas.precision import precision_words, rounded, stored
from microzone.atlas.rasters import capped_cache
from microzone.errors import MapFolderError
from microzone.figures.colours import rgb
from microzone.geography.grid import Block, Grid
from microzone.publish.gis.metadata import described, mapped_chance, raster_title
from microzone.site.classes import STANDARD_2800, ClassScheme

# A level at half size would add a quarter to the file, and spare a reader little.
_FIRST_OVERVIEW = 4


class RasterWriter:
    """A context manager: write blocks in any order, and the files appear when it ends.

    If it ends in an error, nothing is left behind.
    """

    def __init__(
        self,
        folder: Path,
        grid: Grid,
        quantities: Sequence[str],
        *,
        tags: Mapping[str, str],
        given: Sequence[str] = (),
        scheme: ClassScheme = STANDARD_2800,
    ) -> None:
        self._folder, self._grid, self._tags = Path(folder), grid, dict(tags)
        self._scheme = scheme
        self._layers = [
            one
            for one in layers_for(scheme, tags.get("f0_kind")).values()
            if (one.name in given if one.given else one.quantity in quantities)
        ]
        self._mapped = {
            one.name: mapped_chance(one) for one in self._layers if one.kind == "probability"
        }
        self._files = [*self._layers, *self._mapped.values()]

    def __enter__(self) -> Self:
        with self._explained(), ExitStack() as stack:
            self._folder.mkdir(parents=True, exist_ok=True)
            stack.enter_context(capped_cache())
            # A cloud-optimised file cannot be written in pieces, so each starts as a plain draft.
            scratch = Path(stack.enter_context(TemporaryDirectory(prefix=".", dir=self._folder)))
            self._drafts = {
                layer.name: stack.enter_context(self._draft(scratch / layer.file, layer))
                for layer in self._files
            }
            self._stack = stack.pop_all()
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        with self._explained(), self._stack:
            if error is None:
                finished = [self._finish(layer) for layer in self._files]
                for layer, path in zip(self._files, finished, strict=True):
                    path.replace(self._folder / layer.file)

    def write(
        self,
        block: Block,
        quantity: str,
        median: ArrayLike,
        sigma: ArrayLike,
        support: ArrayLike,
        near_peak: ArrayLike = True,
    ) -> None:
        """Store one block of a quantity, with NaN outside the region.

        The class by peak is drawn only in the cells that are `near_peak`.
        """
        # Derived from the values as stored, so that a reader of vs30.tif finds the same class.
        parts = zip(LAYERS[quantity].parts, (median, sigma, support), strict=True)
        cells = {name: stored(name, LAYERS[name].kind, part, self._scheme) for name, part in parts}
        cells["near_peak"] = np.asarray(near_peak)
        classes = {}
        for layer in self._layers:
            if layer.quantity != quantity or layer.given:
                continue
            values = layer.values(cells)
            self._store(layer.name, block, values)
            if layer.kind == "class":
                classes[f"{layer.name}_probability"] = values
            elif mapped := self._mapped.get(layer.name):
                band = np.maximum(classes[layer.name], 1) - 1  # a cell with no class has only NaN
                self._store(mapped.name, block, np.take_along_axis(values, band[np.newaxis], 0))

    def write_given(self, block: Block, name: str, values: ArrayLike) -> None:
        """Store one block of a layer named in `given`, with NaN (or class 0) outside the region."""
        cells: NDArray = np.asarray(values, dtype=float)
        if LAYERS[name].kind == "chance":
            cells = stored(name, "chance", cells.clip(0, 1))
        self._store(name, block, LAYERS[name].values({name: cells}))

    def describe(self, manifest: Manifest) -> None:
        """Tag each raster with its title and terms. A finished file could not take them."""
        for layer in self._files:
            tags = described(raster_title(layer, manifest), manifest)
            self._drafts[layer.name].update_tags(
                TIFFTAG_DOCUMENTNAME=tags["title"], TIFFTAG_COPYRIGHT=tags["licence"], **tags
            )

    @property
    def ranges(self) -> dict[str, tuple[float, float]]:
        """Each layer with the range of its colours, for the manifest."""
        return {layer.name: layer.colour_range for layer in self._layers}

    def _store(self, name: str, block: Block, values: NDArray) -> None:
        if values.dtype.kind == "f":
            values = np.where(np.isfinite(values), values, NODATA).astype(np.float32)
        window = Window.from_slices(*block)
        with self._explained():
            self._drafts[name].write(values.reshape(-1, window.height, window.width), window=window)

    def _draft(self, path: Path, layer: Layer) -> DatasetWriter:
        titles = [layer.title]
        if layer.kind == "probability":
            titles = [f"Probability of site class {label}" for label in layer.scheme.labels]
        draft = rasterio.open(
            path,
            "w",
            driver="GTiff",
            width=self._grid.width,
            height=self._grid.height,
            count=len(titles),
            dtype="uint8" if layer.kind == "class" else "float32",
            nodata=NO_CLASS if layer.kind == "class" else NODATA,
            crs=self._grid.crs,
            transform=self._grid.transform,
            tiled=True,
            blockxsize=TILE_CELLS,
            blockysize=TILE_CELLS,
            sparse_ok=True,
            interleave="band",  # by pixel, GDAL may leave 0 in the unwritten part of a tile
            bigtiff="if_safer",
        )
        draft.descriptions = titles
        draft.units = [layer.unit] * len(titles)
        draft.update_tags(**{"TIFFTAG_IMAGEDESCRIPTION": layer.title, **self._tags})
        if layer.kind == "class":
            colours = {n: (*rgb(colour), 255) for n, colour in enumerate(layer.scheme.colours, 1)}
            draft.write_colormap(1, {NO_CLASS: (0, 0, 0, 0), **colours})
            labels = (f"{n} = {label}" for n, label in enumerate(layer.scheme.labels, 1))
            draft.update_tags(classes=", ".join(labels), scheme=layer.scheme.name)
        else:
            draft.update_tags(precision=precision_words(layer.kind))
        return draft

    def _finish(self, layer: Layer) -> Path:
        draft = Path(self._drafts[layer.name].name)
        _add_overviews(self._drafts[layer.name], layer)
        finished = draft.with_suffix(".cog.tif")
        rasterio.shutil.copy(
            draft,
            finished,
            driver="COG",
            blocksize=TILE_CELLS,
            compress="deflate",
            level=5,
            # A cell's probabilities recur together, which differences would hide.
            predictor="no" if layer.kind in ("class", "probability") else "yes",
            overviews="force_use_existing",
            num_threads="all_cpus",
            bigtiff="if_safer",
        )
        draft.unlink()
        return finished

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:  # GDAL's own errors have no public base class
            raise MapFolderError(
                f"Cannot write the rasters in {self._folder}: {error}. "
                "Check that the disk has room and that you may write there."
            ) from error


def _add_overviews(draft: DatasetWriter, layer: Layer) -> None:
    """Close a draft, with overviews down to one tile. Their means are rounded as its cells are."""
    factors: list[int] = []
    while max(draft.shape) > TILE_CELLS * max(factors, default=1):
        factors.append(_FIRST_OVERVIEW * 2 ** len(factors))
    with draft:
        if factors:
            draft.build_overviews(
                factors, Resampling.mode if layer.kind == "class" else Resampling.average
            )
    if layer.kind == "class":
        return
    for level in range(len(factors)):
        with rasterio.open(draft.name, "r+", overview_level=level) as overview:
            for _, window in overview.block_windows():
                means = overview.read(window=window)
                short = np.where(means == NODATA, means, rounded(layer.kind, means))
                overview.write(short, window=window)
