"""`stations.geojson`, as everything that shows a map's stations reads it."""

import json
import re
from pathlib import Path
from typing import Any

from microzone.atlas.manifest import STATIONS_FILE

# Older folders hold a flag that came along with a table as the table's text.
_FLAGS = {"true": True, "false": False}
_SESAME_FLAGS = _FLAGS | {"yes": True, "no": False, "1": True, "0": False}
_NAMES = ("station", "source", "merged_with")
_TEXT_FLAG = re.compile(rb'": ?"(?i:true|false)"|"sesame_(?:reliable|clear)": ?["0-9]')


def holds_text_flags(folder: Path) -> bool:
    """Whether the file as it stands differs from what `read_station_file` gives."""
    return bool(_TEXT_FLAG.search((folder / STATIONS_FILE).read_bytes()))


def read_station_file(folder: Path) -> dict[str, Any]:
    """Read a map's stations as GeoJSON, with real booleans and null for NaN."""
    geojson = (folder / STATIONS_FILE).read_bytes()
    collection = dict(json.loads(geojson, parse_constant=lambda _: None))
    if _TEXT_FLAG.search(geojson):
        for feature in collection["features"]:
            columns = feature["properties"].items()
            feature["properties"] = {column: _typed(column, value) for column, value in columns}
    return collection


def _typed(column: str, value: Any) -> Any:
    if column in ("sesame_reliable", "sesame_clear"):
        return _SESAME_FLAGS.get(str(value).lower().removesuffix(".0"), value)
    if isinstance(value, str) and column not in _NAMES:
        return _FLAGS.get(value.lower(), value)
    return value
