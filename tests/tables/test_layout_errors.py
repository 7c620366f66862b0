import pytest

from microzone.tables import STATION, Field, read_table


@pytest.mark.parametrize("error", ["#DIV/0!", "#VALUE!", "#REF!", "#NAME?"])
def test_a_spreadsheet_error_in_the_first_cell_does_not_hide_the_row(error):
    text = f"vs30,station\n300,A\n{error},B\n400,C\n".encode()
    frame = read_table(text, [STATION, Field("vs30", "number")]).frame
    assert frame["station"].tolist() == ["A", "B", "C"]
