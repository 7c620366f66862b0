"""What lies within the study: the GIS layers over its stations, and earthquakes' records."""

from collections.abc import Sequence

import numpy as np
import shapely

from microzone.geography.positions import earth_centred_km
from microzone.geography.rasters import RasterFile
from microzone.numeric import Array
from microzone.study.project.decisions import Decisions
from microzone.study.project.listing import DECISIONS_FILE
from microzone.study.project.stock.found import (
    Found,
    ask_which,
    at_its_own_cost,
    having,
    placed_points,
)

NEAR_KM = 10.0  # with no boundary, a place this near a station is within the study
OF_AREAS = ("boundary", "geology", "zones", "districts", "elevation")
_MOST_POINTS = 500
_LEAST_SHARE_WITHIN = 0.8  # of the stations, for a polygon to be the boundary unasked
# Each with its key in [build].
_ONLY_ONE = {"boundary": "region", "elevation": "dem", "zones": "zones", "districts": "districts"}


def share_within(layer: Found, points: Array) -> float:
    """The share of these longitudes and latitudes that a layer covers."""
    lon, lat = points[:: max(len(points) // _MOST_POINTS, 1)].T
    if isinstance(layer.content, RasterFile):
        return float(np.isfinite(layer.content.sample(lon, lat, nearest=True)).mean())
    tree = shapely.STRtree(layer.content.geometry.to_numpy())
    return len(set(tree.query(shapely.points(lon, lat), "intersects")[0])) / len(lon)


def is_near(points: Array, others: Array) -> bool:
    """Whether any of these places is within `NEAR_KM` of any of the others."""
    ours, theirs = (earth_centred_km(*one.T) for one in (points[:_MOST_POINTS], others))
    return any(np.linalg.norm(theirs - one, axis=-1).min() <= NEAR_KM for one in ours)


def drop_distant_layers(files: Sequence[Found]) -> None:
    """A layer must hold some station, and an elevation most of them."""
    evidence = [one for one in files if one.is_evidence and not one.is_earthquake]
    points = placed_points(evidence)
    if not len(points) or any(one.is_unplaced for one in evidence):
        return
    for layer in (one for one in having(files, *OF_AREAS) if not one.lacks_crs):
        with at_its_own_cost(layer):
            share = share_within(layer, points)
            if share == 0 or (layer.role == "elevation" and share <= 0.5):
                layer.is_distant = True
                layer.refuse(
                    f"It covers {f'only {share:.0%}' if share else 'none'} of the stations. Check "
                    "its coordinate system and theirs, or give one that covers them."
                )


def drop_distant_earthquakes(files: Sequence[Found]) -> None:
    """An earthquake's record is a station only within the study, unless it is all there is."""
    others = [one for one in files if one.is_evidence and not one.is_earthquake]
    boundaries = [one for one in having(files, "boundary") if not one.lacks_crs]
    points = placed_points(others)
    for record in (one for one in files if one.is_earthquake and not one.given.role):
        if record.is_unplaced:
            record.waits = True
            continue
        if not len(record.points):
            is_within = not (others or boundaries)
        elif boundaries:
            is_within = any(share_within(one, record.points) for one in boundaries)
        else:
            is_within = is_near(record.points, points) if len(points) else not others
        if not is_within:
            record.refuse(
                "It is an earthquake's record, and nothing places it within the study. To shake "
                f"the rock with it, name it as motion under [response] in {DECISIONS_FILE}."
            )


def settle_layers(files: Sequence[Found], decisions: Decisions) -> None:
    """A study has one boundary, one elevation, and one set each of zones and districts."""
    for role, key in _ONLY_ONE.items():
        layers = [one for one in having(files, role) if role == "elevation" or not one.is_doubtful]
        chosen = [one for one in layers if one.given.role]
        if decisions.sets("build", key):
            for layer in layers:
                layer.refuse(f"The {key} under [build] in {DECISIONS_FILE} is used in its place.")
            continue
        for layer in (one for one in layers if chosen and one not in chosen):
            layer.refuse(f'{chosen[0].name} has the role "{role}". To change it, ignore that file.')
        if len(rivals := chosen or layers) > 1:
            ask_which(rivals, role, f"could each be the {role}")
        elif rivals and not chosen and (only := rivals[0]).is_doubtful:
            answers = [("heights", only.as_role(role)), ("anything else", only.as_role("ignore"))]
            text = (
                f"Does {only.name} hold heights in metres? They are not those that we know there."
            )
            only.ask("role", text, answers)
        elif rivals and not chosen and role == "boundary":
            _ask_if_too_small(rivals[0], files)


def _ask_if_too_small(layer: Found, files: Sequence[Found]) -> None:
    """A parcel or a flood zone is one polygon too."""
    evidence = [one for one in files if one.is_evidence and not one.is_earthquake]
    points = np.unique(placed_points(evidence), axis=0)
    if layer.lacks_crs or not len(points):
        return
    if (share := share_within(layer, points)) < _LEAST_SHARE_WITHIN:
        answers = [
            ("the boundary", layer.as_role("boundary")),
            ("a shape to draw on the maps", layer.as_role("overlay")),
            ("neither", layer.as_role("ignore")),
        ]
        text = f"Is {layer.name} the area to map? It leaves out {1 - share:.0%} of the stations."
        layer.ask("role", text, answers)
