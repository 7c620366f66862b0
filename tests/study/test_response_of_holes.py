"""What a hole says of its soil reaches its analysis, and the hole reaches a map of the folder."""

import pytest

import microzone
from microzone.stations import stations_in_files

LAYERS = "5,190{0}\n,,,12,230{0}\n,,,30,420{0}"
TESTS = "hole,lat,lon,depth,N,bedrock_depth\nB1,36.46,52.35,2,12,8\n,,,4,14,\n,,,6,16,"


@pytest.fixture
def respond(tmp_path):
    def amplifications(text, **options):
        folder = tmp_path / str(len(list(tmp_path.iterdir())))
        folder.mkdir()
        (folder / "log.csv").write_text(text)
        settings = microzone.ResponseSettings(hazard="high", realisations=1, **options)
        done = microzone.site_response(
            folder / "log.csv", out=folder / "out", settings=settings, workers=1
        )
        return [done.results["B1"][f"amplification_{at}"] for at in ("pga", "0_2s", "1s")]

    return amplifications


def vs_log(header="", cell=""):
    return f"hole,lat,lon,depth,vs{header}\nB1,36.46,52.35,{LAYERS.format(cell)}"


def test_a_holes_own_water_and_unit_weight_enter_its_analysis(respond):
    plain, dry = respond(vs_log()), respond(vs_log(",Water table (m)", ",25"))
    assert dry == respond(vs_log(), water_table=25) != plain
    light = respond(vs_log(",Unit weight (kN/m3)", ",15"))
    assert light == pytest.approx(respond(vs_log(",density", ",1529.6")), rel=1e-3)
    assert light != pytest.approx(plain, rel=0.01)


def test_refusal_in_the_stated_rock_is_not_taken_for_soil(respond):
    assert respond(TESTS + "\n,,,8,R,\n,,,12,R,\n,,,20,R,") == respond(TESTS)


def test_the_whole_hole_travels_through_the_survey_folder(respond, tmp_path):
    respond("hole,lat,lon,depth,N,USCS\nB1,36.46,52.35,2,12,SM\n,,,15,50/20,CL\n,,,30,20,CL")
    stations = stations_in_files(tmp_path / "0/out")
    hole = stations.holes["B1"]
    assert (hole.spt.counted.tolist(), hole.spt.drive_m[1]) == ([12, 50, 20], 0.2)
    assert hole.soil.at("uscs", hole.spt.top_m).tolist() == ["SM", "CL", "CL"]
    assert stations.table["vs30_method"][0] == "spt"


@pytest.mark.parametrize(("count", "warned"), [(1, False), (2, True), (10, False)])
def test_a_range_from_few_realisations_is_called_unreliable(tmp_path, recwarn, count, warned):
    (tmp_path / "log.csv").write_text(vs_log())
    settings = microzone.ResponseSettings(hazard="high", realisations=count, linear=True)
    done = microzone.site_response(
        tmp_path / "log.csv", out=tmp_path / "out", settings=settings, workers=1
    )
    assert ("ranges are unreliable" in str([one.message for one in recwarn])) == warned
    assert ("ranges are unreliable" in str(done.results["B1"].get("response_warnings"))) == warned
