"""An update: a build from the evidence that a map holds and the new evidence together."""

from collections.abc import Sequence
from dataclasses import asdict, fields, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from microzone.atlas.manifest import MANIFEST_FILE, ZONES_FILE, Manifest
from microzone.atlas.placing import held_folder, previous_of
from microzone.errors import InputError, warn
from microzone.geography.grid import Grid
from microzone.geography.regions import Region, names_a_file, outlined_region
from microzone.publish.zones.reading import AUTO
from microzone.site.relations import IRAN_RELATION, PeakRelation
from microzone.site.thickness import ThicknessLaw
from microzone.stations import Stations
from microzone.stations.checking import assemble
from microzone.stations.columns import listed
from microzone.stations.reading import read_inputs
from microzone.stations.updating import Changes, updated
from microzone.study.maps import stored
from microzone.study.maps.building import region_for
from microzone.study.maps.comparing import class_changes, class_numbers
from microzone.study.maps.making import MapPlan, MapTarget, make_maps
from microzone.study.maps.migration import evidence_in_stations
from microzone.study.progress import Progress
from microzone.study.settings import BuildSettings, FileOptions, UpdateSettings


class Updated(NamedTuple):
    """`changed_km2` is the area that went from one class to another, by the two labels."""

    stations: Changes
    changed_km2: dict[tuple[str, str], float]
    mapped_km2: float  # 0 where the old map's classes could not be read


def update_map(
    folder: Path, tables: Sequence[str | Path], given: UpdateSettings, progress: Progress
) -> Updated:
    """Make a map again with its new evidence. Another update waits, and then builds on this one."""
    if not any((one / MANIFEST_FILE).is_file() for one in (folder, previous_of(folder.resolve()))):
        raise InputError(f"{folder} is no map folder. Name one, such as maps/tehran.")
    with held_folder(folder):
        old = Manifest.read(folder)
        progress("Reading stations", 0, 1)
        settings = _settings(folder, old, given)
        if (kept := stored.evidence_of(folder)) is None:
            kept, spt_relation = evidence_in_stations(folder, old)
            own: dict[str, Any] = {"spt_relation": given.spt_relation or spt_relation}
            settings = replace(settings, **own)
        new = None
        if tables or given.logs or given.geometry:
            reading = given.keywords(FileOptions)
            del reading["spt_relation"]
            new, _ = read_inputs(*tables, **reading, scheme=old.scheme, onto_a_map=True)
        evidence, changes = updated(kept, new, given.remove)
        stations = assemble(evidence, _named_relation(old), old.scheme, settings.spt_relation)
        region = _region(folder, old, stations, settings, given)
        _report_outside(region, stations, changes)
        before = class_numbers(folder, region.grid)

        law = old.model.get("bedrock_depth", {}).get("law")
        plan = MapPlan(stations, settings, law and ThicknessLaw(**law), earlier=old)
        make_maps(plan, [MapTarget(folder, region, stored.drapes_of(folder, old))], progress)
        after = class_numbers(folder, region.grid)
    if not before.any():
        return Updated(changes, {}, 0.0)
    return Updated(changes, *class_changes(before, after, region.grid, old))


def _settings(folder: Path, old: Manifest, given: UpdateSettings) -> BuildSettings:
    """The map's own settings, but for those that are given again."""
    known = {one.name for one in fields(BuildSettings)}
    kept: dict[str, Any] = {key: value for key, value in old.settings.items() if key in known}
    dem, covariates = kept.get("dem"), kept.get("covariates", ())
    kept["dem"] = given.dem or (dem and stored.find_source(folder, dem, "--dem"))
    kept["covariates"] = given.covariates or [
        stored.find_source(folder, one, "--covariate") for one in covariates
    ]
    if given.covariates and given.crs:  # or else --crs is only that of the new tables
        kept["crs"] = given.crs
    if given.rock_pga is None and isinstance(raster := kept.get("rock_pga"), str):
        kept["rock_pga"] = stored.find_source(folder, raster, "--rock-pga")
    for name in ("rock_pga", "region", "resolution_m", "spt_relation"):
        if getattr(given, name) is not None:
            kept[name] = getattr(given, name)
    if kept.get("zones") == AUTO and stored.is_edited(folder, old, ZONES_FILE):
        warn(f"{folder / ZONES_FILE} was edited, so its zones are kept and not drawn again.")
        kept |= {"zones": ZONES_FILE, "zone_count": None}
    if not kept.get("region"):
        # A table is mapped around its stations, and no table at all makes the bundled maps.
        is_bundled = old.inputs and old.inputs[0]["name"] == "iran_stations.csv"
        kept["region"] = old.region if is_bundled and old.region in ("tehran", "iran") else "auto"
    return BuildSettings(**kept)


def _named_relation(old: Manifest) -> PeakRelation | None:
    """The relation that the user chose, whose file may be gone. The default is found again."""
    if not old.relation:
        return None
    named = old.settings.get("relation") or old.relation["name"] not in (
        "learnt",
        IRAN_RELATION.name,
    )
    return PeakRelation(**old.relation) if named else None


def _region(
    folder: Path, old: Manifest, stations: Stations, settings: BuildSettings, given: UpdateSettings
) -> Region:
    """The region that a build would choose. The map has the outline of one that was a file."""
    assert settings.region
    if given.region or not names_a_file(settings.region):
        crs = given.crs or settings.crs
        region = region_for(settings.region, stations, old.region, settings.resolution_m, crs)
    elif given.resolution_m:
        region = outlined_region(old.region, stored.outline_of(folder, old), given.resolution_m)
    else:
        region = Region(old.region, Grid(**asdict(old.grid)), stored.outline_of(folder, old))
    west, south, east, north = np.subtract(region.grid.bounds, old.bounds)
    if old.overlays and max(-west, -south, east, north) > 1e-9:
        warn("The overlays end where the map did before it grew. To extend them, build it again.")
    return region


def _report_outside(region: Region, stations: Stations, changes: Changes) -> None:
    new = stations.table[stations.table["station"].isin([*changes.added, *changes.replaced])]
    if outside := new["station"][~region.contains(new["lon"], new["lat"])].tolist():
        warn(f"These stations count, but lie outside the map's region: {listed(outside)}.")
