"""An invented truth beside its map and their difference, one row a layer."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.colors import LinearSegmentedColormap, LogNorm, Normalize
from matplotlib.figure import Figure
from numpy.typing import NDArray

from microzone.atlas.layers import layers_for
from microzone.figures.canvas import INK, new_figure, plain_log_ticks
from microzone.figures.colours import ramp
from microzone.numeric import Array
from microzone.site.classes import STANDARD_2800


class Comparison(NamedTuple):
    layer: str
    truth: Array
    mapped: Array
    verdict: str


def comparison_figure(
    cells: tuple[Array, Array],
    comparisons: Sequence[Comparison],
    stations: tuple[Array, Array],
    has_borehole: NDArray[np.bool_],
) -> Figure:
    """`cells` and `stations` are longitudes and latitudes."""
    figure = new_figure(13, 3.4 * len(comparisons) + 0.8)
    figure.suptitle("A synthetic basin and its maps. This is not the ground of Tehran.")
    rows = figure.subplots(len(comparisons), 3, sharex=True, sharey=True, squeeze=False)
    for row, (name, truth, mapped, verdict) in zip(rows, comparisons, strict=True):
        layer, errors = layers_for(STANDARD_2800, "fpeak")[name], np.log(mapped / truth)
        limits = float(min(truth.min(), mapped.min())), float(max(truth.max(), mapped.max()))
        colours = LinearSegmentedColormap.from_list(name, ramp(name, limits).colours)
        for axes, values, title in zip(row, (truth, mapped), ("truth", "map"), strict=False):
            mesh = axes.pcolormesh(*cells, values, cmap=colours, norm=LogNorm(*limits))
            axes.set_title(f"{layer.title}: {title}", size=10)
        bar = figure.colorbar(mesh, ax=row[1], label=layer.unit, shrink=0.9)
        plain_log_ticks(bar.ax.yaxis, *limits)

        largest = max(float(np.abs(errors).max()), 0.1)
        mesh = row[2].pcolormesh(*cells, errors, cmap="RdBu", norm=Normalize(-largest, largest))
        figure.colorbar(mesh, ax=row[2], label="ln(map / truth)", shrink=0.9)
        row[2].set_title(f"Error: {verdict}", size=10)
        for axes in row[1:]:
            for chosen, marker, size, label in (
                (~has_borehole, "o", 12, "Synthetic noise recording"),
                (has_borehole, "^", 45, "With a synthetic borehole"),
            ):
                lon, lat = (degrees[chosen] for degrees in stations)
                axes.scatter(lon, lat, size, "white", marker=marker, edgecolors=INK, label=label)
        row[0].set_ylabel("Latitude (°N)")
    for axes in rows.flat:
        axes.set_aspect(1 / np.cos(np.radians(cells[1].mean())))
    for axes in rows[-1]:
        axes.set_xlabel("Longitude (°E)")
    figure.legend(*rows[0, 1].get_legend_handles_labels(), loc="outside lower center", ncols=2)
    return figure
