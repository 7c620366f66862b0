from dataclasses import replace

import numpy as np
import pytest
from matplotlib.image import imread

from microzone.atlas.layers import LAYERS
from microzone.figures.canvas import save
from microzone.figures.maps import diagnostics
from microzone.mapping.validation import Score, Validation
from microzone.mapping.variogram import Variogram


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("lag", [[], [1, 2, np.nan]])
def test_a_variogram_is_stamped_only_when_synthetic(tmp_path, lag):
    fitted = Variogram(np.array(lag), np.divide(lag, 10), np.full(len(lag), 5), [0, 3], [0.1, 0.3])
    layer = replace(LAYERS["vs30"], title="$^$")
    for synthetic in (True, False):
        path = tmp_path / f"{synthetic}.png"
        save(diagnostics.variogram_figure(layer, fitted), path, synthetic=synthetic)
        assert (b"SYNTHETIC" in path.read_bytes()) == synthetic
    assert (imread(tmp_path / "True.png") != imread(tmp_path / "False.png")).mean() > 0.005


def test_stations_outside_their_range_are_counted():
    observed = np.array([400, 470, 473, np.nan])  # the range ends at 400 · exp(0.1645) = 471.5
    scores = {"microzone": Score(0.2, 0, 0.67, None, 0.67)}
    result = Validation("vs30", 4, None, 2, 0, scores, observed, np.full(4, 400), np.full(4, 0.1))
    labels = diagnostics.validation_figure(result).axes[0].get_legend_handles_labels()[1]
    assert labels[1:] == ["Inside the 90% range (2)", "Outside the 90% range (1)"]


def test_the_count_takes_the_range_that_was_scored():
    observed, scores = np.array([400, 490]), {"microzone": Score(0.2, 0, 1.0, None, 1.0)}
    result = Validation("vs30", 2, None, 2, 0, scores, observed, np.full(2, 400), np.full(2, 0.1))
    result = replace(result, _scored_sigma=np.hypot(result.sigma, 0.15))  # the stations' own error
    labels = diagnostics.validation_figure(result).axes[0].get_legend_handles_labels()[1]
    assert labels[1:] == ["Inside the 90% range (2)", "Outside the 90% range (0)"]
