"""Latitude and longitude on WGS 84, from whatever a table gives its positions in."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from microzone.errors import InputError, UnknownCrsError, warn
from microzone.numeric import Array
from microzone.tables.coordinates import AXIS_NAME, LIMIT_DEG, Axis, parse_angle
from microzone.tables.headers import Column, quoted_headers
from microzone.tables.numerals import NumberReader, reversed_slash_hint
from microzone.tables.sheet import Sheet
from microzone.tables.slips import Fault
from microzone.tables.text import cell_text, fold, header_key, quoted
from microzone.tables.values import SENTINELS
from microzone.tables.wording import worded

_BANDS = "cdefghjklmnpqrstuvwx"
_BAND_HEIGHT_DEG = 8
_KM_PER_DEGREE = 111.2
_ONE_CITY_M = 100_000
_NEAR_ZONES = 4  # Iran spans four, and a district's number is seldom so near to theirs
_ZONE = re.compile(r"(?:utm)? ?(?:zone)? ?(\d\d?) ?(north|south|[c-hj-np-x])?")
_SYSTEM_HEADERS = ("epsg", "epsgcode", "crs", "srid", "srs")
_EPSG = re.compile(r"(?:epsg ?:? ?)?(\d{4,5})")
_GIVE_CRS = "Give their system with --crs; for Tehran (UTM zone 39 north) it is --crs EPSG:32639."
_CHECK_CRS = "Check --crs, and that the two coordinates are not swapped."


@dataclass(frozen=True)
class _Pairs:
    """The coordinates as written, and their columns if they have any: x first."""

    x: Array
    y: Array
    columns: list[Column]
    numbers: NumberReader

    @property
    def present(self) -> Any:
        return ~np.isnan(self.x) & ~np.isnan(self.y)

    def drop(self, wrong: Any, problem: str, fault: Fault = "no_position") -> None:
        """Blank the `wrong` pairs if they pass for slips, and else raise `problem`."""
        if not wrong.any():
            return
        sheet, columns = self.numbers.sheet, sorted(self.columns, key=lambda one: one.index)
        cells = [sheet.columns[one.index] for one in columns] or [self.x, self.y]
        bad = {
            row: ", ".join(filter(None, (cell_text(own[row]) for own in cells)))
            for row in np.flatnonzero(wrong).tolist()
        }
        header = ", ".join(one.header for one in columns) or "geometry"
        if not self.numbers.forgives(header, bad, int(np.sum(self.present & ~wrong)), fault):
            raise InputError(f"{sheet.at_all(wrong)}: {problem}")
        self.x[wrong] = self.y[wrong] = np.nan

    def only_present(self, degrees: Array) -> Array:
        return np.where(self.present, degrees, np.nan)


def read_positions(
    found: Mapping[str, Column], numbers: NumberReader, crs: str | None
) -> tuple[Array, Array, list[str]] | None:
    """Latitudes, longitudes and the fields that gave them. None if the table has no positions."""
    sheet, given = numbers.sheet, _parse_crs(crs)
    used = next((pair for pair in (["lon", "lat"], ["x", "y"]) if set(pair) <= set(found)), [])
    if used:
        in_degrees = used[0] == "lon"
        y = _coordinates(found[used[1]], "lat", numbers, in_degrees)
        x = _coordinates(found[used[0]], "lon", numbers, in_degrees)
    elif sheet.points is not None:
        x, y, in_degrees = sheet.points.x.copy(), sheet.points.y.copy(), False
        given = _parse_crs(sheet.points.crs) or given
    else:
        return None
    pairs = _Pairs(x, y, [found[name] for name in used], numbers)
    unread = np.isin(sheet.rows, [slip.row for slip in numbers.slips])
    x[unread] = y[unread] = np.nan
    pairs.drop(np.isnan(x) != np.isnan(y), "one coordinate is missing. Give both.", "unpaired")
    pairs.drop(
        (x == 0) & (y == 0),
        "the position is 0, 0, as a GPS leaves it without a fix. Give the true position, or "
        "remove the row.",
    )
    size = np.maximum(np.abs(x), np.abs(y))[~np.isnan(x)]
    if not size.size:
        return y, x, used
    in_metres = np.median(size) > 1000 or any(
        found[name].unit in ("m", "km", "ft") for name in used
    )
    if (
        given
        and in_metres
        and "utm_zone" in found
        and _zones_overrule(pairs, found["utm_zone"], given)
    ):
        given = None
    if given and given.is_projected and (in_metres or not in_degrees):
        if size.max() <= 180 and not in_metres:
            raise InputError(worded("table_in_degrees", name=sheet.name, crs=given.name))
        _refuse_other_systems(pairs, given)
        lat, lon = _reproject(x, y, given)
        pairs.drop(pairs.present & ~_in_area(lat, lon, given), _outside(given))
    elif in_metres and given is None and "utm_zone" in found:
        lat, lon = _from_zones(pairs, found["utm_zone"])
        used = [*used, "utm_zone"]
    elif in_metres:
        raise UnknownCrsError(worded("table_in_metres", name=sheet.name))
    else:
        _check_degrees(pairs)
        if used and not in_degrees and given is None:
            headers = {axis: quoted(found[axis].header) for axis in "xy"}
            warn(worded("table_xy_degrees", name=sheet.name, **headers))
        lat, lon = _reproject(x, y, given) if given and given.is_geographic else (y, x)
    return pairs.only_present(lat), pairs.only_present(lon), used


def no_position_columns(sheet: Sheet, takes_choices: bool) -> InputError:
    """Make the refusal of a table in which nothing places the rows."""
    code = "table_choose_positions" if takes_choices else "table_no_positions"
    return InputError(worded(code, name=sheet.name, headers=quoted_headers(sheet.headers)))


def polygon_areas_km2(sheet: Sheet, crs: str | None) -> Array | None:
    """The area of each row that is a polygon. None if there is no such row."""
    if (points := sheet.points) is None or points.area is None or np.isnan(points.area).all():
        return None
    given = _parse_crs(points.crs) or _parse_crs(crs)
    if given and given.is_projected:
        return points.area * (given.axis_info[0].unit_conversion_factor / 1000) ** 2
    if np.nanmax(np.abs(points.y)) > LIMIT_DEG["lat"]:
        return points.area / 1e6
    return points.area * _KM_PER_DEGREE**2 * np.cos(np.radians(points.y))


def _parse_crs(crs: Any) -> CRS | None:
    if crs is None:
        return None
    try:
        parsed = CRS.from_user_input(crs)
    except ProjError:
        parsed = None
    if parsed is None or not (parsed.is_projected or parsed.is_geographic):
        raise InputError(f"{quoted(crs)} is not a known map coordinate system. {_GIVE_CRS}")
    return parsed


def _coordinates(column: Column, axis: Axis, numbers: NumberReader, in_degrees: bool) -> Array:
    values = numbers.read(
        column.index,
        lambda values: (
            bool(np.all(np.abs(values) <= LIMIT_DEG[axis]))
            or (not in_degrees and column.unit == "m")
        ),
        lambda text: parse_angle(text, axis),
    )
    missing = np.isin(values, SENTINELS)
    for row in np.flatnonzero(missing).tolist():
        numbers.note_marker(column.index, numbers.sheet.columns[column.index][row])
    values = np.where(missing, np.nan, values)
    if re.fullmatch(r"(°|deg)? ?(w|west|s|south)", column.unit) and not np.any(values < 0):
        return -values
    return values * 1000 if column.unit == "km" else values


def _reproject(x: Array, y: Array, crs: CRS) -> tuple[Array, Array]:
    try:
        transformer = Transformer.from_crs(crs, 4326, always_xy=True)
    except ProjError:
        raise InputError(f"{crs.name} cannot be brought to WGS 84. {_GIVE_CRS}") from None
    # Lists, because pyproj takes an array of one value for a scalar.
    lon, lat = transformer.transform(x.tolist(), y.tolist())
    return np.where(np.isnan(x), np.nan, lat), np.where(np.isnan(x), np.nan, lon)


def _in_area(lat: Array, lon: Array, crs: CRS) -> Any:
    inside = np.isfinite(lat) & np.isfinite(lon)
    if area := crs.area_of_use:
        # Generous, since one UTM zone is often stretched over all of Iran.
        margin_deg = 12
        width = (area.east - area.west) % 360 or 360
        with np.errstate(invalid="ignore"):
            inside &= (lon - area.west + margin_deg) % 360 <= width + 2 * margin_deg
        inside &= (lat >= area.south - margin_deg) & (lat <= area.north + margin_deg)
    return inside


def _outside(crs: CRS) -> str:
    return f"the position is far outside the area of {crs.name}. {_CHECK_CRS}"


def _check_degrees(pairs: _Pairs) -> None:
    lat, lon, columns, sheet = pairs.y, pairs.x, pairs.columns, pairs.numbers.sheet
    for axis, values, place in (("lat", lat, 1), ("lon", lon, 0)):
        limit = LIMIT_DEG[axis]
        cells = sheet.columns[columns[place].index] if columns else values
        wrong = np.abs(values) > limit
        if not wrong.any():
            wrong = _reversed_in_range(cells, values)
        if not wrong.any():
            continue
        # One reversed slash puts in doubt all the others, which may still be possible values.
        for cell in (cells[row] for row in np.flatnonzero(wrong).tolist()):
            if hint := reversed_slash_hint(cell, lambda value: bool(value[0] <= 180)):
                raise InputError(
                    f"{sheet.at_all(wrong)}: {quoted(cell)} is no {AXIS_NAME[axis]}. {hint}"
                )
        remedy = f"Give degrees from -{limit:g} to {limit:g}, or --crs for metres."
        if np.nanmax(np.abs(lon)) <= 90 and np.nanmedian(np.abs(lat)) > 90:
            remedy = "Latitude and longitude look swapped: exchange the two headers."
        cell = cells[int(np.argmax(wrong))]
        pairs.drop(wrong, f"{quoted(cell)} is no {AXIS_NAME[axis]}. {remedy}")


def _reversed_in_range(cells: Any, values: Array) -> Any:
    """Cells such as 81/35, 7/35, 66/35: all over the globe as written, one town if reversed."""
    endings = {fold(cell_text(cell)).partition("/")[2] for cell in cells[:200]}
    present = ~np.isnan(values)
    one_ending = len(endings) == 1 and endings.pop().strip("0").isdigit()
    return present & (one_ending and present.sum() >= 3 and np.ptp(values[present]) > 5)


def _zone_texts(sheet: Sheet, column: Column) -> Any:
    return np.array([fold(cell_text(cell))[:20] for cell in sheet.columns[column.index]])


def _is_south(band: str) -> bool:
    return band == "south" or (len(band) == 1 and band < "n")


def _zones_overrule(pairs: _Pairs, column: Column, given: CRS) -> bool:
    """Whether the table names UTM zones other than `given`. A column that may do so is refused.

    A column called zone may also hold districts, as 3 or 12C, which say nothing of the system.
    """
    sheet, own = pairs.numbers.sheet, given.utm_zone
    is_named_utm = "utm" in column.header.lower()
    certain, doubtful = [], []
    for zone in np.unique(_zone_texts(sheet, column)[pairs.present]).tolist():
        match = _ZONE.fullmatch(zone)
        if not match or not 1 <= int(match[1]) <= 60:
            continue
        number, band = int(match[1]), match[2] or ""
        apart = abs(number - int(own[:-1])) if own else 60
        # 39S is a band of Iran, and also how many write the southern hemisphere.
        agrees = band in ("", "s") or _is_south(band) == str(own).endswith("S")
        if apart == 0 and agrees:
            continue
        is_near = apart <= _NEAR_ZONES
        if is_named_utm or "utm" in zone or band in ("n", "north", "south") or (band and is_near):
            certain.append(zone)
        elif is_near:
            doubtful.append(zone)
    named = {"name": sheet.name, "header": quoted(column.header), "crs": given.name}
    if certain:
        warn(worded("table_own_zones", **named))
    elif doubtful:
        raise InputError(worded("table_zone_conflict", zones=", ".join(doubtful[:5]), **named))
    return bool(certain)


def _refuse_other_systems(pairs: _Pairs, given: CRS) -> None:
    """A row that names its own system must not be read in another."""
    sheet = pairs.numbers.sheet
    for header, cells in zip(sheet.headers, sheet.columns, strict=False):
        if header_key(header) not in _SYSTEM_HEADERS:
            continue
        texts = {fold(cell_text(cells[row])) for row in np.flatnonzero(pairs.present).tolist()}
        codes = {int(match[1]) for match in map(_EPSG.fullmatch, texts) if match}
        if others := sorted(codes - {given.to_epsg() or 0}):
            named = {"name": sheet.name, "header": quoted(header), "crs": given.name}
            raise InputError(worded("table_other_system", epsg=str(others[0]), **named))


def _from_zones(pairs: _Pairs, column: Column) -> tuple[Array, Array]:
    x, y, sheet = pairs.x, pairs.y, pairs.numbers.sheet
    pairs = replace(pairs, columns=[*pairs.columns, column])
    zones, named = _zone_texts(sheet, column), {"name": sheet.name, "header": quoted(column.header)}
    lat, lon = np.full(len(x), np.nan), np.full(len(x), np.nan)
    distinct = np.unique(zones[~np.isnan(x)])
    # Across a true boundary of zones, the easting jumps by hundreds of kilometres.
    together = max(np.nanmax(axis) - np.nanmin(axis) for axis in (x, y)) < _ONE_CITY_M
    if len(distinct) > 1 and together and all(map(str.isdigit, distinct)):
        listed = ", ".join(distinct[:5])
        raise UnknownCrsError(worded("table_zone_or_district", zones=listed, **named))
    matches = {zone: _ZONE.fullmatch(zone) for zone in distinct}
    known = {zone: match for zone, match in matches.items() if match and 1 <= int(match[1]) <= 60}
    unknown = pairs.present & ~np.isin(zones, list(known))
    if (
        not known and pairs.numbers.forgives_all
    ):  # the table lacks its system, and no row is at fault
        raise UnknownCrsError(worded("table_in_metres", name=sheet.name))
    pairs.drop(
        unknown,
        f"{quoted(zones[np.argmax(unknown)])} is no UTM zone, and the coordinates look like "
        f"metres. Write the zone as in 39N. Or: {_GIVE_CRS}",
    )
    for zone, match in known.items():
        rows = (zones == zone) & pairs.present
        band = match[2] or ""
        crs = CRS.from_epsg((32700 if _is_south(band) else 32600) + int(match[1]))
        lat[rows], lon[rows] = _reproject(x[rows], y[rows], crs)
        pairs.drop(rows & ~_in_area(lat, lon, crs), _outside(crs))
        rows &= pairs.present
        if not band and rows.any():
            near = {"lat": f"{lat[rows][0]:.0f}", "lon": f"{lon[rows][0]:.0f}"}
            warn(worded("table_bare_zone", zone=str(zone), crs=crs.name, **near, **named))
        # N is far more often "north" than the band at the equator.
        elif len(band) == 1 and band != "n":
            middle = -80 + _BAND_HEIGHT_DEG * (_BANDS.index(band) + 0.5)
            pairs.drop(
                rows & (np.abs(lat - middle) > _BAND_HEIGHT_DEG * 1.1),
                f"the northing is not in latitude band {band.upper()}, which lies around "
                f"{middle:g}°. Write the zone as '{match[1]} north' or '{match[1]} south', or "
                "give --crs.",
            )
    return lat, lon
