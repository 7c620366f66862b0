"""Logs that are given in parts, or end early. The answers are sums of travel times."""

import numpy as np
import pytest

from microzone import MicrozoneWarning, read_stations
from microzone.site.downhole import profile_from_times


@pytest.mark.parametrize(("upper", "lower"), ["ab", "ba"])
def test_a_vs_log_that_goes_on_in_another_file_is_one_log(tmp_path, upper, lower):
    (tmp_path / f"{upper}.csv").write_text("Borehole,Depth,Vs\nBH1,5,150\nBH1,15,200\n")
    (tmp_path / f"{lower}.csv").write_text("Borehole,Depth,Vs\nBH1,20,400\nBH1,30,500\n")
    (tmp_path / "places.csv").write_text("Borehole,Lat,Lon\nBH1,35.7,51.4\n")
    with pytest.warns(MicrozoneWarning, match="joined as one log"):
        (vs30_ms,) = read_stations(tmp_path)["vs30"]
    assert vs30_ms == pytest.approx(30 / (5 / 150 + 10 / 200 + 5 / 400 + 10 / 500))


def test_a_short_log_that_ends_in_softer_ground_stays_in_it(tmp_path):
    (tmp_path / "log.csv").write_text("hole,lat,lon,depth,vs\nA,35,51,15,400\nA,35,51,20,150\n")
    (vs30_ms,) = read_stations(tmp_path / "log.csv")["vs30"]
    assert vs30_ms == pytest.approx(30 / (15 / 400 + 15 / 150))


def test_a_last_layer_of_ten_times_its_vs_is_doubted(tmp_path):
    (tmp_path / "log.csv").write_text("hole,lat,lon,depth,vs\nA,35,51,15,200\nA,35,51,30,4000\n")
    with pytest.warns(MicrozoneWarning, match="Vs 4000 in row 3"):
        read_stations(tmp_path / "log.csv")


def test_of_two_last_picks_that_clash_the_slower_is_kept():
    times_s = np.array([0.05, 0.1, 0.14, 0.1401])
    profile, kept = profile_from_times(np.array([10.0, 20, 28, 30]), times_s, 0)
    assert kept.tolist() == [True, True, True, False]
    assert profile.vs_ms == pytest.approx((200, 200, 200))


def test_water_that_rose_in_a_dry_hole_is_no_lower_bound(tmp_path):
    (tmp_path / "log.csv").write_text(
        "hole,lat,lon,depth,vs,water_table\nA,35,51,5,200,>5\nA,35,51,30,300,3\n"
        "B,35,52,5,200,>20\nB,35,52,30,300,\n"
    )
    with pytest.warns(MicrozoneWarning, match="shallowest"):
        stations = read_stations(tmp_path / "log.csv")
    assert stations["water_table"].tolist() == [3, 20]
    assert stations["water_table_lower_bound"].isin([True]).tolist() == [False, True]


def test_blow_counts_under_an_unknown_header_are_named(tmp_path):
    (tmp_path / "sites.csv").write_text("station,lat,lon,vs30\nA,35.7,51.4,300\n")
    (tmp_path / "log.csv").write_text("hole,depth,Zarbe,uscs\nA,2,5,SM\nA,6,9,SM\nA,12,14,CL\n")
    with pytest.warns(MicrozoneWarning, match="not used: 'Zarbe'"):
        read_stations(tmp_path / "sites.csv", logs=[tmp_path / "log.csv"])
