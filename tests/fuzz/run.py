"""Fuzz our parsers with atheris, outside CI: python -m tests.fuzz.run TARGET SECONDS

TARGET is a name, several with commas between, or `all`. Any input must give a result or our own
error, quickly. Each distinct find is printed once and saved in a temporary folder.
"""

import io
import multiprocessing
import random
import re
import signal
import sys
import traceback
import warnings
import zipfile
from pathlib import Path
from tempfile import mkdtemp

import atheris

with atheris.instrument_imports(include=["microzone"]):
    from microzone.arrays.positions import read_sensors
    from microzone.atlas.manifest import MANIFEST_FILE, GridRecord, Manifest
    from microzone.errors import MicrozoneError
    from microzone.geography.vectors import read_polygons
    from microzone.hvsr.files import read_curve
    from microzone.inversion.bounds import read_bounds
    from microzone.inversion.curve_files import read_dispersion
    from microzone.records.formats import (  # noqa: F401  (else loaded later, uninstrumented)
        bhrc,
        cityshark,
        esm,
        itaca,
        knet,
        peer,
        read_stream,
        read_with,
        saf,
    )
    from microzone.records.formats.traces import Layout
    from microzone.records.picks import read_picks
    from microzone.records.sites import find_sites
    from microzone.stations import load_relation, read_profile, read_stations
    from microzone.stations.columns import FIELDS
    from microzone.stations.relations import is_thickness_law, load_thickness_law
    from microzone.stations.site_table import SiteTable
    from microzone.tables import parse_coordinate, read_table

from tests.folders import NOTE
from tests.geography.drawings import DXF_SEED, KML_SEED, kmz
from tests.hvsr.test_files import HEADER, ROWS
from tests.hvsr.test_hvsrpy_file import hvsrpy_text
from tests.inversion.test_curve_files import DISPERSION_TEXTS, TARGET_XML, packed
from tests.records.test_field_files import COLUMNS, rows
from tests.records.test_formats import TEXTS
from tests.stations.boreholes.samples import (
    CONE_GROUPS,
    ISTA,
    KIKNET,
    LOCA,
    USGS,
    WHOLE_AGS3,
    WHOLE_AGS4,
    ags4,
)

SLOW_S = 2
AWKWARD = ["", "0", "-1", "nan", "inf", "1e999", "1e308", "1e-320", "9" * 400, "²", "۱٫۵", "[]"]
AWKWARD += ["{}", "null", "true", '"a"', "9999", "1/0", "\0", "1-2", ">5"]
CURVE = "".join(ROWS.splitlines(keepends=True)[::5])
GRILLA = "Site ID:\tA\nGPS location:\t051°24.0000 E, 35°42.0000 N\nfreq.  H/V  Std.Dev.\n"
STATIONS = (
    "station,lat,lon,vs30,fpeak,class2800,vs30_sigma\nA,35.7,51.4,300,2,III,0.1\nB,35,51,,1,,\n",
    "# title\nCode;Latitude;Longitude;VS30 [km/s];T0 (s)\nS1;35°48′18″N;۵۱٫۴۳;0,69;0,2\n",
    "custom_site_id,lat,lon,vs30,vs30measured,vs30_method,nehrp,synthetic,water_table\n"
    "A,35.7,51.4,300,1,masw,D,no,>5\nB,35.8,51.4,400,0,,C,no,2\nC,95,51.4,x1,2,slope,Q,no,3\n"
    "D,35.9,51.5,500,1,,,no,4\nE,35.6,51.5,,,,C,p,90\n",
    "name,x,y,zone,vs30\nA,538850,3962405,39S,300\nB,539850,3962405,39S,310\nC,5,,99,320\n",
    "station\teasting\tnorthing\tzone\tvs30\nS\t538850\t3962405\t39S\t690\n",
    '{"type": "FeatureCollection", "features": [{"type": "Feature", "properties": {"station": "A",'
    ' "vs30": 300}, "geometry": {"type": "Point", "coordinates": [51.4, 35.7]}}]}',
)


def manifest_text():
    folder, grid = Path(mkdtemp()), GridRecord("EPSG:4326", 51.0, 36.0, 0.1, 6, 4)
    extras = {"notes": [NOTE], "relation": {"lowest_hz": 1}, "synthetic": True}
    Manifest("plain", grid, (51, 35, 52, 36), 500, {"vs30": (100, 900)}, **extras).write(folder)
    return (folder / MANIFEST_FILE).read_text(encoding="utf-8")


def read_angle(path):
    return parse_coordinate(path.read_text(encoding="utf-8", errors="replace"), "lat")


def zip_seed():
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("card/a.saf", TEXTS["saf"][1])
        archive.writestr("notes.txt", "windy", zipfile.ZIP_STORED)
    return buffer.getvalue()


def read_packed_target(path):
    """Changed bytes would seldom pass gzip's checksum, so the XML is changed and then packed."""
    (target := path.with_suffix(".target")).write_bytes(packed(path.read_bytes()))
    return read_dispersion(target)


def read_areas(suffix):
    """The reader goes by a file's name."""

    def read(path):
        (named := path.with_suffix(suffix)).write_bytes(path.read_bytes())
        return read_polygons(named, "EPSG:32639")

    return read


TARGETS = {  # the reader, then its seeds
    "tables": (lambda path: read_table(path, FIELDS, positions="optional", by_row=True), *STATIONS),
    "stations": (read_stations, *STATIONS),
    "logs": (
        read_stations,
        "hole,lat,lon,depth,vs,spt,density\nA,35,51,0-4,200,9,1.8\n,,,4-12,300,50/12,\n",
        "hole,lat,lon,depth (ft),N\nA,35,51,5,3-4-5\nA,35,51,40,>50\n",
        "hole,lat,lon,depth,thk,vs\nA,35,51,0,,200\nA,35,51,30,30,200\n",
        "hole,lat,lon,gwt,from,to,n1,n2,n3,er,uscs,description,fines,pi,gamma\n"
        "A,35,51,2,1,1.5,2,3,4,70,SM,sand,20,NP,19\nA,35,51,2,9,9.5,20,50/10,,,,shale,,12,\n",
        "hole,lat,lon,depth,qc (MPa),fs (kPa),u2 (kPa),area ratio,travel time (ms),offset\n"
        "A,35,51,2,3.5,40,9,0.8,12,1\nA,35,51,12,9,80,120,0.8,60,1\n",
        "Borehole:,A\nLatitude:,35.7\nLongitude:,51.4\ndepth,N\n2,9\n12,30\n",
    ),
    "ags": (
        read_stations,
        '"GROUP","LOCA"\n"HEADING","LOCA_ID","LOCA_LAT","LOCA_LON"\n"DATA","A","35","51"\n'
        '"GROUP","ISPT"\n"HEADING","LOCA_ID","ISPT_TOP","ISPT_NVAL","ISPT_REP"\n'
        '"DATA","A","2","9",""\n"DATA","A","12","","50 (4,6/50 for 75mm)"\n',
        ags4(**WHOLE_AGS4),
        ags4(LOCA=LOCA, **CONE_GROUPS),
        ags4(LOCA=LOCA, ISTA=(ISTA, "B1|1|10|S|200|", "B1|12|30|SH|400|N")),
        ags4(
            LOCA=LOCA,
            ISPT=(
                "LOCA_ID|ISPT_TOP|ISPT_NPEN|ISPT_INC1|ISPT_PEN1|ISPT_INC3|ISPT_PEN3|ISPT_INC4",
                "B1|2|450|3|75|20|75|",
                "B1|9|60|25|60|||",
            ),
        ),
    ),
    "ags3": (lambda path: read_stations(path, crs="EPSG:27700"), WHOLE_AGS3),
    "usgs": (read_stations, USGS),
    "hv": (
        read_curve,
        "".join(HEADER) + CURVE,
        "# Number of windows = 9\n# f0 from windows\t2\t1.9\t2.1\n# Window length (s)\t60\n"
        f"# Position\t51 35 0\n# Frequency\tAverage\tMin\tMax\n{CURVE}",
    ),
    "hvsrpy": (read_curve, hvsrpy_text(points=9)),
    "grilla": (read_curve, GRILLA + CURVE),
    "profiles": (
        read_profile,
        "thickness,vs,vs_low,vs_high\n9,200,150,250\n0,600,500,700\n",
        "top,bottom,vs\n0,9,200\n9,30,400\n",
        "# Layered model 1: value=0.5\n2\n10 400 200 1800\n0 900 500 2000\n",
        KIKNET,
    ),
    "dispersion": (
        read_dispersion,
        "frequency,velocity,sigma\n2,500,25\n4,400,20\n8,250,9\n",
        "2 0.002 1.05\n4 0.0025 1.05\n8 0.004 1.05\n",
        *DISPERSION_TEXTS.values(),
    ),
    "target": (read_packed_target, TARGET_XML),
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
        "poisson = [0.2, 0.4]\n[[layer]]\nthickness = [5, 40]\nvs = 200\n[[layer]]\nvs = 600\n",
    ),
    "relations": (
        lambda path: (load_thickness_law if is_thickness_law(path) else load_relation)(path),
        "exponent = 0.3\nlog10_intercept = 2.6\nlog10_sigma = 0.2\nlowest_hz = 1\n",
        'coefficient_m = 96\nexponent = -1.4\nln_sigma = 0.2\nfrequency = "f0"\n',
    ),
    "manifest": (lambda path: Manifest.read(path.parent), manifest_text()),
    "columns": (
        lambda path: read_with(path, Layout.of(50, "Z,N,E", horizontal=True)),
        *(header + rows(pattern, 60) for header, pattern, _ in COLUMNS.values()),
        "60 0.02\n" + "".join(f"{(n + 1) / 50} {(-1) ** n * n}e-4\n" for n in range(60)),
    ),
    "kmz": (read_areas(".kmz"), KML_SEED, kmz(io.BytesIO(), KML_SEED).getvalue()),
    "dxf": (read_areas(".dxf"), DXF_SEED),
    "zip": (find_sites, zip_seed()),
    "visits": (
        lambda path: SiteTable(path, None, {}).visits(),
        "site,lat,lon,start,end\nA,35,51,2024-05-06 09:00,2024-05-06 09:15\n",
        "site,lat,lon,date,start,end\nA,35,51,1403/02/17,12:30+03:30,12:45+03:30\n",
    ),
    "coordinates": (read_angle, "35°48′18.0″N", "۳۵/۷", "S 35 48.3"),
}
for name, text, *_ in TEXTS.values():
    TARGETS[name] = (*TARGETS.get(name, (read_stream,)), text)


class TooSlow(BaseException):
    """No reader's `except Exception` may swallow it."""


def interrupt(*_):
    raise TooSlow


def mutate(data, max_size, seed):
    """Changing bytes seldom makes an awkward value, so half the time one replaces a number."""
    chance, numbers = random.Random(seed), list(re.finditer(rb"[\d.]+", data))
    if not numbers or chance.random() < 0.5:
        return atheris.Mutate(data, max_size)
    start, end = chance.choice(numbers).span()
    return (data[:start] + chance.choice(AWKWARD).encode() + data[end:])[:max_size]


def fuzz(target, seconds):
    warnings.simplefilter("ignore")
    read, *seeds = TARGETS[target]
    folder, found = Path(mkdtemp(prefix=f"fuzz-{target}-")), set()
    given = folder / {"manifest": MANIFEST_FILE, "zip": "given.zip"}.get(target, "given.txt")
    (corpus := folder / "corpus").mkdir()
    for number, seed in enumerate(seeds):
        for path in (given, corpus / str(number)):
            path.write_bytes(seed if isinstance(seed, bytes) else seed.encode())
        read(given)
    signal.signal(signal.SIGPROF, interrupt)

    def attempt(data):
        given.write_bytes(data)
        signal.setitimer(signal.ITIMER_PROF, SLOW_S)
        try:
            read(given)
        except MicrozoneError:
            pass
        except (Exception, TooSlow) as error:
            frames = traceback.extract_tb(error.__traceback__)
            last = [frames[0], *(f for f in frames if "microzone" in f.filename)][-1]
            find = f"{type(error).__name__} at {last.filename}:{last.lineno}"
            if find not in found:
                found.add(find)
                (saved := folder / f"find-{len(found)}").write_bytes(data)
                print(f"FIND {target}: {find}: {str(error)[:100]!r}, in {saved}", flush=True)
        finally:
            signal.setitimer(signal.ITIMER_PROF, 0)

    options = [f"-max_total_time={seconds}", "-timeout=300", f"-artifact_prefix={folder}/"]
    print(f"TARGET {target}", flush=True)
    atheris.Setup([sys.argv[0], str(corpus), *options], attempt, custom_mutator=mutate)
    atheris.Fuzz()


if __name__ == "__main__":
    chosen = list(TARGETS) if sys.argv[1:2] == ["all"] else "".join(sys.argv[1:2]).split(",")
    if len(sys.argv) != 3 or not TARGETS.keys() >= set(chosen):
        sys.exit(f"{__doc__}\nTargets: {', '.join(TARGETS)}")
    for name in chosen:  # libFuzzer ends its process, so each target gets its own
        child = multiprocessing.get_context("fork").Process(target=fuzz, args=(name, sys.argv[2]))
        child.start()
        child.join()
