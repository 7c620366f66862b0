import pytest
import shapely

from microzone.api.build import build
from microzone.api.update import update
from microzone.atlas import open_maps
from microzone.errors import OutsideMapsError
from microzone.study.settings import BuildSettings


def test_water_says_so_until_an_update_puts_a_station_there(tmp_path):
    shore, fill, area = (tmp_path / name for name in ("shore.csv", "fill.csv", "area.geojson"))
    shore.write_text(
        "station,lat,lon,vs30\nA,36.62,51.45,300\nB,36.6,51.5,420\nC,36.63,51.55,260\n"
    )
    fill.write_text("station,lat,lon,vs30\nD,36.8,51.45,170\n")
    area.write_text(shapely.to_geojson(shapely.Polygon([(51.3, 36.5), (51.8, 36.5), (51.3, 37.1)])))
    settings = BuildSettings(region=str(area), resolution_m=1000)
    (folder,) = build(shore, out=tmp_path / "maps", settings=settings)
    for place in ((36.8, 51.45), (37, 51.7)):
        with pytest.raises(OutsideMapsError, match="is water"):
            open_maps(folder).query(*place)

    update(folder, fill)
    atlas = open_maps(folder)
    assert (atlas.query_many([36.8, 36.81, 36.6], [51.45] * 3)["vs30"] > 0).all()
    with pytest.raises(OutsideMapsError, match="is water"):
        atlas.query(36.95, 51.35)
    with pytest.raises(OutsideMapsError, match="outside the outline"):
        atlas.query(36.56, 51.79)
    assert any("GSHHG" in credit for credit in atlas.regions[folder.name].credits)
