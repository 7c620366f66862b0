"""Reading many borehole logs, and how well SPT gives the Vs measured in the same holes."""

import json
import resource
import sys
import time
import warnings
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

import microzone

HOLES, ROWS = 5000, 20
CONES, READINGS = 500, 1500
REPEATS = 3


def synthetic_holes(count: int, rows: int, step_m: float) -> pd.DataFrame:
    chance, hole = np.random.default_rng(0), np.repeat(np.arange(count), rows)
    lat, lon = (chance.uniform(low, low + 0.3, count)[hole].round(6) for low in (35.5, 51.2))
    depth = np.tile(step_m * np.arange(1, rows + 1), count).round(2)
    return pd.DataFrame({"hole": hole, "lat": lat, "lon": lon, "depth": depth, "synthetic": True})


def reading_cost(path: str) -> tuple[float, float]:
    """The CPU seconds of one reading, and this process's peak memory in MB."""
    microzone.read_stations()  # so that loading modules is not counted
    start = time.process_time()
    microzone.read_stations(path)
    return time.process_time() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def reading() -> None:
    """Each reading has its own process, and takes turns with the last release's."""
    from benchmarks.measure import command_cost
    from benchmarks.release import in_release
    from benchmarks.report import heading, row

    def now(path: Path) -> list[float]:
        return json.loads(command_cost([sys.executable, "-P", __file__, path]).output)

    chance = np.random.default_rng(1)
    with TemporaryDirectory() as folder:
        path = Path(folder) / "logs.csv"
        heading(f"{HOLES} synthetic holes of {ROWS} rows", "Log", "CPU, s", "Last release, s")
        logs = synthetic_holes(HOLES, ROWS, 1.5)
        for column, limits in (("vs", (150, 800)), ("spt", (2, 60))):
            logs.assign(**{column: chance.integers(*limits, len(logs))}).to_csv(path, index=False)
            turns = [(now(path)[0], in_release(__file__, path)[0]) for _ in range(REPEATS)]
            row(column, *(f"{seconds:.2f}" for seconds in np.min(turns, axis=0)))

        heading(f"{CONES} synthetic cones of {READINGS} readings", "Files", "CPU, s", "Peak, MB")
        cones = synthetic_holes(CONES, READINGS, 0.02)
        for header, most in (("qc (MPa)", 30), ("fs (kPa)", 300), ("u2 (kPa)", 500)):
            cones[header] = chance.uniform(0.1, most, len(cones)).round(3)
        cones.to_csv(path, index=False)
        (each := Path(folder) / "cones").mkdir()
        for name, cone in cones.groupby("hole"):
            cone.to_csv(each / f"{name}.csv", index=False)
        del cones  # a child's peak memory starts from its parent's
        for label, source in (("one", path), ("one a cone", each)):
            seconds, peak_mb = now(source)
            row(label, f"{seconds:.1f}", f"{peak_mb:.0f}")


def relations() -> None:
    from benchmarks.report import heading, reference, row
    from microzone.site.spt import SPT_RELATIONS
    from microzone.stations.boreholes.files import LogReader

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
    if len(sys.argv) > 1:
        print(json.dumps(reading_cost(sys.argv[1])))
    else:
        reading()
        relations()
