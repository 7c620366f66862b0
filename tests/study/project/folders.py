"""A small made-up project folder, which runs in a few seconds."""

import hashlib

import numpy as np
import pandas as pd

from microzone.disk import file_names
from tests.noise import resonant_noise

LAT, LON = 36.46, 52.35
QUICK = "[response]\nrealisations = 2\n\n[build]\nresolution = 200\n"


def holes(numbers):
    """Each hole is loose sand to 20 m, and denser with its number."""
    rows = [
        (f"B{n}", LAT + n % 3 / 200, LON + n // 3 / 200, 2.0, z, 8 + 2 * n + z // 2, "SM", True)
        for n in numbers
        for z in range(2, 22, 2)
    ]
    columns = ["hole", "lat", "lon", "water_table", "depth", "spt", "uscs", "synthetic"]
    return pd.DataFrame(rows, columns=columns)


def write_project(folder, *, recordings=2):
    (folder / "field").mkdir(parents=True)
    holes(range(6)).to_csv(folder / "holes.csv", index=False)
    for n in range(recordings):
        stream = resonant_noise(2.0 + n)
        for trace in stream:
            trace.stats.station = f"M{n}"
            trace.stats.starttime += 3600 * n  # one instrument, moved on
        stream.write(folder / "field" / f"M{n}.mseed", "MSEED")
    if recordings:
        numbers = np.arange(recordings)
        places = {"lat": LAT + 0.003, "lon": LON + 0.002 + numbers / 200, "synthetic": True}
        table = pd.DataFrame({"station": [f"M{n}" for n in numbers], **places})
        table.to_csv(folder / "field" / "where.csv", index=False)
    (folder / "study.toml").write_text(QUICK)
    return folder


def digests(folder, suffix=""):
    names = (name for name in file_names(folder) if name.endswith(suffix))
    return {name: hashlib.sha256((folder / name).read_bytes()).hexdigest() for name in names}
