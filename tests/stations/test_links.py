import pytest

from microzone.stations import check_stations, read_stations, stations_in_frame


@pytest.mark.filterwarnings("ignore::microzone.errors.MicrozoneWarning")
def test_files_follow_their_own_table_through_merging_and_renaming(tmp_path):
    tables = {
        "one": "A,35.7,51.4,2,\nB,35.8,51.4,2,curves\\b.hv",
        "two": f"C,35.7,51.4,2,c.hv\nB,35.9,51.4,2,{tmp_path / 'far.hv'}",
    }
    for name, rows in tables.items():
        (tmp_path / name).mkdir()
        (tmp_path / name / "stations.csv").write_text(f"station,lat,lon,fpeak,curve\n{rows}\n")
    stations = read_stations(tmp_path / "one", tmp_path / "two")
    expected = {"A": "two/c.hv", "B": "one/curves/b.hv", "B (2)": "far.hv"}
    for table in (stations, check_stations(stations.assign(note=1))):
        assert stations_in_frame(table).curves == {k: tmp_path / v for k, v in expected.items()}
        assert tmp_path.name not in table.to_csv()
