"""Kriging a grid: beside PyKrige, on a dense city, and as the grid grows.

Each run is a process of its own, so that its peak memory is its own.
"""

import json
import sys
import time
import warnings
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd
from pyproj import Transformer
from scipy.spatial.distance import cdist

import microzone
from benchmarks.measure import MICROZONE, Cost, command_cost
from benchmarks.report import heading, reference, row, verdict
from microzone.geography.grid import Grid

GRID = Grid("EPSG:32639", 500_000, 3_980_000, 100, 500, 500)
_CHECKED_CELLS = 3000


def stations_km() -> tuple[np.ndarray, np.ndarray]:
    """500 synthetic stations over the grid, and ln Vs30 from an exponential field."""
    random = np.random.default_rng(0)
    xy = random.uniform(0, 50, (500, 2))
    matrix = 0.09 * np.exp(-cdist(xy, xy) / 6) + 0.01 * np.eye(500)
    return xy, 6 + np.linalg.cholesky(matrix) @ random.standard_normal(500)


def stations_on(grid: Grid, xy_km: np.ndarray, ln_vs30: np.ndarray) -> pd.DataFrame:
    to_degrees = Transformer.from_crs(grid.crs, 4326, always_xy=True)
    lon, lat = to_degrees.transform(grid.west + 1000 * xy_km[:, 0], grid.north - 1000 * xy_km[:, 1])
    return pd.DataFrame({"lat": lat, "lon": lon, "vs30": np.exp(ln_vs30), "synthetic": True})


def worst_departure(model: Any, layers: Any) -> float:
    """From exact kriging, in sigmas: at random, beside stations and along the tiles' edges."""
    random, (height, width) = np.random.default_rng(0), layers["sigma"].shape
    count = _CHECKED_CELLS // 3
    beside = np.unravel_index(
        np.argsort(-np.nan_to_num(layers["support"].values), None)[:count], (height, width)
    )
    seam = [
        np.resize([min(height, 512) // 2 - 1, min(height, 512) // 2], count),
        random.integers(0, width, count),
    ]
    rows, columns = np.hstack([random.integers(0, (height, width), (count, 2)).T, beside, seam])
    to_degrees = Transformer.from_crs(layers.crs, 4326, always_xy=True)
    lon, lat = to_degrees.transform(layers.x.values[columns], layers.y.values[rows])
    exact = model.predict({"lat": lat, "lon": lon})
    median, sigma = (layers[name].values[rows, columns] for name in ("median", "sigma"))
    departures = [np.log(median / exact["median"]), sigma - exact["sigma"]] / exact[
        "sigma"
    ].to_numpy()
    return float(np.nanmax(np.abs(departures)))


def contender(name: str) -> Callable[[], object]:
    xy, values = stations_km()
    axis = (np.arange(500) + 0.5) / 10
    if name in ("microzone", "terrain"):
        import rioxarray  # noqa: F401
        import xarray

        from microzone import fit
        from microzone.stations import check_stations

        # No program is timed on its imports or input, and xarray imports more on first use.
        xarray.Dataset({"a": ("x", np.zeros(1))}, coords={"x": np.zeros(1)})
        grid = GRID if name == "terrain" else replace(GRID, crs="EPSG:32635")  # has no elevation
        stations, box = (
            check_stations(stations_on(grid, xy, values)),
            ",".join(map(str, grid.bounds)),
        )
        return lambda: (model := fit(stations), model.grid(box, resolution_m=100))
    from pykrige.ok import OrdinaryKriging

    return lambda: OrdinaryKriging(*xy.T, values, "exponential").execute(
        "grid", axis, axis, backend=name
    )


def city() -> dict[str, float]:
    """Every Christchurch station onto a million cells, checked against exact kriging."""
    start = time.perf_counter()
    stations = microzone.read_stations(reference("interpolation/christchurch_vs30.csv"))
    west, south, east, north = stations.to_crs(32759).total_bounds
    model = microzone.fit(stations)
    box = ",".join(map(str, stations.total_bounds))
    layers = model.grid(box, resolution_m=((east - west) * (north - south)) ** 0.5 / 1000)
    seconds = time.perf_counter() - start
    return {"seconds": seconds, "worst": worst_departure(model, layers), "stations": len(stations)}


def alone(name: str) -> tuple[dict[str, float], Cost]:
    cost = command_cost([sys.executable, "-m", "benchmarks.kriging", name])
    return json.loads(cost.output.splitlines()[-1]), cost


def beside_peers() -> None:
    heading(
        "500 stations onto 500 × 500 cells, fit included", "Program", "Seconds", "Peak MB", "Target"
    )
    peers = ("vectorized", "C", "loop")
    runs = {name: alone(name) for name in (*peers, "microzone", "terrain")}
    fastest = min(runs[name][0]["seconds"] for name in peers)
    for name, (result, cost) in runs.items():
        faster, target = fastest / result["seconds"], ""
        if least := {"microzone": 30, "terrain": 8}.get(name):
            met = verdict(faster >= least and result["worst"] <= 0.02)
            target = f"{faster:.1f}× of {least}×, within {result['worst']:.4f} sigma: {met}"
        label = f"PyKrige, {name}" if name in peers else name
        row(label, f"{result['seconds']:.2f}", f"{cost.peak_mb:.0f}", target)


def dense_city() -> None:
    reference("interpolation/christchurch_vs30.csv")
    heading(
        "Christchurch onto a million cells",
        "Sites",
        "Seconds",
        "Peak MB",
        "Worst, sigmas",
        "Target",
    )
    result, cost = alone("city")
    met = verdict(result["seconds"] < 120 and cost.peak_mb < 2000 and result["worst"] < 0.02)
    row(
        result["stations"],
        f"{result['seconds']:.0f}",
        f"{cost.peak_mb:.0f}",
        f"{result['worst']:.4f}",
        met,
    )


def growing_grid() -> None:
    from microzone.geography.bundled import in_iran

    random = np.random.default_rng(0)
    lon, lat = random.uniform((44, 25), (63, 40), (3000, 2)).T
    table = pd.DataFrame({"lat": lat, "lon": lon, "synthetic": True})[in_iran(lon, lat)][:550]
    wave = np.sin(table["lon"]) * np.cos(table["lat"])
    table["vs30"] = 500 * np.exp(0.3 * wave + random.normal(0, 0.3, 550))
    table["fpeak"] = 3 * np.exp(0.5 * wave + random.normal(0, 0.5, 550))
    heading(
        "A whole build of Iran from 550 synthetic stations", "Cells", "Seconds", "Peak MB", "Target"
    )
    with TemporaryDirectory() as folder:
        table.to_csv(Path(folder) / "stations.csv", index=False)
        build = [MICROZONE, "build", folder, "--region", "iran", "--out", Path(folder) / "maps"]
        usual = command_cost(build)
        row(
            "30″",
            f"{usual.seconds:.0f}",
            f"{usual.peak_mb:.0f}",
            f"1.5 GB: {verdict(usual.peak_mb < 1500)}",
        )
        fine = command_cost([*build, "--resolution", 926.6 / 10**0.5])
    ratio = fine.peak_mb / usual.peak_mb
    row(
        "Ten times",
        f"{fine.seconds:.0f}",
        f"{fine.peak_mb:.0f}",
        f"{ratio:.2f}× of 1.5×: {verdict(ratio <= 1.5)}",
    )


def main(name: str | None = None) -> None:
    warnings.simplefilter("ignore")
    parts = {part.__name__: part for part in (beside_peers, growing_grid, dense_city)}
    if name is None or name in parts:
        for part in [parts[name]] if name else parts.values():
            part()
    elif name == "city":
        print(json.dumps(city()))
    else:
        work, start = contender(name), time.perf_counter()
        result: Any = work()
        record = {"seconds": time.perf_counter() - start}
        if name in ("microzone", "terrain"):
            record["worst"] = worst_departure(*result)
        print(json.dumps(record))


if __name__ == "__main__":
    main(*sys.argv[1:])
