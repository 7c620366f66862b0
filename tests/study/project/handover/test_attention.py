import json

import pandas as pd

from microzone.problems import left_out
from microzone.study.project.handover import attention
from microzone.study.project.handover.attention import stations_to_review
from microzone.study.project.record import StepRecord
from microzone.tables import name_key
from tests.study.project.handover.conftest import change_stations, holes, write_rows

NOISE = {"fpeak": 3.0, "hvsr_source": "noise", "sesame_clarity": "YYYYYN"}


def among_sound(results, **changes):
    """Even ground, but for these stations."""
    even = {f"B{across}{up}": {"vs30": 250, "lpi": 20} for across in range(6) for up in range(4)}
    change_stations(results, **even)
    change_stations(results, **changes)


def test_sound_stations_are_not_listed(results, record):
    among_sound(results)
    write_rows(results / "work/hvsr/stations.csv", {"station": "M1"} | NOISE)
    assert stations_to_review(results, record) == {}


def test_the_unsafe_side_comes_first_then_what_was_dropped(results, record):
    among_sound(results, B11={"vs30": 100}, B42={"vs30": 450})
    write_rows(
        results / "work/hvsr/stations.csv",
        {"station": "007"} | NOISE | {"sesame_clarity": "YYNNYN"},
        {"station": "M2", "hvsr_source": "noise", "unresolved": "dead channel"},
        {"station": "M3", "warnings": "The narrow line at 3.02 Hz may be industrial."} | NOISE,
        {"station": "M4", "warnings": "The narrow line at 12 Hz may be industrial."} | NOISE,
    )
    problems = [left_out("M9", "It is empty " + 30 * "and so "), left_out("<i>odd.csv", "No.")]
    record.steps["hvsr"] = StepRecord("", "H/V", problems)
    listed = stations_to_review(results, record)
    assert list(listed) == ["B11", "B42", "M9", "M2", "M3", "007"]
    assert listed["B42"] == "Its Vs30 is 450 m/s, where its neighbours have about 250."
    assert max(map(len, listed.values())) < 85


def test_untested_ground_is_grave_only_where_it_could_change_the_verdict(results, record):
    among_sound(results)
    short = {"liquefaction_untested_lpi": 25, "liquefaction_untested_m": 10}
    write_rows(
        results / "work/holes/stations.csv",
        {"station": "liquefies anyway", "lpi": 30} | short,
        {"station": "flagged", "surface_pga": 0.4, "response_flags": "large strain"},
        {"station": "seems safe", "lpi": 1} | short,
        {"station": "nearly whole", "lpi": 1, "liquefaction_untested_lpi": 0.5},
    )
    assert list(stations_to_review(results, record)) == [
        "seems safe",
        "flagged",
        "liquefies anyway",
    ]


def test_a_peak_of_rock_at_a_soft_hole_is_listed(results, record):
    assert json.loads((results / "map/manifest.json").read_bytes())["relation"]
    among_sound(results, B11={"fpeak": 12.0, "f0": 12.0, "vs30": 180})
    assert "Its peak suggests Vs30" in stations_to_review(results, record)["B11"]


def test_what_the_user_has_settled_is_not_raised_again(results, record):
    among_sound(results)
    unclear = NOISE | {"sesame_clarity": "NNNNNN"}
    write_rows(results / "work/hvsr/stations.csv", *({"station": x} | unclear for x in "ABC"))
    write_rows(
        results / "work/hvsr/corrections.csv",
        {"station": "a", "exclude": False, "fpeak": 3.0},
        {"station": "B", "exclude": True},
        {"station": "C", "exclude": False, "lat": 36.4, "lon": 52.3},
    )
    assert list(stations_to_review(results, record)) == ["C"]


def test_a_column_far_from_the_measured_period_is_listed():
    place = {"lat": 35.7, "lon": 51.4, "max_strain_percent": 0.01}
    stations = pd.DataFrame(
        [
            place | {"station": "M1", "fpeak": 2.5},
            place | {"station": "near", "column_period": 0.45},
            place | {"station": "far", "column_period": 1.6},
        ]
    )
    (doubt,) = attention._at_odds_with_peaks(stations)
    assert doubt.station == "far"
    assert "1.6 s, but the nearest peak's is 0.4 s" in doubt.reason


def test_one_cause_does_not_fill_the_list(results, record):
    among_sound(results)
    rows = [{"station": f"M{n}"} | NOISE | {"sesame_clarity": "NNNYYY"} for n in range(40)]
    write_rows(results / "work/hvsr/stations.csv", *rows)
    first = stations_to_review(results, record)
    assert len(first) == 4
    after_accepting = stations_to_review(results, record, set(map(name_key, first)))
    assert len(after_accepting) == 4 and not after_accepting.keys() & first.keys()


def test_a_station_with_no_position_is_listed(results, record):
    among_sound(results)
    write_rows(results / "map/account.csv", {"name": "M7", "verdict": "no position"})
    assert stations_to_review(results, record) == {"M7": "It has no position, so it is on no map."}


def test_a_hole_far_worse_than_its_neighbours_comes_first(results, record):
    firm = {"vs30": 250, "lpi": 0, "water_table": 1}
    even = dict.fromkeys(holes()["station"], firm)
    change_stations(results, **even)
    change_stations(results, B11={"lpi": 30}, B42={"water_table": 40})
    listed = stations_to_review(results, record)
    assert list(listed) == ["B11", "B42"]
    assert listed["B11"] == "Its LPI is 30, where its neighbours have about 0."
