"""What a popup makes of a station's columns, beyond those that the catalogue names."""

_MEASURES = ("vs30", "fpeak", "f0", "a0", "bedrock_depth", "water_table", "lpi", "settlement_cm")
_SHAKING = ("surface_pga", "amplification_pga", "amplification_0_2s", "amplification_1s")
_ENDINGS = ("sigma", "spread", "low", "high", "low90", "high90", "lower_bound")

# A folder keeps warnings as English sentences. By column, each doubt that a reader should know,
# with a pattern of the words that raise it. The catalogue has each as `doubt_NAME`.
DOUBTS = {
    "warnings": {
        "wind": "is kept, but may be wind",
        "industrial": "may be industrial",
        "set_aside": "is taken for wind or tilt",
        "scattered": "Most windows are strongest far from the peak",
        "few_windows": "The curve rests on only",
        "disturbed": "pass the STA/LTA anti-trigger|in which a channel is|clipped",
        "narrow": "The curve covers only",
    },
    "inversion_warnings": {
        "poor_fit": "The best model misses|No model fits",
        "bounds": "on the bounds",
        "narrow_range": "may be too narrow|understates the uncertainty|range may be wider",
    },
    "response_warnings": {
        "strained": "runs strain past",
        "unconverged": "runs did not converge",
        "long_period": "beyond the column's own period",
    },
    "liquefaction_warnings": {},
}

# Ours, and never listed under their own names. Any other unnamed column is the user's.
INTERNAL_COLUMNS = (
    *("station", "lat", "lon", "distance_km", "drawn_class", "site_class", "calibrate"),
    *("synthetic", "class_conflict", "below_relation_limit", "no_peak", "unresolved"),
    *("peak_assumed", "corrected", "position_corrected", "correction_note"),
    *("curve", "figure", "files", "profile", "profile_method", "whole_log", "spectrum"),
    *("peaks", "hvsr_source", "windows", "windows_offered"),
    *(f"sesame_{name}" for name in ("reliable", "clear", "reliability", "clarity")),
    *("misfit", "ensemble", "inversion_figure"),
    *(f"probability_{label}" for label in ("I", "II", "III", "IV")),
    *(f"response_{name}" for name in ("figure", "flags", "rock", "spread")),
    *("rock_sa", "surface_sa", "max_strain_percent", "lpi_is_lower_bound"),
    *(f"liquefaction_{name}" for name in ("gravel", "figure", "tests", "untested_lpi")),
    *(f"liquefaction_other_{name}" for name in ("lpi", "tests")),
    *(f"{name}_{ending}" for name in (*_MEASURES, *_SHAKING) for ending in _ENDINGS),
    *DOUBTS,
)
