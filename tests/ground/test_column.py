import math

import numpy as np
import pytest
from pystrata.site import DarendeliSoilType
from pystrata.variation import ToroVelocityVariation

from microzone import InputError
from microzone.ground import column
from microzone.ground.column import Ground, column_of, to_rock, varied
from microzone.ground.curves import STRAINS, SoilCurves, load_curves
from microzone.ground.settings import GroundSettings
from microzone.site.profiles import Profile

USUAL = GroundSettings()


def ground(thickness_m, vs_ms, **properties):
    return Ground.of(Profile(thickness_m, vs_ms), {k: np.array(v) for k, v in properties.items()})


def test_rock_begins_where_vs_reaches_it_and_stays():
    log = ground((5, 2, 10, 10, 5), (200, 900, 400, 800, 1500))
    assert to_rock(log, USUAL, None).rock_depth_m == 17
    assert to_rock(log, GroundSettings(whole_profile=True), None).rock_depth_m == 27
    assert to_rock(log, USUAL, None).extended_from_m is None


def test_a_log_with_no_rock_is_extended_by_the_gradient_or_to_its_bedrock():
    log = ground((10, 10), (200, 360))
    extended = to_rock(log, USUAL, None)
    assert (extended.extended_from_m, extended.vs_ms[-1]) == (20, 760)
    assert extended.rock_depth_m == pytest.approx(20 + 400 / 4)
    # The time through a linear gradient is ln(V2/V1)/gradient.
    seconds = (extended.thickness_m / extended.vs_ms)[2:-1].sum()
    assert seconds == pytest.approx(math.log(760 / 360) / 4, rel=0.002)
    assert to_rock(log, USUAL, 55).rock_depth_m == pytest.approx(55)
    assert to_rock(ground((10, math.inf), (200, 360)), USUAL, None).extended_from_m == 30


def test_darendelis_curves_at_one_atmosphere():
    # Darendeli 2001: a reference strain of 0.0352% and a least damping of 0.8% at PI 0.
    modulus, damping = SoilCurves().of(101.325, 0, 1)
    assert np.interp(0.5, modulus[::-1], STRAINS[::-1]) == pytest.approx(3.52e-4, rel=0.015)
    assert damping[0] == pytest.approx(0.008, abs=0.0005)


def test_deeper_drier_and_more_plastic_soil_softens_later():
    def modulus(settings=USUAL, **properties):
        log = to_rock(ground((40, 1), (300, 800), **properties), USUAL, None)
        return column_of(log, SoilCurves(), settings).curves[:-1, 0, 60]

    assert (np.diff(modulus()) > 0).all()
    assert modulus(GroundSettings(water_table_m=50))[-1] > modulus()[-1]
    assert (modulus(plasticity_index=[50, np.nan]) > modulus()).all()


@pytest.mark.parametrize("plasticity_index, ocr, step", [(0, 1, 40), (15, 1, 92), (60, 4, 150)])
def test_darendelis_curves_are_pystratas(plasticity_index, ocr, step):
    stress_kpa = np.exp(0.05 * step)
    peer = DarendeliSoilType(0, plasticity_index, ocr, stress_kpa, strains=STRAINS)
    ours = SoilCurves().of(stress_kpa, plasticity_index, ocr)
    np.testing.assert_allclose(ours, [peer.mod_reduc.values, peer.damping.values], rtol=1e-6)


def test_toros_coefficients_are_pystratas():
    peer = ToroVelocityVariation.generic_model("USGS C")
    ours = column._RHO_0, column._DELTA_M, column._RHO_200, column._DEPTH_EXPONENT, 0
    assert ours == (peer.rho_0, peer.delta, peer.rho_200, peer.b, peer.h_0)


def test_toros_variation_has_its_sigma_and_its_correlation():
    log, rng = to_rock(ground((10, 10, 1), (200, 300, 800)), USUAL, None), np.random.default_rng(0)
    ln = np.log([varied(log, 0.2, rng).vs_ms / log.vs_ms for _ in range(3000)])
    assert ln.std(axis=0) == pytest.approx([0.192, 0.192, 0], abs=0.008)  # cut at two sigmas
    by_depth = 0.98 * (10 / 200) ** 0.344
    expected = by_depth + (1 - by_depth) * 0.99 * math.exp(-10 / 3.9)
    assert np.corrcoef(ln[:, :2].T)[0, 1] == pytest.approx(expected, abs=0.05)


def test_curves_by_name_and_from_a_table(tmp_path):
    assert load_curves("seed-idriss").fixed[:, 40] == pytest.approx([0.74, 0.055])  # at 0.01%
    path = tmp_path / "soil.csv"
    path.write_text(
        "strain_percent,modulus_ratio,damping_percent\n0.001,1,1\n0.1,0.4,9\n1,0.1,20\n"
    )
    assert load_curves(path).fixed[:, 40] == pytest.approx([0.7, 0.05])


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        ("0.00001,1,0.01\n0.01,0.1,0.2", "in percent"),
        ("0.001,1,1\n1,0.2,20\n0.5,0.1,25", "row 4: strains must rise"),
        ("0.001,0.1,1\n1,0.9,20", "row 3: the modulus ratio rises"),
        ("0.001,1,\n1,0.1,20", "row 2: a cell is blank"),
    ],
)
def test_bad_curves_are_refused(tmp_path, rows, said):
    (tmp_path / "soil.csv").write_text(f"strain_percent,modulus_ratio,damping_percent\n{rows}\n")
    with pytest.raises(InputError, match=said):
        load_curves(tmp_path / "soil.csv")
