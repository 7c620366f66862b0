"""`microzone update`: add or replace stations in a map, and keep all else about it."""

import math
from collections import Counter
from dataclasses import asdict, fields, replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from microzone.api.build import Plan, Target, make_maps
from microzone.api.results.maps import Update
from microzone.api.results.view import keeping_warnings
from microzone.atlas import open_maps
from microzone.atlas.folder import MapFolder
from microzone.atlas.manifest import MANIFEST_FILE, STATIONS_FILE, Manifest
from microzone.errors import InputError, warn
from microzone.geography.grid import Grid
from microzone.geography.positions import earth_centred_km, metres_per_degree
from microzone.geography.regions import Region, choose_region
from microzone.publish.exports.sampling import sample
from microzone.site.evidence import KINDS
from microzone.site.relations import IRAN_RELATION, PeakRelation
from microzone.site.spt import split_factor, spt_relation
from microzone.site.thickness import ThicknessLaw
from microzone.stations.analyses import analysed
from microzone.stations.checking import assemble
from microzone.stations.columns import AMPLIFICATIONS, BUNDLED, FILE, NO_PEAK, ROW, listed
from microzone.stations.reading import Inputs, read_inputs
from microzone.stations.zonation import AREA
from microzone.study.maps import stored as earlier
from microzone.study.maps.popups import read_plots
from microzone.study.progress import Progress, silent
from microzone.study.settings import BuildSettings, FileOptions, UpdateSettings
from microzone.tables import name_key, write_csv
from microzone.tables.text import partner_keys

_MOVED_KM = 0.1
# What a new row says of a station replaces the old values of the same kind, and no others.
_KINDS_OF_VALUE = (
    ("vs30", "class2800", "class_given", "class2800_given"),
    ("fpeak", "f0", "a0", "kg", NO_PEAK),
    ("bedrock_depth",),
    AMPLIFICATIONS,
)


@keeping_warnings
def update(
    folder: str | Path,
    *tables: str | Path,
    settings: UpdateSettings | None = None,
    progress: Progress = silent,
) -> Update:
    """Add or replace stations in a map, as `microzone update` does.

    The map keeps its settings, zones and overlays.

    Parameters
    ----------
    folder
        One map folder, such as maps/tehran.
    *tables
        Station tables or survey folders. With none, the map is only made again.
    settings
        How the tables are read, and where the map's inputs have moved to.
    progress
        Called with the step's name, the count done and the total.

    Returns
    -------
    Update
        The names `added` and `replaced`, `mapped_km2`, and `changed_km2`, the area that went from
        one class to another by the two labels. `plot()` draws the new map.

    Examples
    --------
    >>> import microzone
    >>> from pathlib import Path
    >>> _ = Path("new.csv").write_text("station,lat,lon,vs30,synthetic\\nBH1,35.71,51.41,420,yes")
    >>> result = microzone.update("maps/site", "new.csv")  # the map of `build`'s example
    >>> result.added, result.replaced
    (['BH1'], [])
    """
    folder, given = Path(folder), settings or UpdateSettings()
    if not (folder / MANIFEST_FILE).is_file():
        raise InputError(f"{folder} is no map folder. Name one, such as maps/tehran.")
    (old_map,) = open_maps(folder).folders.values()
    old = old_map.manifest
    progress("Reading stations", 0, 1)
    stations, added, replaced = _stations(folder, old, tables, given)
    region = _region(folder, old, stations, added + replaced)
    before = _classes(old_map, region.grid)

    plots = read_plots(stations)
    kept = {name: one for name, one in earlier.plots_of(folder).items() if name not in replaced}
    law = old.model.get("bedrock_depth", {}).get("law")
    plan = Plan(stations, _settings(folder, old, given), law and ThicknessLaw(**law), kept | plots)
    target = Target(folder, region, earlier.drapes_of(folder, old))
    make_maps(replace(plan, earlier=old), [target], progress)

    (new_map,) = open_maps(folder).folders.values()
    changed, mapped_km2 = _changes(before, _classes(new_map, region.grid), region.grid, old)
    return Update(folder, added, replaced, changed, mapped_km2)


def _settings(folder: Path, old: Manifest, given: UpdateSettings) -> BuildSettings:
    known = {one.name for one in fields(BuildSettings)}
    kept: dict[str, Any] = {key: value for key, value in old.settings.items() if key in known}
    dem, covariates = kept.get("dem"), kept.get("covariates", ())
    kept["dem"] = given.dem or (dem and earlier.find_source(folder, dem, "--dem"))
    kept["covariates"] = given.covariates or [
        earlier.find_source(folder, one, "--covariate") for one in covariates
    ]
    if given.rock_pga is not None:
        kept["rock_pga"] = given.rock_pga
    elif isinstance(raster := kept.get("rock_pga"), str):
        kept["rock_pga"] = earlier.find_source(folder, raster, "--rock-pga")
    return BuildSettings(**kept)


def _stations(
    folder: Path, old: Manifest, tables: tuple[str | Path, ...], given: UpdateSettings
) -> tuple[gpd.GeoDataFrame, list[str], list[str]]:
    """The map's stations with the new ones, and the names of those added and those replaced."""
    parts, kept = [], earlier.stations_of(folder)
    added: list[str] = []
    replaced: list[str] = []
    if tables:
        options = given.keywords(FileOptions)
        options["spt_relation"] = given.spt_relation or _spt_relation(kept, old)
        parts.append(read_inputs(*tables, **options, scheme=old.scheme))
        kept, added, replaced = _superseded(kept, parts[0].rows.dropna(subset=["lat", "lon"]))
    if old.relation:  # it is found again from the peak
        by_peak = (kept["vs30_method"] == "peak") & kept[["fpeak", "f0"]].notna().any(axis=1)
        kept = _without(kept, by_peak, ("vs30", "class2800"))
    # The files that these name may have moved, and the popups' plots are kept in the folder.
    kept = kept.drop(
        columns=["curve", "profile", "site_class", "class_nehrp", "class_ec8"], errors="ignore"
    )
    bundled = read_inputs(scheme=old.scheme)
    ours = kept["station"].isin(bundled.rows["station"])
    ours &= earlier.places_of(kept).isin(earlier.places_of(bundled.rows))
    if AREA in kept and kept[AREA][~ours].isna().all():
        kept = kept.drop(columns=AREA)
    if (~ours).any():
        with TemporaryDirectory() as scratch:
            write_csv(kept[~ours], path := Path(scratch, "kept.csv"))
            parts.append(_as_kept(read_inputs(path, scheme=old.scheme)))
    if ours.any():
        taken = bundled.rows["station"].isin(replaced)
        parts.append(bundled._replace(rows=bundled.rows[~taken].assign(**{BUNDLED: True})))
    named = old.relation and (
        old.settings.get("relation") or old.relation["name"] not in ("learnt", IRAN_RELATION.name)
    )
    stations = assemble(
        pd.concat([part.rows for part in parts], ignore_index=True),
        PeakRelation(**old.relation) if old.relation and named else None,
        [file for part in parts for file in part.files],
        {},
        old.scheme,
        tables=[table for part in parts for table in part.tables],
    )
    return stations, added, replaced


def _spt_relation(stations: pd.DataFrame, old: Manifest) -> str:
    """The relation of the map's own holes, with their factor, so that equal N give equal Vs."""
    base = spt_relation(old.settings.get("spt_relation")).name
    used = stations.reindex(columns=["vs30_relation"])["vs30_relation"].dropna().astype(str)
    scaled = [name for name in used if name != base and split_factor(name)[0] == base]
    return Counter(scaled).most_common(1)[0][0] if scaled else base


def _as_kept(read: Inputs) -> Inputs:
    """In the account, the map's own stations go by the file that held them."""
    rows = read.rows.replace({FILE: {"kept.csv": STATIONS_FILE}})
    rows[ROW] -= 1
    return Inputs(rows, [], read.scheme, [one | {"file": STATIONS_FILE} for one in read.tables])


def _superseded(old: pd.DataFrame, new: pd.DataFrame) -> tuple[pd.DataFrame, list[str], list[str]]:
    """The old stations, less what new rows of the same names replace."""
    old_keys = old["station"].map(name_key)
    keys = new["station"].map(name_key, na_action="ignore")
    keys = keys.map(partner_keys(keys.dropna(), old_keys))
    known = keys.isin(old_keys)
    news = new[known].groupby(keys[known]).first().reindex(old_keys).set_axis(old.index)
    named = news["lat"].notna()
    places = [earth_centred_km(rows["lon"][named], rows["lat"][named]) for rows in (old, news)]
    moved = named.copy()
    moved[named] = np.linalg.norm(places[0] - places[1], axis=1) > _MOVED_KM
    if moved.any():
        warn(
            f"These stations are now over {1000 * _MOVED_KM:.0f} m from where they were, so all "
            f"that the map knew of them is replaced: {listed(old['station'][moved].tolist())}. If "
            "they are other stations, give them other names."
        )
    _report_weaker(old[named & ~moved], news[named & ~moved])
    replaced = old["station"][named].tolist()
    old = old.assign(lat=news["lat"].fillna(old["lat"]), lon=news["lon"].fillna(old["lon"]))
    for columns in _KINDS_OF_VALUE:
        old = _without(old, news.reindex(columns=columns).notna().any(axis=1), columns)
    values = old.reindex(columns=["fpeak", "f0", "a0", "bedrock_depth"]).notna().any(axis=1)
    values |= old.reindex(columns=[NO_PEAK])[NO_PEAK].isin([True]) | analysed(old)
    values |= old["vs30"].notna() & (old["vs30_method"] != "peak")
    added = new["station"][~known].fillna("unnamed").tolist()
    return old[~moved & (values | ~named)], added, replaced


def _report_weaker(old: pd.DataFrame, new: pd.DataFrame) -> None:
    lost = []
    for was, now in zip(old.to_dict("records"), new.to_dict("records"), strict=True):
        given = [name for name in _KINDS_OF_VALUE[0] if pd.notna(now.get(name))]
        kind = (
            KINDS.get(now["vs30_method"], KINDS["measured"]) if "vs30" in given else KINDS["class"]
        )
        before = KINDS.get(was["vs30_method"])
        if given and before and before.rank < kind.rank:
            lost.append(f"{was['station']} ({was['vs30']:.0f} m/s, {before.name}, by {kind.name})")
    if lost:
        warn(
            f"Weaker evidence replaces the Vs30 of {listed(lost)}. To have the earlier value "
            "back, give it in another update."
        )


def _without(stations: pd.DataFrame, rows: pd.Series, values: tuple[str, ...]) -> pd.DataFrame:
    """Blank some values, and the columns that describe them, such as `vs30_sigma`."""
    prefixes = tuple(f"{value}_" for value in values if not value.startswith("class"))
    columns = [name for name in stations if name in values or name.startswith(prefixes)]
    return stations.assign(**{name: stations[name].mask(rows) for name in columns})


def _region(folder: Path, old: Manifest, stations: pd.DataFrame, news: list[str]) -> Region:
    """The same cells, unless the map was drawn around its stations and new ones lie beyond."""
    spec = old.settings.get("region") or ("auto" if old.region not in ("tehran", "iran") else "")
    if (spec or old.region) in ("tehran", "iran"):
        region = choose_region(
            spec or old.region, [], [], resolution_m=old.settings.get("resolution_m")
        )
        region = replace(region, name=old.region)
        if region.grid != Grid(**asdict(old.grid)):
            region = earlier.region_of(folder, old)
    else:
        region = earlier.region_of(folder, old)
    new = stations[stations["station"].isin(news)]
    outside = new["station"][~region.contains(new["lon"], new["lat"])].tolist()
    if outside and spec == "auto":
        west, south, east, north = old.bounds
        lon, lat = [west, east, *new["lon"]], [south, north, *new["lat"]]
        resolution_m = old.settings.get("resolution_m")
        return choose_region("auto", lon, lat, name=old.region, resolution_m=resolution_m)
    if outside:
        warn(f"These stations count, but lie outside the map's region: {listed(outside)}.")
    return region


def _classes(folder: MapFolder, grid: Grid) -> np.ndarray:
    """The class number of each cell of `grid`, which need not be the folder's own; 0 for none."""
    numbers = np.zeros((grid.height, grid.width), np.uint8)
    for block in grid.blocks() if "vs30" in folder.bands else ():
        vs30 = sample(folder, *grid.centres(block))["vs30"]
        numbers[block] = folder.manifest.scheme.number(vs30)
    return numbers


def _changes(
    before: np.ndarray, after: np.ndarray, grid: Grid, manifest: Manifest
) -> tuple[dict[tuple[str, str], float], float]:
    cell_km2 = np.full(grid.height, (grid.cell / 1000) ** 2)
    if grid.crs == "EPSG:4326":
        lat = grid.north - (np.arange(grid.height) + 0.5) * grid.cell
        cell_km2 *= math.prod(metres_per_degree(lat))
    labels = manifest.scheme.labels
    changed: Counter[tuple[str, str]] = Counter()
    for was in range(1, len(labels) + 1):
        for now in set(np.unique(after[before == was]).tolist()) - {0, was}:
            cells = ((before == was) & (after == now)).sum(axis=1)
            changed[labels[was - 1], labels[now - 1]] = cells @ cell_km2
    return dict(changed.most_common()), float((after > 0).sum(axis=1) @ cell_km2)
