import shutil

import geopandas
import pytest
import shapely

from microzone.errors import MicrozoneWarning
from microzone.geography.vectors import read_vector


@pytest.mark.parametrize("zipped", [False, True])
@pytest.mark.parametrize(
    ("encoding", "name"), [("cp1256", "منطقه شش"), ("utf-8", "منطقه یک"), ("cp1252", "Liège")]
)
def test_a_shapefile_with_no_cpg(tmp_path, encoding, name, zipped):
    path = tmp_path / "پهنه ها" / "z.shp"
    path.parent.mkdir()
    zones = geopandas.GeoDataFrame(
        {"name": [name]}, geometry=[shapely.box(51, 35, 52, 36)], crs=4326
    )
    zones.to_file(path, encoding=encoding)
    path.with_suffix(".cpg").unlink()
    if zipped:
        path = shutil.make_archive(tmp_path / "z", "zip", path.parent)
    with pytest.warns(MicrozoneWarning, match=f"read as {encoding}"):
        assert read_vector(path)["name"].tolist() == [name]
