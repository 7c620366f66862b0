import csv
import io
import random

import numpy as np
import pytest

from microzone.errors import InputError
from microzone.tables import read_table
from tests.tables.helpers import FIELDS, read

NUMBERS = ["lat", "lon", "vs30", "fpeak"]
HEADERS = [
    ["station", "lat", "lon", "vs30", "fpeak"],
    ["Code", "LATITUDE (deg)", "Long.", "Vs_30 [m/s]", "F_peak (Hz)"],
    ["نام ايستگاه", "عرض جغرافيايي", "طول جغرافيايي", "سرعت موج برشي", "فرکانس غالب (هرتز)"],
]


def dressed(rng, names, values):
    """The table in a random encoding, delimiter, script, order and layout."""
    encoding = rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1256"])
    legacy = encoding == "cp1256"
    digits = "0123456789" if legacy else rng.choice(["0123456789", "۰۱۲۳۴۵۶۷۸۹", "٠١٢٣٤٥٦٧٨٩"])
    script = str.maketrans("0123456789.", digits + rng.choice(".,/" if legacy else ".,/٫"))
    header, in_km, in_dms = list(rng.choice(HEADERS)), rng.random() < 0.3, rng.random() < 0.3
    header[3] = "Vs30 (km/s)" if in_km else header[3]
    rows = [header]
    for name, (lat, lon, vs30, fpeak) in zip(names, values, strict=True):
        cells = [f"{lat:g}", f"{lon:g}", f"{vs30 / (1000 if in_km else 1):g}", f"{fpeak:g}"]
        if in_dms:
            cells[0] = f"{int(lat)}°{lat % 1 * 60:.4f}'N"
        rows.append([name, *(cell.translate(script) for cell in cells)])
    order = rng.sample(range(5), 5)
    rows = [[row[i] for i in order] for row in rows]
    rows.insert(rng.randint(1, len(rows)), [])
    title = rng.choice([[], [["Site survey, 2020"], []], [["# lat: degrees"], ["# by GPS"]]])
    stream = io.StringIO()
    ending = rng.choice(["\n", "\r\n", "\r"])
    csv.writer(stream, delimiter=rng.choice(",;\t |"), lineterminator=ending).writerows(
        title + rows
    )
    return stream.getvalue().encode(encoding)


@pytest.mark.parametrize("seed", range(200))
def test_any_dress_reads_back(seed):
    rng = random.Random(seed)
    names = rng.sample(
        ["007", "1-2", "NA", "تهران", "Ab bar", "1e5", "S", "a;b"], rng.randint(1, 8)
    )
    ranges = [(25, 39, 3), (44, 63, 3), (100, 2000, 0), (0.2, 20, 3)]
    values = [
        [round(rng.uniform(low, high), places) for low, high, places in ranges] for _ in names
    ]
    frame = read(dressed(rng, names, values), positions="required")
    assert frame.station.tolist() == names
    np.testing.assert_allclose(frame[NUMBERS], values, rtol=1e-6)


def test_a_table_knows_its_places_and_headers():
    table = read_table(b"Title\nCode,VS30\nA,450\n", FIELDS, name="a.csv")
    assert table.where(table.frame.index[0]) == "a.csv, row 3"
    assert table.headers == {"station": "Code", "vs30": "VS30"}


def test_reference_tables(shared):
    clean = np.loadtxt(shared / "tables/clean.csv", delimiter=",", skiprows=1, usecols=range(1, 5))
    paths = sorted(shared.glob("tables/same_*"))
    assert paths
    for path in paths:
        frame = read_table(path, FIELDS, positions="required").frame
        np.testing.assert_allclose(frame[NUMBERS[:2]], clean[:, :2], rtol=0, atol=2e-5)
        np.testing.assert_allclose(frame[NUMBERS[2:]], clean[:, 2:], rtol=1e-4)
    for name, message in {"kms_unlabelled": "km/s", "reversed_slash": "reversed"}.items():
        with pytest.raises(InputError, match=message):
            read_table(shared / f"tables/ask_{name}.csv", FIELDS, positions="required")


def test_a_published_survey(shared):
    path = shared / "data/survey/brussels_vannoten/survey_S2.csv"
    frame = read_table(path, FIELDS, positions="required", columns={"fpeak": "f0_ip"}).frame
    assert len(frame) == 404
    assert frame.iloc[0][["station", "lat", "fpeak"]].tolist() == ["A201", 50.770229, 0.85]
