import pytest

from microzone.errors import InputError, MicrozoneWarning
from microzone.tables import Field
from tests.tables.helpers import read

PROFILE = [Field("depth", "number", required=True), Field("vs", "number", required=True)]


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ('Survey of 2020, "north\n\n,station,,vs30\n,A,,450\n,,,\n,B,,300\n', [4, 6]),
        ("sep=;\rstation;vs30\rA;450\rB;300", [3, 4]),
        ("# vs30: the mean\n# station vs30\nA 450\n# a remark\nB 300\n", [3, 5]),
        ("Station name  Vs30 (m/s)\nA             450\nB             300\n", [2, 3]),
        ("| station | vs30 |\n|---|---|\n| A | 450 |\n| B | 300 |\n", [3, 4]),
        ('station,vs30,note\nA,450,"two\nlines"\nB,300,\n', [2, 4]),
        ("station,vs30\nA,450\nstation,vs30\nB,300\nSource: our survey\n", [2, 4]),
    ],
)
def test_the_table_is_found_and_rows_keep_their_numbers(text, rows):
    frame = read(text)
    assert frame[["station", "vs30"]].to_numpy().tolist() == [["A", 450], ["B", 300]]
    assert frame.index.tolist() == rows


@pytest.mark.parametrize(
    "text",
    [
        "5,5 200\n10 300\n",
        "# log\n5.5,200\n10,300\n",
        "Log\n5.5\t200\n10\t300",
        "vs,depth\n200,5.5\n300,10",
    ],
)
def test_bare_numbers(text):
    frame = read(text, PROFILE, headerless=["depth", "vs"])
    assert frame[["depth", "vs"]].to_numpy().tolist() == [[5.5, 200], [10, 300]]


def test_an_unknown_header_is_not_taken_for_a_title():
    with pytest.raises(InputError, match="no depth column"):
        read("speed,level\n200,5\n", PROFILE, headerless=["depth", "vs"])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("station,vs30\n", "no rows"),
        ("station,fpeak\nA,1,5\n", "row 2 has 3 cells"),
        ("station vs30 fpeak\nA 450 2\nB 3\n", "row 3 has 2 cells"),
        ('station,vs30\n"A,450\nB,300\n', "row 2.*quote"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_a_commented_row_is_announced_and_a_numbered_name_is_kept():
    with pytest.warns(MicrozoneWarning, match="row 3"):
        frame = read("station,vs30,fpeak\n#1,450,2\n#B,300,1\n")
    assert frame.station.tolist() == ["#1"]


def test_a_station_named_like_a_unit_is_kept():
    assert read("station,class2800\nM,II\nS,I\n").station.tolist() == ["M", "S"]
