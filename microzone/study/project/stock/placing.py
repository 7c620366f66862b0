"""Where each piece of evidence is, and so which tables of positions the study needs."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import PurePosixPath

import numpy as np
import pandas as pd

from microzone.errors import InputError, Problem
from microzone.stations.site_table import SiteTable
from microzone.study.project.decisions import Decisions
from microzone.study.project.roles import OTHER, Answer
from microzone.study.project.stock.found import (
    SAME_PLACE_DEGREES,
    Found,
    ask_of_all,
    ask_which,
    having,
    name_stations,
)
from microzone.study.project.stock.joining import PEAKS, has_result, partners_of
from microzone.study.project.stock.reading import named_site_table
from microzone.study.project.stock.recorded import (
    Placed,
    ask_if_numbers_pair,
    drop_curves_of_recordings,
    place_recorded,
    unplaced_repeats,
)
from microzone.study.project.stock.surroundings import drop_distant_earthquakes, drop_distant_layers
from microzone.study.settings import HvsrSettings
from microzone.tables import name_key
from microzone.views import counted


def place_everything(
    files: Sequence[Found], decisions: Decisions, hvsr: HvsrSettings
) -> list[Problem]:
    """Give the evidence its positions, and each table of positions the role of what it places.

    Returns what is to be said of the recordings that have none.
    """
    named = None
    with suppress(InputError):  # the step says why
        named = named_site_table(hvsr, decisions.settings.crs)
    drop_curves_of_recordings(files)
    sites = _recorded(files, named)
    for curve in having(files, "curve"):
        if curve.is_doubtful and not curve.given.role and not len(curve.points):
            curve.refuse(
                'Nothing says what its columns are. If it is H/V, give it the role "curve".'
            )
    corrected = _corrected_names(files, decisions)
    lenders = _place_holes(files, sites, corrected, decisions.sets("build", "geometry"))
    lenders += _place_profiles(files)
    drop_distant_layers(files)
    drop_distant_earthquakes(files)
    if any(not one.is_used for site in sites for one in site.files):
        sites = _recorded(files, named)
    _settle_tables(files, sites, lenders)
    is_placed = [len(one.points) for one in files if one.is_evidence]
    if not (any(is_placed) or corrected or hvsr.geometry):
        _ask_for_a_table(having(files, "recording", "curve"))
    return unplaced_repeats(sites, corrected)


def _recorded(files: Sequence[Found], named: SiteTable | None) -> list[Placed]:
    """Place the sites, and note on each file where its sites are."""
    try:
        sites = place_recorded(files, named)
    except InputError:  # the table of [hvsr] does not fit, which the step will say
        return []
    points: dict[Found, list[tuple[float, float]]] = {}
    for site in (site for site in sites if "lat" in site.facts):
        for found in site.files:
            points.setdefault(found, []).append(site.point)
            found.placed_by = site.table
            found.synthetic |= bool(site.facts.get("synthetic"))
    for found, own in points.items():
        found.points = np.array(own, float)
    return sites


def _corrected_names(files: Sequence[Found], decisions: Decisions) -> list[str]:
    """The stations that a correction places."""
    names = [name for name, one in decisions.stations.items() if one.lat is not None]
    for table in having(files, "corrections"):
        names += list(table.rows.dropna(subset="lat")["station"])
    return names


def _place_holes(
    files: Sequence[Found], sites: Sequence[Placed], corrected: list[str], has_geometry: bool
) -> list[Found]:
    """Find the positions of the logs and results that have none. Give the tables that lend them."""
    tables = having(files, "logs", "stations")
    known = [name for one in tables for name in _placed_rows(one)["station"]] + corrected
    recorded = pd.Series([name for site in sites for name in site.names], dtype=object)
    stations = pd.Series([site.names[0] for site in sites], dtype=object)
    lenders: list[Found] = []
    for found in [*tables, *(one for one in having(files, OTHER) if len(one.rows))]:
        rows = found.rows[found.rows["lat"].isna()]
        wanting = rows["station"][partners_of(rows["station"], pd.Series(known)).isna()]
        own = _lenders_to(wanting, having(files, "positions"))
        lenders += own
        if own or len(wanting) < len(found.rows) or found.role == OTHER or has_geometry:
            continue
        if partners_of(wanting, recorded).notna().all() and not has_result(rows, PEAKS).any():
            found.refuse("It has the peaks of recordings that the study processes itself.")
        elif partners_of(wanting, stations).isna().all():
            found.refuse(
                f"It holds {found.holds}, but no position, and no other table places a name such "
                f"as {rows['station'].iloc[0]}. Add lat and lon, or a table of names and positions."
            )
    return lenders


def _placed_rows(found: Found) -> pd.DataFrame:
    return found.rows.dropna(subset=["station", "lat"])


def _lenders_to(names: pd.Series, tables: Sequence[Found]) -> list[Found]:
    """The tables that place any of these names. Two that differ are a question."""
    places: dict[object, tuple[Found, np.ndarray]] = {}
    lenders: list[Found] = []
    for table in tables:
        rows = _placed_rows(table)
        points = dict(
            zip(rows["station"].map(name_key), rows[["lon", "lat"]].to_numpy(), strict=True)
        )
        for label, key in partners_of(names, rows["station"]).dropna().items():
            first, point = places.setdefault(label, (table, points[key]))
            if first is table and table not in lenders:
                lenders.append(table)
            if np.abs(point - points[key]).max() > SAME_PLACE_DEGREES and not table.questions:
                lenders.append(table)
                ask_which([first, table], "stations", f"give {names[label]} different positions")
    return lenders


def _place_profiles(files: Sequence[Found]) -> list[Found]:
    """Place each dispersion curve and each array in local metres, or ask. Give the lenders."""
    name_stations(having(files, "dispersion"), also=having(files, "sensors"))
    stations: dict[str, list[Found]] = {}
    for found in having(files, "sensors", "dispersion", "array"):
        stations.setdefault(found.station, []).append(found)
    lenders = []
    for station, own in stations.items():
        first = min(own, key=lambda one: one.role == "array")
        if given := next((one.given.position for one in own if one.given.position), None):
            first.points = np.array([given[::-1]], float)
        elif any(len(one.points) for one in own):
            if first.role == "dispersion" and len(first.points):
                first.position = first.points[0, ::-1].round(7).tolist()
        elif lender := _lend_a_position(first, having(files, "positions", "stations", "logs")):
            lenders.append(lender)
        else:
            ignored = {one.name: one.as_role("ignore") for one in own}
            text = (
                f"Where was {station} measured? Under [study.files], write its latitude and "
                f'longitude, as in "{first.name}" = {{ role = "{first.role}", position = [36.47, '
                f"52.35] }}. Or add a table that places {station}."
            )
            ask_of_all(own, "position", text, [Answer("leaving it out", files=ignored)])
    return lenders


def _lend_a_position(found: Found, tables: Sequence[Found]) -> Found | None:
    """A table may call it by its station, its file or its folder."""
    path = PurePosixPath(found.name)
    for name in filter(None, (found.station, found.name, path.name, path.stem, path.parent.name)):
        for table in tables:
            rows = table.rows.dropna(subset="lat")
            texts = rows.map(lambda cell: name_key(cell) if isinstance(cell, str) else "")
            key = partners_of(pd.Series([name]), rows["station"])[0]
            named = rows[(texts == name_key(name)).any(axis=1) | (texts["station"] == key)]
            if len(places := named[["lat", "lon"]].drop_duplicates()) == 1:
                found.position = places.iloc[0].round(7).tolist()
                found.points, found.placed_by = np.array([found.position[::-1]]), table
                found.synthetic |= table.synthetic
                return table
    return None


def _settle_tables(files: Sequence[Found], sites: Sequence[Placed], lenders: list[Found]) -> None:
    """A table of positions alone takes the role of what it places, given either of the two."""
    placing = {site.table for site in sites}
    for table in having(files, "positions", "stations", "logs"):
        places, lends = table in placing, table in lenders
        if table.role != "positions":
            if table.given.role == "positions" and table.role == "stations" and places:
                table.role, table.also = "positions", ["stations"] if lends else []
            elif places:
                table.also = ["positions"]
        elif places:
            table.also = ["stations"] if lends else []
        elif lends:
            table.role = "stations"
        elif any(question.kind in ("role", "column") for question in table.questions):
            continue
        elif _repeats_holes(table, files):
            reason = "It has no result that is known, and its holes have their own positions."
            table.refuse(table.why_idle or reason)
        elif not ask_if_numbers_pair(table, files):
            table.refuse(table.why_idle or _why_unneeded(table))


def _repeats_holes(table: Found, files: Sequence[Found]) -> bool:
    names = [name for one in having(files, "logs", "stations") for name in one.rows["station"]]
    return bool(partners_of(table.rows["station"], pd.Series(names)).notna().all())


def _why_unneeded(table: Found) -> str:
    return (
        f"It has {counted(len(table.points), 'position')}, of no recording, curve or hole that "
        "needs one, and it has no result that is known. Check its names, or give "
        "--column vs30=HEADER or the like in study.toml."
    )


def _ask_for_a_table(recorded: Sequence[Found]) -> None:
    if recorded and not any(one.questions for one in recorded):
        text = (
            f"Where were the {counted(len(recorded), 'recording')} and curves made, such as "
            f"{recorded[0].name}? Add a table with each one's code or file name, lat and lon. If "
            "there is one, --plan says why it is not used."
        )
        ask_of_all(recorded, "position", text, [])
