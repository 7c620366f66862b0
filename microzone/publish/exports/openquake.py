"""An OpenQuake site model, with its uncertainty in a second table.

The engine refuses a column that it does not know, so sigma and support cannot ride in the model.
It rounds positions to five decimals and refuses a duplicate (`commonlib.readinput`), takes a
boolean as 0 or 1 and a leading `#` line as key=value pairs (`baselib.hdf5.read_csv`), and from
3.15 on wants a unique ASCII `custom_site_id` of up to 8 characters.
"""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import TextIO

import numpy as np
import pandas as pd

from microzone.atlas.batches import shares_of
from microzone.atlas.folder import MapFolder
from microzone.disk import replacing
from microzone.errors import OutsideMapsError, warn
from microzone.geography.grid import Grid
from microzone.publish.exports.sampling import VS30_LAYERS, sample, strips
from microzone.publish.gis.metadata import provenance
from microzone.site.amplification import VS30_RANGE_MS
from microzone.site.basin import z1pt0_m, z2pt5_km
from microzone.tables import write_csv

WRITTEN, OUTSIDE, DUPLICATE = "ok", "outside the maps", "same place as an earlier site"

_DECIMALS = {"lon": 5, "lat": 5, "vs30": 1, "vs30_sigma": 3, "vs30_support": 3}
_ID = "custom_site_id"
_MODEL_COLUMNS = ["lon", "lat", "vs30", "z1pt0", "z2pt5", "vs30measured", _ID]
_ID_FORM = re.compile(r"[A-Za-z0-9][A-Za-z0-9_:-]{0,7}")
_NAME_COLUMNS = (_ID, "station", "site", "name", "id", "site_id", "code")
# The engine reads a leading comment as key=value pairs.
_SYNTHETIC_COMMENT = "#,,,,,,data='SYNTHETIC'\n"


def model_files(path: Path) -> list[Path]:
    """The site model, its uncertainty, and its notes and credits."""
    return [path, *(path.with_name(path.stem + end) for end in ("_uncertainty.csv", "_notes.txt"))]


def write_grid_model(folder: MapFolder, lattice: Grid, path: Path) -> int:
    """Write the points of the lattice that have a Vs30, and return their number."""
    manifest, count, beyond = folder.manifest, 0, []
    with replacing(model_files(path)) as (model_path, beside_path, notes_path):
        with _text_file(model_path) as model, _text_file(beside_path) as beside:
            _write_header(model, synthetic=manifest.synthetic)
            beside.write(",".join([*_DECIMALS, "synthetic", _ID]) + "\n")
            for strip in strips(lattice):
                lon, lat = lattice.centres(strip)
                layers = sample(folder, lon, lat) | {"lon": (lon + 180) % 360 - 180, "lat": lat}
                mapped = ~np.isnan(layers["vs30"])
                sites = pd.DataFrame({name: layers[name][mapped] for name in _DECIMALS})
                sites = sites.astype(float).round(_DECIMALS)
                # Unnamed, sites go by a geohash, which those under 40 m apart may share.
                sites = sites.assign(synthetic=manifest.synthetic)
                sites[_ID] = _numbered(count, len(sites))
                _append(model, _with_parameters(sites)[_MODEL_COLUMNS])
                _append(beside, sites)
                beyond += _beyond_models(sites)
                count += len(sites)
        if not count:
            raise OutsideMapsError(
                f"No point of the grid has a Vs30 in {manifest.region}. Give a finer --spacing."
            )
        _write_notes(notes_path, [folder], _report_beyond(beyond, count))
    return count


def look_up_sites(folders: Sequence[MapFolder], points: pd.DataFrame) -> pd.DataFrame:
    """A row for each point: its own columns, its identifier, `status` and its Vs30."""
    lon, lat = (points[axis].to_numpy(float) for axis in ("lon", "lat"))
    sites = pd.DataFrame({"lon": lon, "lat": lat} | dict.fromkeys(VS30_LAYERS, np.nan))
    sites["region"] = sites["synthetic"] = None
    for folder, *_, rows, values, answers in shares_of(folders, lat, lon):
        for name in VS30_LAYERS:
            sites.loc[rows[answers], name] = values[answers, folder.bands[name].start].astype(float)
        sites.loc[rows[answers], "region"] = folder.manifest.region
        sites.loc[rows[answers], "synthetic"] = folder.manifest.synthetic
    sites = sites.round(_DECIMALS)
    sites.insert(0, _ID, _identifiers(points))
    sites.insert(1, "status", OUTSIDE)

    # The engine rounds positions as we just did, and stops at a duplicate.
    inside = sites[sites["vs30"].notna()]
    sites.loc[inside.index, "status"] = np.where(
        inside.duplicated(["lon", "lat"]), DUPLICATE, WRITTEN
    )
    shared = [_ID, *VS30_LAYERS, "region"]
    sites.loc[inside.index, shared] = inside.groupby(["lon", "lat"])[shared].transform("first")
    sites.loc[sites["status"] == OUTSIDE, _ID] = None

    own = points.drop(columns=["lat", "lon"]).reset_index(drop=True)
    for name in [name for name in own if str(name).casefold() in sites]:
        free = f"input_{name}"
        while free in own:
            free = f"input_{free}"
        own = own.rename(columns={name: free})
    return pd.concat([own, sites], axis=1)


def write_site_model(folders: Sequence[MapFolder], sites: pd.DataFrame, path: Path) -> int:
    """Write what `look_up_sites` found, and return the number of sites in the model."""
    written = sites[sites["status"] == WRITTEN]
    regions = set(written["region"])
    used = [each for each in folders if each.manifest.region in regions]
    with replacing(model_files(path)) as (model_path, beside_path, notes_path):
        with _text_file(model_path) as model:
            _write_header(model, synthetic=bool(written["synthetic"].any()))
            _append(model, _with_parameters(written)[_MODEL_COLUMNS])
        write_csv(sites, beside_path)
        _write_notes(notes_path, used, _report_beyond(_beyond_models(written), len(written)))
    return len(written)


def site_names(points: pd.DataFrame) -> list[str]:
    """The user's name for each site, empty where there is none."""
    columns = {str(name).casefold(): name for name in points}
    for candidate in _NAME_COLUMNS:
        if candidate in columns:
            return ["" if pd.isna(name) else str(name) for name in points[columns[candidate]]]
    return [""] * len(points)


def _identifiers(points: pd.DataFrame) -> list[str]:
    names = site_names(points)
    if len(set(names)) == len(names) and all(map(_ID_FORM.fullmatch, names)):
        return names
    return _numbered(0, len(names))


def _numbered(before: int, count: int) -> list[str]:
    """S1, S2 and so on. An identifier has eight characters at most, so T0 follows S9999999."""
    numbers = range(before + 1, before + count + 1)
    return [f"{chr(ord('S') + number // 10**7)}{number % 10**7}" for number in numbers]


def _beyond_models(sites: pd.DataFrame) -> list[float]:
    return list(sites["vs30"][~sites["vs30"].between(*VS30_RANGE_MS)])


def _report_beyond(vs30_ms: list[float], count: int) -> list[str]:
    """Warn of the sites beyond the range, and return the warning for the notes."""
    if not vs30_ms:
        return []
    low, high = VS30_RANGE_MS
    ends = [f"down to {min(vs30_ms):g}"] if min(vs30_ms) < low else []
    if max(vs30_ms) > high:
        ends.append(f"up to {max(vs30_ms):g}")
    text = (
        f"{len(vs30_ms):,} of {count:,} sites have a Vs30 outside {low:g} to {high:g} m/s "
        f"({' and '.join(ends)}), the range of the usual ground-motion models. They are written "
        "as mapped: check the range of each model in your logic tree."
    )
    warn(text)
    return [text]


def _with_parameters(sites: pd.DataFrame) -> pd.DataFrame:
    vs30 = sites["vs30"]
    return sites.assign(z1pt0=z1pt0_m(vs30).round(3), z2pt5=z2pt5_km(vs30).round(5), vs30measured=0)


def _text_file(path: Path) -> TextIO:
    return path.open("w", encoding="utf-8", newline="")


def _write_header(stream: TextIO, *, synthetic: bool) -> None:
    if synthetic:
        stream.write(_SYNTHETIC_COMMENT)
    stream.write(",".join(_MODEL_COLUMNS) + "\n")


def _append(stream: TextIO, rows: pd.DataFrame) -> None:
    rows.to_csv(stream, header=False, index=False, lineterminator="\n")


def _write_notes(path: Path, folders: Sequence[MapFolder], cautions: list[str]) -> None:
    depths = (
        "z1pt0 (m) and z2pt5 (km) are not measured. They follow from Vs30 by the Californian "
        "relations of Chiou & Youngs (2014) and Campbell & Bozorgnia (2014)."
    )
    parts = ["\n".join(provenance(folder.manifest)) for folder in folders]
    path.write_text("\n\n".join([*parts, depths, *cautions]) + "\n", encoding="utf-8")
