"""Kriging a grid: beside PyKrige and GSTools, on a dense city, and as the grid grows.

Each run is a process of its own, so that its peak memory is its own.
"""

import json
import sys
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd
from pyproj import Transformer
from scipy.spatial.distance import cdist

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


def krige_ours(stations: pd.DataFrame, grid: Grid) -> tuple[Any, np.ndarray]:
    """Fit and krige as `build` does, with no slope. Gives the model, and the mean and variance."""
    from microzone.mapping.places import Surroundings
    from microzone.mapping.survey import Survey

    flat = Surroundings()
    model = Survey.of(stations, flat.of_table(stations), use_slope=False).fit("vs30")
    layers = np.empty((2, grid.height, grid.width), dtype=np.float32)
    for block in grid.blocks():
        layers[:, *block] = model.krige(flat.of_cells(*grid.centres(block)))[:2]
    return model, layers


def contender(name: str) -> Callable[[], object]:
    xy, values = stations_km()
    axis = (np.arange(500) + 0.5) / 10
    if name == "microzone":
        import microzone.mapping.survey  # noqa: F401  (no program is timed on imports or input)
        from microzone.stations import check_stations

        to_degrees = Transformer.from_crs(GRID.crs, 4326, always_xy=True)
        lon, lat = to_degrees.transform(GRID.west + 1000 * xy[:, 0], GRID.north - 1000 * xy[:, 1])
        table = pd.DataFrame({"lat": lat, "lon": lon, "vs30": np.exp(values), "synthetic": True})
        stations = check_stations(table)
        return lambda: krige_ours(stations, GRID)
    if name == "gstools":
        import gstools

        def by_gstools() -> object:
            model = gstools.Exponential(dim=2)
            model.fit_variogram(*gstools.vario_estimate(xy.T, values))
            return gstools.krige.Ordinary(model, xy.T, values).structured(
                [axis, axis], chunk_size=10_000
            )

        return by_gstools
    from pykrige.ok import OrdinaryKriging

    return lambda: OrdinaryKriging(*xy.T, values, "exponential").execute(
        "grid", axis, axis, backend=name
    )


def city() -> dict[str, float]:
    """Every Christchurch station onto a million cells, checked against exact kriging."""
    from microzone.mapping.places import Surroundings
    from microzone.stations import read_stations

    start = time.perf_counter()
    stations = read_stations(reference("interpolation/christchurch_vs30.csv"))
    west, south, east, north = stations.to_crs(32759).total_bounds
    grid = Grid("EPSG:32759", west, north, max(east - west, north - south) / 1000, 1000, 1000)
    model, layers = krige_ours(stations, grid)
    seconds = time.perf_counter() - start

    # Cells at random, cells beside stations, and both sides of a line where tiles meet.
    random = np.random.default_rng(0)
    placed = stations.to_crs(grid.crs).sample(_CHECKED_CELLS // 3, random_state=0).geometry
    beside = np.clip([(north - placed.y) / grid.cell, (placed.x - west) / grid.cell], 0, 999)
    seam = [np.tile([511, 512], 500), np.repeat(np.arange(0, 1000, 2), 2)]
    rows, columns = np.hstack(
        [random.integers(0, 1000, (2, _CHECKED_CELLS // 3)), beside, seam]
    ).astype(int)
    lon, lat = grid.centres((slice(0, 1000), slice(0, 1000)))
    exact = model.krige(Surroundings().of_cells(lon[rows, columns], lat[rows, columns]))
    mean, variance = layers[:, rows, columns]
    sigma = np.sqrt(exact.variance)
    worst = max(
        np.max(np.abs(mean - exact.mean) / sigma), np.max(np.abs(np.sqrt(variance) / sigma - 1))
    )
    return {"seconds": seconds, "worst": float(worst), "stations": len(stations)}


def alone(name: str) -> tuple[dict[str, float], Cost]:
    cost = command_cost([sys.executable, "-m", "benchmarks.kriging", name])
    return json.loads(cost.output.splitlines()[-1]), cost


def beside_peers() -> None:
    heading(
        "500 stations onto 500 × 500 cells, fit included", "Program", "Seconds", "Peak MB", "Target"
    )
    runs = {name: alone(name) for name in ("vectorized", "C", "loop", "gstools", "microzone")}
    seconds = {name: result["seconds"] for name, (result, _) in runs.items()}
    faster = min(seconds[name] for name in ("vectorized", "C", "loop")) / seconds["microzone"]
    smaller = runs["vectorized"][1].peak_mb / runs["microzone"][1].peak_mb
    met = verdict(faster >= 15 and smaller >= 10)
    target = f"{faster:.1f}× faster, {smaller:.1f}× smaller: {met}"
    for name, (_, cost) in runs.items():
        label = name if name in ("gstools", "microzone") else f"PyKrige, {name}"
        row(label, f"{seconds[name]:.2f}", f"{cost.peak_mb:.0f}", target * (name == "microzone"))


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
    met = verdict(result["seconds"] < 120 and cost.peak_mb < 2000 and result["worst"] < 0.1)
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
    if name is None:
        beside_peers()
        growing_grid()
        dense_city()
    elif name == "city":
        print(json.dumps(city()))
    else:
        work, start = contender(name), time.perf_counter()
        work()
        print(json.dumps({"seconds": time.perf_counter() - start}))


if __name__ == "__main__":
    main(*sys.argv[1:])
