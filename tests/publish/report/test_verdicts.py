"""Each verdict is stated where the data call for it, and nowhere else."""

import csv
import json
from dataclasses import asdict

import numpy as np
import pytest
from scipy.stats import norm

from microzone.atlas.methods import Methods
from microzone.atlas.surface import code_shape
from microzone.ground.settings import GroundSettings
from microzone.hvsr.settings import EarthquakeSettings, NoiseSettings
from microzone.messages import topic
from microzone.publish.report.chapters.limits import NextPlaces
from microzone.publish.report.whereabouts import whereabouts
from microzone.publish.report.words import ReportWords
from tests.folders import centre, make_folder
from tests.publish.report.reading import Report, change_stations

SHAKEN = ("vs30", "amplification_pga", "amplification_0_2s", "amplification_1s", "surface_pga")
HOLES = {"holes": 1, "magnitudes": [7], "pga_g": [0.3, 0.3], "mixed": False, "gravel": 0}
HOLES |= {"methods": {}, "logs": {}, "shaking": {}, "assumed": {}, "reach_km": 2}
ANALYSED = {"amplification_pga": 1.5, "spectrum": "a.csv"}
RECORDED = {"fpeak": 2.0, "hvsr_source": "noise"}
ASSESSED = {"lpi": 2.0, "liquefaction_tests": "a.csv", "liquefaction_log": "spt"}


def town(sigma=0.2, support=0.8, stations=(), files=None, runs=None, **layers):
    """Describe a map of 12 by 12 cells. A layer is one value, or (north, south)."""
    fields = {key[1:]: layers.pop(key) for key in list(layers) if key.startswith("_")}

    def values(_, name, row, __):
        median = np.interp(row, (0, 11), np.broadcast_to(layers[name], 2))
        return median, np.full(row.shape, sigma), np.full(row.shape, support)

    def make(parent):
        given = {"rock_pga": lambda row, _: 0.3 + 0 * row} if "surface_pga" in layers else {}
        if "lpi" in layers:
            given["lpi_over_5"] = lambda row, _: norm.sf(
                np.sqrt(5), np.sqrt(values(None, "lpi", row, None)[0]), sigma
            )
        folder, manifest = make_folder(
            parent, width=12, height=12, quantities=layers, values=values, given=given, **fields
        )
        change_stations(folder, *stations)
        for name, write in (files or {}).items():
            write(folder / name, manifest)
        Methods({key: [run | {"stations": ["SYN1"]}] for key, run in (runs or {}).items()}).write(
            folder
        )
        return folder

    return make


def station(**own):
    return town(vs30=300, stations=[own])


def shaken(**more):
    return town(**dict.fromkeys(SHAKEN, 1.5) | {"vs30": 300, "surface_pga": 0.45} | more)


def rock(share_at_long_periods):
    shape = code_shape("I", "high") * np.linspace(1, share_at_long_periods, 15) ** 2
    return shaken(_spectrum={"rock_shape": shape.tolist()})


def analysed(own=None, **options):
    usual = asdict(GroundSettings()) | {"water_table": 5, "hazard": "high", "distance": 10}
    runs = {"response": {"options": usual | options}}
    return town(vs30=300, stations=[ANALYSED | (own or {})], runs=runs)


def recorded(source="noise", **noise):
    run = {"noise": asdict(NoiseSettings(**noise)), "earthquake": asdict(EarthquakeSettings())}
    others = [{"fpeak": None}] * 2
    return town(
        vs30=300, stations=[RECORDED | {"hvsr_source": source}, *others], runs={"hvsr": run}
    )


def liquefied(lpi=2, own=None, options=None, **record):
    runs = None if options is None else {"liquefaction": {"options": options}}
    stations = [ASSESSED | (own or {})]
    return town(lpi=lpi, stations=stations, runs=runs, _liquefaction=HOLES | record)


def scored(name="vs30", rmse=0.2, coverage=0.95, **layers):
    own = {"rmse": rmse, "bias": 0.0, "coverage95": coverage}
    record = own | {"stations": 100, "folds": 10}
    record["methods"] = {"microzone": own, "mean": own | {"rmse": 0.4}}
    return town(**{"vs30": (150, 600)} | layers, _validation={name: record})


def faulted(row, setback_m=None):
    def write(path, manifest):
        ends = [centre(manifest, row, column)[::-1] for column in (-4, 16)]
        line = {"type": "LineString", "coordinates": ends}
        feature = {"type": "Feature", "properties": {"name": "F1"}, "geometry": line}
        path.write_text(json.dumps({"features": [feature]}))

    record = {"count": 1, "setback_m": setback_m, "source": "f.shp"}
    return town(vs30=300, files={"faults.geojson": write}, _faults=record)


def zoned(surface_g=0.5, count=2, drawn=None):
    def zones(path, _):
        row = {"area_km2": 9, "mapped_share": 1, "stations": 1, "design_class": "III"}
        row |= {"design_plateau_g": 1, "design_t0_s": 0.1, "design_ts_s": 0.5}
        place = {"type": "Point", "coordinates": [51, 35]}
        features = [
            {"properties": row | {"zone": f"Z{n}"}, "geometry": place} for n in range(count)
        ]
        path.write_text(json.dumps({"features": features}))

    def spectra(path, _):
        head = ["zone", "period", "surface_g", "design_g", "code_g", "surface_low90_g"]
        rows = [["Z0", period, surface_g, 1, 0.8, 0.1, 2] for period in (0, 1, 4)]
        with path.open("w", newline="") as file:
            csv.writer(file).writerows([[*head, "surface_high90_g"], *rows])

    files = {"zones.geojson": zones, "zone_spectra.csv": spectra}
    return shaken(files=files, _settings={"zones": drawn})


SOFT_NORTH, SOFT_SOUTH, EVEN = town(vs30=(150, 600)), town(vs30=(600, 150)), town(vs30=(300, 310))
BLIND = {"vs30_method": "reported"}
# What is said, a map of which it must be said, and one of which it must not.
VERDICTS = [
    ("softest ground is mostly in the north", SOFT_NORTH, SOFT_SOUTH),
    ("softest ground is mostly in the south", SOFT_SOUTH, SOFT_NORTH),
    ("singles out no part", EVEN, SOFT_NORTH),
    ("softest sediment is mostly in the north", town(f0=(1, 8)), town(f0=(8, 1))),
    ("within a factor of about 1.4", EVEN, town(vs30=300, sigma=0.4)),
    ("class IV on 100%", town(vs30=170), town(vs30=180)),
    ("did not confirm this pattern", scored(rmse=0.4), scored()),
    ("pattern is not to be relied on: Vs30", scored(rmse=0.4), scored()),
    ("proved too small: Vs30", scored(coverage=0.8), scored()),
    ("not checked against the data: Vs30", SOFT_NORTH, scored()),
    (
        "typically has rock at",
        scored("bedrock_depth", bedrock_depth=(80, 10)),
        scored("bedrock_depth", 0.4, bedrock_depth=(80, 10)),
    ),
    ("Vs30 was measured at 1 of them", EVEN, station(**BLIND)),
    ("No Vs30 in it is a confirmed", station(**BLIND), EVEN),
    ("support is below 20%", town(vs30=300, support=0.1), EVEN),
    ("own class differs from the map's there: SYN1", EVEN, station(class2800="III")),
    ("Vs30 is only a lower bound", station(vs30_lower_bound=True), EVEN),
    ("It is shallowest", town(water_table=(1, 9)), town(water_table=5)),
    (
        "none was reached",
        station(water_table=9, water_table_lower_bound=True),
        station(water_table=9),
    ),
    ("fundamental frequency is well below", town(f0=4, f0_lowest=1), town(f0=4, f0_lowest=3.5)),
    ("is a weak estimate", town(f0=2, _f0_from_prior=True), town(f0=2)),
    ("crossed by mapped faults: F1", faulted(5), faulted(-5)),
    ("The nearest, F1, is 2.3 km", faulted(-5.1), faulted(5)),
    ("A setback of 150 m", faulted(5, 150), faulted(5)),
    ("It is highest", shaken(surface_pga=(0.3, 0.6)), shaken()),
    ("which tall buildings feel", shaken(amplification_1s=(3, 1)), shaken()),
    ("favours the code", rock(0.7), rock(1)),
    ("falls short at 0 to 4 s: the median at the surface is up to 20%", zoned(0.96), zoned(0.82)),
    ("In no zone is Standard 2800's", zoned(0.82), zoned(0.9)),
    ("do not part the area", zoned(count=1, drawn="auto"), zoned(count=1)),
    ("zones were drawn from the maps", zoned(drawn="auto"), zoned()),
    ("Appendix A: The zones", zoned(count=7), zoned(count=6)),
    ("and its peak chosen is not recorded", station(**RECORDED), recorded()),
    ("windows of 40 s", recorded(window_s=40), recorded()),
    ("No window was rejected", recorded(reject=False), recorded()),
    ("quadratic mean", recorded(horizontal="quadratic"), recorded()),
    ("mean of earthquake records", recorded("earthquake"), recorded()),
    ("finished curve was supplied", recorded("curve"), recorded()),
    ("due to wind at SYN1", station(fpeak=1, warnings="It is kept, but may be wind: x."), EVEN),
    ("Record again at SYN1", station(unresolved="dead channel"), EVEN),
    ("site response analysis are not recorded", station(**ANALYSED), analysed()),
    ("1 is not to be trusted", analysed({"response_flags": "large strain"}), analysed()),
    ("Kausel & Assimaki", analysed(), analysed(method="shake")),
    ("Schnabel", analysed(), analysed(method="frequency-dependent")),
    ("keeps its small-strain", analysed(linear=True), analysed()),
    ("taken as given", analysed(realisations=1), analysed()),
    ("Darendeli", analysed(), analysed(curves="own.csv")),
    ("recorded accelerograms", analysed(hazard=None, motion=["a.at2"]), analysed()),
    ("magnitude 6.5 at 10 km", analysed(magnitude=6.5), analysed()),
    ("extended in a straight line", analysed({"response_rock": "so it is extended"}), analysed()),
    ("is more likely than not on 100%", liquefied(6), liquefied(4)),
    ("nowhere more likely than not", liquefied(4), liquefied(6)),
    ("is very high (over 15)", liquefied(own={"lpi": 15.1}), liquefied(own={"lpi": 15})),
    ("High: over 5", liquefied(own={"lpi": 5.1}), liquefied(own={"lpi": 5})),
    ("Not cleared", liquefied(own={"lpi_is_lower_bound": True}), liquefied()),
    ("Low: up to 5", liquefied(), liquefied(own={"lpi_is_lower_bound": True})),
    ("settings of the assessment are not recorded", liquefied(), liquefied(options={})),
    ("60%, as stated", liquefied(options={"energy": 60}), liquefied(options={})),
    ("hammer energy of 45%", liquefied(assumed={"energy": 1}), liquefied()),
    ("NOT all assessed for one", liquefied(mixed=True), liquefied()),
    ("Liquefaction is not modelled", EVEN, liquefied()),
]


@pytest.fixture(scope="module")
def text_of(tmp_path_factory):
    texts = {}

    def read(make):
        if make not in texts:
            parent = tmp_path_factory.mktemp("verdict")
            texts[make] = Report(make(parent), parent).text
        return texts[make]

    return read


@pytest.mark.parametrize(("said", "of", "not_of"), VERDICTS, ids=[one[0] for one in VERDICTS])
def test_a_verdict_follows_its_data(text_of, said, of, not_of):
    assert said in text_of(of)
    assert said not in text_of(not_of)


def test_ground_far_from_holes_is_called_unknown(tmp_path):
    def values(_, __, row, ___):
        return np.where(row < 3, np.nan, 2.0), np.full(row.shape, 0.2), np.full(row.shape, 0.5)

    size = {"width": 12, "height": 12, "liquefaction": HOLES}
    size["given"] = {"lpi_over_5": lambda row, _: np.where(row < 3, np.nan, 0.1)}
    folder, _ = make_folder(tmp_path, quantities=["lpi"], values=values, **size)
    text = Report(folder, tmp_path).text
    assert "On 25% it is unknown" in text and "unknown, which is mostly in the north" in text
    assert "it is unknown, for want" not in Report(liquefied()(tmp_path / "b"), tmp_path).text


@pytest.mark.parametrize(
    ("rows", "columns", "place"),
    [
        (slice(0, 3), slice(6, 9), "mostly in the north-east"),
        (slice(6, 9), slice(0, 3), "mostly in the south-west"),
        (slice(3, 6), slice(3, 6), "mostly in the centre"),
        (slice(0, 9, 2), slice(0, 9, 2), "in several places"),
        (slice(0, 9), slice(0, 5), "in one connected patch, mostly in the western half"),
        (slice(0, 9), slice(0, 9), "in one connected patch"),
    ],
)
def test_places_are_named_by_the_compass(rows, columns, place):
    chosen = np.zeros((9, 9), bool)
    chosen[rows, columns] = True
    assert whereabouts(chosen, np.ones((9, 9), bool), ReportWords("en")) == place


def test_stations_are_in_the_order_of_their_names(tmp_path):
    names = [{"station": name} for name in ("BH-10", "BH-2", "BH-1")]
    report = Report(town(vs30=300, stations=names)(tmp_path), tmp_path)
    assert report.styled("Heading3") == ["BH-1", "BH-2", "BH-10", "SYN4"]


def test_the_gravest_limits_are_given_to_the_caller_as_plain_text(tmp_path):
    assert Report(scored()(tmp_path / "sound"), tmp_path).gravest == []
    narrow, useless = Report(scored(rmse=0.4, coverage=0.8)(tmp_path / "bad"), tmp_path).gravest
    assert narrow.endswith("proved too small: Vs30.")
    assert useless.endswith("not to be relied on: Vs30.")


def test_the_next_places_are_listed_with_their_gain(tmp_path):
    place = {"rank": 1, "lat": 35.7, "lon": 51.3, "vs30": 300, "chance_wrong": 0.4}
    places = NextPlaces("vs30", [place | {"gain_percent": 5, "wrong_after_percent": 20}])
    report = Report(EVEN(tmp_path), tmp_path, next_places=places)
    assert "from 25.0% to 20.0%" in report.text
    assert report.rows("1") == [["1", "35.7000", "51.3000", "300", "40%"]]


def test_a_cited_work_is_given_whole_or_said_to_lack_a_title(tmp_path):
    def report(relation):
        folder = station(vs30_method="spt", vs30_relation=relation)(tmp_path / relation)
        return Report(folder, tmp_path)

    known, unknown = report("ohta-goto"), report("jafari")
    assert any(x.startswith("Ohta, Y.") and "6(2), 167–187" in x for x in known.styled("Reference"))
    assert "without a title" not in known.text
    assert "none could be confirmed: Jafari et al. 1997" in unknown.text
    assert all(one.keys() >= {"authors", "title", "source"} for one in topic("references").values())
