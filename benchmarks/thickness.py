"""Depth to rock from the frequency, on the Brussels holes with each one's depth hidden in turn."""

import warnings

import numpy as np
import pandas as pd

import microzone
from benchmarks.report import heading, reference, row, verdict
from microzone.mapping.surroundings import surroundings_of
from microzone.mapping.survey import Survey
from microzone.numeric import Z_90
from microzone.site.thickness import THICKNESS_LAWS, ThicknessLaw
from microzone.stations import stations_in_frame

_MOST_RMSE = 0.19


def hidden_in_turn(holes: pd.DataFrame, law: ThicknessLaw | None) -> tuple[float, float]:
    """The RMSE of ln depth, and the share inside the 90% range. A hidden hole keeps its peak."""
    errors, sigmas = [], []
    for hidden in holes.index:
        stations = stations_in_frame(
            holes.assign(bedrock_depth=holes["bedrock_depth"].drop(hidden))
        )
        surroundings = surroundings_of(stations.table, (), None, "active")
        places = surroundings.of_table(stations.table)
        survey = Survey.of(stations, places, use_terrain=False, thickness_law=law)
        kriged = survey.fit("bedrock_depth").krige(surroundings.of_table(holes.loc[[hidden]]))
        errors.append(kriged.mean[0] - np.log(holes["bedrock_depth"][hidden]))
        sigmas.append(np.sqrt(kriged.variance[0]))
    inside = np.abs(errors) <= Z_90 * np.array(sigmas)
    return float(np.sqrt(np.mean(np.square(errors)))), float(inside.mean())


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    path = reference("survey/brussels_vannoten/boreholes_S1.csv")
    read = microzone.read_stations(path, columns={"f0": "f0_ip", "bedrock_depth": "h"})
    table = pd.DataFrame(read[["station", "lat", "lon", "f0", "bedrock_depth"]])
    table.attrs = {}
    heading(
        f"Depth to rock at {len(table)} holes: RMSE of ln depth, and 90% coverage",
        *("Law to start from", "The law alone", "Microzone", "Target"),
    )
    for name, start in {"none": None, **THICKNESS_LAWS}.items():
        rmse, held = hidden_in_turn(table, start)
        alone = "–"
        if start:
            misses = start.ln_thickness_m(np.log(table["f0"])) - np.log(table["bedrock_depth"])
            alone = f"{np.sqrt(np.mean(misses**2)):.3f}"
        row(name, alone, f"{rmse:.3f} ({held:.0%})", verdict(rmse <= _MOST_RMSE))
