import numpy as np
import pytest

from microzone.errors import InputError
from microzone.inversion.bounds import Bounds, vp_over_vs
from microzone.inversion.model import THICKNESS, VP, VS, check_model
from microzone.inversion.space import model_at, space_of, uniform_points


def drawn(vs, vp=np.nan, **conditions):
    ends = np.full((3, 6, 2), np.nan)
    ends[:, THICKNESS], ends[:, VS], ends[:, VP] = [(7, 7), (2, 20), (0, 0)], vs, vp
    space = space_of(Bounds(ends[..., 0], ends[..., 1], **conditions))
    return np.array([model_at(space, point) for point in uniform_points(space, 3000, 0)])


def test_rising_velocities_are_the_order_statistics_of_even_draws():
    models = drawn((100, 800))
    share = np.log(models[..., VS] / 100) / np.log(8)
    assert share.mean(axis=0) == pytest.approx([1 / 4, 2 / 4, 3 / 4], abs=0.02)
    assert models[:, 0, THICKNESS] == pytest.approx(7)
    check_model(models[0])


@pytest.mark.parametrize("poisson", [(0.3, 0.45), (0.3, 0.3)])
def test_a_given_vp_and_poissons_ratio_both_hold(poisson):
    models = drawn((100, 800), (600, 900), poisson=poisson, reversals=True)
    ratio = models[..., VP] / models[..., VS]
    assert 600 <= models[..., VP].min() < models[..., VP].max() <= 900
    assert ratio.min() >= vp_over_vs(poisson[0]) - 1e-9
    assert ratio.max() <= vp_over_vs(poisson[1]) + 1e-9
    assert np.any(np.diff(models[..., VS]) < 0)


def test_conditions_that_leave_no_room_are_refused():
    with pytest.raises(InputError, match="no room"):
        drawn([(200, 300), (100, 200), (500, 600)])
