import json

import numpy as np
import pandas as pd
import pytest
from PIL import Image

from microzone.atlas import open_maps
from microzone.errors import InputError, MicrozoneWarning
from microzone.motion.design import NormalisedSpectra
from microzone.study.spectra.design import DesignSettings, add_facts, write_design_spectra
from microzone.study.survey_folder import survey_folder
from tests.folders import centre, make_folder

PERIODS = np.array([0.02, 0.1, 0.2, 0.5, 1, 2, 4])


def flatfile(**columns):
    usual = {"record": list("abcd"), "event": "e", "event_lat": 0.0, "event_lon": 0.0, "ms": 6.0}
    sites = {"lat": 0.0, "lon": [0.1, 0.2, 0.2, 2], "vs30": [300, 300, None, 300]}
    return pd.DataFrame(usual | sites | columns)


def written(path, table, settings):
    spectra = {
        name: NormalisedSpectra(PERIODS, np.full(7, level), None, 2.0)
        for name, level in zip("abcd", (1.0, 3.0, 5.0, 7.0), strict=True)
    }
    with survey_folder(path) as folder, pytest.warns(MicrozoneWarning, match="in no design"):
        write_design_spectra(folder, add_facts(table, settings), spectra, settings, True)
    return pd.read_csv(path / "design_spectra.csv"), pd.read_csv(path / "design_records.csv")


def test_tables_and_figures(tmp_path):
    spectra, records = written(tmp_path, flatfile(), DesignSettings())
    row = spectra.query("class2800 == 'III' and period_s == 2").iloc[0]
    assert (row["count"], row["mean"], row["events"]) == (2, 2, 1)
    assert row["b2800_high"] == pytest.approx(1.227917)
    assert row["b2800_low"] < row["b2800_high"]
    assert spectra.query("class2800 == 'unknown'")[["sigma", "b2800_high"]].isna().all(axis=None)
    assert records["left_out"].dropna().to_dict() == {3: "distance outside 0-100 km"}
    for group in spectra["group"].unique():
        with Image.open(tmp_path / "figures" / f"design_{group}.png") as figure:
            assert "SYNTHETIC" in figure.info["Description"]


def test_a_named_zone_gives_one_shape(tmp_path):
    spectra, _ = written(tmp_path, flatfile(vs30=300), DesignSettings(hazard="moderate"))
    assert spectra["b2800_high"].isna().all() and spectra["b2800_low"].notna().all()
    with pytest.raises(InputError, match="hazard zone"):
        DesignSettings(hazard="some")


def test_no_group_at_all(tmp_path):
    spectra, records = written(tmp_path, flatfile(ms=None), DesignSettings())
    assert spectra.empty and records["left_out"].str.contains("no magnitude").all()


def test_a_synthetic_map_classes_only_synthetic_records(tmp_path):
    make_folder(tmp_path)
    lat, lon = centre(open_maps(tmp_path).regions["plain"], 0, 0)
    table, settings = flatfile(lat=lat, lon=lon), DesignSettings(maps=tmp_path)
    with pytest.warns(MicrozoneWarning, match="synthetic map"):
        assert pd.isna(add_facts(table, settings)["class2800"][2])
    found = add_facts(table.assign(synthetic=True), settings)
    assert found["class2800_source"][2] == "synthetic map plain"

    manifest = tmp_path / "plain" / "manifest.json"
    manifest.write_text(json.dumps(json.loads(manifest.read_bytes()) | {"synthetic": False}))
    found = add_facts(table, settings)
    assert found["class2800"].tolist() == ["III", "III", "I", "III"]
    assert found["class2800_estimated"].tolist() == [False, False, True, False]
    assert 0 < found["class2800_probability"][2] <= 1
    with pytest.warns(MicrozoneWarning, match="has a class there"):
        add_facts(flatfile(), settings)
    assert add_facts(flatfile(vs30=300), settings)["class2800"].eq("III").all()


def test_a_flagged_record_is_in_no_group_and_the_rest_are_overlaid(tmp_path):
    table = flatfile(vs30=300, lon=[0.1, 0.5, 0.1, 0.1], ms=[6, 6, 7, 6], event=list("eefe"))
    table["flags"] = [None, None, None, "clipped"]
    spectra, records = written(tmp_path, table, DesignSettings())
    assert records["left_out"].dropna().to_dict() == {3: "flagged: clipped"}
    assert set(spectra["mean"].dropna()) == {1, 3, 5}
    overlays = {path.stem for path in tmp_path.glob("figures/by_*")}
    assert overlays == {"by_distance_class-III_M5.5-6.5", "by_magnitude_class-III_0-35km"}
