import numpy as np
import pandas as pd
import pytest

from microzone.mapping.surroundings import surroundings_of
from microzone.mapping.survey import Survey
from microzone.site.thickness import ThicknessLaw
from microzone.stations import check_stations, stations_in_frame

LAW = ThicknessLaw("test", 100, -1.5, 0.25)
pytestmark = pytest.mark.filterwarnings("ignore::microzone.errors.MicrozoneWarning")


def kriged_at_stations(law=LAW, boreholes=0):
    lon, lat = (a.ravel() for a in np.meshgrid(*np.linspace((4.3, 50.8), (4.33, 50.82), 12).T))
    hz = np.exp(np.sin((lon - 4.3) * 100) + (lat - 50.8) * 20)
    depth_m = np.full(144, np.nan)
    drilled = np.random.default_rng(0).permutation(144)[:boreholes]
    depth_m[drilled] = 150 * hz[drilled] ** -1.5
    table = {"lat": lat, "lon": lon, "f0": hz, "fpeak": 3 * hz, "bedrock_depth": depth_m}
    stations = check_stations(pd.DataFrame(table))
    places = surroundings_of(stations, (), None, "active").of_table(stations)
    survey = Survey.of(stations_in_frame(stations), places, use_terrain=False, thickness_law=law)
    return hz, survey.fit("bedrock_depth").krige(places)


def test_a_dense_survey_follows_the_law_and_keeps_its_scatter():
    hz, kriged = kriged_at_stations()
    assert np.exp(kriged.mean) == pytest.approx(100 * hz**-1.5, rel=0.1)
    assert np.sqrt(kriged.variance).min() >= 0.25
    assert np.sqrt(kriged.variance).max() < 0.35


def test_boreholes_correct_the_law_and_narrow_it():
    hz, kriged = kriged_at_stations(boreholes=30)
    assert np.exp(kriged.mean) == pytest.approx(150 * hz**-1.5, rel=0.1)
    assert np.median(np.sqrt(kriged.variance)) < 0.2


def test_the_sigma_widens_beyond_the_fitted_range():
    hz, kriged = kriged_at_stations(ThicknessLaw("test", 100, -1.5, 0.25, 0.5, 1.2))
    assert np.sqrt(kriged.variance[hz > 3]).min() > 0.35


def test_with_no_law_named_the_surveys_depths_teach_one():
    hz, kriged = kriged_at_stations(None, boreholes=12)
    assert np.exp(kriged.mean) == pytest.approx(150 * hz**-1.5, rel=0.15)


@pytest.mark.parametrize("law", [LAW, None])
@pytest.mark.parametrize("is_bound", [False, True])
def test_a_hole_between_peaks_that_say_otherwise_is_followed(law, is_bound):
    table = pd.DataFrame(
        {
            "lat": [50.80, 50.80, 50.82, 50.84, 50.805, 50.81],
            "lon": [4.30, 4.34, 4.32, 4.30, 4.32, 4.305],
            "f0": [6, 4, 3, 0.9, 8, np.nan],
            "bedrock_depth": [np.nan] * 5 + [50],
            "bedrock_depth_lower_bound": [None] * 5 + [is_bound],
        }
    )
    stations = stations_in_frame(table)
    places = surroundings_of(stations.table, (), None, "active").of_table(stations.table)
    survey = Survey.of(stations, places, use_terrain=False, thickness_law=law)
    depth_m = np.exp(survey.fit("bedrock_depth").krige(places).mean)[-1]
    assert depth_m > 45 if is_bound else depth_m == pytest.approx(50, rel=0.1)
