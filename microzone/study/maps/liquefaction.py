"""What a map says of its liquefaction: the scenario, the cautions, and each hole's figure."""

import hashlib
from pathlib import Path
from typing import Any

from microzone.atlas.manifest import Note
from microzone.errors import warn
from microzone.mapping.layers import FittedLayers
from microzone.mapping.liquefaction import REACH_KM
from microzone.messages import Notice
from microzone.site.quantities import LIQUEFACTION
from microzone.stations import Stations
from microzone.stations.assessments import LEAST_DEPTH_M, scenario_of
from microzone.stations.columns import listed

HOLE_FIGURES = "figures/holes"
_PNG = b"\x89PNG\r\n\x1a\n"


def liquefaction_record(layers: FittedLayers) -> dict[str, Any]:
    """Give the manifest's `liquefaction`, which is empty if none is mapped."""
    if not layers.models.keys() & LIQUEFACTION:
        return {}
    return scenario_of(layers.survey.stations) | {"reach_km": REACH_KM}


def liquefaction_notes(record: dict[str, Any]) -> list[Note]:
    """Say what the maps of liquefaction are for, what they leave out, and what they assume."""
    if not record:
        return []
    notices = [Notice("note_liquefaction", n=record["holes"], scenario=_scenario(record))]
    if record["mixed"]:
        notices.append(Notice("note_liquefaction_mixed"))
    if record["extended"]:
        notices.append(Notice("note_holes_extended", n=record["extended"]))
    if record["lower_bounds"]:
        notices.append(Notice("note_holes_bounds", n=record["lower_bounds"], m=LEAST_DEPTH_M))
    return [Note.of(notice) for notice in notices]


def _scenario(record: dict[str, Any]) -> Notice:
    if not record["magnitudes"] or not record["pga_g"]:
        return Notice("scenario_unstated")
    magnitude = _span([f"{one:g}" for one in record["magnitudes"]])
    pga = _span([f"{one:.2f}" for one in record["pga_g"]])
    return Notice("scenario_stated", magnitude=magnitude, pga=pga)


def _span(rising: list[str]) -> Notice | str:
    low, high = rising[0], rising[-1]
    return low if low == high else Notice("short_span", low=low, high=high)


def copy_hole_figures(folder: Path, home: Path, stations: Stations) -> dict[str, str]:
    """Copy the holes' figures into a map's `folder`, and give each station's file there.

    `home` has the map that is being updated, and so the figures of its earlier holes.
    """
    files, lacking = {}, []
    for station, source in stations.hole_figures.items():
        try:
            picture = (home / source).read_bytes()
        except (OSError, ValueError):
            picture = b""
        if not picture.startswith(_PNG):
            lacking.append(station)
            continue
        files[station] = f"{HOLE_FIGURES}/{hashlib.sha256(picture).hexdigest()[:16]}.png"
        (folder / HOLE_FIGURES).mkdir(parents=True, exist_ok=True)
        (folder / files[station]).write_bytes(picture)
    if lacking:
        warn(
            "These holes are mapped, but their popups show no figure. The column "
            f"liquefaction_figure names a PNG, relative to its table: {listed(lacking)}."
        )
    return files
