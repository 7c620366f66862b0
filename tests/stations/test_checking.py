import math
import warnings

import numpy as np
import pandas as pd
import pytest

from microzone.errors import InputError, MicrozoneWarning
from microzone.site.relations import IRAN_RELATION, PEAK_RELATIONS
from microzone.stations import check_stations, peak_column

NAN = math.nan


def survey(lat=35.7, lon=51.4, step=0.01, **columns):
    frame = pd.DataFrame(columns)
    offsets = step * np.arange(len(frame))
    names = [f"S{number}" for number in frame.index]
    return frame.assign(station=columns.get("station", names), lat=lat + offsets, lon=lon)


def mixed():
    return survey(
        vs30=[400, 500, 300, NAN, NAN, NAN, NAN],
        vs30_method=[None, "Reported", "inversion", None, None, None, None],
        vs30_sigma=[NAN, NAN, 0.02, NAN, NAN, NAN, NAN],
        fpeak=[1.0, NAN, NAN, 10, NAN, 1.0, NAN],
        f0=[NAN, NAN, NAN, NAN, NAN, NAN, 3.0],
        class2800=[None, None, None, None, "III", None, None],
        district=range(7),
    )


def test_each_station_takes_its_best_evidence():
    stations = check_stations(mixed())
    methods = ["measured", "reported", "inversion", "peak", "class", "", "peak"]
    assert stations["vs30_method"].fillna("").tolist() == methods
    assert stations["vs30"].dropna().tolist() == pytest.approx(
        [400, 500, 300, 812.83, 256.17, 566.42], 1e-4
    )
    assert stations["vs30_sigma"].dropna().tolist() == pytest.approx(
        [0, 0.15, 0.15, 0.4375, 0.22, 0.4375], abs=1e-4
    )
    assert stations["below_relation_limit"].tolist() == [False] * 5 + [True, False]
    assert stations["class_conflict"].tolist() == [True] + [False] * 5 + [True]
    classes = ["class2800", "class_nehrp", "class_ec8", "class2800_by_peak"]
    assert stations.loc[0, classes].tolist() == ["II", "C", "B", "IV"]
    assert stations["district"].tolist() == list(range(7))
    assert stations.crs == "EPSG:4326"
    assert stations.attrs["relation"] == IRAN_RELATION


@pytest.mark.parametrize("rows", [slice(None), slice(3, 6), slice(6, 7), slice(4, 5)])
def test_checking_again_changes_nothing_and_says_nothing(rows):
    part = check_stations(mixed(), "darzi").iloc[rows]
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        again = check_stations(part)
    pd.testing.assert_frame_equal(again, part.reset_index(drop=True))
    assert again.attrs["relation"] == part.attrs["relation"]
    assert again.attrs["account"] is part.attrs["account"]


def test_the_caller_s_frame_is_left_alone():
    frame = mixed()
    check_stations(frame)
    pd.testing.assert_frame_equal(frame, mixed())


def test_abroad_a_relation_must_be_named():
    brussels = survey(50.8, 4.3, f0=[10, 2], a0=[5, 4])
    with pytest.warns(MicrozoneWarning, match="--relation"):
        stations = check_stations(brussels)
    assert stations["vs30"].isna().all()
    assert stations.attrs["relation"] is None
    assert peak_column(stations) == "f0"
    assert stations["kg"].tolist() == [2.5, 8]
    assert check_stations(stations, "japan")["vs30"][0] == pytest.approx(10**2.73)
    by_column = check_stations(brussels.assign(vs30_relation="japan"))
    assert by_column.attrs["relation"] == PEAK_RELATIONS["japan"]


def test_a_stated_peak_value_stays_until_a_relation_is_named():
    frame = survey(vs30=[450, 350], vs30_method="peak", fpeak=[10, 1.8])
    assert check_stations(frame)["vs30"].tolist() == [450, 350]
    renamed = check_stations(check_stations(frame), "cena")
    assert renamed["vs30"].tolist() == pytest.approx([10**2.83, NAN], nan_ok=True)
    assert renamed["below_relation_limit"].tolist() == [False, True]


def test_a_peak_overrules_a_stated_class_aloud():
    with pytest.warns(MicrozoneWarning, match="stated class differs"):
        station = check_stations(survey(fpeak=[3.0], class2800=[4])).iloc[0]
    assert (station["class2800"], station["class2800_given"]) == ("II", "IV")


def test_equal_evidence_merges_in_logs():
    frame = survey(step=5e-6, vs30=[300, 480], vs30_method="reported", source=["A", "B"])
    (station,) = check_stations(frame).itertuples()
    assert station.vs30 == pytest.approx(math.sqrt(300 * 480))
    assert station.vs30_sigma == pytest.approx(0.15 / math.sqrt(2))
    assert (station.station, station.merged_with, station.source) == ("S0", "S1", "A; B")


def test_the_surer_value_weighs_more():
    frame = survey(step=0, vs30=[300, 480], vs30_sigma=[0.05, 0.5])
    assert 300 < check_stations(frame)["vs30"].item() < 310


def test_weaker_evidence_never_dilutes_better():
    frame = survey(step=0, vs30=[700, 300], vs30_method=["peak", None], fpeak=[6, NAN])
    (station,) = check_stations(frame).itertuples()
    assert (station.vs30, station.vs30_sigma, station.vs30_method) == (300, 0, "measured")
    assert station.fpeak == 6


def test_repeats_do_not_shrink_the_error():
    twice = survey(step=0, vs30=[300, 300], vs30_method="reported")
    assert check_stations(twice)["vs30_sigma"].tolist() == [0.15]
    peaks = check_stations(survey(step=0, fpeak=[4, 9]))
    assert peaks["fpeak"].item() == pytest.approx(6)
    assert peaks["vs30_sigma"].item() == IRAN_RELATION.ln_sigma


def test_merging_does_not_depend_on_the_order_of_rows():
    rng = np.random.default_rng(2)
    frame = survey(
        vs30=rng.uniform(200, 700, 60), vs30_method=rng.choice(["measured", "reported", "peak"], 60)
    ).assign(lat=35 + rng.integers(0, 20, 60) / 100)
    first, second = (
        check_stations(rows).sort_values("lat")[["lat", "vs30", "vs30_sigma"]].to_numpy()
        for rows in (frame, frame.sample(frac=1, random_state=3))
    )
    assert len(first) == frame["lat"].nunique()
    assert first == pytest.approx(second)


def test_names_become_unique():
    frame = survey(station=["A", "A", "A (2)", None], vs30=[300] * 4)
    with pytest.warns(MicrozoneWarning, match="more than one position"):
        names = check_stations(frame)["station"]
    assert names.is_unique and names.notna().all()
    assert (names[0], names[2]) == ("A", "A (2)")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (("vs30", 45), "usual 60 to 3000.*45 at S7"),
        (("vs30", 1900), "nearest stations.*1900 at S7"),
        (("lat", 38.7), "check the coordinates: S7"),
    ],
)
def test_suspects_are_named_and_kept(change, message):
    frame = survey(vs30=np.linspace(300, 400, 20))
    frame.loc[7, change[0]] = change[1]
    with pytest.warns(MicrozoneWarning, match=message):
        assert len(check_stations(frame)) == 20


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"vs30": [300], "vs30_method": ["guess"]}, "guess.*measured"),
        ({"class2800": ["V"]}, "I, II, III"),
        ({"vs30": [300], "vs30_sigma": [45]}, r"\(m/s\)"),
        ({"vs30": [300, 400], "synthetic": [True, False]}, "synthetic"),
        ({"fpeak": [3, 4], "vs30_relation": ["darzi", "japan"]}, "--relation"),
        ({"vs30": []}, "no (rows|stations)"),
    ],
)
def test_refusals(columns, message):
    with pytest.raises(InputError, match=message):
        check_stations(survey(**columns))


def test_merging_does_not_hide_a_suspect_value():
    with pytest.warns(MicrozoneWarning, match="usual 60 to 3000.*55 at S1"):
        check_stations(survey(step=0, vs30=[100, 55]))
