"""Logs as people write them, followed to the values that an assessment uses."""

import numpy as np
import pandas as pd
import pytest

import microzone
from microzone.errors import InputError, held_warnings
from microzone.stations.assessments import scenario_of

HEAD, AT = "hole,lat,lon,water_table", "A,36.7,52.65,1"


def log(headers, *rows, at=AT):
    lines = [f"{at},{2 * number},{row}" for number, row in enumerate(rows, 1)]
    return "\n".join([f"{HEAD},depth,{headers}", *lines])


@pytest.fixture
def write(tmp_path):
    def file(text, name="log.csv"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return file


@pytest.fixture
def assess(tmp_path):
    def run(*paths, out="out", **options):
        options = {"magnitude": 7, "no_figures": True, "surface_pga": 0.3} | options
        settings = microzone.LiquefactionSettings(**options)
        with held_warnings() as held:
            run.result = microzone.assess_liquefaction(
                *paths, out=tmp_path / out, settings=settings, workers=1
            )
        run.said = " ".join(problem.message for problem in held)
        return pd.read_csv(tmp_path / out / "tests/A.csv")

    return run


@pytest.mark.parametrize("way", ["logs", "tables", "workbook", "workbook as logs"])
def test_the_energy_in_a_list_of_holes_holds(write, assess, tmp_path, way):
    holes = write(f"{HEAD},انرژی چکش\n{AT},55", "holes.csv")
    counts, book = write("hole,depth,spt\nA,2,12\nA,4,12"), tmp_path / "book.xlsx"
    with pd.ExcelWriter(book) as sheets:
        for file in (holes, counts):
            pd.read_csv(file).to_excel(sheets, sheet_name=file.stem, index=False)
    paths, logs = {
        "logs": ([holes], [counts]),
        "tables": ([holes, counts], []),
        "workbook": ([book], []),
        "workbook as logs": ([write(f"{HEAD}\n{AT}", "places.csv")], [book]),
    }[way]
    assert assess(*paths, logs=logs, energy=80)["energy_percent"].tolist() == [55, 55]
    assert assess(tmp_path / "out", out="again", energy=80)["energy_percent"].tolist() == [55, 55]


def test_the_area_ratio_in_a_list_corrects_qc_and_never_qt(write, assess):
    holes = write(f"{HEAD},Net area ratio\n{AT},0.6", "holes.csv")
    for tip, qt_kpa in (("qc", 4040), ("qt", 4000)):
        cone = write(f"hole,depth,{tip} (MPa),Rf (%),u2 (kPa)\nA,2,4,0.75,100\nA,3,4,0.75,100")
        tests = assess(holes, logs=[cone])
        assert (tests["qt_kpa"][0], tests["fs_kpa"][0]) == (qt_kpa, 30)


def test_a_header_that_looks_like_one_of_ours_is_named(write, assess):
    assess(write(log("spt,Fines by washing,Rig energy", "9,20,70", "9,25,70")))
    assert "'Fines by washing' looks like fines" in assess.said
    assert assess.said.count("'Rig energy' looks like energy_ratio") == 1


def test_plasticity_comes_from_the_limits(write, assess):
    rows = ("5,CL,25,21,", "5,CL,45,21,", "5,CL,25,NP,", "5,CL,25,0,", "5,CL,45,21,<7")
    tests = assess(write(log("spt,uscs,LL,PL,PI", *rows)))
    assert tests["screened"].notna().tolist() == [False, True, False, False, False]


def test_bounds_are_taken_on_their_safe_side_and_said(write, assess):
    rows = (">5,<35", "<2,>35", "WOR,≤ 12%", "30+,کمتر از ۵", ">50,20")
    tests = assess(write(log("spt,fines", *rows)))
    assert tests["fines"].tolist() == [0, 35, 0, 0, 20]
    plain = assess(write(log("spt", "5", "0", "0", "30", "R"), "plain.csv"), out="plain")
    assert tests["n60"].tolist() == plain["n60"].tolist()
    assess(write(log("spt,fines", *rows)))
    assert "'<35' in 'fines' as 0" in assess.said and "'>5' in 'spt' as 5" in assess.said


def test_normalised_counts_are_read_and_not_corrected_again(write, assess):
    assert assess(write(log("(N1)60", "12", "12", "12")), energy=80)["n1_60"].eq(12).all()
    assert "Vs30 is rougher" in assess.said


@pytest.mark.parametrize("as_folder", [False, True])
def test_a_log_with_no_known_test_is_left_out_by_name(write, assess, as_folder):
    good = write(log("spt", "9", "9"), "logs/good.csv")
    odd = write(log("Resistance", "4", "5", "6", at="B,36.8,52.65,1"), "logs/odd.csv")
    assess(*([good.parent] if as_folder else [good, odd]))
    assert assess.result.stations["station"].tolist() == ["A"]
    assert "It needs vs, spt" in dict(assess.result.failures)["odd.csv"]


def test_artesian_water_is_at_the_surface(write, assess):
    assess(write(log("spt", "9", "9", at="A,36.7,52.65,-0.5")), water_table=5)
    assert assess.result.results["A"]["liquefaction_water_m"] == 0
    assert "taken as 0" in assess.said


@pytest.mark.parametrize("depths", [(-0.5, -1.5), (-1, -4, -6, 2)])
def test_depths_that_are_written_negative_are_refused(write, depths):
    rows = [f"H{n},36.{n},52,{depth}" for n, depth in enumerate(depths)]
    with pytest.raises(InputError, match="are negative"):
        microzone.read_stations(write("\n".join([HEAD, *rows])))


def test_a_lower_bounds_range_holds_its_untested_ground(write, assess):
    assess(write(log("spt", "5", "5", at="A,36.7,52.65,dry")))
    row = assess.result.results["A"]
    untested_m = row["liquefaction_untested_m"]
    assert untested_m > 14 and row["lpi_high90"] >= untested_m**2 / 4 - 0.01
    assert row["settlement_cm_high90"] >= 5 * untested_m - 0.01


def test_a_friction_in_the_wrong_unit_is_refused(write, assess):
    with pytest.raises(InputError, match=r"too low for any soil\. Check its unit"):
        assess(write(log("qc (MPa),fs (kPa)", "4,0.03", "4,0.03")))


SCENARIO = "lat,lon,lpi," + ",".join(
    f"liquefaction_{name}" for name in ("pga_g", "shaking", "rock_pga_g", "rock_file")
)


@pytest.mark.parametrize(
    ("one", "other", "mixed"),
    [
        ("0.35,stated,,", "0.1,stated,,", True),
        ("0.35,stated,,", "0.35,site_term,0.3,", True),
        ("0.35,site_term,0.25,", "0.35,site_term,0.3,", True),
        ("0.35,analysis,0.3,", "0.4,site_term,0.3,", False),
        ("0.35,site_term,0.25,pga.tif", "0.4,site_term,0.3,pga.tif", False),
    ],
)
def test_holes_under_different_shaking_are_a_mixed_scenario(write, one, other, mixed):
    with held_warnings() as held:
        stations = microzone.read_stations(write(f"{SCENARIO}\n36,52,3,{one}\n36,52.1,4,{other}"))
    assert scenario_of(stations)["mixed"] is mixed
    assert any("not assessed alike" in problem.message for problem in held) is mixed


@pytest.mark.parametrize("pgas_g", [(0.1, 0.35), (0.35, 0.1)])
def test_of_equal_results_that_of_the_stronger_shaking_holds(write, pgas_g):
    rows = [f"36,52,0,{pga_g},stated,," for pga_g in pgas_g]
    with held_warnings():
        stations = microzone.read_stations(write("\n".join([SCENARIO, *rows])))
    np.testing.assert_array_equal(scenario_of(stations)["pga_g"], [0.35, 0.35])
