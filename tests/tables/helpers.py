"""Fields and short cuts shared by the tests of the table reader."""

from microzone.tables import STATION, Field, read_table

VS30 = Field(
    "vs30", "number", ("سرعت موج برشی",), quantity="velocity", positive=True, valid=(30, 5000)
)
FPEAK = Field(
    "fpeak", "number", ("T0", "فرکانس غالب"), quantity="frequency", positive=True, valid=(0.05, 100)
)
FIELDS = [
    STATION,
    VS30,
    FPEAK,
    Field("depth", "number", quantity="length"),
    Field("slope", "number", quantity="slope"),
    Field("class2800", "class"),
    Field("calibrate", "flag"),
    Field("start", "time"),
]


def read(content, fields=FIELDS, **options):
    data = content.encode() if isinstance(content, str) else content
    return read_table(data, fields, **options).frame
