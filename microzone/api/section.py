"""`microzone section`: a Vs cross-section from the stations' profiles."""

import math
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from pyproj import Geod

from microzone.api.results.profiles import SectionResult
from microzone.api.results.view import drawn_by, keeping_warnings
from microzone.errors import InputError, warn
from microzone.figures.canvas import save
from microzone.figures.maps.section import section_figure
from microzone.mapping.section import Section, Sounding, default_reach_m, interpolate_section
from microzone.site.evidence import KINDS
from microzone.stations import read_stations, stations_in_frame
from microzone.stations.boreholes.hole import Hole
from microzone.stations.columns import listed
from microzone.tables import name_key, write_csv
from microzone.tables.coordinates import parse_coordinate

End = str | tuple[float, float]  # a station's name, "LAT,LON", or the two numbers

_EARTH = Geod(ellps="WGS84")
_LEAST_LN_SIGMA = 0.1  # of a log that states no range
_LEAST_WIDTH_M = 100.0
_HEADINGS = {"grid": b"distance,depth,lat,lon,vs,", "stations": b"station,distance,offset,"}


class _Place(NamedTuple):
    label: str
    lat: float
    lon: float


@keeping_warnings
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
    first, last = _ends(start, end, stations, rows)
    azimuth, _, length_m = _EARTH.inv(first.lon, first.lat, last.lon, last.lat)
    if length_m < 1:
        raise InputError("The section's ends are one place. Give --from and --to apart.")
    rows = _beside_line(rows, first, azimuth, length_m, width_m)
    soundings = _soundings(rows, profiles)
    drawn = interpolate_section(
        soundings,
        length_m,
        depth_m or _default_depth_m(soundings),
        reach_m or default_reach_m(soundings),
    )
    if np.isnan(drawn.vs_ms).all():
        raise InputError(f"--depth {depth_m:g} is far below every profile. Give a smaller one.")
    if len(soundings) == 1:
        warn(f"Only {soundings[0].station} is near the line: the section repeats its profile.")

    synthetic = bool(stations["synthetic"].any())
    title = f"Vs from {first.label} to {last.label}"
    if from_spt := [name for name in rows["station"] if profiles[name].from_spt]:
        title += f" ({len(from_spt)} of {len(rows)} profiles inferred from SPT)"
    draw = partial(section_figure, drawn, title)
    save(draw(), files["figure"], synthetic=synthetic)
    for kind, table in (("grid", _grid(drawn, first, azimuth)), ("stations", _used(soundings))):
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
) -> tuple[_Place, _Place]:
    if start is not None and end is not None:
        return _place(start, "--from", stations), _place(end, "--to", stations)
    if start is not None or end is not None:
        raise InputError("Give both --from and --to, or neither.")
    ordered = profiled.sort_values(["lon", "lat"])
    lat, lon = ordered[["lat", "lon"]].to_numpy(float).T
    flat = lon * np.cos(np.radians(lat.mean())) + 1j * lat
    one = int(np.argmax([np.abs(flat - point).max() for point in flat]))
    west, east = (
        _Place(str(ordered["station"].iloc[at]), lat[at], lon[at])
        for at in sorted((one, int(np.abs(flat - flat[one]).argmax())))
    )
    return west, east


def _place(end: End, option: str, stations: pd.DataFrame) -> _Place:
    if isinstance(end, str):
        named = stations[stations["station"].map(name_key) == name_key(end)]
        if len(named) and name_key(end):
            return _Place(*named[["station", "lat", "lon"]].iloc[0])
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
    return _Place(f"{lat:.5f}, {lon:.5f}", lat, lon)


def _beside_line(
    rows: pd.DataFrame, first: _Place, azimuth: float, length_m: float, width_m: float | None
) -> pd.DataFrame:
    lon, lat = rows[["lon", "lat"]].to_numpy(float).T
    origin = [first.lon] * len(rows), [first.lat] * len(rows)
    bearing, _, range_m = np.array(_EARTH.inv(*origin, lon.tolist(), lat.tolist()))
    turn = np.radians(azimuth - bearing)
    along, offset = range_m * np.cos(turn), range_m * np.sin(turn)
    away = np.hypot(along - np.clip(along, 0, length_m), offset)
    width_m = width_m or max(length_m / 5, _LEAST_WIDTH_M)
    if away.min() > width_m:
        raise InputError(
            f"No profile is within {width_m:.0f} m of the line. The nearest is "
            f"{rows['station'].iloc[away.argmin()]}, {away.min():.0f} m away. Check that latitude "
            "comes first, or raise --width."
        )
    return rows.assign(_along=along, _offset=offset)[away <= width_m].sort_values("_along")


def _soundings(rows: pd.DataFrame, logs: Mapping[str, Hole]) -> list[Sounding]:
    soundings = []
    for row in rows.to_dict("records"):
        name = row["station"]
        profile = logs[name].profile
        # A half-space says nothing of how deep it goes.
        logged_m = sum(filter(math.isfinite, profile.thickness_m)) or 30.0
        constrained_m = min(_number(row, "constrained_depth", logged_m), profile.depth_m)
        least = KINDS["spt"].ln_sigma if logs[name].from_spt else _LEAST_LN_SIGMA
        ln_sigma = max(_number(row, "vs30_sigma", 0), least)
        bedrock_m = _number(row, "bedrock_depth", math.nan)
        if row.get("bedrock_depth_lower_bound") is True:
            bedrock_m = math.nan
        place = row["_along"], row["_offset"]
        soundings.append(Sounding(name, *place, profile, ln_sigma, constrained_m, bedrock_m))
    return soundings


def _number(row: Mapping[Any, Any], column: str, default: float) -> float:
    if pd.isna(cell := row.get(column)):
        return default
    number = float(pd.to_numeric(cell, errors="coerce"))
    if not 0 <= number < math.inf:
        raise InputError(f"{row['station']}: {column} is {cell!r}. Give a number, 0 or more.")
    return number


def _default_depth_m(soundings: Sequence[Sounding]) -> float:
    """Bedrock far below the profiles would squeeze them into a strip, so it is left off."""
    known_m = max(10.0, *(one.constrained_m for one in soundings))
    rock_m = [one.bedrock_m for one in soundings if one.bedrock_m <= 3 * known_m]
    return 10.0 * math.ceil(1.15 * max([known_m, *rock_m]) / 10)


def _grid(section: Section, first: _Place, azimuth: float) -> pd.DataFrame:
    along = section.distance_m
    ones = np.ones(along.size)
    lon, lat, _ = _EARTH.fwd(first.lon * ones, first.lat * ones, azimuth * ones, along)
    columns = {
        "distance": along.round(2),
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
