"""Zones and districts: reading the user's, and writing their summary as a table and a layer."""

from collections import Counter
from contextlib import suppress
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from microzone.atlas.captions import folder_title, layer_title
from microzone.atlas.manifest import Manifest
from microzone.atlas.nearest import is_evidence
from microzone.errors import Gravity, InputError, warn
from microzone.geography.cad import LAYER
from microzone.geography.vectors import layer_names, read_placed_polygons
from microzone.messages import Words
from microzone.publish.gis.geojson import write_geojson
from microzone.publish.gis.vectors import (
    add_to_geopackage,
    collection_members,
    distinct_names,
    plain_features,
)
from microzone.publish.zones.given_back import (
    is_summary,
    numbered,
    with_names_matched,
    without_figures,
)
from microzone.publish.zones.reading import AUTO, SPECTRA_FILE, holes_within, softest_first
from microzone.publish.zones.spectra import design_columns, spectra_table, zone_spectra
from microzone.publish.zones.wording import ground_sentence
from microzone.publish.zones.zonal import zone_statistics
from microzone.tables import write_csv
from microzone.tables.text import cell_text, header_key, quoted

_NAME_HEADERS = (
    *("zone", "zonename", "name", "nameen", "نام", "district", "منطقه", "namefa"),
    *("neighbourhood", "neighborhood", "محله", "ناحیه", "shapename", "label", "title"),
)
_DIGITS = 5


def read_zones(
    path: str | Path, name_column: str | None = None, crs: str | None = None, key: str = "zone"
) -> gpd.GeoDataFrame:
    """Polygons in degrees, each with its own name in `zone`, then the file's other columns.

    `key` is zone or district. A summary that we wrote comes without our figures.
    """
    features = plain_features(read_placed_polygons(Path(path), crs, _layer(Path(path), key))[0])
    ours = next((one for one in ("zone", "district") if is_summary(features.columns, one)), None)
    if ours:
        features, name_column = without_figures(features, ours), name_column or ours
    table = features.drop(columns="geometry")
    column = _asked(table, name_column, path, key) if name_column else _evident(table, path, key)
    names = _texts(table[column]) if column else [str(row + 1) for row in range(len(table))]
    if unnamed := names.count(""):
        warn(
            f"{path}: {unnamed} {key}(s) have no {column}, and are named by their place in it.",
            Gravity.ASSUMED,
        )
    names = [name or f"#{number}" for number, name in enumerate(names, 1)]
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        warn(
            f"{path}: {len(repeated)} name(s) repeat, such as {quoted(repeated[0])}. Each feature "
            f"stays a {key}, with _2, _3 and so on added. To join them, dissolve them in a GIS."
        )
    zones = features.drop(columns=[column] if column else [])
    zones.columns = distinct_names(zones.columns, {"zone"})
    zones.insert(0, "zone", distinct_names(names, set(), match_case=True))
    return with_names_matched(zones) if ours else zones


def _layer(path: Path, key: str) -> str | None:
    """Our own layer, in a GeoPackage that has several."""
    if path.suffix.lower() == ".gpkg":
        with suppress(RuntimeError, OSError):  # the reader says what is wrong with the file
            return f"{key}s" if f"{key}s" in layer_names(path) else None
    return None


def _texts(column: pd.Series) -> list[str]:
    return ["" if pd.isna(cell) else cell_text(cell) for cell in column]


def _asked(table: pd.DataFrame, asked: str, path: str | Path, key: str) -> str:
    for column in sorted(table.columns, key=lambda column: column != asked):
        if header_key(column) == header_key(asked):
            return column
    raise InputError(
        f"{path} has no column {quoted(asked)}. Give --{key}-name one of its columns: "
        f"{', '.join(table.columns) or 'it has none, so leave the option out'}."
    )


def _evident(table: pd.DataFrame, path: str | Path, key: str) -> str | None:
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
        f"{path}: it is not evident which column names the {key}s. "
        f"Give --{key}-name one of: {', '.join(filled)}."
    )


def write_zones(
    folder: Path, manifest: Manifest, zones: gpd.GeoDataFrame, stations: gpd.GeoDataFrame
) -> gpd.GeoDataFrame:
    """Write the zones' table, layers and spectra, and return the summary.

    Polygons with no `zone` column are ours, and are numbered from the softest.
    """
    shapes = zones.geometry.to_numpy()
    table = _rounded(zone_statistics(folder, manifest, shapes))
    if "zone" not in zones:
        rows = _records(table)
        order = sorted(range(len(rows)), key=lambda place: softest_first(rows[place]))
        table, shapes = table.iloc[order].reset_index(drop=True), shapes[order]
        names = {
            column: [numbered(place + 1, language) for place in range(len(order))]
            for column, language in (("zone", "en"), ("name_fa", "fa"))
        }
        zones = gpd.GeoDataFrame(names, geometry=shapes, crs=zones.crs)
    spectra = zone_spectra(folder, manifest, shapes, table)
    if any(spectra):
        curves = spectra_table(zones["zone"], spectra)
        write_csv(
            curves.assign(synthetic=True) if manifest.synthetic else curves, folder / SPECTRA_FILE
        )
    for name, column in design_columns(spectra).items():
        _add_figure(table, str(name), column)
    return _write_summary(folder, manifest, "zone", zones, table, stations)


def write_districts(
    folder: Path, manifest: Manifest, districts: gpd.GeoDataFrame, stations: gpd.GeoDataFrame
) -> None:
    """Summarise districts as zones are, with no spectra. Their names go in `district`."""
    table = _rounded(zone_statistics(folder, manifest, districts.geometry.to_numpy()))
    _write_summary(folder, manifest, "district", districts, table, stations)


def _add_figure(table: pd.DataFrame, name: str, values: Any) -> None:
    """Before the area and the mapped share, which end our figures in a file that comes back."""
    table.insert(len(table.columns) - 2, name, values)


def _records(table: pd.DataFrame) -> list[dict[str, Any]]:
    return table.astype(object).where(table.notna(), None).to_dict("records")


def _write_summary(
    folder: Path,
    manifest: Manifest,
    key: str,
    areas: gpd.GeoDataFrame,
    table: pd.DataFrame,
    stations: gpd.GeoDataFrame,
) -> gpd.GeoDataFrame:
    shapes, layer = areas.geometry.to_numpy(), f"{key}s"
    counted = [is_evidence(row, manifest.layers) for row in stations.to_dict("records")]
    holders, _ = shapely.STRtree(stations.geometry.to_numpy()[counted]).query(shapes, "intersects")
    table.insert(0, key, areas["zone"].to_numpy())
    places = stations.assign(lon=stations.geometry.x, lat=stations.geometry.y)
    holes = _records(places.dropna(subset="lpi")) if "lpi" in places else []
    sentences = [
        ground_sentence(row, holes_within(shape, holes), manifest, Words())
        for row, shape in zip(_records(table), shapes, strict=True)
    ]
    _add_figure(table, "description", sentences)
    _add_figure(table, "stations", np.bincount(holders, minlength=len(areas)))
    about = f"{folder_title(manifest)}: each {key}'s mapped part. Not a value for any one site."
    if "f0" in manifest.layers:
        about += f" f0: {layer_title('f0', manifest)}."
        table["f0_kind"] = manifest.f0_kind
        table["f0_weak_estimate"] = manifest.f0_from_prior
    if manifest.liquefaction:
        table["liquefaction_caution"] = Words()("short_liquefaction")
    if manifest.synthetic:
        table["synthetic"] = True
    own = areas.drop(columns=["zone", "geometry"]).reset_index(drop=True)
    own.columns = distinct_names(own.columns, {name.lower() for name in [*table, "synthetic"]})
    table = pd.concat([table, own], axis="columns")
    write_csv(table, folder / f"{layer}.csv")
    outlines = shapely.orient_polygons(shapely.transform(shapes, lambda xy: xy.round(7)))
    summary = gpd.GeoDataFrame(table, geometry=outlines, crs="EPSG:4326")
    write_geojson(folder / f"{layer}.geojson", summary, collection_members(manifest, about))
    add_to_geopackage(folder, manifest, layer, "MultiPolygon", summary, about)
    is_drawn = key == "zone" and manifest.settings.get("zones") == AUTO
    if (short := int((table["mapped_share"] < 0.99).sum())) and not is_drawn:
        warn(
            f"{short} of {len(table)} {layer} are not wholly on the map of {manifest.region}, "
            f"and {table['mapped_share'].eq(0).sum()} of those are off it. Their values describe "
            f"the mapped part alone: see mapped_share in {layer}.csv."
        )
    return summary


def _rounded(table: pd.DataFrame) -> pd.DataFrame:
    for name in table.select_dtypes(float):
        if "share" in name or name.endswith(("_sigma", "_support")):
            table[name] = table[name].round(4)
        else:
            table[name] = [float(f"{value:.{_DIGITS}g}") for value in table[name]]
    return table
