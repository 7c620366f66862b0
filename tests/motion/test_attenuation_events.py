from obspy import UTCDateTime

from microzone.motion.attenuation_events import merge_events, read_catalogue
from microzone.records.header import Event
from tests.quakes import quake


def test_versions_of_one_earthquake_merge_and_its_aftershock_does_not():
    time = UTCDateTime(2020, 1, 1, 3, 4, 5)
    versions = [(0, 38.5), (2, 38.4), (-1, 38.45), (660, 38.45)]
    merged = merge_events([Event("", time + late, lat, 46.8) for late, lat in versions])
    assert merged[0] == merged[1] == merged[2] != merged[3]
    assert merged[0].lat == 38.45


def test_rows_are_found_by_file_and_by_time(tmp_path):
    path = tmp_path / "events.csv"
    path.write_text("event,time,lat,lon,file\nA,2020-01-01 00:00:05,35,51,\nB,,36,52,quake1.V1\n")
    catalogue = read_catalogue(path)
    assert [catalogue.find(quake(seed)).name for seed in (0, 1)] == ["A", "B"]
    assert catalogue.find(quake(2)) is None


def test_a_date_column_and_a_depth_in_metres(tmp_path):
    path = tmp_path / "events.csv"
    path.write_text("Date,Time,Lat,Lon,Depth (m)\n2012-08-11,12:23:18,38.3,46.8,11000\n")
    event = read_catalogue(path).rows[0][0]
    assert (event.time, event.depth_km) == (UTCDateTime(2012, 8, 11, 12, 23, 18), 11)
