import pickle

import pytest

from microzone.errors import InputError, MicrozoneWarning
from microzone.records.header import Event
from microzone.records.picks import read_picks
from tests.quakes import quake


@pytest.fixture
def table(tmp_path):
    def read(text):
        (tmp_path / "picks.csv").write_text(text, encoding="utf-8")
        return pickle.loads(pickle.dumps(read_picks(tmp_path / "picks.csv")))

    return read


def test_by_file_with_decimal_commas(table):
    picks = table("File;P (s);S (s);End\nD:\\data\\QUAKE0.v1;9,5;15,25;\nquake1;8;14;30\n")
    first = picks.find(quake(0))
    assert (first.p_s, first.s_s, first.s_end_s) == (9.5, 15.25, None)
    assert picks.find(quake(1)).s_end_s == 30
    assert picks.find(quake(2)) is None


def test_by_alias_and_event(table):
    picks = table("station,event,p\nAhar,first,3\nAhar,second,4\n")
    record = quake(event=Event("Second"))
    assert picks.find(record, ["ahar"]).p_s == 4
    assert picks.find(record) is None


def test_clock_times_find_their_records(table):
    picks = table("station,p\nSYN,2020-01-01T00:00:09.5\nSYN,2020-01-02T03:30:08+03:30\n")
    first, second, third = picks.find_all([quake(0), quake(1), quake(2)])
    assert (first.p_s, second.p_s, third) == (9.5, 8, None)


def test_seconds_and_clock_times_in_one_column(table):
    picks = table("file,p\nquake0,2020-01-01 00:00:09\nquake1,7.5\n")
    assert [pick.p_s for pick in picks.find_all([quake(0), quake(1)])] == [9, 7.5]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("file,p\nquake0,500\n", "row 2: P at 500 s is outside quake0.V1"),
        ("station,p\nSYN,2020-01-01 03:30:09\n", "outside quake0.V1.*UTC"),
        ("file,p,s\nquake0,9,5\n", "must rise"),
        ("file,p\nquake0,9\nquake0,8\n", "both fit"),
        ("station,p\nSYN,9\n", "fits 2 records"),
        ("station,depth\nSYN,9\n", "named p, s or end"),
    ],
)
def test_mistakes(table, text, message):
    with pytest.raises(InputError, match=message):
        table(text).find_all([quake(0), quake(1)])


def test_clock_time_for_a_record_without_a_clock(table):
    with pytest.raises(InputError, match="no clock"):
        table("file,p\nquake1,2020-01-02 00:00:09\n").find(quake(1, has_clock=False))


def test_a_row_for_an_absent_record_is_reported(table):
    with pytest.warns(MicrozoneWarning, match="row 2 is not used"):
        assert table("station,file,p\nSYN,other.V1,9\n").find_all([quake(0)]) == [None]
