"""Accuracy on real tables, beside the last release and PyKrige on the same folds."""

import json
import sys
import warnings
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple
from unittest.mock import patch

import numpy as np
import pandas as pd
from pykrige.ok import OrdinaryKriging
from pyproj import Proj

import microzone
from benchmarks import folds
from benchmarks.release import ROOT, in_release
from benchmarks.report import heading, reference, row, verdict
from data.fit_terrain_prior import fit as fit_prior
from data.fit_terrain_prior import turkey_balkans_elevation
from microzone.geography.terrain import Terrain
from microzone.numeric import Z_90
from microzone.site.classes import STANDARD_2800

TABLES = {
    "brussels": "interpolation/brussels_f0.csv",
    "turkey": "terrain/turkey_balkans_vs30.csv",
    "iran": None,
    "california": "interpolation/california_vs30.csv",
    "japan": "interpolation/japan_vs30.csv",
    "christchurch": "interpolation/christchurch_vs30.csv",
    "canterbury": "interpolation/canterbury_vs30.csv",
    "sfbay": "interpolation/sfbay_vs30.csv",
    "pairs": "pairs/california_vs30_f0.csv",
}
_MOST_RATIO = 1.02  # of our RMSE to the release's
_LOWLAND_HEIGHT_M, _LOWLAND_SLOPE = 30, 0.01
_COLUMNS = ("station", "lat", "lon", "slope", "elevation", "calibrate")
_STEEP = 0.1


def stations_of(name: str, layer: str) -> pd.DataFrame:
    file = TABLES[name]
    stations = microzone.read_stations(reference(file) if file else ROOT / "data/iran_stations.csv")
    own = {"iran": ["vs30_method", "fpeak"], "pairs": ["f0"]}.get(name, [])
    table = pd.DataFrame(stations[[c for c in (*_COLUMNS, layer, *own) if c in stations]])
    return (
        table.sample(min(len(table), 1000), random_state=0)
        .dropna(axis=1, how="all")
        .reset_index(drop=True)
    )


def by_pykrige(known: pd.DataFrame, hidden: pd.DataFrame, layer: str) -> np.ndarray:
    known = known[known[layer].notna() & known["calibrate"]]
    plane = Proj(proj="aeqd", lon_0=known["lon"].mean(), lat_0=known["lat"].mean(), units="km")
    peer = OrdinaryKriging(*plane(known["lon"], known["lat"]), np.log(known[layer]), "exponential")
    mean, variance = peer.execute("points", *plane(hidden["lon"], hidden["lat"]))
    return np.column_stack([mean, np.sqrt(np.maximum(variance, 0))])


def by_microzone(known: pd.DataFrame, hidden: pd.DataFrame, **options: Any) -> np.ndarray:
    if "dem" not in options:
        return folds.predict_hidden(known, hidden, **options)
    # The terrain prior was learnt on this table, so it is learnt again without the hidden part.
    features = Terrain.from_file(options["dem"]).features(known["lon"], known["lat"])
    with patch(
        "microzone.mapping.surroundings.TERRAIN_PRIOR",
        fit_prior(features, np.log(known["vs30"].to_numpy())),
    ):
        return folds.predict_hidden(known, hidden, **options)


class Predictions(NamedTuple):
    """Hidden stations, and each method's rows of ln median and sigma for them."""

    truth: pd.DataFrame
    peer: np.ndarray
    released: np.ndarray
    ours: np.ndarray


def options_of(name: str, table: pd.DataFrame) -> dict[str, Any]:
    options: dict[str, Any] = {"layer": layer_of(name)}
    options["covariates"] = ["elevation"] if "elevation" in table else []
    if name == "turkey":
        options["dem"] = str(turkey_balkans_elevation())
    return options


def layer_of(name: str) -> str:
    return "f0" if name == "brussels" else "vs30"


def terrain_of(options: dict[str, Any]) -> Terrain:
    return Terrain.from_file(options["dem"]) if "dem" in options else Terrain.bundled()


def predict(name: str, table: pd.DataFrame, hidden: list[list[int]]) -> Predictions:
    """Hide each list of rows in turn."""
    options = options_of(name, table)
    parts = [folds.split(table, rows, name == "pairs") for rows in hidden]
    with TemporaryDirectory() as scratch:
        table.to_csv(path := Path(scratch, "table.csv"), index=False)
        job = {"folds": hidden, "keep_peaks": name == "pairs", "options": options}
        released = np.array(in_release(folds.__file__, path, json.dumps(job)))
    peer = np.vstack([by_pykrige(*part, layer_of(name)) for part in parts])
    ours = np.vstack([by_microzone(*part, **options) for part in parts])
    return Predictions(table.loc[np.concatenate(hidden)], peer, released, ours)


def scores_of(found: np.ndarray, truth: pd.Series) -> tuple[float, float, float]:
    """The RMSE, the 90% coverage and the bias."""
    error = found[:, 0] - np.log(truth.to_numpy())
    held = np.mean(np.abs(error) <= Z_90 * found[:, 1])
    return float(np.sqrt(np.mean(error**2))), float(held), float(error.mean())


def compare(name: str) -> None:
    layer = layer_of(name)
    table = stations_of(name, layer)
    scored = table[layer].notna() & table["calibrate"] & (table.get("vs30_method") != "peak")
    shuffles = (
        np.random.default_rng(seed).permutation(table.index[scored])
        for seed in range(3 if len(table) < 200 else 1)
    )
    hidden = [rows.tolist() for order in shuffles for rows in np.array_split(order, 10)]
    truth, *methods = predict(name, table, hidden)
    scores = [scores_of(found, truth[layer]) for found in methods]
    (released_rmse, *_), (rmse, held, _) = scores[1:]
    met = rmse / released_rmse <= _MOST_RATIO and 0.85 <= held <= 0.94
    row(
        name,
        scored.sum(),
        *(f"{error:.3f} ({share:.1%})" for error, share, _ in scores),
        f"{rmse / released_rmse:.3f}",
        verdict(met),
        steep_rock(truth, methods[-1], options_of(name, table)),
    )


def compare_lowland() -> None:
    """Hide all of a region's lowland stations at once, so that none speaks for the others."""
    found = {}
    for name in ("turkey", "iran"):
        table = stations_of(name, "vs30")
        terrain, place = terrain_of(options_of(name, table)), (table["lon"], table["lat"])
        low = terrain.height_m(*place) < _LOWLAND_HEIGHT_M
        low &= terrain.slope(*place) < _LOWLAND_SLOPE
        found[name] = predict(name, table, [table.index[low & table["calibrate"]].tolist()])
    for name, members in {**{k: [v] for k, v in found.items()}, "both": found.values()}.items():
        truths, *methods = zip(*members, strict=True)
        vs30 = pd.concat(truths)["vs30"]
        scores = (scores_of(np.vstack(parts), vs30) for parts in methods)
        row(name, len(vs30), *(f"{rmse:.3f} ({bias:+.2f})" for rmse, _, bias in scores))


def steep_rock(truth: pd.DataFrame, found: np.ndarray, options: dict[str, Any]) -> str:
    """The predicted and the observed share of class I on steep ground."""
    terrain = terrain_of(options)
    slope = truth["slope"] if "slope" in truth else terrain.slope(truth["lon"], truth["lat"])
    steep = np.asarray(slope > _STEEP)
    if options["layer"] != "vs30" or (count := truth.index[steep].nunique()) < 10:
        return "–"
    predicted = STANDARD_2800.probabilities(np.exp(found[steep, 0]), found[steep, 1])[0].mean()
    observed = (truth["vs30"][steep] > STANDARD_2800.limits_ms[0]).mean()
    return (
        f"{predicted:.0%} / {observed:.0%} of {count}: {verdict(abs(predicted - observed) <= 0.1)}"
    )


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    heading(
        "Accuracy: ten-fold RMSE of ln(value), and 90% coverage",
        *("Table", "Sites", "PyKrige", "Release", "Microzone", "Ratio", "Target"),
        "Class I on steep ground, predicted / observed",
    )
    asked = sys.argv[1:] or [*TABLES, "lowland"]
    for chosen in asked:
        if chosen in TABLES:
            compare(chosen)
    if "lowland" in asked:
        heading(
            "Lowland stations, all hidden: RMSE of ln Vs30, and mean error",
            *("Table", "Sites", "PyKrige", "Release", "Microzone"),
        )
        compare_lowland()
