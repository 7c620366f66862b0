from itertools import permutations

import pytest

from microzone.errors import InputError, MicrozoneWarning
from microzone.geography.vectors import read_polygons, read_vector
from tests.geography.drawings import dxf, hatch, outline

UTM = "EPSG:32639"


def square(side_km):
    """About one centre."""
    half_m = 500 * side_km
    return 530_000 - half_m, 3_950_000 - half_m, 530_000 + half_m, 3_950_000 + half_m


@pytest.fixture
def areas_km2(tmp_path):
    def read(*entities):
        (tmp_path / "a.dxf").write_text(dxf(*entities))
        features = read_polygons(tmp_path / "a.dxf", UTM).to_crs(UTM)
        return (features.area / 1e6).groupby(features["Layer"]).sum().round(3).to_dict()

    return read


def test_the_inner_outline_lies_on_top_in_any_order(areas_km2):
    nested = outline("Clay", square(5)), outline("Rock", square(3)), outline("Clay", square(1))
    for entities in permutations(nested):
        assert areas_km2(*entities) == {"Clay": 25 - 9 + 1, "Rock": 9 - 1}


def test_an_outline_in_one_of_its_own_layer_is_a_hole(areas_km2):
    ring = outline("Clay", square(5)), outline("Clay", square(3))
    with pytest.warns(MicrozoneWarning, match="holes"):
        assert areas_km2(*ring, outline("Clay", square(1))) == {"Clay": 17}
    for entities in permutations([*ring, outline("Rock", square(3))]):
        assert areas_km2(*entities) == {"Clay": 16, "Rock": 9}


def test_hatches_come_before_their_edges(areas_km2):
    hatches = hatch("Clay", square(5), square(3)), hatch("Rock", square(3))
    edges = outline("Contacts", square(5)), outline("Contacts", square(3))
    assert areas_km2(*edges, *hatches) == areas_km2(*hatches, *edges) == {"Clay": 16, "Rock": 9}


def test_open_lines_and_the_sheets_frame_are_no_areas(areas_km2):
    others = outline("Fault", square(2), closed=False), outline("Frame", (0, 0, 9, 9), paper=True)
    with pytest.warns(MicrozoneWarning, match="1 feature.* not closed polylines"):
        assert areas_km2(outline("Clay", square(5)), *others) == {"Clay": 25}
    with pytest.raises(InputError, match="no closed polylines or hatches"):
        areas_km2(*others)


@pytest.mark.parametrize(
    ("version", "code_page", "encoding"),
    [
        ("AC1018", "ANSI_1256", "cp1256"),
        ("AC1027", "ANSI_1256", "utf-8"),
        ("AC1027", "ANSI_1252", "utf-8"),
    ],
)
def test_persian_layers_and_an_overlay_keeps_its_lines(tmp_path, version, code_page, encoding):
    text = dxf(outline("آبرفت", square(1)), version=version, code_page=code_page)
    (tmp_path / "a.dxf").write_text(text, encoding=encoding)
    features = read_vector(tmp_path / "a.dxf", UTM)
    assert (features["Layer"][0], features.geom_type[0]) == ("آبرفت", "LineString")


def test_a_drawing_needs_its_system_and_a_dwg_is_named(tmp_path):
    for name, remedy in (("a.dxf", "with --crs"), ("a.dwg", "as DXF")):
        (tmp_path / name).write_text(dxf(outline("Clay", square(1))))
        with pytest.raises(InputError, match=remedy):
            read_polygons(tmp_path / name)
