"""What a median would hide is said where the data call for it, in both languages."""

import json

import pytest
import shapely

from microzone.atlas.surface import code_shape
from tests.folders import centre
from tests.publish.report.reading import Report
from tests.publish.report.test_verdicts import ANALYSED, HOLES, SHAKEN, scored, town

HERE = {"lat": 35.0, "lon": 51.0}
WEAK_ROCK = {"rock_shape": (code_shape("I", "high") * 0.6).tolist()}


def box(manifest, top, bottom):
    corners = (top, -0.5), (top, 11.5), (bottom, 11.5), (bottom, -0.5)
    return shapely.Polygon([centre(manifest, *corner)[::-1] for corner in corners])


def zoned(stations=(), softer=0.1, pga_g=0.33, lpi=2, **more):
    """Z0 is the northern quarter and the stations at HERE, and Z1 the rest."""

    def zones(path, manifest):
        row = {"area_km2": 9, "mapped_share": 1, "stations": 1, "design_class": "III"}
        row |= {"design_plateau_g": 1, "design_t0_s": 0.1, "design_ts_s": 0.5, "class2800": "III"}
        row |= {"lpi": 2, "lpi_p10": 1, "lpi_p90": 3, "lpi_sigma": 0.2, "lpi_support": 1}
        row |= {"lpi_over_5": 0.1, "lpi_mapped_share": 1, "expected_share_IV": softer}
        shapes = (
            box(manifest, -0.5, 2.5) | shapely.Point(51, 35).buffer(0.01),
            box(manifest, 2.5, 11.5),
        )
        features = [
            {"properties": row | {"zone": f"Z{n}"}, "geometry": shape.__geo_interface__}
            for n, shape in enumerate(shapes)
        ]
        path.write_text(json.dumps({"features": features}))

    def spectra(path, _):
        head = "zone,period,surface_g,design_g,code_g,surface_low90_g,surface_high90_g"
        path.write_text(f"{head}\nZ0,0,{pga_g},1,0.33,0.1,2\nZ0,1,0.5,1,0.825,0.1,2\n")

    layers = dict.fromkeys(SHAKEN, 1.5) | {"vs30": 300, "lpi": lpi, "_liquefaction": HOLES}
    files = {"zones.geojson": zones, "zone_spectra.csv": spectra}
    return town(stations=stations, files=files, **layers, **more)


def column(period_s, strain):
    own = {"column_period": period_s, "max_strain_percent": strain, "f0": 1.0}
    return zoned([HERE | ANALYSED | own])


def holes(*indices):
    return zoned([{"lat": 35 + at / 1000, "lon": 51, "lpi": x} for at, x in enumerate(indices)])


PLAIN, APART, SOFTENED = zoned(), column(2.5, 0.01), column(2.5, 0.4)
LONE, SHORT = holes(67, 0, 0), zoned(pga_g=0.3564, softer=0.39, _spectrum=WEAK_ROCK)
CAUTIONS = [  # in English, in Persian, where it is said, and where it is not
    ("column's period (2.5 s) is far", "ستون خاک (۲٫۵ ثانیه)", APART, SOFTENED),
    ("column's period (0.50 s) is far", "ستون خاک (۰٫۵۰ ثانیه)", column(0.5, 0.4), SOFTENED),
    ("covers the median, in doubt", "می‌پوشاند، با تردید", APART, SOFTENED),
    ("This comparison is in doubt", "این مقایسه قطعی نیست", APART, SOFTENED),
    ("with the code is in doubt", "با آیین‌نامه قطعی نیست", APART, SOFTENED),
    (", varies", "، متغیر", LONE, PLAIN),
    ("In Z0, LPI is over 15 at SYN1.", "روانگرایی در SYN1 بالاتر از ۱۵", LONE, PLAIN),
    ("At SYN1 the liquefaction", "گمانه‌های مجاور کم است", LONE, holes(67, 60, 60)),
    ("all of Z0 and part of Z1", "همهٔ Z0 و قسمتی از Z1", zoned(lpi=(8, 0.5)), PLAIN),
    (
        "in peak acceleration: the median at the surface is up to 8%",
        "در شتاب بیشینه کم است",
        SHORT,
        PLAIN,
    ),
    ("above it. At 1 s the rock's", "بیشتر است. طیف سنگ در", SHORT, PLAIN),
    ("softer class than the zone's on 39% of Z0", "نرم‌تر از نوع پهنه", SHORT, PLAIN),
    ("That is too few", "این سهم کم است", scored(coverage=0.8), scored()),
]


@pytest.fixture(scope="module")
def text_of(tmp_path_factory):
    texts = {}

    def read(make, language):
        if (make, language) not in texts:
            parent = tmp_path_factory.mktemp("caution")
            texts[make, language] = Report(make(parent), parent, language).text
        return texts[make, language]

    return read


@pytest.mark.parametrize(
    ("english", "persian", "of", "not_of"), CAUTIONS, ids=[x[0] for x in CAUTIONS]
)
def test_a_caution_follows_its_data(text_of, english, persian, of, not_of):
    for language, said in (("en", english), ("fa", persian)):
        assert said in text_of(of, language)
        assert said not in text_of(not_of, language)


def test_the_codes_plateau_is_rounded_as_in_a_query(text_of):
    assert "\n0.83\n" in text_of(PLAIN, "en")


def test_the_area_is_measured_within_the_boundary(tmp_path):
    def boundary(path, manifest):
        path.write_text(shapely.to_geojson(box(manifest, -0.5, 5.25)))

    # 12 by 12 cells of 500 m, of which the boundary holds 5.75 rows
    bounded = town(vs30=300, files={".outline.json": boundary})(tmp_path / "a")
    assert "cover about 17.3 km²" in Report(bounded, tmp_path).summary
    assert "cover about 36 km²" in Report(town(vs30=300)(tmp_path / "b"), tmp_path).summary
