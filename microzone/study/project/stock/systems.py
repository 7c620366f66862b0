"""The question of an unknown coordinate system, with the systems that would fit."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
import shapely
from pyproj import CRS, Transformer

from microzone.numeric import Array
from microzone.problems import some
from microzone.study.project.roles import Answer, Question
from microzone.study.project.stock.found import Found, placed_points
from microzone.study.project.stock.surroundings import OF_AREAS, is_near, share_within

_IRAN_ZONES = tuple(f"EPSG:{code}" for code in range(32638, 32642))
_IRAN_BOX = (44, 25, 63.4, 39.8)
_MOST_POINTS = 200


def ask_for_systems(files: Sequence[Found], crs: str | None) -> list[Question]:
    """Ask once for all the files that state no system, and of those that `crs` puts elsewhere."""
    stated = [one.stated_crs for one in files if one.stated_crs]
    systems = list(dict.fromkeys([*stated, *_IRAN_ZONES]))
    layers = [
        one
        for one in files
        if (one.role in OF_AREAS or one.is_distant) and (one.stated_crs or not one.lacks_crs)
    ]
    if crs and (astray := _astray(files, layers, systems, crs)):
        return [astray]
    unknown = [one for one in files if one.lacks_crs]
    if not unknown:
        return []
    points = placed_points([one for one in files if one.is_evidence and not one.is_earthquake])
    fitting = {one: [x for x in systems if _fits(one, x, layers, points)] for one in unknown}
    common = [x for x in systems if all(x in own for own in fitting.values())]
    answers = [Answer(_label(unknown[0], x), {"crs": x}) for x in common]
    if not common and all(fitting.values()):
        each = {one.name: replace(one.given, crs=own[0]) for one, own in fitting.items()}
        answers = [Answer("a system of its own for each", files=each)]
    if not answers:
        possible = [x for x in systems if all(_is_possible(one, x, stated) for one in unknown)]
        answers = [Answer(_label(unknown[0], x), {"crs": x}) for x in possible]
    names = [one.name for one in unknown]
    text = (
        f"In which coordinate system are the positions of {some(names)}? They are not degrees, and "
        f"no system is stated. Give it with --crs, as in --crs {(common or _IRAN_ZONES[1:])[0]}."
    )
    return [Question("crs", text, names, answers)]


def _astray(
    files: Sequence[Found], layers: Sequence[Found], systems: Sequence[str], crs: str
) -> Question | None:
    """The tables that miss the folder's own layers in the study's system, and not in another."""
    if any(one.lacks_crs for one in files):
        return None
    better = {}
    none = np.empty((0, 2))
    for table in files if layers else ():
        in_question = table.is_used and table.is_table and table.crs == crs and not table.given.crs
        if not (in_question and len(table.points)) or _fits(table, crs, layers, none):
            continue
        if fitting := [x for x in systems if _fits(table, x, layers, none)]:
            better[table], table.waits = fitting[0], True
    if not better:
        return None
    answers = [
        Answer(label, files={one.name: replace(one.given, crs=x) for one, x in own.items()})
        for label, own in (
            (", ".join(dict.fromkeys(better.values())), better),
            (f"{crs} all the same", dict.fromkeys(better, crs)),
        )
    ]
    names = [one.name for one in better]
    text = (
        f"Is --crs {crs} right for {some(names)}? It puts them outside the folder's GIS layers, "
        f"and {answers[0].label} puts them inside."
    )
    return Question("crs", text, names, answers)


def _points_in(found: Found, system: str) -> Array:
    """Where a file's points would be, if its numbers were in that system."""
    points = found.points
    if found.content is not None:
        shapes = found.content.geometry.to_numpy()
        points = shapely.get_coordinates(shapely.point_on_surface(shapes))
    lon, lat = points[:_MOST_POINTS].T.tolist()
    x, y = Transformer.from_crs(4326, found.crs, always_xy=True).transform(lon, lat)
    return np.column_stack(Transformer.from_crs(system, 4326, always_xy=True).transform(x, y))


def _fits(found: Found, system: str, layers: Sequence[Found], stations: Array) -> bool:
    with suppress(Exception):  # a system that cannot hold these numbers does not fit
        points = _points_in(found, system)
        is_covered = any(share_within(layer, points) >= 0.5 for layer in layers)
        return is_covered or bool(len(stations) and is_near(points, stations))
    return False


def _is_possible(found: Found, system: str, stated: Sequence[str]) -> bool:
    with suppress(Exception):  # as above
        area = CRS(system).area_of_use
        west, south, east, north = area.bounds if area and system in stated else _IRAN_BOX
        lon, lat = np.median(_points_in(found, system), axis=0)
        return bool(west <= lon <= east and south <= lat <= north)
    return False


def _label(found: Found, system: str) -> str:
    lon, lat = np.median(_points_in(found, system), axis=0)
    return f"{CRS(system).name}, near latitude {lat:.2f} and longitude {lon:.2f}"
