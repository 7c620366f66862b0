"""How well each layer of a map fits its stations: its scores, and their figures."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

from matplotlib.figure import Figure

from microzone.atlas.layers import layers_for
from microzone.figures.canvas import save
from microzone.figures.maps.diagnostics import validation_figure, variogram_figure
from microzone.mapping.layers import FittedLayers
from microzone.mapping.validation import LayerScores, layer_scores
from microzone.mapping.variogram import variogram
from microzone.site.classes import STANDARD_2800
from microzone.study.progress import Progress
from microzone.study.workers import Workers

Scores = Mapping[str, LayerScores]  # by quantity


def begin_scoring(
    layers: FittedLayers, workers: Workers, progress: Progress
) -> Callable[[], Scores]:
    """Start the cross-validation of each layer. Give the function that waits for them all."""
    survey = replace(layers.survey)  # without its models, which are too large to send
    waits = {name: workers.start(partial(layer_scores, survey, name)) for name in layers.models}

    @cache
    def scores() -> Scores:
        found: dict[str, LayerScores] = {}
        for quantity, wait in waits.items():
            progress("Validating", len(found), len(waits))
            found[quantity] = wait()
        return found

    return scores


def diagnostics_of(layers: FittedLayers, scores: Scores, figures: Path) -> Callable[[], None]:
    """Give the call that draws each layer's variogram and cross-validation. It holds no model."""
    drawings: dict[str, Callable[[], Figure]] = {}
    for quantity, model in layers.models.items():
        layer = layers_for(STANDARD_2800, layers.f0_kind)[quantity]
        if fitted := variogram(model, layers.survey.evidence(quantity)):
            drawings[f"{quantity}_variogram.png"] = partial(variogram_figure, layer, fitted)
        if result := scores[quantity].by_stations:
            drawings[f"{quantity}_validation.png"] = partial(validation_figure, result, layer.title)
    return partial(_draw, drawings, figures, bool(layers.survey.stations["synthetic"].any()))


def _draw(drawings: Mapping[str, Callable[[], Figure]], figures: Path, synthetic: bool) -> None:
    figures.mkdir(exist_ok=True)
    for name, drawing in drawings.items():
        save(drawing(), figures / name, synthetic=synthetic)
