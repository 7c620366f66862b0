"""`microzone section`: a Vs cross-section from the stations' profiles."""

import math
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from microzone.api.results.profiles import SectionResult
from microzone.calls import public
from microzone.errors import InputError, warn
from microzone.figures.canvas import save
from microzone.figures.maps.section import section_figure
from microzone.mapping.section import (
    Section,
    Sounding,
    default_depth_m,
    default_reach_m,
    interpolate_section,
)
from microzone.mapping.section_line import Line, Place, farthest_apart, soundings_of
from microzone.stations import read_stations, stations_in_frame
from microzone.stations.columns import listed
from microzone.tables import name_key, write_csv
from microzone.tables.coordinates import parse_coordinate
from microzone.views import drawn_by

End = str | tuple[float, float]  # a station's name, "LAT,LON", or the two numbers

_HEADINGS = {"grid": b"distance,depth,lat,lon,vs,", "stations": b"station,distance,offset,"}


@public
def section(
    *tables: str | Path,
    start: End | None = None,
    end: End | None = None,
    out: str | Path = "section.png",
    width_m: float | None = None,
    depth_m: float | None = None,
    reach_m: float | None = None,
    geometry: str | Path | None = None,
    crs: str | None = None,
    columns: Mapping[str, str] | None = None,
    logs: Sequence[str | Path] = (),
    spt_relation: str | None = None,
) -> SectionResult:
    """Draw a Vs cross-section from the stations' profiles, as `microzone section` does.

    At each depth, ln Vs is found by ordinary kriging. Between places a distance d apart::

        correlation = exp(-d / (2·reach_m))

    Parameters
    ----------
    *tables
        Station tables or survey folders, with profiles.
    start
        The left end: a station's name, or a latitude and a longitude. With neither end, the line
        joins the two profiles farthest apart.
    end
        The right end.
    out
        The figure: .png, .pdf or .svg. Its grid and its stations go beside it as CSV.
    width_m
        Use the stations this near the line. The default is a fifth of its length.
    depth_m
        How deep to draw. The default goes by the profiles.
    reach_m
        How far a profile holds. The default is the stations' spacing.
    geometry
        A file of positions, joined by station name.
    crs
        The system of projected positions that state none, such as EPSG:32639.
    columns
        Our column names, each with the header that the table has for it: `{"vs30": "Velocity"}`.
    logs
        Files or folders of borehole logs, joined by the hole's name.
    spt_relation
        Vs from SPT: imai-tonouchi (the default), ohta-goto, hasancebi-ulusay or jafari.

    Returns
    -------
    SectionResult
        A named tuple of `section` (`distance_m`, `depth_m`, `vs_ms`, `ln_sigma`), `files` and
        `synthetic`. `plot()` draws it.

    Examples
    --------
    >>> import microzone
    >>> result = microzone.section("demo/survey", start="SY001", end="SY002", depth_m=60)
    >>> result.section.vs_ms.shape, result.files["grid"].name
    ((120, 201), 'section.csv')
    """
    for name, value in (("width", width_m), ("depth", depth_m), ("reach", reach_m)):
        if value is not None and not 0 < value < math.inf:
            raise InputError(f"--{name} is {value:g}. Give a number of metres above 0.")
    files = _output_files(Path(out))
    stations = read_stations(
        *tables, geometry=geometry, crs=crs, columns=columns, logs=logs, spt_relation=spt_relation
    )
    profiles = stations_in_frame(stations).holes
    if not profiles:
        raise InputError(
            f"No station in {listed([str(table) for table in tables])} has a profile. Run "
            "microzone invert first, or give borehole logs by --logs or a column called profile."
        )
    rows = pd.DataFrame(stations[stations["station"].isin(profiles)])
    line = Line(*_ends(start, end, stations, rows))
    if line.length_m < 1:
        raise InputError("The section's ends are one place. Give --from and --to apart.")
    rows = line.beside(rows, width_m)
    soundings = soundings_of(rows, profiles)
    drawn = interpolate_section(
        soundings,
        line.length_m,
        depth_m or default_depth_m(soundings),
        reach_m or default_reach_m(soundings),
    )
    if np.isnan(drawn.vs_ms).all():
        raise InputError(f"--depth {depth_m:g} is far below every profile. Give a smaller one.")
    if len(soundings) == 1:
        warn(f"Only {soundings[0].station} is near the line: the section repeats its profile.")

    synthetic = bool(stations["synthetic"].any())
    title = f"Vs from {line.start.label} to {line.end.label}"
    if from_spt := [name for name in rows["station"] if profiles[name].from_spt]:
        title += f" ({len(from_spt)} of {len(rows)} profiles inferred from SPT)"
    draw = partial(section_figure, drawn, title)
    save(draw(), files["figure"], synthetic=synthetic)
    for kind, table in (("grid", _grid(drawn, line)), ("stations", _used(soundings))):
        write_csv(table.assign(synthetic=True) if synthetic else table, files[kind])
    return drawn_by(SectionResult(drawn, files, synthetic), {"section": draw})


def _output_files(out: Path) -> dict[str, Path]:
    if out.is_dir() or not out.suffix:
        out /= "section.png"
    if out.suffix.lower() not in (".png", ".pdf", ".svg"):
        raise InputError(f"--out {out} must be a folder, or end in .png, .pdf or .svg.")
    tables = {
        "grid": out.with_suffix(".csv"),
        "stations": out.with_name(f"{out.stem}_stations.csv"),
    }
    for kind, path in tables.items():
        if path.exists() and _HEADINGS[kind] not in path.read_bytes()[:50]:
            raise InputError(f"The section would replace {path}. Give --out another name.")
    return {"figure": out} | tables


def _ends(
    start: End | None, end: End | None, stations: pd.DataFrame, profiled: pd.DataFrame
) -> tuple[Place, Place]:
    if start is not None and end is not None:
        return _place(start, "--from", stations), _place(end, "--to", stations)
    if start is not None or end is not None:
        raise InputError("Give both --from and --to, or neither.")
    return farthest_apart(profiled)


def _place(end: End, option: str, stations: pd.DataFrame) -> Place:
    if isinstance(end, str):
        named = stations[stations["station"].map(name_key) == name_key(end)]
        if len(named) and name_key(end):
            return Place(*named[["station", "lat", "lon"]].iloc[0])
    parts: Sequence[str | float] = end.split(",") if isinstance(end, str) else end
    if len(parts) != 2:
        raise InputError(
            f"{option} {end} is neither LAT LON nor one of the stations: "
            f"{listed(stations['station'].tolist())}."
        )
    try:
        lat, lon = parse_coordinate(parts[0], "lat"), parse_coordinate(parts[1], "lon")
    except InputError as error:
        raise InputError(f"{option}: {error}") from None
    return Place(f"{lat:.5f}, {lon:.5f}", lat, lon)


def _grid(section: Section, line: Line) -> pd.DataFrame:
    lon, lat = line.at(section.distance_m)
    columns = {
        "distance": section.distance_m.round(2),
        "depth": section.depth_m[:, None].round(3),
        "lat": lat.round(6),
        "lon": lon.round(6),
        "vs": section.vs_ms.round(1),
        "vs_sigma": section.ln_sigma.round(3),
        "constrained": section.nearest_m <= section.reach_m,
        "bedrock_depth": section.bedrock_m.round(1),
    }
    shape = section.vs_ms.shape
    return pd.DataFrame({k: np.broadcast_to(v, shape).T.ravel() for k, v in columns.items()})


def _used(soundings: Sequence[Sounding]) -> pd.DataFrame:
    return pd.DataFrame(
        [(s.station, s.distance_m, s.offset_m, s.constrained_m, s.bedrock_m) for s in soundings],
        columns=["station", "distance", "offset", "constrained_depth", "bedrock_depth"],
    ).round(1)
