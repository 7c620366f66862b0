"""A file of zones that we wrote, when it comes back: which of its columns are the user's."""

import re
from collections.abc import Iterable

import geopandas as gpd
import pandas as pd

from microzone.atlas.layers import LAYERS
from microzone.messages import Words
from microzone.publish.gis.shapefiles import short_names

# Our figures end at this column. A Shapefile shortens its name, as we do or as a GIS does.
_LAST_FIGURE = re.compile("|".join(["mapped_share", "mapped_sha", *short_names(["mapped_share"])]))
_FIGURES = (*LAYERS, "share_", "expected_share_", "design_", "description", "stations", "area_km2")
_LABELS = ("f0_kind", "f0_weak_estimate", "liquefaction_caution", "synthetic")
_AFTER = {"fid", *_LABELS, *short_names(_LABELS), *(name[:10] for name in _LABELS)}


def is_summary(columns: Iterable[str], key: str = "zone") -> bool:
    """Whether these are the columns of a summary of ours, whose names are in `key`."""
    names = list(columns)
    return key in names and any(map(_LAST_FIGURE.fullmatch, names))


def without_figures(features: gpd.GeoDataFrame, key: str) -> gpd.GeoDataFrame:
    """Drop the columns of a summary that a build writes anew."""
    names = list(features.columns)
    last = next(name for name in names if _LAST_FIGURE.fullmatch(name))
    figures = [name for name in names[: names.index(last)] if name not in (key, "geometry")]
    if last == "mapped_share":  # the names are whole, so the user's can be told among them
        figures = [name for name in figures if name.startswith(_FIGURES)]
    return features.drop(columns=[*figures, last, *_AFTER], errors="ignore")


def numbered(number: object, language: str) -> str:
    """Name a zone that we drew."""
    words = Words(language)
    return words.digits(words("zone_text_name", number=str(number)))


def with_names_matched(zones: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Renew our Persian names, since a zone that was renamed or split still has its old one."""
    english, persian = numbered("", "en"), numbered("", "fa")

    def matched(name: str, name_fa: object) -> object:
        if pd.isna(name_fa) or not re.fullmatch(rf"{persian}[\d_]+", str(name_fa)):
            return name_fa
        number = re.fullmatch(rf"{english}([\d_]+)", name)
        return numbered(number[1], "fa") if number else name

    if "name_fa" not in zones:
        return zones
    return zones.assign(name_fa=list(map(matched, zones["zone"], zones["name_fa"])))
