"""A GIS layer by itself: a boundary, geology, zones, districts, faults, or a table of points."""

import re
from collections.abc import Callable, Sequence

import geopandas as gpd
import pandas as pd
import shapely

from microzone.errors import InputError, UnknownCrsError
from microzone.geography.footprint import Footprint
from microzone.geography.vectors import read_placed_polygons, read_placed_vector
from microzone.publish.zones.given_back import is_summary
from microzone.study.project.stock.found import STAND_IN_CRS, Found
from microzone.study.project.stock.tabular import examine_table
from microzone.tables.text import fold, header_key, quoted
from microzone.views import counted

VECTOR_ROLES = ("boundary", "geology", "zones", "districts", "faults", "overlay")
AREA_ROLES = VECTOR_ROLES[:4]
_MOST_BYTES = 300_000_000
_MOST_COLUMNS_OFFERED = 4
_UNIT_HEADER = re.compile(r"geo\w*unit|geolog|^(map)?unit|formation|litho|سازند|^واحد|زمینشناس")
_UNIT_SYMBOL = re.compile(r"Q[a-z]{0,3}\d?[a-z]?|(Pl|Ng|Pg|Ol|Ku|Kl|Js|Tr)[A-Za-z]{0,3}\d?")
_ROCKS = re.compile(r"alluvi|(lime|sand|silt)stone|conglomerate|\b(marl|shale|tuff)\b|ابرفت|سازند")
_DISTRICT = re.compile(r"district|neighbou?rhood|borough|\bward\b|منطقه(?! مطالع| مورد)|محله|ناحیه")
_FAULT = re.compile(r"fault|گسل|thrust|slip|\bdip\b|dextral|sinistral")
_NAME_HEADERS = ("name", "نام", "nameen", "namefa", "label", "title")


def examine_vector(found: Found, crs: str | None) -> None:
    """Read a layer, and tell its role from its shapes and attributes."""
    wanted = found.given.role
    if found.path.stat().st_size > _MOST_BYTES and not wanted and found.layer is None:
        raise InputError("It is too large to look into. If it is needed, give it a role.")
    found.crs = found.given.crs or crs
    try:
        features = features_of(found)
    except UnknownCrsError:
        if found.given.crs:
            raise
        found.crs, found.lacks_crs = STAND_IN_CRS, True
        features = features_of(found)
    dimensions = shapely.get_dimensions(features.geometry.to_numpy())
    has_points = (dimensions == 0).sum() > (dimensions > 0).sum()
    if wanted not in VECTOR_ROLES and (wanted or has_points):
        found.lacks_crs = False
        examine_table(found, crs)
        return
    if wanted in ("faults", "overlay") or not (wanted or (dimensions == 2).any()):
        _take_lines(found, features)
    elif (dimensions == 2).any():
        _take_areas(found, features[dimensions == 2])
    else:
        raise InputError(f'It has no polygons, which the role "{wanted}" needs.')


def features_of(found: Found) -> gpd.GeoDataFrame:
    """Read a layer in degrees. A drawing's closed lines are areas, unless they are to be drawn."""
    features, footprint = read_placed_vector(found.path, found.crs, found.layer)
    may_be_areas = found.path.suffix.lower() == ".dxf" and found.given.role in ("", *AREA_ROLES)
    if may_be_areas and shapely.is_closed(features.geometry.to_numpy()).any():
        features = read_placed_polygons(found.path, found.crs)[0]
    refuse_another_system(found, footprint)
    if footprint.stated and footprint.crs.is_projected and (code := footprint.crs.to_epsg()):
        found.stated_crs = f"EPSG:{code}"
    return features


def refuse_another_system(found: Found, footprint: Footprint) -> None:
    """The readers follow a file's own system, so another in study.toml would do nothing."""
    if found.given.crs and footprint.stated and not footprint.crs.equals(found.given.crs):
        raise InputError(
            f"It states {footprint.crs.name}, and study.toml gives it {found.given.crs}. Take that "
            "out, or assign the right system in a GIS."
        )


def _take_lines(found: Found, features: gpd.GeoDataFrame) -> None:
    """No shape tells faults from other lines, so here a file's name has a say."""
    found.content, found.attribute = features, found.given.attribute
    table = _texts(features)
    words = " ".join([found.name.rpartition("/")[2], *table, *table.head(200).to_numpy().flat])
    role = found.given.role or ("faults" if _FAULT.search(fold(words)) else "")
    if role == "faults" and not (shapely.get_dimensions(features.geometry.to_numpy()) == 1).any():
        raise InputError(
            'It has no lines, which faults need. To draw it, give it the role "overlay".'
        )
    if role:
        found.take(role, counted(len(features), "fault line" if role == "faults" else "shape"))
    else:
        found.refuse(
            f"Nothing says that its {counted(len(features), 'line')} are faults. To draw them, "
            'give it the role "faults" or "overlay". A boundary must be a polygon.'
        )


def _take_areas(found: Found, features: gpd.GeoDataFrame) -> None:
    found.content, table = features, _texts(features)
    units, districts = _unit_columns(table), _district_columns(table)
    role = found.given.role
    if role == "zones" or (not role and is_summary(features.columns)):
        found.attribute = found.given.attribute
        found.take("zones", counted(len(features), "zone"))
        return
    if not role and is_summary(features.columns, "district"):
        role = "districts"
    elif not role and len(features) == 1:
        role = "geology" if units else "boundary"
    elif not role and bool(units) != bool(districts):
        role = "geology" if units else "districts"
    held = counted(len(features), "polygon")
    found.take(role or "districts", held)
    likely = {"geology": units, "districts": districts}
    if role == "boundary":
        return
    if found.given.attribute:
        known = {header_key(header): header for header in table}
        if header_key(found.given.attribute) not in known:
            raise InputError(
                f"It has no column {quoted(found.given.attribute)}. Set its attribute in "
                f"study.toml to one of: {', '.join(table)}."
            )
        likely = {one: [known[header_key(found.given.attribute)]] for one in likely}
    columns = {one: _distinct(table, likely[one] or _naming_columns(table, one)) for one in likely}
    if role == "geology" and not columns[role]:
        raise InputError("It has no column that names its units. Add one in a GIS.")
    if role == "districts" or (role and len(columns[role]) == 1):
        found.attribute = next(iter(columns[role]), "")
        if role == "districts" and not found.attribute:
            found.attribute = next(iter(table), "")
        return
    answers = [
        (f"{one} by {quoted(column)}", found.as_role(one, attribute=column))
        for one in ([role] if role else columns)
        for column in columns[one][: _MOST_COLUMNS_OFFERED if one == "geology" else 1]
    ]
    if role:
        found.ask("column", f"Which column of {found.name} names its geological units?", answers)
        return
    if not columns["districts"]:
        answers.append(("districts", found.as_role("districts")))
    answers += [("the boundary", found.as_role("boundary")), ("none", found.as_role("ignore"))]
    found.is_doubtful = True
    text = f"Are the {held} of {found.name} geology, districts or the area to map?"
    found.ask("role", text, answers)


def _texts(features: gpd.GeoDataFrame) -> pd.DataFrame:
    """The attributes that are filled, as text."""
    table = pd.DataFrame(features.drop(columns=features.geometry.name)).dropna(axis=1, how="all")
    return table.astype(object).where(table.notna(), "").astype(str).rename(columns=str)


def _share(column: pd.Series, fits: Callable[[str], object]) -> float:
    return float(column.head(500).map(fits).astype(bool).mean())


def _unit_columns(table: pd.DataFrame) -> list[str]:
    """By their headers, or else by symbols such as Qt1, or else by the names of rocks."""
    return (
        [one for one in table if _UNIT_HEADER.search(header_key(one))]
        or [one for one in table if _share(table[one], _UNIT_SYMBOL.fullmatch) > 0.5]
        or [one for one in table if _share(table[one].map(fold), _ROCKS.search) >= 0.5]
    )


def _district_columns(table: pd.DataFrame) -> list[str]:
    """The one that tells most polygons apart comes first."""
    found = [
        one
        for one in table
        if _DISTRICT.search(fold(one)) or _share(table[one].map(fold), _DISTRICT.search) > 0.5
    ]
    return sorted(found, key=lambda one: -table[one].nunique())


def _naming_columns(table: pd.DataFrame, role: str) -> list[str]:
    """The columns that are no measures, the likeliest first."""
    names = [one for one in table if not table[one].str.fullmatch(r"-?\d+\.\d*[1-9]\d*").any()]
    varying = [one for one in names if table[one].nunique() > 1] or names

    def rank(one: str) -> tuple[bool, bool, int]:
        is_number = bool(table[one].str.fullmatch(r"[\d.]*").all())
        apart = -table[one].nunique() if role == "districts" else 0
        return header_key(one) not in _NAME_HEADERS, is_number, apart

    return sorted(varying, key=rank)


def _distinct(table: pd.DataFrame, columns: Sequence[str]) -> list[str]:
    """Columns that part the polygons alike, as a code and its description do, count once."""
    partings: dict[bytes, str] = {}
    for one in columns:
        partings.setdefault(pd.factorize(table[one])[0].tobytes(), one)
    return list(partings.values())
