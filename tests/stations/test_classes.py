import pandas as pd
import pytest

from microzone.errors import InputError, MicrozoneWarning
from microzone.site.classes import EUROCODE_8, NEHRP, ClassScheme
from microzone.stations import check_stations, read_stations

OWN = ClassScheme("Local", ("Rock", "Type 2a", "1"), (800, 200))


def table(folder, header, *cells):
    rows = "".join(f"{41.8 + n / 100},-87.6,{cell}\n" for n, cell in enumerate(cells))
    (folder / "table.csv").write_text(f"lat,lon,{header}\n{rows}", encoding="utf-8")
    return folder / "table.csv"


@pytest.mark.parametrize(
    ("header", "cell", "scheme", "limits", "label"),
    [
        ("Site class", "تیپ ۲", None, (375, 750), "II"),
        ("Site class", "class c", NEHRP, (360, 760), "C"),
        ("ground type", "C", EUROCODE_8, (180, 360), "C"),
        ("نوع زمین", "D", NEHRP, (180, 360), "D"),
        ("Soil class", "2A", OWN, (200, 800), "Type 2a"),
        ("Soil class", "1", OWN, (100, 200), "1"),
        ("class2800", "III", NEHRP, (175, 375), "D"),
        ("NEHRP", "C", EUROCODE_8, (360, 760), "B"),
        ("class_ec8", "C", None, (180, 360), "III"),
    ],
)
def test_a_class_is_read_in_its_scheme(tmp_path, header, cell, scheme, limits, label):
    stations = read_stations(table(tmp_path, header, cell, "n/a"), scheme=scheme)
    assert stations["vs30"][0] == pytest.approx((limits[0] * limits[1]) ** 0.5)
    assert stations["vs30_method"].tolist() == ["class", None]
    assert stations["site_class"].tolist() == [label, None]
    pd.testing.assert_frame_equal(check_stations(stations), stations)


def test_a_label_that_the_scheme_lacks_is_named(tmp_path):
    with pytest.raises(InputError, match=r"row 3: 'C'.*I, II, III, IV.*scheme="):
        read_stations(table(tmp_path, "Site class", "II", "C"))
    with pytest.warns(MicrozoneWarning, match="row 2: 'E'.*own Vs30"):
        assert read_stations(table(tmp_path, "EC8,vs30", "E,300"))["vs30"][0] == 300


def test_a_vs30_overrules_a_stated_class_aloud(tmp_path):
    with pytest.warns(MicrozoneWarning, match="stated class differs"):
        stations = read_stations(table(tmp_path, "Site class,vs30", "B,300"), scheme=NEHRP)
    assert (stations["site_class"][0], stations["class_given"][0]) == ("D", "NEHRP 2003: B")


def test_our_own_classes_are_no_evidence_in_another_scheme(tmp_path):
    stations = read_stations(table(tmp_path, "vs30", 300), scheme=NEHRP)
    assert check_stations(stations, scheme=EUROCODE_8)["site_class"][0] == "C"
    stations.drop(columns="geometry").to_csv(tmp_path / "saved.csv", index=False)
    again = read_stations(tmp_path / "saved.csv", scheme="2800")
    assert again["site_class"][0] == "III" and "class_given" not in again
