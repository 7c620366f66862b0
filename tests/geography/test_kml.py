import pytest

from microzone.errors import InputError, LimitError, MicrozoneWarning
from microzone.geography.vectors import read_polygons, read_vector
from tests.geography.drawings import described, folder, kml, kmz, placemark, polygon

SQUARE = polygon((51, 35, 52, 36))


def test_every_folder_and_every_file_of_a_kmz_is_read(tmp_path):
    holed = polygon((51, 35, 53, 37), hole=(51.5, 35.5, 52.5, 36.5))
    first = kml(folder("Map", folder("رس", placemark("a", holed)), placemark("b", SQUARE)))
    pair = f"<MultiGeometry>{SQUARE}{polygon((53, 35, 54, 36))}</MultiGeometry>"
    second = kml(folder("Rock", placemark("c", pair)))
    features = read_polygons(kmz(tmp_path / "a.kmz", first, second))
    assert features["Name"].tolist() == ["a", "b", "c"]
    assert features["Folder"].tolist() == ["رس", "Map", "Rock"]
    assert [shape.area for shape in features.geometry] == [3, 1, 2]


@pytest.mark.parametrize(
    "more",
    [
        '<ExtendedData><Data name="UNIT"><value>Q&amp;t</value></Data></ExtendedData>',
        '<ExtendedData><SchemaData><SimpleData name="UNIT">Q&amp;t</SimpleData></SchemaData>'
        "</ExtendedData>",
        described(  # as ArcGIS nests it
            "<table><tr><td>title</td></tr><tr><td><table><tr><td>FID</td><td>0</td></tr>"
            '<tr bgcolor="#D4E4F3">\n<td>UNIT</td>\n<td>Q&amp;t</td></tr></table></td></tr></table>'
        ),
        described("<TABLE><TR><TH>UNIT:<TD><b>Q&amp;t</b><TR><TH>AGE<TD>2</TABLE>"),
        described("<table><tr><th>ID</th><th>UNIT</th></tr><tr><td>1</td><td>Q&amp;t</td></tr>"),
    ],
)
def test_fields_come_from_extended_data_or_a_table(tmp_path, more):
    (tmp_path / "a.kml").write_text(kml(placemark("0", SQUARE, more)))
    assert read_polygons(tmp_path / "a.kml")["UNIT"].tolist() == ["Q&t"]


def test_a_bad_placemark_is_named_and_the_rest_are_kept(tmp_path):
    line = "<LineString><coordinates>51, 35, 0\n 52 ,36</coordinates></LineString>"
    in_metres = polygon((5e5, 39e5, 6e5, 40e5))
    path = kmz(tmp_path / "a.kmz", kml(placemark("fault", line), placemark("slip", in_metres)))
    with pytest.warns(MicrozoneWarning, match="number 2, slip"):
        assert read_vector(path).geometry[0].wkt == "LINESTRING (51 35, 52 36)"


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (kml("<GroundOverlay/>"), "picture"),
        (kml("<NetworkLink/>"), "links"),
        (kml(placemark("a", SQUARE))[:-20], "cannot be read as KML"),
        ('<!DOCTYPE kml [<!ENTITY a "b">]><kml/>', "entities"),
    ],
)
def test_a_file_with_no_shapes_says_why(tmp_path, text, reason):
    with pytest.raises(InputError, match=rf"a\.kmz .*{reason}"):
        read_vector(kmz(tmp_path / "a.kmz", text))


def test_a_kmz_that_unpacks_too_large_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr("microzone.geography.kml.MOST_KML_BYTES", 100)
    with pytest.raises(LimitError, match="unpacks"):
        read_vector(kmz(tmp_path / "a.kmz", kml(placemark("a", SQUARE))))
