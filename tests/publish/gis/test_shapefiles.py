import numpy as np
import pandas as pd
import pyogrio
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from microzone.errors import MicrozoneWarning
from microzone.publish.gis.project.contents import project_groups
from microzone.publish.gis.shapefiles import short_names, write_shapefiles
from microzone.publish.gis.vectors import write_vectors
from tests.folders import make_folder, make_stations


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.lists(st.text("aAb_1 ت", max_size=16), max_size=30))
def test_field_names_fit_and_never_clash(names):
    short = short_names(names)
    assert len({name.lower() for name in short}) == len(names)
    assert all(len(name) <= 10 and name.isascii() and name[0].isalpha() for name in short)


def test_no_value_or_field_is_lost_in_silence(tmp_path):
    folder, manifest = make_folder(tmp_path, quantities=["vs30"], width=12, height=8)
    long, tiny, large = "آبرفت " * 40, 1.234567e-14, 123456789012.25
    own = {"توضیح": ["", long, "رس", None], "tiny": tiny, "large": large}
    own |= {f"reading_number_{number}": number for number in range(240)}
    stations = make_stations(manifest)
    stations = stations.join(pd.DataFrame(own))
    write_vectors(folder, manifest, stations)
    with pytest.warns(MicrozoneWarning) as caught:
        write_shapefiles(folder, manifest)
    said = " ".join(str(one.message) for one in caught)
    assert "long_values.csv" in said and f"lacks {len(stations.columns) - 255}" in said
    assert all(one.category is MicrozoneWarning for one in caught)

    home = folder / "shapefiles"
    assert (home / "stations.cpg").read_text() == "UTF-8"
    fields = pd.read_csv(home / "fields.csv").query("layer == 'stations'")
    assert set(fields["full_name"]) == {*stations.columns, "drawn_class"} - {"geometry"}
    names = fields.dropna().set_index("field")["full_name"]
    read = pyogrio.read_dataframe(home / "stations.shp").rename(columns=names)
    assert read.crs == "EPSG:4326"
    assert read["vs30_method"].tolist() == stations["vs30_method"].tolist()
    assert (float(read["tiny"][0]), read["large"][0]) == (tiny, large)
    assert read["توضیح"][2] == "رس"
    assert read["توضیح"][1].endswith("…") and long.startswith(read["توضیح"][1][:-1])
    (whole,) = pd.read_csv(home / "long_values.csv").itertuples()
    assert (whole.fid, names[whole.field], whole.value) == (1, "توضیح", long)


def test_a_flat_map_without_vs30_has_a_project_and_empty_contours(tmp_path):
    def flat(grid, quantity, row, column):
        return [np.full(row.shape, value) for value in (2.2, 0.3, 0.5)]

    folder, manifest = make_folder(tmp_path, quantities=["f0"], values=flat)
    write_vectors(folder, manifest, make_stations(manifest))
    write_shapefiles(folder, manifest)
    assert pyogrio.read_info(folder / "shapefiles/contours.shp")["features"] == 0
    items = [item for group in project_groups(folder, manifest, 1e5) for item in group.items]
    assert [one.source for one in items if one.shown and ".tif" in one.source] == ["./f0.tif"]
