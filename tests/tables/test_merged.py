import io

import openpyxl
import pytest

from microzone.errors import InputError
from tests.tables.helpers import read

ROWS = [["007", 35.7, 51.4, 0.45], ["B", 35.8, 51.5, 0.6]]


@pytest.mark.parametrize(
    "header",
    [
        "Station,Coordinates,,Vs30 (km/s)\n,Lat,Lon,",
        "Survey of 2024\nStation,Coordinates,,Vs30\n,Lat (deg),Lon (deg),(km/s)",
        "Station,,,Velocity (km/s)\n,Lat,Lon,Vs30",
        "نام ایستگاه,مختصات,,سرعت موج برشی (km/s)\n,عرض,طول,",
    ],
)
def test_a_header_of_two_rows(header):
    text = "\n".join([header, *(",".join(map(str, row)) for row in ROWS)])
    frame = read(text, positions="required")
    assert frame[["station", "lat", "lon"]].to_numpy().tolist() == [row[:3] for row in ROWS]
    assert frame["vs30"].tolist() == [450, 600]


def test_merged_cells_of_a_workbook():
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for row in [["Station", "Position", None, "Vs30 (km/s)"], [None, "Lat", "Lon"], *ROWS]:
        book.active.append(row)
    for cells in ("A1:A2", "B1:C1", "D1:D2"):
        book.active.merge_cells(cells)
    book.save(stream)
    frame = read(stream.getvalue(), positions="required")
    assert frame.loc[3].to_dict() == {"station": "007", "vs30": 450, "lat": 35.7, "lon": 51.4}


def test_a_first_row_of_words_stays_data():
    frame = read("station,class2800,note,\nA,II,,depth\nB,III,soft,")
    assert frame["station"].tolist() == ["A", "B"]


def test_two_columns_under_one_quantity_are_a_question():
    text = "Station,Position,,Vs30,\n,Lat,Lon,min,max\nA,35.7,51.4,300,400"
    with pytest.raises(InputError, match="could each be vs30"):
        read(text, positions="required")
    frame = read(text, positions="required", columns={"vs30": "Vs30 (min)"})
    assert frame["vs30"].tolist() == [300]
