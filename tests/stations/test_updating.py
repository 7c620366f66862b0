"""Evidence given in steps, through the form in which a map keeps it."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import microzone
from microzone.errors import InputError, MicrozoneWarning
from microzone.stations import stations_in_files
from microzone.stations.checking import assemble
from microzone.stations.inputs import Inputs
from microzone.stations.links import whole_log_text
from microzone.stations.reading import read_inputs
from microzone.stations.updating import updated
from tests.mixed_evidence import split_evidence

HEADER = "station,lat,lon,vs30,fpeak\n"


def update(stations, *files, remove=(), logs=()):
    kept = Inputs.from_json(stations.inputs.to_json())
    new = read_inputs(*files, logs=logs, onto_a_map=True)[0] if files or logs else None
    evidence, changes = updated(kept, new, remove)
    return assemble(evidence), changes


@pytest.fixture
def after(tmp_path):
    """The stations by name after a build from the first text, and an update from each other."""

    def steps(first, *later):
        (path := tmp_path / "table.csv").write_text(first)
        stations = stations_in_files(path)
        for text in later:
            path.write_text(text)
            stations, _ = update(stations, path)
        return stations.table.set_index("station")

    return steps


def ground(stations):
    columns = ["vs30", "vs30_sigma", "vs30_method", "fpeak", "a0", "kg", "bedrock_depth"]
    return stations.table.set_index(["lat", "lon"])[columns].sort_index()


@pytest.mark.parametrize("seed", range(8))
def test_the_way_in_does_not_matter(tmp_path, seed):
    (tmp_path / "whole").mkdir()
    once = stations_in_files(*split_evidence(tmp_path / "whole", seed, parts=1))
    files = split_evidence(tmp_path, seed, parts=3, dealing=seed + 1)
    pd.testing.assert_frame_equal(ground(stations_in_files(*files)), ground(once))
    cuts = np.sort(np.random.default_rng(seed).choice(range(1, len(files)), 3, replace=False))
    first, *later = np.split(np.array(files), cuts)
    stations = stations_in_files(*first)
    for some in later:
        stations, _ = update(stations, *some)
    pd.testing.assert_frame_equal(ground(stations), ground(once))


def test_a_namesake_elsewhere_takes_nothing_from_a_station(after):
    found = after(HEADER + "A,35.65,51.35,300,", HEADER + "A,35.65,51.35,,2\nA,35.79,51.31,800,")
    assert found["vs30"].to_dict() == {"A": 300, "A (2)": 800}
    assert found["fpeak"]["A"] == 2


@pytest.mark.parametrize("name", ["HV1", "BH1"])
def test_a_correction_replaces_the_error_in_a_merged_station(after, name):
    old = HEADER + "BH1,35.65,51.35,300,\nHV1,35.65,51.35,,2\nA,35.75,51.45,600,"
    found = after(old, HEADER + f"B,35.75,51.45,620,\n{name},35.65,51.35,,4")
    assert found.loc["BH1", ["vs30", "fpeak"]].tolist() == [300, 4]
    assert found["vs30"]["A"] == pytest.approx((600 * 620) ** 0.5)


def test_a_correction_needs_no_position_and_keeps_what_it_does_not_mention(after):
    old = "station,lat,lon,vs30,fpeak,f0,plot,paid\nA,35.6,51.3,300,4,0.5,12,True"
    found = after(old, "station,fpeak\nA,5", "station,vs30\nA,330", HEADER + "B,35.7,51.4,500,")
    assert found.loc["A", ["vs30", "fpeak", "f0"]].tolist() == [330, 5, 0.5]
    assert [repr(found[name].tolist()[0]) for name in ("plot", "paid")] == ["12", "True"]


def test_weaker_evidence_does_not_replace_a_measurement(after):
    new = "station,lat,lon,vs30,vs30_method\nA,35.6,51.3,500,spt"
    with pytest.warns(MicrozoneWarning, match="keep their Vs30.* A .measured, beside spt"):
        assert after(HEADER + "A,35.6,51.3,300,", new)["vs30"]["A"] == 300


def test_unnamed_rows_keep_their_numbers(after):
    found = after("lat,lon,vs30\n35.6,51.3,250\n35.7,51.4,350", "lat,lon,vs30\n35.8,51.3,450")
    assert found["vs30"].to_dict() == {"#1": 250, "#2": 350, "#3": 450}


@pytest.mark.parametrize(
    ("new", "outdated"),
    [("A,35.6,51.3,329,", True), ("A,35.6,51.3,720,", False), ("A,35.6,51.3,,3", False)],
)
def test_an_amplification_does_not_outlive_its_vs30(after, new, outdated, recwarn):
    old = "station,lat,lon,vs30,amplification_pga,rock_pga\nA,35.6,51.3,720,1.0,0.3"
    found = after(old, HEADER + new, HEADER + "B,35.7,51.4,400,")
    assert found.reindex(columns=["amplification_pga"]).isna().all(axis=None) == outdated
    assert any("site response of A is dropped" in str(one.message) for one in recwarn) == outdated


def test_late_logs_find_their_stations_and_late_positions_their_logs(tmp_path):
    places, logs = tmp_path / "places.csv", tmp_path / "logs.csv"
    places.write_text(HEADER + "BH-1,35.6,51.3,,3")
    logs.write_text("hole,depth,vs\nBH1,10,200\nBH1,30,200\nBH2,10,400\nBH2,30,400")
    stations, _ = update(stations_in_files(places), logs=[logs])
    assert stations.table["vs30"].tolist() == pytest.approx([200])
    places.write_text("station,lat,lon\nBH2,35.7,51.4")
    stations, changes = update(stations, places)
    assert stations.table["vs30"].tolist() == pytest.approx([200, 400])
    assert changes.added == ["BH2"]


def test_a_station_is_removed_whole_and_a_merged_row_alone(tmp_path):
    (path := tmp_path / "t.csv").write_text(
        HEADER + "BH1,35.65,51.35,300,\nHV1,35.65,51.35,,2\nA,35.75,51.45,600,"
    )
    stations = stations_in_files(path)
    assert update(stations, remove=["bh1"])[0].table["station"].tolist() == ["A"]
    assert update(stations, remove=["HV1"])[0].table["fpeak"].isna().all()
    with pytest.raises(InputError, match=r"no station 'BH2'.* Did you mean BH1"):
        update(stations, remove=["BH2"])
    with pytest.raises(InputError, match="every station"):
        update(stations, remove=["A", "BH1"])


@pytest.mark.parametrize("way", ["merge", "file"])
def test_the_users_decisions_outlive_pandas_and_a_file(tmp_path, way):
    (path := tmp_path / "t.csv").write_text(HEADER + "A,35.6,51.3,780,\nB,35.7,51.4,,5")
    (own := tmp_path / "own.toml").write_text(
        "exponent = 0.5\nlog10_intercept = 2.3\nlog10_sigma = 0.1\nlowest_hz = 1"
    )
    frame = microzone.read_stations(path, scheme="ec8", relation=own)
    frame = frame.merge(pd.DataFrame({"station": ["A", "B"], "plot": [1, 2]}))
    if way == "file":
        frame.drop(columns="geometry").to_csv(frame := tmp_path / "again.csv", index=False)
    survey = microzone.fit(frame)._survey
    assert (survey.scheme.name, survey.relation.exponent) == ("Eurocode 8", 0.5)
    assert survey.relation_named and survey.stations["site_class"].tolist() == ["B", "B"]


def test_a_blank_fundamental_frequency_is_not_mapped_as_found(tmp_path):
    rows = [f"S{n},35.6{n},51.4,4,{f0}" for n, f0 in enumerate((0.35, 0.4, "", 0.38))]
    (path := tmp_path / "t.csv").write_text("\n".join(["station,lat,lon,fpeak,f0", *rows]))
    found = microzone.fit(path, "f0_lowest").predict({"lat": [35.62], "lon": [51.4]})
    assert found["median"][0] < 0.6


ROCKY = "hole,lat,lon,depth,vs\nA,35.6,51.3,18,400\nA,35.6,51.3,32,820\n"
SOFT = "hole,depth,vs\nA,15,150\nA,32,150\n"


def late_log(stations, tmp_path, text=SOFT):
    (path := tmp_path / "late.csv").write_text(text)
    return update(stations, logs=[path])[0]


def analysed_survey(tmp_path, depth_m=18, stated_m=None):
    """A folder as `response` writes it, of the hole `ROCKY`."""
    (path := tmp_path / "rocky.csv").write_text(ROCKY)
    hole = replace(stations_in_files(path).holes["A"], rock_m=stated_m)
    (tmp_path / "A.json").write_text(whole_log_text(hole))
    (path := tmp_path / "stations.csv").write_text(
        "station,lat,lon,vs30,profile_method,bedrock_depth,whole_log,amplification_pga,"
        "response_rock,response_spread\n"
        f"A,35.6,51.3,{30 / (18 / 400 + 12 / 820)},direct,{depth_m},A.json,1.2,At 18 m.,Of 2 runs."
    )
    return stations_in_files(path)


@pytest.mark.parametrize(
    ("depth_m", "stated_m", "expected_m"), [(18, None, 32), (18, 18, 18), (25, None, 25)]
)
def test_what_a_log_gave_goes_with_it_after_a_survey_folder(
    tmp_path, depth_m, stated_m, expected_m
):
    stations = analysed_survey(tmp_path, depth_m, stated_m)
    assert stations.table["bedrock_depth"].tolist() == [depth_m]
    with pytest.warns(MicrozoneWarning, match="site response of A is dropped"):
        found = late_log(stations, tmp_path).table.iloc[0]
    assert found[["vs30", "bedrock_depth"]].tolist() == pytest.approx([150, expected_m])
    assert found.get("bedrock_depth_lower_bound", False) == (expected_m == 32)
    assert found.reindex(["amplification_pga", "response_rock", "response_spread"]).isna().all()


def test_the_water_on_a_logs_sheet_goes_with_the_log_aloud(tmp_path):
    (path := tmp_path / "t.csv").write_text(
        "hole,lat,lon,depth,vs,water_table\nA,35.6,51.3,18,400,4\nA,35.6,51.3,32,500,4"
    )
    with pytest.warns(MicrozoneWarning, match=r"old log.* A \(water_table 4\)"):
        assert "water_table" not in late_log(stations_in_files(path), tmp_path).table


def test_a_late_log_leaves_a_stated_vs30_as_in_one_build(tmp_path):
    (path := tmp_path / "t.csv").write_text(HEADER + "A,35.6,51.3,280,")
    stations = stations_in_files(path)
    for _ in range(2):
        with pytest.warns(MicrozoneWarning, match="stated Vs30 is used"):
            stations = late_log(stations, tmp_path)
        assert stations.table["vs30"].tolist() == [280] and "A" in stations.holes
        assert "t.csv" in set(stations.account.rows["file"])


@pytest.mark.parametrize(
    ("column", "depth_m", "outdated"),
    [("bedrock_depth", 300, True), ("water_table", 0, True), ("bedrock_depth", 18, False)],
)
def test_an_analysis_does_not_outlive_its_rock_or_water(
    tmp_path, recwarn, column, depth_m, outdated
):
    (path := tmp_path / "new.csv").write_text(f"station,{column}\nA,{depth_m}")
    found = update(analysed_survey(tmp_path), path)[0].table
    assert found[column].tolist() == [depth_m]
    assert ("amplification_pga" not in found) == outdated
    assert any("site response of A is dropped" in str(one.message) for one in recwarn) == outdated


def test_a_peaks_height_goes_aloud_and_only_with_a_changed_peak(after):
    old = "station,lat,lon,fpeak,a0,kg\nA,35.6,51.3,2,4,8"
    assert after(old, "station,fpeak\nA,2").loc["A", ["a0", "kg"]].tolist() == [4, 8]
    with pytest.warns(MicrozoneWarning, match=r"old peak.* A \(a0 4, kg 8\)"):
        assert after(old, "station,fpeak\nA,3")[["a0", "kg"]].isna().all(axis=None)


@pytest.mark.parametrize("vs30", ["", "300"])
def test_a_corrected_position_moves_the_station(after, vs30):
    with pytest.warns(MicrozoneWarning, match=r"moved.* A \(11.1 km\)"):
        found = after(HEADER + "A,35.6,51.3,300,2", HEADER + f"A,35.7,51.3,{vs30},")
    assert found[["lat", "vs30", "fpeak"]].to_numpy().tolist() == [[35.7, 300, 2]]


def test_a_new_measurement_nearby_moves_the_station_too(after):
    with pytest.warns(MicrozoneWarning, match=r"moved.* A \(222 m\)"):
        found = after(HEADER + "A,35.6,51.3,300,", HEADER + "A,35.602,51.3,,3")
    assert found[["lat", "vs30", "fpeak"]].to_numpy().tolist() == [[35.602, 300, 3]]


def test_a_hole_moves_with_its_log(after):
    found = after(ROCKY, "station,lat,lon\nA,35.7,51.3")
    assert found[["lat", "bedrock_depth"]].to_numpy().tolist() == [[35.7, 18]]


def test_other_ground_under_an_old_name_names_what_is_lost(after):
    with pytest.warns(MicrozoneWarning, match="11.1 km away: vs30 300, fpeak 2"):
        found = after(HEADER + "A,35.6,51.3,300,2", HEADER + "A,35.7,51.3,500,")
    assert found["vs30"].tolist() == [500] and found["fpeak"].isna().all()


@pytest.mark.parametrize("later", [(), ("station,vs30\nA,310",)])
def test_whole_numbers_with_a_blank_stay_whole(after, later):
    old = "station,lat,lon,vs30,crew\nA,35.6,51.3,300,3\nB,35.7,51.3,400,4\nC,35.8,51.3,500,"
    crew = after(old, *later)["crew"].sort_index()
    assert crew.dtype == "Int64" and crew.tolist() == [3, 4, pd.NA]
