"""All the tables here are made up."""

import pandas as pd
import pytest

import microzone
from microzone.errors import InputError, held_warnings
from microzone.messages import Words
from microzone.site.evidence import KINDS
from microzone.stations.methods import kind_named


@pytest.fixture
def read(tmp_path):
    def stations_in(text, **options):
        (tmp_path / "t.csv").write_text(text, encoding="utf-8")
        return microzone.read_stations(tmp_path / "t.csv", **options)

    return stations_in


def three(header, cells, vs30="vs30"):
    rows = "".join(f"35.7{n},51.4,300,{cell}\n" for n, cell in enumerate(cells))
    return f"lat,lon,{vs30},{header}\n{rows}"


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("vs30measured", ("1", "0", "0")),
        ("Is Vs30 measured?", ("TRUE", "FALSE", "FALSE")),
        ("Measured", ("yes", "", "")),
        ("Vs30_inferred", ("no", "yes", "yes")),
        ("proxy", ("", "1", "1")),
        ("Measured/Inferred", ("M", "I", "inferred")),
        ("Vs30 source", ("MASW", "Wald & Allen 2007 slope", "geology")),
        ("vs30_method", ("", "proxy", "Slope-based")),
        ("اندازه‌گیری شده", ("بله", "خیر", "خیر")),
    ],
)
@pytest.mark.parametrize("vs30", ["vs30", "Vs30 mean"])
def test_a_proxy_is_told_under_any_header(read, header, cells, vs30):
    stations = read(three(header, cells, vs30))
    assert stations["vs30_method"].tolist() == ["measured", "proxy", "proxy"]
    assert stations["vs30_sigma"].tolist() == [0, 0.4, 0.4]


def test_words_on_how_vs30_was_found_never_pass_as_measured_unless_they_say_so(read):
    cells = ["Wald & Allen 2007", "assumed", "USGS global Vs30 map", "نقشه زمین شناسی", "فرضی"]
    cells += ["USGS", "MASW"]
    with pytest.warns(microzone.MicrozoneWarning, match=r"USGS. \(row 7\)"):
        methods = read(three("Vs30 source", cells))["vs30_method"].tolist()
    assert methods == [*["proxy"] * 5, "reported", "measured"]
    assert set(read(three("source", cells))["vs30_method"]) == {"measured"}


def test_a_header_may_call_its_whole_column_a_proxy(read):
    stations = read(three("note", "abc", "Vs30_slope"), columns={"vs30": "Vs30_slope"})
    assert set(stations["vs30_method"]) == {"proxy"}


def test_velocities_or_dates_under_such_a_header_are_no_flags(read):
    assert read(three("note", "abc", "Vs30 measured"))["vs30"].tolist() == [300] * 3
    for header, cell in (("Vs30 measured", "310"), ("measured", "May 2020")):
        stations = read(three(header, [cell] * 3))
        assert set(stations["vs30_method"]) == {"measured"}
        assert header in stations


def test_a_bad_flag_costs_its_row(read):
    assert read(three("vs30measured", ("1", "0", "o")))["lat"].tolist() == [35.70, 35.71]
    with pytest.raises(InputError, match="write yes or no"):
        read(three("vs30measured", ("a", "b", "1")))


def test_the_weaker_of_a_flag_and_a_method_holds(read):
    stations = read(three("vs30measured,vs30_method", ("0,masw", "0,spt", "1,slope")))
    assert stations["vs30_method"].tolist() == ["proxy", "spt", "proxy"]


@pytest.mark.parametrize("text", ["estimated from borehole", "MASW on a slope", "guess"])
def test_a_doubtful_phrase_names_no_kind(text):
    assert kind_named(text) is None


def test_any_measurement_overrules_a_proxy(read):
    stations = read(
        "station,lat,lon,vs30,vs30measured,fpeak\n"
        "A,35.7,51.4,700,0,\nA,35.7,51.4,400,1,\nB,35.8,51.4,700,0,2\n"
    )
    assert stations["vs30_method"].tolist() == ["measured", "peak"]
    assert stations["vs30"][0] == 400


@pytest.fixture(scope="module")
def site_map(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site_model")
    rows = ["M1,51.4,35.7,240,1", "M2,51.41,35.705,255,1", "M3,51.405,35.692,230,1"]
    rows += [
        f"G{i}{j},{51.391 + 0.008 * i:.3f},{35.689 + 0.007 * j:.3f},480,0"
        for i in range(4)
        for j in range(4)
    ]
    header = "custom_site_id,lon,lat,vs30,vs30measured,synthetic\n"
    (folder / "site_model.csv").write_text(header + "".join(f"{row},yes\n" for row in rows))
    settings = microzone.BuildSettings(resolution_m=300)
    microzone.build(folder / "site_model.csv", out=folder / "map", settings=settings)
    return folder


def test_proxies_keep_their_names_and_are_never_the_truth(site_map):
    stations = microzone.read_stations(site_map / "site_model.csv").set_index("station")
    assert list(stations.index[stations["vs30_method"] == "measured"]) == ["M1", "M2", "M3"]
    assert stations.loc["G12", "vs30_method"] == "proxy"
    answer = microzone.query(35.703, 51.399, maps=site_map / "map")
    assert answer["measured_here"] is None
    assert answer["vs30"] < 300  # sixteen proxies of 480 give way to three near 240


def test_every_kind_of_station_has_its_short_word():
    assert all(Words("fa").has(f"short_method_{name}") for name in KINDS.keys() - {"zonation"})


def test_our_own_site_model_comes_back_as_made_up_proxies(site_map):
    path = site_map / "exported.csv"
    microzone.export("openquake", site_map / "map", out=path)
    for file in (path, site_map / "exported_uncertainty.csv"):
        stations = microzone.read_stations(file)
        assert set(stations["vs30_method"]) == {"proxy"}
        assert stations["synthetic"].all()
        assert stations["station"].tolist() == pd.read_csv(file, comment="#").iloc[:, -1].tolist()


def test_medians_are_read_and_a_period_is_offered_but_no_flag(read):
    text = (
        "Name,Lat,Long,Vs30_median,Sigmaln_Vs30,T_median,Z1.0_median,Z1.0_Bedrock\n"
        "A,35.70,51.40,210,0.1,1.25,120,1\nB,35.71,51.41,450,0.2,0.25,40,1\n"
        "C,35.72,51.39,330,0.2,0.5,75,0\n"
    )
    with held_warnings() as held:
        assert read(text)["vs30"].tolist() == [210, 450, 330]
    (offer,) = (one.message for one in held)
    assert '--column "fpeak=T_median"' in offer
    assert read(text, columns={"fpeak": "T_median"})["fpeak"].tolist() == [0.8, 4, 2]
