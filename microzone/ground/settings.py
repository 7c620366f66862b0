"""Every assumption of a site response analysis."""

from dataclasses import dataclass
from typing import Annotated, Literal

from microzone.settings import Option, Settings

DURATION_S = 10.0  # of a spectrum's shaking, with no magnitude


@dataclass(frozen=True)
class GroundSettings(Settings):
    """A profile's own `density`, `damping` and `plasticity_index` come before these."""

    method: Annotated[
        Literal["blended", "shake", "frequency-dependent"],
        Option("NAME", "shake, frequency-dependent, or blended: their mean."),
    ] = "blended"
    linear: Annotated[bool, Option(help="Hold the small-strain modulus and damping.")] = False
    realisations: Annotated[
        int, Option("N", "Profiles a station. 1 takes it as given.", within=(1, 10_000))
    ] = 50
    seed: Annotated[int, Option("N", "The same seed gives the same result.", least=0)] = 0
    vs_sigma: Annotated[
        float, Option("LN", "How far each layer's Vs is varied.", within=(0, 1))
    ] = 0.2
    plasticity_index: Annotated[
        float, Option("PI", "Of layers that give none.", within=(0, 200))
    ] = 15.0
    ocr: Annotated[float, Option("R", "The overconsolidation ratio.", within=(1, 40))] = 1.0
    friction_angle: Annotated[
        float,
        Option("DEGREES", "Of soil with no test. 0 gives no soil a strength.", within=(0, 50)),
    ] = 30.0
    water_table_m: Annotated[
        float, Option("M", "The depth to water.", "water_table", within=(0, 10_000))
    ] = 5.0
    rock_vs: Annotated[
        float, Option("VS", "The motion is given on rock this fast, m/s.", within=(200, 4000))
    ] = 760.0
    rock_damping: Annotated[float, Option("SHARE", "Of critical.", within=(0, 0.2))] = 0.01
    whole_profile: Annotated[
        bool, Option(help="Give the motion at the profile's last layer, not at the top of rock.")
    ] = False
    sensor_depth_m: Annotated[
        float | None,
        Option("M", "Of a within motion, if not the profile's base.", "sensor_depth", above=0),
    ] = None
    gradient: Annotated[
        float, Option("1/S", "Below a log with no rock, Vs gains this a metre.", within=(0.5, 1000))
    ] = 4.0
    strain_ratio: Annotated[
        float, Option("R", "The effective strain over the peak.", within=(0.1, 1))
    ] = 0.65
    strain_limit: Annotated[
        float, Option("PERCENT", "A larger strain is flagged.", within=(0.01, 10))
    ] = 0.5
    iterations: Annotated[int, Option("N", "The most for one run.", within=(1, 1000))] = 60
