"""From a grid of zones to smooth polygons that fill an area, with no gap and no overlap."""

from collections.abc import Callable

import numpy as np
import shapely
from rasterio.features import shapes
from scipy import ndimage

from microzone.numeric import Array
from microzone.publish.zones.clustering import OUTSIDE, Labels, filled_from_nearest

GRID_DEGREES = 1e-7  # to which the files round a corner
_MARGIN_CELLS = 2
_STEP_CELLS, _SMOOTHING_CELLS, _TOLERANCE_CELLS = 0.5, 2.0, 0.03
_SCRAP_SHARE = 0.015  # of the area


def zone_polygons(
    labels: Labels, to_degrees: Callable[[Array], Array], area: shapely.Geometry
) -> list[shapely.Geometry]:
    """Part `area`, in degrees. `to_degrees` moves points from columns and rows."""
    # The borders run on past the area's edge, so that they cut it cleanly.
    whole = np.pad(filled_from_nearest(labels, labels != OUTSIDE), _MARGIN_CELLS, mode="edge")
    traced = list(shapes(whole.astype(np.int32)))
    patches = shapely.segmentize([shapely.geometry.shape(shape) for shape, _ in traced], 1)
    frame = shapely.box(0, 0, *whole.shape[::-1]).boundary
    inner = shapely.line_merge(shapely.union_all(shapely.boundary(patches)).difference(frame))

    def placed(geometries: object) -> Array:
        return shapely.transform(geometries, lambda xy: to_degrees(xy - _MARGIN_CELLS))

    # Each border is smoothed once, for the zones on both its sides.
    borders = [placed(_smoothed(line)) for line in shapely.get_parts(inner) if not line.is_empty]
    lines = shapely.union_all([area.boundary, *borders], grid_size=GRID_DEGREES)
    faces = shapely.get_parts(shapely.polygonize(shapely.get_parts(lines)))
    shapely.prepare(area)
    faces = faces[shapely.contains(area, shapely.point_on_surface(faces))]
    overlaps = shapely.area(shapely.intersection(faces[:, None], placed(patches)))
    owners = np.array([number for _, number in traced])[overlaps.argmax(axis=1)]
    _give_away_scraps(faces, owners)
    return [shapely.union_all(faces[owners == number]) for number in np.unique(owners)]


def _smoothed(line: shapely.LineString) -> shapely.LineString:
    """Straighten the steps and round the corners. The ends stay, since borders meet there."""
    points = shapely.get_coordinates(shapely.segmentize(line.simplify(1), _STEP_CELLS))
    width = _SMOOTHING_CELLS / _STEP_CELLS
    if line.is_closed:
        ring = ndimage.gaussian_filter1d(points[:-1], width, axis=0, mode="wrap")
        smooth = np.vstack([ring, ring[0]])
    else:
        reach = round(4 * width)
        mirrored = np.pad(points, ((reach, reach), (0, 0)), mode="reflect", reflect_type="odd")
        smooth = ndimage.gaussian_filter1d(mirrored, width, axis=0)[reach:-reach]
        smooth[[0, -1]] = points[[0, -1]]
    return shapely.LineString(smooth).simplify(_TOLERANCE_CELLS)


def _give_away_scraps(faces: Array, owners: Array) -> None:
    """A scrap that the area's edge cuts off its zone goes to the neighbour along most of it."""
    areas, tree = shapely.area(faces), shapely.STRtree(faces)
    is_scrap = areas < _SCRAP_SHARE * areas.sum()
    for number in np.unique(owners):
        is_scrap[np.where(owners == number, areas, 0).argmax()] = False
    for scrap in np.flatnonzero(is_scrap):
        near = tree.query(faces[scrap], "touches")
        if (near := near[~is_scrap[near]]).size:
            shared = shapely.length(shapely.intersection(faces[near], faces[scrap]))
            owners[scrap] = owners[near[shared.argmax()]]
