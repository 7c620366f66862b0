import csv
import os

import pandas as pd
import pytest

from microzone.errors import InputError
from microzone.tables import read_table, safe_filename, write_csv
from tests.tables.helpers import FIELDS


def test_text_stays_text_and_reads_back(tmp_path):
    names = ["=1+1", "+A", "-", "@B", "'=C", "#D", "#N/A", "007", 'a,"b"', "تهران"]
    write_csv(pd.DataFrame({"station": names, "depth": -1.125}), tmp_path / "a.csv")
    with (tmp_path / "a.csv").open(encoding="utf-8-sig") as stream:
        assert not any(row[0][0] in "=+-@" for row in csv.reader(stream))
    frame = read_table(tmp_path / "a.csv", FIELDS).frame
    assert frame.station.tolist() == names
    assert set(frame.depth) == {-1.125}


def test_a_full_disk_leaves_the_old_file(tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    (tmp_path / "a.csv").write_bytes(b"old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="No space"):
        write_csv(pd.DataFrame({"a": [1]}), tmp_path / "a.csv")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old"]


def test_file_names_are_safe_and_distinct():
    names = ["A/1", "A:1", "A_1", "..", "", "CON", "nul.txt", "a\n", "ی" * 300, "a."]
    safe = [safe_filename(name) for name in names]
    assert len(set(safe)) == len(names)
    for name in safe:
        assert not set(name) & set('/\\:*?"<>|\n')
        assert name.split(".")[0].upper() not in ("", "CON", "NUL")
        assert len(name.encode()) < 200 and not name.endswith(".")
