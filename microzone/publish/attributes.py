"""The attributes of a user's GIS file, fit to be written again."""

from pathlib import Path

import geopandas as gpd

from microzone.errors import warn
from microzone.publish.vectors import plain_features
from microzone.tables.files import guess_encoding


def with_plain_attributes(features: gpd.GeoDataFrame, source: Path) -> gpd.GeoDataFrame:
    """Numbers, booleans and text. GDAL reads a Shapefile with no .cpg as Latin-1, Persian too."""
    features = plain_features(features)
    declared = any(source.with_suffix(suffix).exists() for suffix in (".cpg", ".CPG"))
    if source.suffix.lower() != ".shp" or declared:
        return features
    worded = [name for name in features.columns if features[name].dtype == "string"]
    text = " ".join(
        [*features.columns, *(cell for name in worded for cell in features[name].dropna())]
    )
    if text.isascii() or max(text) > "\xff":
        return features
    encoding = guess_encoding(text.encode("latin-1"))
    warn(f"{source} has no .cpg file to name its encoding; its text is read as {encoding}.")

    def decoded(cell: str) -> str:
        return cell.encode("latin-1").decode(encoding, errors="replace")

    for name in worded:
        features[name] = features[name].map(decoded, na_action="ignore").astype("string")
    return features.rename(columns=decoded)
