"""The evidence of a map folder from a release that kept only its stations."""

from collections import Counter
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from microzone.atlas.manifest import STATIONS_FILE, Manifest
from microzone.errors import Gravity, held_warnings, warn
from microzone.publish.page.plots import PLOTS_FILE
from microzone.site.spt import split_factor, spt_relation
from microzone.stations.classes import COMPUTED
from microzone.stations.columns import BUNDLED, CURVE, FILE, LOG, ON_THE_MAP, PLACE, ROW, listed
from microzone.stations.inputs import Inputs
from microzone.stations.reading import read_inputs
from microzone.study.maps.stored import read_json, stations_of
from microzone.tables import write_csv

_OF_A_DERIVED_VS30 = ["vs30", "vs30_sigma", "vs30_method", "vs30_relation", "class2800"]


def evidence_in_stations(folder: Path, manifest: Manifest) -> tuple[Inputs, str]:
    """Take each station as one row. Also give the SPT relation, with the factor that they had."""
    stations = stations_of(folder)
    _report_lacking(folder, stations)
    relation = _spt_relation(stations, manifest)
    if manifest.relation:  # it is found again from the peak
        by_peak = (stations["vs30_method"] == "peak") & stations[["fpeak", "f0"]].notna().any(
            axis=1
        )
        stations.loc[by_peak, stations.columns.intersection(_OF_A_DERIVED_VS30)] = None
    # The files that these name may have moved, and the folder has their plots.
    stations = stations.drop(columns=["curve", "profile", *COMPUTED], errors="ignore")
    with TemporaryDirectory() as scratch, held_warnings():  # the first build said all this
        write_csv(stations, path := Path(scratch, "stations of the map.csv"))
        read, _ = read_inputs(path, scheme=manifest.scheme)
    rows, bundled = read.rows, read_inputs()[0].rows
    rows[FILE], rows[ROW] = STATIONS_FILE, rows[ROW] - 1
    rows[PLACE] = [f"{STATIONS_FILE}, station {number}" for number in rows[ROW]]
    rows[ON_THE_MAP] = rows["station"]
    rows[BUNDLED] = _identities(rows).isin(_identities(bundled))
    plots = read_json(folder, PLOTS_FILE) if (folder / PLOTS_FILE).is_file() else {}
    for column, kind in ((CURVE, "curve"), (LOG, "profile")):
        rows[column] = [plots.get(name, {}).get(kind) for name in rows["station"]]
    return Inputs(rows, [table | {"file": STATIONS_FILE} for table in read.tables]), relation


def _identities(rows: pd.DataFrame) -> pd.MultiIndex:
    return pd.MultiIndex.from_frame(rows[["station", "lat", "lon"]].round(5))


def _report_lacking(folder: Path, stations: pd.DataFrame) -> None:
    held = stations.reindex(columns=["station", "profile_method", "merged_with"])
    lacks = ["the rows that were left out"]
    if logged := held["station"][held["profile_method"].notna()].tolist():
        lacks.append(f"the logs of {listed(logged)}, which keep their Vs30 and their SPT factor")
    if merged := held["station"][held["merged_with"].notna()].tolist():
        lacks.append(f"the separate rows of {listed(merged)}, which count as one")
    warn(
        f"{folder} kept only its stations, and not the evidence behind them. It lacks "
        f"{', and '.join(lacks)}. To have all of it, build the map again from its tables.",
        Gravity.DROPPED,
    )


def _spt_relation(stations: pd.DataFrame, manifest: Manifest) -> str:
    base = spt_relation(manifest.settings.get("spt_relation")).name
    used = stations.reindex(columns=["vs30_relation"])["vs30_relation"].dropna().astype(str)
    scaled = [name for name in used if name != base and split_factor(name)[0] == base]
    return Counter(scaled).most_common(1)[0][0] if scaled else base
