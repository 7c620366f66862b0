import geopandas
import pytest
import shapely

from microzone import MicrozoneWarning
from microzone.geography.vectors import read_vector


@pytest.mark.parametrize("cpg", ["UTF-8", "1252"])
def test_persian_survives_a_wrong_code_page(tmp_path, cpg):
    names = ["آبرفت جوان", "سنگ آهک"]
    shapes = [shapely.box(51, 35, 52, 36), shapely.box(52, 35, 53, 36)]
    units = geopandas.GeoDataFrame({"unit": names}, geometry=shapes, crs=4326)
    units.to_file(tmp_path / "units.shp", encoding="cp1256")
    (tmp_path / "units.cpg").write_text(cpg)
    with pytest.warns(MicrozoneWarning, match="wrongly says"):
        assert read_vector(tmp_path / "units.shp")["unit"].tolist() == names
