"""What a folder holds, for the first screen: its files, its questions and its stations' places."""

from contextlib import suppress
from dataclasses import asdict, replace
from typing import Any

import numpy as np
import pandas as pd
import shapely

from microzone.errors import MicrozoneError, held_warnings
from microzone.geography.bundled import iran_outline
from microzone.geography.places import places_within
from microzone.geography.positions import earth_centred_km
from microzone.geography.vectors import read_placed_polygons
from microzone.study.progress import silent
from microzone.study.project.decisions import Decisions
from microzone.study.project.listing import Listing
from microzone.study.project.roles import Answer, Stock
from microzone.study.project.stock.reading import ground_inputs, named_site_table, site_table
from microzone.study.project.stock.taking import take_stock
from microzone.study.settings import BuildSettings, HvsrSettings
from microzone.tables import Field, read_table

_SHOWN_VALUES = 6
_TOWNS_WITHIN_DEGREES = 0.5


def found_in(listing: Listing, decisions: Decisions) -> dict[str, Any]:
    """Take stock, and give it as plain data with its map."""
    stock = _stock(listing, decisions)
    return {
        "files": [
            {"name": one.name, "role": one.role, "holds": one.holds, "choice": asdict(one.choice)}
            for one in stock.items
        ],
        "questions": list(map(asdict, stock.questions)),
        "map": _map(stock, decisions),
    }


def preview_of(listing: Listing, decisions: Decisions, answer: Answer) -> dict[str, Any]:
    """Show what an answer would make of the files, without giving it."""
    tried = _answered(decisions, answer)
    stock = _stock(listing, tried)
    if others := [one for one in stock.questions if one.answers and one.kind != "crs"]:
        for question in others:  # only so that their files' stations can be drawn
            tried = _answered(tried, question.answers[0])
        stock = _stock(listing, _answered(tried, answer) if answer.files else tried)
    values = {
        header: _first_values(decisions, name, header)
        for name, choice in answer.files.items()
        for header in choice.columns.values()
    }
    return {"map": _map(stock, tried), "values": values}


def _answered(decisions: Decisions, answer: Answer) -> Decisions:
    settings = replace(decisions.settings, **answer.settings)
    return replace(decisions, settings=settings, files={**decisions.files, **answer.files})


def _stock(listing: Listing, decisions: Decisions) -> Stock:
    return take_stock(listing, decisions, decisions.of_step("hvsr", HvsrSettings), silent)


def _first_values(decisions: Decisions, name: str, header: str) -> list[str]:
    with suppress(MicrozoneError), held_warnings():
        table = read_table(decisions.folder / name, [Field("it", "text")], columns={"it": header})
        return table.frame["it"].dropna().astype(str).head(_SHOWN_VALUES).tolist()
    return []


def _map(stock: Stock, decisions: Decisions) -> dict[str, Any]:
    """Whatever can be placed so far. What cannot is for the questions and the run to say."""
    folder, crs = decisions.folder, decisions.settings.crs
    points, rings = [], []
    with held_warnings():
        with suppress(MicrozoneError):
            hvsr = decisions.of_step("hvsr", HvsrSettings)
            if table := named_site_table(hvsr, crs) or site_table(folder, stock, crs):
                points += _points(table.places, "recording")
        with suppress(MicrozoneError):
            if stock.having("logs", "stations"):
                inputs, _ = ground_inputs(folder, stock, [], BuildSettings(crs=crs))
                points += _points(inputs.rows, "hole")
        for item in stock.having("boundary"):
            with suppress(MicrozoneError):
                shapes = read_placed_polygons(
                    folder / item.file, item.crs_or(crs), item.layer or None
                )
                rings += _rings(shapes[0].union_all(), 1e-5)
    return {"points": points, "boundary": rings, **_surroundings(points)}


def _points(rows: pd.DataFrame, kind: str) -> list[dict[str, Any]]:
    placed = rows[["station", "lat", "lon"]].dropna().drop_duplicates()
    return [one | {"kind": kind} for one in placed.to_dict("records")]


def _rings(shape: shapely.Geometry, tolerance_degrees: float) -> list[Any]:
    parts = shapely.get_parts(shape.simplify(tolerance_degrees))
    return [shapely.get_coordinates(part.exterior).round(5).tolist() for part in parts]


def _surroundings(points: list[dict[str, Any]]) -> dict[str, Any]:
    """The stations' middle, its nearest town and Iran's outline, by which a wrong system shows."""
    if not points:
        return {}
    lon, lat = np.median([[one["lon"], one["lat"]] for one in points], axis=0).tolist()
    around: dict[str, Any] = {"lat": lat, "lon": lon}
    if iran_outline().distance(shapely.Point(lon, lat)) < 5:
        around["country"] = _rings(iran_outline(), 0.1)
    reach = _TOWNS_WITHIN_DEGREES
    if towns := places_within((lon - reach, lat - reach, lon + reach, lat + reach)):
        there = earth_centred_km([one.lon for one in towns], [one.lat for one in towns])
        distances_km = np.linalg.norm(there - earth_centred_km([lon], [lat]), axis=-1)
        town = towns[distances_km.argmin()]
        names = {"en": town.name, "fa": town.name_in("fa")}
        around["town"] = names | {"km": round(float(distances_km.min()))}
    return around
