"""The worked logs, the case histories and two towns, against other programs' results."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from microzone.ground.liquefaction import triggering
from microzone.ground.liquefaction.assessment import Conditions, assess_hole
from microzone.stations.boreholes.files import LogReader


def columns_of(path):
    table = pd.read_csv(path, na_values=["n.a", "n.a."])
    return {name: table[name].to_numpy() for name in table}


def is_close(lpi, expected):
    return abs(lpi - expected) <= max(0.1 * expected, 1)


def test_the_worked_blow_counts_step_by_step(shared):
    folder = shared / "data/liquefaction/worked"
    (hole,) = LogReader().holes(folder / "spt_Idriss_Boulanger.xlsx")
    ours = assess_hole(hole, Conditions(0.28, 6.9, 1.8, energy_percent=75))[0].tests
    peer = columns_of(folder / "spt_Idriss_Boulanger_liqupy.csv")
    sand = ~np.isnan(peer["FS"])
    clay = "clay-like: logged as CH"
    assert ours["screened"][~sand].tolist() == ["above the water", clay, clay]
    same = {"depth": "depth", "rod_factor": "cr", "sigma_v_kpa": "sigmav", "rd": "rd"}
    for name, theirs in (same | {"sigma_eff_kpa": "sigmavp", "csr": "CSR"}).items():
        assert ours[name] == approx(peer[theirs], rel=1e-6), name
    ours, peer = ({name: one[sand] for name, one in table.items()} for table in (ours, peer))
    assert ours["n60"] == approx(peer["N60"])
    assert ours["fines_blows"] == approx(peer["delta_n"], abs=1e-6)

    # LiquPy takes CN = √(100/σ′v). The exponent of 2014 is above 0.5 in loose sand and below it in
    # dense, which moves CN by up to 8%.
    assert peer["CN"] == approx(np.sqrt(100 / ours["sigma_eff_kpa"]).clip(max=1.7))
    exponent = 0.784 - 0.0768 * np.sqrt(ours["n1_60cs"])
    assert ours["cn"] == approx(((101.325 / ours["sigma_eff_kpa"]) ** exponent).clip(max=1.7), 1e-5)
    assert ours["n1_60"] == approx(peer["N160"] * ours["cn"] / peer["CN"])
    assert ours["n1_60cs"] == approx(peer["N160cs"], rel=0.08)

    # From its counts we get its curve. Its Kσ takes 100 kPa for an atmosphere.
    from_theirs = triggering.bi_spt_resistance(peer["N160cs"], peer["sigmavp"], 6.9)
    assert from_theirs["crr_m75"] == approx(peer["CRR0"])
    assert ours["k_sigma"] == approx(peer["k_simga"], abs=0.005)

    # Its MSF is that of 2008, the same for any sand. That of 2014 is lower in loose sand, so our
    # factors of safety are up to 12% lower there. It also holds them to 2, and we do not.
    assert peer["MSF"] == approx(6.9 * np.exp(-6.9 / 4) - 0.058)
    known = ours["msf"] / peer["MSF"] * ours["crr_m75"] / peer["CRR0"]
    assert (ours["safety_factor"] / known).clip(max=2) == approx(peer["FS"], rel=0.005)
    loose = peer["FS"] < 1
    ratios = (ours["safety_factor"] / peer["FS"])[loose]
    assert ((ratios > 0.88) & (ratios < 1)).all()


def test_the_worked_cone_step_by_step(shared):
    folder = shared / "data/liquefaction/worked"
    (hole,) = LogReader().holes(folder / "standard_1.csv")
    ours = assess_hole(hole, Conditions(0.25, 7.5, 0.94))[0].tests
    peer = columns_of(folder / "standard_1_liquepy.csv")
    assert ours["depth"] == approx(peer["depth_m"])
    # liquepy puts one step of soil above the first reading, and takes 9.8 for water and 101 kPa
    # for an atmosphere. That is under 0.2 kPa of total stress, which matters only near the surface.
    assert ours["sigma_v_kpa"] == approx(peer["sigma_v"], abs=0.2)
    assert ours["sigma_eff_kpa"] == approx(peer["sigma_eff"], abs=0.2)
    wet = (ours["depth"] > 1) & (ours["depth"] < 20)
    # At an Ic of just 2.6 those constants decide the exponent of stress. It is clay by either.
    clear = wet & (np.abs(peer["ic"] - 2.6) > 0.001)
    for name in ("ic", "qc1ncs", "csr"):
        assert ours[name][clear] == approx(peer[name][clear], rel=0.01), name
    # It writes 2.25 for clay, and holds sand to 2.
    sand = wet & (peer["fs"] < 2.25)
    assert (ours["screened"][wet] == "").tolist() == sand[wet].tolist()
    assert ours["safety_factor"][sand].clip(max=2) == approx(peer["fs"][sand], rel=0.011)


@pytest.mark.parametrize(("method", "expected"), [("bi2014", (98, 75)), ("youd2001", (96, 77))])
def test_the_case_histories_of_blow_counts(shared, method, expected):
    cases = columns_of(shared / "data/liquefaction/cases/spt_cetin2018.csv")
    blows, fines, effective = cases["n1_60"], cases["fines_pct"], cases["sigma_eff_kpa"]
    if method == "bi2014":
        clean = blows + triggering.bi_fines_blows(fines)
        resistance = triggering.bi_spt_resistance(clean, effective, cases["mw"])
        rd = triggering.bi_rd(cases["depth_m"], cases["mw"])
    else:
        clean = blows + triggering.youd_fines_blows(blows, fines)
        resistance = triggering.youd_resistance(blows, clean, effective, cases["mw"])
        rd = triggering.youd_rd(cases["depth_m"])
    fails = triggering.against_demand(resistance, cases, rd, cases["pga_g"])["safety_factor"] < 1
    caught, cleared = fails[cases["liquefied"] == "Yes"], ~fails[cases["liquefied"] == "No"]
    assert (caught.sum(), cleared.sum()) == approx(expected, abs=3)


def test_the_case_histories_of_cones(shared):
    cases = columns_of(shared / "data/liquefaction/cases/cpt_boulanger_idriss2014.csv")
    resistance = triggering.bi_cone_resistance(cases["qc1ncs"], cases["sigma_eff_kpa"], cases["mw"])
    rd = triggering.bi_rd(cases["depth_m"], cases["mw"])
    steps = triggering.against_demand(resistance, cases, rd, cases["pga_g"])
    for name in ("rd", "k_sigma", "msf"):
        assert steps[name] == approx(cases[name], abs=0.006), name
    factor, liquefied = steps["safety_factor"], cases["liquefied"] == 1
    caught, cleared = factor[liquefied] < 1, factor[~liquefied] >= 1
    assert (caught.sum(), cleared.sum()) == approx((175, 38), abs=3)


@pytest.mark.parametrize(
    ("column", "pga_g", "magnitude"), [("m71_a050", 0.5, 7.1), ("m69_a025", 0.25, 6.9)]
)
def test_alameda(shared, column, pga_g, magnitude):
    """The peer dropped each reading with no sleeve friction. We keep its tip, and so find more."""
    folder = shared / "data/cpt/alameda"
    peer = pd.read_csv(folder / "liquepy_results.csv", index_col="id")[f"lpi_pointwise_{column}"]
    assert peer.count() == 18
    for name, expected in peer.dropna().items():
        (hole,) = LogReader().holes(folder / f"{name}.txt")
        (found,) = assess_hole(hole, Conditions(pga_g, magnitude, hole.cells["water_table"]))
        assert is_close(found.lpi, expected), name


def test_taipei(shared):
    peer = pd.read_csv(shared / "data/liquefaction/taipei_lpi.csv", index_col="borehole")
    holes = LogReader(crs="EPSG:3826").holes(shared / "data/boreholes/taipei_spt.csv")
    holes = [
        replace(one, water_m=one.cells["water_table"]) for one in holes if one.name in peer.index
    ]
    assert len(holes) == 134
    for column, pga_g in (("lpi_024g", 0.24), ("lpi_010g", 0.1)):
        close = []
        for hole in holes:
            (found,) = assess_hole(hole, Conditions(pga_g, 7.1, hole.water_m, energy_percent=60))
            close.append(is_close(found.lpi, peer[column][hole.name]))
        assert np.mean(close) >= 0.9
