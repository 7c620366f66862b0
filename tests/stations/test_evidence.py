import numpy as np
import pandas as pd
import pytest

import microzone
from microzone.atlas.wording import method_words
from microzone.errors import InputError
from microzone.messages import Words
from microzone.site.evidence import KINDS, EvidenceKind
from microzone.stations import check_stations
from microzone.stations.pairs import read_pairs
from tests.commands import run

pytestmark = pytest.mark.filterwarnings("ignore::microzone.errors.MicrozoneWarning")
CONE = EvidenceKind("cone", 35, "from a cone", "از نفوذ مخروط", "cpt", 0.33, shared_error=True)


@pytest.fixture
def cone(monkeypatch):
    monkeypatch.setitem(KINDS, CONE.name, CONE)


def line(count, **columns):
    lat = 35.7 + 0.001 * np.arange(count)
    return pd.DataFrame({"lat": lat, "lon": 51.4, "vs30": 300.0 + np.arange(count)} | columns)


@pytest.mark.parametrize(("rival", "winner"), [("inversion", "inversion"), ("peak", "cone")])
def test_a_new_kind_is_ranked(cone, rival, winner):
    stations = check_stations(line(2, lat=35.7, vs30_method=["CPT", rival]))
    assert stations["vs30_method"].tolist() == [winner]


def test_a_new_kind_is_weighted(cone):
    twins = check_stations(line(2, lat=35.7, vs30_method="cone"))
    assert twins["vs30_sigma"].tolist() == pytest.approx([0.33])
    table = line(40, vs30_method="cone")
    shared, own = (
        microzone.fit(stations).predict(table)["sigma"].min()
        for stations in (table, line(40, vs30_method="reported", vs30_sigma=0.33))
    )
    assert own < 0.3 < shared


def test_a_new_kind_neither_validates_nor_calibrates_unless_declared_to(cone, tmp_path):
    table = line(8, vs30_method="cone", fpeak=3.0)
    with pytest.raises(InputError, match="there are 0"):
        microzone.validate(table)
    table.to_csv(tmp_path / "table.csv", index=False)
    pairs = read_pairs(tmp_path / "table.csv", None, {}, {})
    assert pairs.left_out == {"Vs30 inferred, or not independent of H/V": 8}


def test_a_new_kind_is_worded(cone):
    said = [method_words("cone", Words(language)) for language in ("en", "fa")]
    assert said == [CONE.english, CONE.persian]


@pytest.mark.parametrize(("curves", "sigma"), [("hv", 0.3), ("dispersion", 0.3 / 2**0.5)])
def test_only_independent_inversions_average_their_errors(curves, sigma):
    twins = line(2, lat=35.7, vs30_method="inversion", vs30_sigma=0.3, inverted_from=curves)
    assert check_stations(twins)["vs30_sigma"].tolist() == pytest.approx([sigma])


def test_a_survey_of_hv_inversions_validates_its_frequency(tmp_path):
    table = line(6, vs30_method="inversion", inverted_from="hv", fpeak=np.linspace(2, 4, 6))
    table.to_csv(tmp_path / "table.csv", index=False)
    assert run("validate", tmp_path / "table.csv", "--json").json()["layer"] == "f0"
