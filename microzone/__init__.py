"""Maps of Vs30, resonance frequency and site class, with their uncertainty.

The names in `__all__` are the public interface. Each loads on first use, so that a query does
not pay for the libraries that a build needs. `__init__.pyi` lists them again, for editors.

Every result has a short `repr`, shows itself in a notebook, and has `plot()`. The examples in the
docstrings read the folder `demo`, which `microzone.demo(stations=8)` writes.
"""

from importlib import import_module
from typing import Any

from microzone.errors import (
    InputError,
    LimitError,
    MapFolderError,
    MicrozoneError,
    MicrozoneWarning,
    OutsideMapsError,
    QuestionsError,
)

__version__ = "0.3.0"

_HOMES = {
    "open_maps": "microzone.api.query",
    "earthquake_hvsr": "microzone.api.station_hvsr",
    "noise_hvsr": "microzone.api.station_hvsr",
    "EarthquakeSettings": "microzone.hvsr.settings",
    "NoiseSettings": "microzone.hvsr.settings",
    "response_spectrum": "microzone.motion.response",
    "read_stream": "microzone.records.formats",
    "serve": "microzone.server.running",
    "read_stations": "microzone.stations",
    "process_array": "microzone.api.array",
    "process_attenuation": "microzone.api.attenuation",
    "build": "microzone.api.build",
    "update": "microzone.api.update",
    "calibrate": "microzone.api.calibrate",
    "check": "microzone.api.check",
    "demo": "microzone.api.demo",
    "process_ellipticity": "microzone.api.ellipticity",
    "export": "microzone.api.export",
    "process_hvsr": "microzone.api.hvsr",
    "invert": "microzone.api.invert",
    "fit": "microzone.api.model",
    "validate": "microzone.api.model",
    "query": "microzone.api.query",
    "report": "microzone.api.report",
    "site_response": "microzone.api.response",
    "assess_liquefaction": "microzone.api.liquefaction",
    "run_study": "microzone.api.study",
    "section": "microzone.api.section",
    "ArraySettings": "microzone.study.settings",
    "AttenuationSettings": "microzone.study.settings",
    "BuildSettings": "microzone.study.settings",
    "CheckSettings": "microzone.study.settings",
    "EllipticitySettings": "microzone.study.settings",
    "HvsrSettings": "microzone.study.settings",
    "InvertSettings": "microzone.study.settings",
    "LiquefactionSettings": "microzone.study.settings",
    "ResponseSettings": "microzone.study.settings",
    "SpectraSettings": "microzone.study.settings",
    "UpdateSettings": "microzone.study.settings",
    "process_spectra": "microzone.api.spectra",
    "suggest": "microzone.api.suggest",
}

__all__ = [
    "InputError",
    "LimitError",
    "MapFolderError",
    "MicrozoneError",
    "MicrozoneWarning",
    "OutsideMapsError",
    "QuestionsError",
    *_HOMES,
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'microzone' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return sorted(__all__)
