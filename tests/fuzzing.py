"""Fuzz one of our parsers with atheris, outside CI: python -m tests.fuzzing TARGET SECONDS

Any input must give a result or our own error, quickly. Each distinct find is printed once.
"""

import sys
import time
import traceback
import warnings
from pathlib import Path
from tempfile import mkdtemp

import atheris

with atheris.instrument_imports(include=["microzone"]):
    from microzone.arrays.positions import read_sensors
    from microzone.errors import MicrozoneError
    from microzone.hvsr.files import read_curve
    from microzone.inversion.bounds import read_bounds
    from microzone.inversion.curve_files import read_dispersion
    from microzone.records.formats import read_stream
    from microzone.records.picks import read_picks
    from microzone.stations import load_relation, read_profile, read_stations
    from microzone.tables import parse_coordinate

from tests.records.test_formats import TEXTS

SLOW_S = 2
CURVE = "".join(f"{f}\t{a}\t{a / 2}\t{a * 2}\n" for f, a in enumerate([1, 1, 5, 1, 1, 1], 1))
TARGETS = {
    "stations": (
        read_stations,
        "station,lat,lon,vs30,fpeak,class2800,vs30_sigma\nA,35.7,51.4,300,2.5,III,0.1\nB,35.8,51.5,,1,,\n",
        "# title\nCode;Latitude;Longitude;VS30 [km/s];T0 (s)\nS1;35°48′18″N;۵۱٫۴۳;0,69;0,2\n",
        "station\teasting\tnorthing\tzone\tvs30\nS\t538850\t3962405\t39S\t690\n",
    ),
    "bhrc": (read_stream, TEXTS["digital"][1], TEXTS["film"][1]),
    "records": (read_stream, *(text[1] for text in TEXTS.values() if text[0] != "bhrc")),
    "curves": (
        read_curve,
        "# GEOPSY output version 1.1\n# Number of windows = 9\n# f0 from windows\t3\t2.9\t3.1\n"
        f"# Position\t51 35 0\n# Frequency\tAverage\tMin\tMax\n{CURVE}",
        f"frequency\tratio\tmin\tmax\n{CURVE}",
    ),
    "profiles": (
        read_profile,
        "thickness,vs,vs_low,vs_high\n9,200,150,250\n0,600,500,700\n",
        "top,bottom,vs\n0,9,200\n9,30,400\n",
        "# Layered model 1: value=0.5\n2\n10 400 200 1800\n0 900 500 2000\n",
    ),
    "dispersion": (
        read_dispersion,
        "frequency,velocity,sigma\n2,500,25\n4,400,20\n8,250,9\n",
        "2 0.002 1.05\n4 0.0025 1.05\n8 0.004 1.05\n",
    ),
    "picks": (
        read_picks,
        "station,file,p,s,end\nA,a.V1,1.5,4,9\nB,,2020-03-04T05:06:07,2020-03-04 05:06:09,\n",
    ),
    "sensors": (
        read_sensors,
        "A 0 0\nB 10 0\nC 0 10\n",
        "name,lat,lon\nA,35.7,51.4\nB,35.701,51.4\nC,35.7,51.401\n",
    ),
    "bounds": (
        read_bounds,
        "poisson = [0.2, 0.4]\n[[layer]]\nthickness = [5, 40]\nvs = 200\n[[layer]]\nvs = [500, "
        "900]\nvp = 1600\n",
    ),
    "relations": (
        load_relation,
        "exponent = 0.3\nlog10_intercept = 2.6\nlog10_sigma = 0.2\nlowest_hz = 1\n",
    ),
    "coordinates": (
        lambda path: parse_coordinate(path.read_text(errors="replace"), "lat"),
        "35°48′18.0″N",
        "۳۵/۷",
    ),
}


def main(target, seconds):
    warnings.simplefilter("ignore")
    read, *seeds = TARGETS[target]
    corpus, given, found = Path(mkdtemp()), Path(mkdtemp()) / "given.txt", set()
    for number, seed in enumerate(seeds):
        (corpus / str(number)).write_text(seed, encoding="utf-8")
        read(corpus / str(number))

    def attempt(data):
        given.write_bytes(data)
        start, find = time.process_time(), None
        try:
            read(given)
        except MicrozoneError:
            pass
        except Exception as error:
            ours = [
                f for f in traceback.extract_tb(error.__traceback__) if "microzone" in f.filename
            ]
            find = f"{type(error).__name__} at {Path(ours[-1].filename).name}:{ours[-1].lineno}"
        if time.process_time() - start > SLOW_S:
            find = f"slow, {len(data)} bytes"
        if find and find not in found:
            found.add(find)
            print(f"FIND {target}: {find}: {data!r}", flush=True)

    atheris.Setup([sys.argv[0], str(corpus), f"-max_total_time={seconds}", "-timeout=20"], attempt)
    atheris.Fuzz()


if __name__ == "__main__":
    main(*sys.argv[1:])
