import pytest
import shapely

from microzone.figures.maps.outlines import sides_clear_of


@pytest.mark.parametrize(
    ("end", "sides"),
    [((0, 3), {(1, 0), (-1, 0)}), ((3, 0), {(0, 1), (0, -1)}), ((3, 3), {(-1, 1), (1, -1)})],
)
def test_a_faults_name_stands_beside_its_trace(end, sides):
    assert set(sides_clear_of(shapely.LineString([(0, 0), end]), 0.5)) == sides
