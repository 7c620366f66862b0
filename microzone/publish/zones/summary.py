"""A user's zones: reading them, and writing their summary as a table and a layer."""

from collections import Counter
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from microzone.atlas.captions import folder_title, layer_title
from microzone.atlas.manifest import ZONES_FILE, Manifest
from microzone.atlas.nearest import is_evidence
from microzone.errors import Gravity, InputError, warn
from microzone.geography.cad import LAYER
from microzone.geography.vectors import read_polygons
from microzone.messages import Words
from microzone.publish.gis.geojson import write_geojson
from microzone.publish.gis.vectors import (
    add_to_geopackage,
    collection_members,
    distinct_names,
    plain_features,
)
from microzone.publish.zones.zonal import zone_statistics
from microzone.tables import write_csv
from microzone.tables.text import cell_text, header_key, quoted

_NAME_HEADERS = (
    *("zone", "zonename", "name", "nameen", "نام", "district", "منطقه", "namefa"),
    *("neighbourhood", "neighborhood", "محله", "ناحیه", "shapename", "label", "title"),
)
_DIGITS = 5


def read_zones(
    path: str | Path, name_column: str | None = None, crs: str | None = None
) -> gpd.GeoDataFrame:
    """Polygons in degrees, each with its own name in `zone`, then the file's other columns."""
    features = plain_features(read_polygons(path, crs))
    table = features.drop(columns="geometry")
    column = _asked(table, name_column, path) if name_column else _evident(table, path)
    names = _texts(table[column]) if column else [str(row + 1) for row in range(len(table))]
    if unnamed := names.count(""):
        warn(
            f"{path}: {unnamed} zone(s) have no {column}, and are named by their place in it.",
            Gravity.ASSUMED,
        )
    names = [name or f"#{number}" for number, name in enumerate(names, 1)]
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        warn(
            f"{path}: {len(repeated)} name(s) repeat, such as {quoted(repeated[0])}. Each feature "
            "stays a zone, with _2, _3 and so on added. To join them, dissolve them in a GIS."
        )
    zones = features.drop(columns=[column] if column else [])
    zones.columns = distinct_names(zones.columns, {"zone"})
    zones.insert(0, "zone", distinct_names(names, set(), match_case=True))
    return zones


def _texts(column: pd.Series) -> list[str]:
    return ["" if pd.isna(cell) else cell_text(cell) for cell in column]


def _asked(table: pd.DataFrame, asked: str, path: str | Path) -> str:
    for column in sorted(table.columns, key=lambda column: column != asked):
        if header_key(column) == header_key(asked):
            return column
    raise InputError(
        f"{path} has no column {quoted(asked)}. Give --zone-name one of its columns: "
        f"{', '.join(table.columns) or 'it has none, so leave the option out'}."
    )


def _evident(table: pd.DataFrame, path: str | Path) -> str | None:
    """A usual header, or else the one column that tells the zones apart. None with no columns."""
    texts = {column: _texts(table[column]) for column in table.columns}
    filled = [column for column in texts if any(texts[column])]
    if not filled:
        return None
    usual = [name for header in _NAME_HEADERS for name in filled if header_key(name) == header]
    if filled == [LAYER]:  # all that a drawing knows
        return LAYER
    if usual:
        # In a file of neighbourhoods, `district` repeats: take the column that repeats least.
        return max(usual, key=lambda column: len(set(texts[column]) - {""}))
    unique = [column for column in filled if len(set(texts[column])) == len(table)]
    worded = [column for column in unique if table[column].dtype == "string"]
    counted = [column for column in unique if table[column].dtype == "Int64"]
    if len(candidates := worded or counted) == 1:
        return candidates[0]
    raise InputError(
        f"{path}: it is not evident which column names the zones. "
        f"Give --zone-name one of: {', '.join(filled)}."
    )


def write_zones(
    folder: Path, manifest: Manifest, zones: gpd.GeoDataFrame, stations: gpd.GeoDataFrame
) -> gpd.GeoDataFrame:
    """Write `zones.csv`, `zones.geojson` and the GeoPackage's layer, and return the summary."""
    shapes = zones.geometry.to_numpy()
    table = _rounded(zone_statistics(folder, manifest, shapes))
    counted = [is_evidence(row, manifest.layers) for row in stations.to_dict("records")]
    holders, _ = shapely.STRtree(stations.geometry.to_numpy()[counted]).query(shapes, "intersects")
    table.insert(0, "zone", zones["zone"].to_numpy())
    table.insert(len(table.columns) - 2, "stations", np.bincount(holders, minlength=len(zones)))
    about = f"{folder_title(manifest)}: each zone's mapped part. Not a value for any one site."
    if "f0" in manifest.layers:
        about += f" f0: {layer_title('f0', manifest)}."
        table["f0_kind"] = manifest.f0_kind
        table["f0_weak_estimate"] = manifest.f0_from_prior
    if manifest.liquefaction:
        table["liquefaction_caution"] = Words()("short_liquefaction")
    if manifest.synthetic:
        table["synthetic"] = True
    own = zones.drop(columns=["zone", "geometry"]).reset_index(drop=True)
    own.columns = distinct_names(own.columns, {name.lower() for name in [*table, "synthetic"]})
    table = pd.concat([table, own], axis="columns")
    write_csv(table, folder / "zones.csv")
    outlines = shapely.orient_polygons(shapely.transform(shapes, lambda xy: xy.round(7)))
    summary = gpd.GeoDataFrame(table, geometry=outlines, crs="EPSG:4326")
    write_geojson(folder / ZONES_FILE, summary, collection_members(manifest, about))
    add_to_geopackage(folder, manifest, "zones", "MultiPolygon", summary, about)
    if short := int((table["mapped_share"] < 0.99).sum()):
        warn(
            f"{short} of {len(table)} zones are not wholly on the map of {manifest.region}, "
            f"and {table['mapped_share'].eq(0).sum()} of those are off it. Their values describe "
            "the mapped part alone: see mapped_share in zones.csv."
        )
    return summary


def _rounded(table: pd.DataFrame) -> pd.DataFrame:
    for name in table.select_dtypes(float):
        if "share" in name or name.endswith(("_sigma", "_support")):
            table[name] = table[name].round(4)
        else:
            table[name] = [float(f"{value:.{_DIGITS}g}") for value in table[name]]
    return table
