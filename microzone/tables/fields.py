"""The columns that a caller asks for."""

from dataclasses import KW_ONLY, dataclass
from typing import Literal

Kind = Literal["text", "number", "flag", "class", "time"]
Quantity = Literal["velocity", "frequency", "length", "distance", "slope", "settlement"]


@dataclass(frozen=True)
class Field:
    """A wanted column.

    `name` and `synonyms` are compared with headers without regard to case, spacing, punctuation
    or units, and two columns that match are an error. `fallbacks` are weaker names, best first,
    tried only when none of those match.

    A number with a `quantity` is converted to m/s, Hz, m, km, m/m or cm; a header such as `T0` or
    `period`, or a unit of seconds, gives a frequency as its inverse. With `positive`, 0 and
    negative sentinels are missing values. A value outside `valid` is an error.
    A depth of at most `above_ground_m` below zero is 0, with a warning.
    `required` is about the column: its cells may still be empty. A time of day takes its date
    from a column that `dates` names. A cell that holds one of `words` is blank, and its row is
    listed in `Table.worded`. With a `bound_column`, `>30` is read as 30, and that column is true.
    `also_flags` are those of its names under which a column of yes and no is not this field,
    and `also_words` those under which a column of words is not.
    """

    name: str
    kind: Kind
    synonyms: tuple[str, ...] = ()
    required: bool = False
    _: KW_ONLY
    quantity: Quantity | None = None
    positive: bool = False
    valid: tuple[float, float] | None = None
    above_ground_m: float = 0.0
    fallbacks: tuple[str, ...] = ()
    dates: tuple[str, ...] = ()
    words: tuple[str, ...] = ()
    bound_column: str = ""
    also_flags: tuple[str, ...] = ()
    also_words: tuple[str, ...] = ()


def _names(text: str) -> tuple[str, ...]:
    return tuple(name.strip() for name in text.split(","))


STATION = Field(
    "station",
    "text",
    fallbacks=_names(
        "station code, station id, کد ایستگاه, station name, نام ایستگاه, ایستگاه, sta, stn, "
        "sta code, sta name, station no, station number, شماره ایستگاه, stations, site code, "
        "site id, site name, site, نام سایت, ساختگاه, سایت, code, کد, name, نام, point id, "
        "point name, point, نام نقطه, نقطه, id, شناسه, borehole, borehole id, نام گمانه, گمانه, "
        "label, borehole no, borehole number, borehole name, borehole code, bh id, bh no, "
        "bh name, bh, hole id, hole no, hole name, hole, boring id, boring no, boring, loca id, "
        "location id, well id, well name, well no, شماره گمانه, کد گمانه, شناسه گمانه, "
        "شماره چاه, نام چاه, شماره چاهک, well, چاه"
    ),
)

# A caller that asks for this takes polygons: each is placed at its centre, and this is its area.
OUTLINE = Field("outline_km2", "number")

LAT = Field(
    "lat",
    "number",
    _names(
        "latitude, lat dd, latitude dd, lat n, latitude n, lat wgs84, latitude wgs84, "
        "station latitude, station lat, site latitude, site lat, st latitude, stla, "
        "عرض جغرافیایی, عرض جغرافیائی"
    ),
    fallbacks=("عرض", "breite", "breitengrad", "latitud"),
)
LON = Field(
    "lon",
    "number",
    _names(
        "longitude, long, lng, lon dd, long dd, longitude dd, lon e, long e, longitude e, "
        "lon wgs84, long wgs84, longitude wgs84, station longitude, station lon, site longitude, "
        "site lon, st longitude, stlo, طول جغرافیایی, طول جغرافیائی"
    ),
    fallbacks=("طول", "länge", "längengrad", "longitud"),
)
X = Field(
    "x",
    "number",
    _names("easting, xcoord, x coordinate, point x, utm x, x utm, utm e, utm easting, مختصات x"),
    fallbacks=("east", "lambert x", "طول utm", "شرقی", "e"),
)
Y = Field(
    "y",
    "number",
    _names("northing, ycoord, y coordinate, point y, utm y, y utm, utm n, utm northing, مختصات y"),
    fallbacks=("north", "lambert y", "عرض utm", "شمالی", "n"),
)
ZONE = Field("utm_zone", "text", ("zone utm", "زون utm"), fallbacks=("zone", "زون", "قاچ"))
POSITION_FIELDS = (LAT, LON, X, Y, ZONE)
OTHER_NAMES = {"easting": "x", "northing": "y", "zone": "utm_zone"}
