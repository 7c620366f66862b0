"""What a manifest says of a map's origins: its inputs, its settings and whom it owes."""

import hashlib
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from microzone.atlas.manifest import Manifest
from microzone.geography.bundled import CREDITS, in_iran
from microzone.geography.places import places_within
from microzone.mapping.surroundings import covariate_kind
from microzone.stations import Stations
from microzone.stations.columns import BUNDLED
from microzone.stations.zonation import BUNDLED_SOURCE
from microzone.tables.vectors import SHAPEFILE_PARTS

_MOST_CREDITED_SOURCES = 8
_TERRAIN_CREDIT = "Terrain prior: learnt from stations of AFAD and ESM (Lanzano et al. 2018)"


def input_hashes(named: Iterable[str | Path | None]) -> list[dict[str, str]]:
    """Of those that are files. A Shapefile's names and CRS are in the files beside it."""
    paths = []
    for path in map(Path, filter(None, named)):
        paths.append(path)
        if path.suffix.lower() == ".shp":
            case = str.upper if path.suffix.isupper() else str.lower
            paths += [path.with_suffix(case(suffix)) for suffix in SHAPEFILE_PARTS]
    hashes = []
    for path in filter(Path.is_file, dict.fromkeys(paths)):
        with path.open("rb") as file:
            hashes.append(
                {"name": path.name, "sha256": hashlib.file_digest(file, "sha256").hexdigest()}
            )
    return hashes


def recorded(value: Any) -> Any:
    """A setting as JSON, with files by name alone: a published map shows no private paths."""
    if isinstance(value, list | tuple):
        return [recorded(item) for item in value]
    if isinstance(value, str | Path):
        kind, named = covariate_kind(value)
        if isinstance(value, Path) or Path(named).is_absolute():
            return kind + Path(named).name
    return value


def credits_of(stations: Stations, manifest: Manifest, dem: str | Path | None) -> list[str]:
    """List whom a map owes, a line each."""
    table, bundled = stations.table, stations.inputs.rows[BUNDLED].isin([True])
    sources = [source for source in table["source"].value_counts().index if source]
    credits = [CREDITS["stations"]] if bundled.any() else []
    if BUNDLED_SOURCE in sources:
        sources.remove(BUNDLED_SOURCE)
        credits.append(CREDITS["zonation"])
    if sources and not bundled.all():
        more = " and others" if len(sources) > _MOST_CREDITED_SOURCES else ""
        credits.append(f"Stations: {'; '.join(sources[:_MOST_CREDITED_SOURCES])}{more}")
    if manifest.vs30_prior in ("slope", "terrain"):
        credits.append(f"Elevation: {Path(dem).name}" if dem else CREDITS["elevation"])
        proxy = manifest.vs30_prior == "slope"
        credits.append("Slope proxy: Allen & Wald 2009" if proxy else _TERRAIN_CREDIT)
    if manifest.relation and manifest.relation["credit"]:
        credits.append(f"Vs30 from peaks: {manifest.relation['credit']}")
    if credit := manifest.model.get("bedrock_depth", {}).get("law", {}).get("credit"):
        credits.append(f"Bedrock depth from frequency: {credit}")
    if "surface_pga" in manifest.layers:
        credits.append("Amplification from Vs30: Seyhan & Stewart 2014")
    if in_iran(table["lon"].to_numpy(), table["lat"].to_numpy()).any():
        credits += [CREDITS[part] for part in ("outline", "provinces")]
    kinds = {place.kind for place in places_within(manifest.bounds)}
    for kind, credit in (("town", "cities"), ("district", "districts")):
        if kind in kinds:
            credits.append(CREDITS[credit])
    return credits
