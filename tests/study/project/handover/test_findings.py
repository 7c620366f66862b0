import json
import re

import pytest

from microzone.study.project.handover.findings import changes_between, findings_of
from tests.study.project.handover.conftest import change_stations, holes


def share(pattern, line):
    return int(re.search(pattern + r" (\d+)%", line)[1])


def test_half_the_town_is_soft_and_liquefiable(town):
    classes, ranges, rest = lines = findings_of(town)
    assert max(map(len, lines)) < 100
    assert "over 6 km²" in classes
    assert [share(rf"\b{label}", classes) for label in ("II", "III")] == pytest.approx(
        [50, 50], abs=7
    )
    low, high = map(int, re.search(r"Vs30 (\d+) to (\d+) m/s", ranges).groups())
    assert (low, high) == pytest.approx((255, 565), rel=0.1)
    assert share("likely on", rest) == pytest.approx(50, abs=10)
    assert "24 measurements" in rest


def test_peaks_alone_claim_no_measured_vs30_and_are_labelled_synthetic(peaks_only):
    lines = findings_of(peaks_only)
    assert lines[0].startswith("SYNTHETIC")
    assert "resonance 2" in lines[1]
    assert not re.search("LPI|measurements", " ".join(lines))


def test_the_same_results_have_not_changed(town, results):
    assert changes_between(town, results) == ["No station and no map has changed."]


def test_the_largest_change_is_named(town, results):
    change_stations(results, B11={"vs30": 506}, B12={"vs30": 260})
    assert changes_between(town, results) == [
        "Stations: 2 changed. Most at B11: Vs30 253 to 506 m/s."
    ]


def test_stiffer_ground_changes_class_and_a_lost_layer_is_said(town, mapped):
    table = holes().drop(columns="lpi").iloc[:-1]
    table.loc[table["station"].str.match("B2"), "vs30"] = 560
    stations, ground, layers = changes_between(town, mapped(table))
    assert stations.startswith("Stations: 1 removed (B53), 23 changed.")
    assert float(ground.split()[0]) == pytest.approx(1, abs=0.3)  # one column of 0.5 by 2 km
    assert "from III to II" in ground
    assert layers == "Zones changed: 2 gone. Maps lost: LPI."


@pytest.mark.parametrize(
    "file", ["manifest.json", "stations.geojson", "vs30.tif", "lpi_over_5.tif"]
)
def test_damaged_old_results_are_not_compared(town, results, file):
    (results / "map" / file).write_text("[1]")
    (line,) = changes_between(results, town)
    assert "cannot be read" in line


def test_missing_old_results_are_not_compared(town, tmp_path):
    assert "cannot be read" in changes_between(tmp_path / "none", town)[0]


@pytest.mark.parametrize(
    ("edit", "said"), [({"zone": "Riverside"}, "1 new, 1 gone"), ({"remark": "fill"}, "1 redrawn")]
)
def test_edited_zones_are_a_change(town, results, edit, said):
    zones = json.loads((path := results / "map/zones.geojson").read_bytes())
    zones["features"][0]["properties"] |= edit
    path.write_text(json.dumps(zones))
    assert changes_between(town, results) == [f"Zones changed: {said}."]


@pytest.mark.parametrize(
    ("method", "said"), [("spt", "SPT logs"), ("inversion", "dispersion curves")]
)
def test_vs30_from_logs_or_dispersion_is_said_to_be(results, method, said):
    change_stations(results, **{name: {"vs30_method": method} for name in holes()["station"]})
    assert f"Vs30 is from 24 {said}." in findings_of(results)[2]
