"""`--shapefile`: the GeoPackage's layers as Shapefiles, and an SLD style for every layer."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import count
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pyogrio

from microzone.atlas.manifest import Manifest
from microzone.errors import Gravity, warn
from microzone.publish.gis.looks import raster_looks, vector_looks
from microzone.publish.gis.metadata import described, vector_title
from microzone.publish.gis.qgis import write_style
from microzone.publish.gis.sld import sld_text
from microzone.publish.gis.vectors import GEOPACKAGE_FILE
from microzone.tables import write_csv

SHAPEFILES_FOLDER = "shapefiles"
_FIELDS_FILE, _LONG_VALUES_FILE = "fields.csv", "long_values.csv"
# The limits of a dBase table.
_NAME_LETTERS, _MOST_FIELDS, _TEXT_BYTES = 10, 255, 254
_NUMBER_SIZES = (1e-8, 1e15)  # beyond these, its 24 places with 15 decimals lose digits


def write_shapefiles(folder: Path, manifest: Manifest) -> None:
    for name, raster in raster_looks(manifest).items():
        _write(folder / f"{name}.sld", sld_text(name, raster, described(raster.title, manifest)))
    home = folder / SHAPEFILES_FOLDER
    home.mkdir(exist_ok=True)
    fields, long_values = [], []
    for name, look in vector_looks(folder, manifest).items():
        features = pyogrio.read_dataframe(folder / GEOPACKAGE_FILE, layer=name)
        shape = pyogrio.read_info(folder / GEOPACKAGE_FILE, layer=name)["geometry_type"]
        full = [column for column in features if column != features.geometry.name]
        # The fields that the style reads are never among those that do not fit.
        needed = [one for one in (look.field, look.labelled_by, "synthetic") if one in full]
        fitting = list(dict.fromkeys([*needed, *full]))[:_MOST_FIELDS]
        kept = [column for column in full if column in fitting]
        short = dict(zip(kept, short_names(kept), strict=True))
        fields += [(name, short.get(column, ""), column) for column in full]
        if len(full) > len(kept):
            warn(
                f"A Shapefile holds {_MOST_FIELDS} fields, so {name}.shp lacks "
                f"{len(full) - len(kept)}. {_FIELDS_FILE} names them; {GEOPACKAGE_FILE} has all.",
                Gravity.ASSUMED,
            )
        columns = {}
        for column, field in short.items():
            columns[field], too_long = _fitted(features[column])
            long_values += [(name, row, field, text) for row, text in too_long.items()]
        pyogrio.write_dataframe(
            gpd.GeoDataFrame(columns, geometry=features.geometry),
            home / f"{name}.shp",
            encoding="UTF-8",
            geometry_type=shape,
            layer_options={"RESIZE": "YES"},
        )
        tags = described(vector_title(name, manifest), manifest)
        look = replace(
            look, field=short.get(look.field, ""), labelled_by=short.get(look.labelled_by, "")
        )
        _write(home / f"{name}.sld", sld_text(name, look, tags))
        write_style(home, name, look, tags, short.get("vs30_method", ""))
    write_csv(pd.DataFrame(fields, columns=["layer", "field", "full_name"]), home / _FIELDS_FILE)
    _write(home / "README.txt", "\n\n".join(described("Shapefiles", manifest).values()) + "\n")
    if long_values:
        table = pd.DataFrame(long_values, columns=["layer", "fid", "field", "value"])
        write_csv(table, home / _LONG_VALUES_FILE)
        warn(
            f"A Shapefile holds {_TEXT_BYTES} bytes of text, so {len(table)} value(s) of "
            f"{', '.join(table['field'].unique())} end in '…'. "
            f"{SHAPEFILES_FOLDER}/{_LONG_VALUES_FILE} has them whole.",
            Gravity.ASSUMED,
        )


def short_names(names: Sequence[str]) -> list[str]:
    """Ten ASCII letters at most, distinct in any case. A name that fits already is kept.

    >>> short_names(["vs30_support", "vs30_suppo", "amplification_1s_sigma", "توضیح"])
    ['vs30_sup_2', 'vs30_suppo', 'amp_1s_sig', 'field_4']
    """
    wanted = [_abridged(name) or f"field_{place}" for place, name in enumerate(names, 1)]
    chosen: dict[int, str] = {}
    taken = {"fid", "shape", "geometry"}  # ArcGIS and GeoPandas keep these
    for place in sorted(range(len(names)), key=lambda place: wanted[place] != names[place]):
        endings = (f"_{number}" if number > 1 else "" for number in count(1))
        tries = (wanted[place][: _NAME_LETTERS - len(ending)] + ending for ending in endings)
        chosen[place] = next(one for one in tries if one.lower() not in taken)
        taken.add(chosen[place].lower())
    return [chosen[place] for place in range(len(names))]


def _abridged(name: str) -> str:
    """Take letters from the longest word, so that each word leaves a trace. Digits stay."""
    words = re.findall("[A-Za-z0-9]+", name)
    if not words or not name.isascii():
        return ""
    if words[0][0].isdigit():
        words[0] = f"f{words[0]}"
    parts = [list(re.split(r"(?=\d)", word, maxsplit=1)) for word in words]
    while len(short := "_".join(map("".join, parts))) > _NAME_LETTERS:
        longest = max(parts, key=lambda part: len(part[0]))
        if len(longest[0]) <= 1:
            return short.replace("_", "")[:_NAME_LETTERS]
        longest[0] = longest[0][:-1]
    return short


def _fitted(column: pd.Series) -> tuple[pd.Series, pd.Series]:
    """The column as a dBase table can hold it, and in full the values that had to be cut."""
    if pd.api.types.is_bool_dtype(column):
        return column.astype("int32"), column[:0]
    if pd.api.types.is_numeric_dtype(column):
        sizes = column[column != 0].dropna().abs()
        if sizes.between(*_NUMBER_SIZES).all():
            return column, column[:0]
    texts = column.astype(object).map(str, na_action="ignore").astype(object)
    too_long = texts.dropna()[lambda known: [len(one.encode()) > _TEXT_BYTES for one in known]]
    room = _TEXT_BYTES - len("…".encode())
    texts[too_long.index] = [one.encode()[:room].decode(errors="ignore") + "…" for one in too_long]
    return texts, too_long


def _write(path: Path, text: str) -> None:
    path.write_text(text, encoding="utf-8", errors="replace")
