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
)

__version__ = "0.3.0"

_HOMES = {
    "open_maps": "microzone.workflows.query",
    "earthquake_hvsr": "microzone.workflows.hvsr.single",
    "noise_hvsr": "microzone.workflows.hvsr.single",
    "EarthquakeSettings": "microzone.hvsr.settings",
    "NoiseSettings": "microzone.hvsr.settings",
    "response_spectrum": "microzone.motion.response",
    "read_stream": "microzone.records.formats",
    "serve": "microzone.server.running",
    "read_stations": "microzone.stations",
    "process_array": "microzone.workflows.array",
    "process_attenuation": "microzone.workflows.attenuation",
    "build": "microzone.workflows.build.steps",
    "update": "microzone.workflows.build.update",
    "calibrate": "microzone.workflows.calibrate",
    "check": "microzone.workflows.check",
    "demo": "microzone.workflows.demo.steps",
    "process_ellipticity": "microzone.workflows.ellipticity",
    "export": "microzone.workflows.export",
    "process_hvsr": "microzone.workflows.hvsr.steps",
    "invert": "microzone.workflows.invert.steps",
    "fit": "microzone.workflows.model",
    "validate": "microzone.workflows.model",
    "query": "microzone.workflows.query",
    "report": "microzone.workflows.report",
    "site_response": "microzone.workflows.response.steps",
    "section": "microzone.workflows.section",
    "ArraySettings": "microzone.workflows.settings",
    "AttenuationSettings": "microzone.workflows.settings",
    "BuildSettings": "microzone.workflows.settings",
    "CheckSettings": "microzone.workflows.settings",
    "EllipticitySettings": "microzone.workflows.settings",
    "HvsrSettings": "microzone.workflows.settings",
    "InvertSettings": "microzone.workflows.settings",
    "ResponseSettings": "microzone.workflows.settings",
    "SpectraSettings": "microzone.workflows.settings",
    "UpdateSettings": "microzone.workflows.settings",
    "process_spectra": "microzone.workflows.spectra.steps",
    "suggest": "microzone.workflows.suggest.steps",
}

__all__ = [
    "InputError",
    "LimitError",
    "MapFolderError",
    "MicrozoneError",
    "MicrozoneWarning",
    "OutsideMapsError",
    *_HOMES,
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'microzone' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return sorted(__all__)
