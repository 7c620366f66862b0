import warnings

import geopandas as gpd
import pytest

from microzone.errors import MicrozoneWarning, held_warnings
from microzone.tables import STATION, read_table
from microzone.tables.files import decode


@pytest.mark.parametrize(
    ("names", "encoding"),
    [
        ("Москва,Алматы,Бишкек", "cp1251"),
        ("МОСКВА,АЛМАТЫ,БИШКЕК", "cp1251"),
        ("Москва,Алматы,Бишкек", "koi8-r"),
        ("Αθήνα,Πάτρα,Βόλος", "cp1253"),
        ("北京,唐山,汶川", "gbk"),
        ("台北,花蓮,集集", "big5"),
        ("東京,神戸,仙台", "shift_jis"),
        ("서울,경주,포항", "euc-kr"),
        ("Elazığ,Kahramanmaraş,Düzce", "cp1254"),
    ],
)
def test_another_code_page_is_never_read_in_silence(names, encoding):
    with pytest.warns(MicrozoneWarning, match="a.csv is in a code page"):
        decode(f"station\n{names}\n".encode(encoding), "a.csv")


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("ايستگاه,پل‌چوبي,آزادي,مؤسسه ژئوفيزيک,35°,گمانه1،کرج", "cp1256"),
        ("Liège,São João,Größe,35°,g/cm³,à,Nº 1,Conceição", "cp1252"),
    ],
)
def test_persian_and_western_text_pass_quietly(text, encoding):
    with warnings.catch_warnings(action="error"):
        assert decode(text.encode(encoding), "a.csv") == text


@pytest.mark.parametrize(
    ("name", "written", "cpg", "belied"),
    [
        ("آزادي", "cp1256", "ANSI 1256", False),
        ("آزادي", "cp1256", "", False),
        ("آزادي", "cp1256", "1252", True),
        ("آزادي", "cp1256", "UTF-8", True),
        ("آزادی", "utf-8", "1252", True),
        ("آزادی", "utf-8", "1256", True),
        ("Liège", "cp1252", "88591", False),
        ("Москва", "cp1251", "1251", False),
    ],
)
def test_a_shapefile_is_read_in_the_code_page_of_its_text(tmp_path, name, written, cpg, belied):
    points = gpd.points_from_xy([51.4], [35.7], crs=4326)
    gpd.GeoDataFrame({"station": [name]}, geometry=points).to_file(
        tmp_path / "a.shp", encoding=written
    )
    (tmp_path / "a.cpg").write_text(cpg)
    with held_warnings() as held:
        assert read_table(tmp_path / "a.shp", [STATION]).frame["station"].tolist() == [name]
    assert [".cpg file says" in one.message for one in held] == ([True] if belied else [])
