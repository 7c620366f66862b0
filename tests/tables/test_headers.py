import pytest

from microzone.errors import InputError
from tests.tables.helpers import read


def test_two_candidates_are_a_question_that_column_answers():
    text = "station,vs30,Vs_30 (km/s)\nA,450,0.5\n"
    with pytest.raises(InputError, match=r"could each be vs30.*--column"):
        read(text, columns={})
    frame = read(text, columns={"vs30": "Vs_30 (km/s)"})
    assert frame.loc[2, ["vs30", "vs30_2"]].tolist() == [500, 450]


def test_column_can_supply_the_unit():
    assert read("station,V\nA,0.45\n", columns={"vs30": "v (km/s)"}).vs30.tolist() == [450]


@pytest.mark.parametrize(
    ("columns", "message"), [({"vs30": "W"}, "no column 'W'"), ({"V": "vs30"}, "OURS=THEIRS")]
)
def test_a_wrong_choice_is_refused(columns, message):
    with pytest.raises(InputError, match=message):
        read("station,V\nA,450\n", columns=columns)


def test_a_name_is_preferred_to_an_id():
    assert read("ID,Name\n1,A\n").station.tolist() == ["A"]
    assert read("ID,vs30\n1,450\n").station.tolist() == ["1"]
