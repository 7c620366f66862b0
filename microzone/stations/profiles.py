"""Profile files: a table of depth or thickness and Vs, or a layered model."""

import math
import re
from pathlib import Path

import numpy as np

from microzone.errors import InputError
from microzone.site.profiles import Profile
from microzone.stations.boreholes.cells import property_values
from microzone.stations.boreholes.fields import LOWEST_VS_MS
from microzone.stations.boreholes.files import LogReader
from microzone.stations.boreholes.hole import Hole, Properties
from microzone.stations.boreholes.rows import Faults, Rows
from microzone.stations.boreholes.strata import soil_between
from microzone.stations.columns import listed
from microzone.tables import read_text

_COUNT_FIRST = re.compile(r"(?:[ \t]*(?:#.*)?\n)*[ \t]*\d+[ \t]*\n[ \t]*[\d.]")
_MODEL_HEADING = re.compile(r"#\s*Layered model.*?value=([-+.\deE]+)")
_NOT_A_MODEL = (
    "is not a layered model. Give the number of layers, and then a line of thickness, Vp, Vs and "
    "density for each."
)


def read_profile(path: Path | str) -> Profile:
    """Read one velocity log or a gpdc layered model. Of a suite, take the model of least misfit."""
    path = Path(path)
    holes = profile_holes(path, LogReader(), lone="")
    if len(holes) > 1:
        names = listed([hole.name for hole in holes])
        raise InputError(f"{path.name} holds several logs ({names}). Give a file of one.")
    if holes[0].vs is None:
        raise InputError(f"{path.name} has no Vs. Give every layer one.")
    return holes[0].vs


def profile_holes(path: Path, reader: LogReader, lone: str | None) -> list[Hole]:
    """The logs at `path`, or its layered model. `lone` is the one station that names it."""
    if not path.is_dir() and path.suffix.lower() not in (".xlsx", ".xlsm", ".xls", ".ods"):
        text = read_text(path)
        if _COUNT_FIRST.match(text):
            best = min(_models(text, path.name), key=lambda entry: entry[0])[1]
            profile, properties = _layered_model(best, path.name)
            bases_m = np.cumsum(profile.thickness_m)
            edges_m = np.append(0, bases_m[:-1]), bases_m
            soil = soil_between(Rows(path.name, bases_m, properties, Faults()), *edges_m)
            return [Hole(path.stem, path.name, vs=profile, soil=soil)]
    return reader.holes(path, lone)


def read_suite(path: Path) -> list[tuple[Profile, Properties]]:
    """Every layered model of a suite, such as an inversion's ensemble."""
    return [_layered_model(model, path.name) for _, model in _models(read_text(path), path.name)]


def _models(text: str, name: str) -> list[tuple[float, str]]:
    """Each model's misfit and text."""
    before, *parts = _MODEL_HEADING.split(text)
    try:
        return list(zip(map(float, parts[::2]), parts[1::2], strict=True)) or [(0, before)]
    except ValueError:
        raise InputError(f"{name} {_NOT_A_MODEL}") from None


def _layered_model(model: str, name: str) -> tuple[Profile, Properties]:
    try:
        lines = [words for line in model.split("\n") if (words := line.split("#")[0].split())]
        count = int(lines[0][0])
        layers = np.array([words[:3] for words in lines[1:]], dtype=float)
        thickness, vp, vs = layers.T
    except (ValueError, IndexError):
        raise InputError(f"{name} {_NOT_A_MODEL}") from None
    if len(layers) != count:
        raise InputError(f"{name} announces {count} layers and has {len(layers)}. Correct it.")
    if vs.max() < LOWEST_VS_MS:
        raise InputError(f"{name}: the velocities look like km/s. Give metres and m/s.")
    if (vp <= vs).any():
        raise InputError(f"{name}: a Vs is not below its Vp. The order is thickness, Vp, Vs.")
    density, _ = property_values("density", "", ["".join(words[3:4]) for words in lines[1:]])
    try:
        profile = Profile((*thickness[:-1].tolist(), math.inf), tuple(vs.tolist()))
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    return profile, {} if np.isnan(density).all() else {"density": density}
