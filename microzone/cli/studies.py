"""The settings of the five studies, which `--config` takes by name.

Each holds what its study published, laid out as a settings file. What it found at its own sites,
such as a resonance or a flank, is no setting.
"""

from typing import Any

_ESHAGHI_MAP = {"relation": "eshaghi"}

STUDIES: dict[str, dict[str, dict[str, Any]]] = {
    "eshaghi": {
        "hvsr": {
            "source": "earthquake",
            "min-magnitude": 2.5,
            "max-distance": 300,
            "smoothing": 20,
            "band": [0.1, 49],
            "frequencies": 100,
            "min-snr": 3,
            "horizontal": "geometric",
            "min-records": 3,
            "min-amplitude": 2,
            "min-over-mean": 1.5,
            **_ESHAGHI_MAP,
        },
        "check": _ESHAGHI_MAP,
        "build": _ESHAGHI_MAP,
        "validate": _ESHAGHI_MAP,
    },
    "tehran-hv": {
        "hvsr": {
            "window": 100,
            "filter": [0.1, 15],
            "sta": 1,
            "lta": 30,
            "hours": [21, 23],
            "utc-offset": 3.5,
            "min-records": 1,
        },
        "invert": {},  # Herak's method, which is the default
    },
    "shabani": {
        "array": {},  # they used both FK and SPAC
        "ellipticity": {},
        "invert": {
            "misfit-limit": 0.76,
            "rock": [3200, 5600, 2600],
            "rock-depths": [400, 1400, 100],
            "rock-gradient": [0, 0],
        },
    },
    "javan-emrooz": {
        "spectra": {
            "damping": 0.05,
            "magnitude-bins": [4.5, 5.5, 6.5, 7.5],
            "distance-bins": [0, 35, 65, 100],
        },
    },
    "rahimi": {
        "attenuation": {
            "bands": [1, 2, 4, 8, 16, 32],
            "peak-amplitude": True,
            "spreading": 1,
            "far-spreading": 0.5,
            "crossover": 100,
        },
    },
}
