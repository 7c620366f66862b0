"""Reading many borehole logs, and how well SPT gives the Vs measured in the same holes."""

import warnings
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from benchmarks.measure import best_seconds
from benchmarks.report import heading, reference, row
from microzone.site.spt import SPT_RELATIONS
from microzone.stations import read_stations
from microzone.stations.boreholes.files import LogReader

HOLES, ROWS = 5000, 20


def reading() -> None:
    heading(f"{HOLES} synthetic holes of {ROWS} rows", "Log", "read_stations, s", "read_csv, s")
    chance, hole = np.random.default_rng(0), np.repeat(np.arange(HOLES), ROWS)
    lat, lon = (chance.uniform(low, low + 0.3, HOLES)[hole].round(6) for low in (35.5, 51.2))
    depth = np.tile(1.5 * np.arange(1, ROWS + 1), HOLES)
    logs = pd.DataFrame({"hole": hole, "lat": lat, "lon": lon, "depth": depth, "synthetic": True})
    with TemporaryDirectory() as folder:
        for column, limits in (("vs", (150, 800)), ("spt", (2, 60))):
            path = Path(folder) / f"{column}.csv"
            logs.assign(**{column: chance.integers(*limits, len(logs))}).to_csv(path, index=False)
            times = (best_seconds(partial(read, path), 1) for read in (read_stations, pd.read_csv))
            row(column, *(f"{seconds:.2f}" for seconds in times))


def relations() -> None:
    holes = LogReader().holes(reference("boreholes/knet_spt_vs.csv"))
    heading("K-NET: travel-time average from SPT", "Relation", "Bias of ln", "RMSE of ln")
    pairs = [(hole.vs, hole.spt) for hole in holes if hole.vs and hole.spt]
    for name, relation in SPT_RELATIONS.items():
        errors = np.log(
            [t.profile(relation).average_vs(v.depth_m) / v.average_vs(v.depth_m) for v, t in pairs]
        )
        row(name, f"{errors.mean():+.2f}", f"{np.sqrt(np.mean(errors**2)):.3f}")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    reading()
    relations()
