"""The settings of the two inversions and of the bedrock scan."""

import re
from dataclasses import dataclass
from math import inf
from typing import Annotated

from microzone.settings import Option, Pair, Settings

Triple = tuple[float, float, float]
_MOST_DEPTHS = 2000


@dataclass(frozen=True)
class HvInversionSettings(Settings):
    """The forward model, the misfit, and how long to search."""

    models: Annotated[int, Option("N", "Models to try.", within=(1000, 10**8))] = 150_000
    q_exponent: Annotated[float, Option("K", "H/V: Q grows as f to this.", within=(0, 1.5))] = 0.25
    dispersive: Annotated[bool, Option(help="H/V: velocity varies with frequency.")] = False
    weight_exponent: Annotated[float, Option("E", "H/V: favour the peaks.", within=(0, 10))] = 1.0
    band_hz: Annotated[
        Pair | None, Option("LO HI", "H/V: the frequencies to fit.", "band", above=0, rising=True)
    ] = None
    surface: Annotated[
        tuple[str, str] | None, Option("X Y", "H/V: plot the misfit over these, as thickness1 vs1.")
    ] = None

    def check(self) -> None:
        from microzone.inversion.model import PARAMETERS

        if self.surface is not None:
            names = tuple(str(name).lower() for name in self.surface)
            known = all(re.fullmatch(rf"({'|'.join(PARAMETERS)})[1-9]\d*", name) for name in names)
            expected = f"two of {', '.join(PARAMETERS)}, each with its layer, as in thickness1 vs1"
            self.require("surface", known and len(names) == len(set(names)) == 2, expected)
            object.__setattr__(self, "surface", names)


@dataclass(frozen=True)
class JointSettings(Settings):
    """Only the ratios of the weights count. A weight of 0 leaves its target out.

    After the search, sampling the posterior tries about twice as many models again.
    """

    models: Annotated[int, Option("N", "Models to try.", within=(500, 10**7))] = 10_000
    dispersion_weight: Annotated[float, Option("W", "Joint: a target's weight.", least=0)] = 1.0
    love_weight: Annotated[float, Option("W", "Joint: a target's weight.", least=0)] = 1.0
    higher_mode_weight: Annotated[float, Option("W", "Joint: each one's weight.", least=0)] = 1.0
    ellipticity_weight: Annotated[float, Option("W", "Joint: a target's weight.", least=0)] = 1.0
    f0_weight: Annotated[
        float, Option("W", "Joint: 0 leaves --f0 to the bedrock scan.", least=0)
    ] = 1.0
    f0_hz: Annotated[
        Pair | None,
        Option(
            "LO HI",
            "The fundamental frequency, Hz. Gives bedrock depth.",
            "f0",
            above=0,
        ),
    ] = None
    misfit_limit: Annotated[
        float | None, Option("M", "Joint: accept only models below it.", above=0, within=(0, inf))
    ] = None

    def check(self) -> None:
        low_hz, high_hz = self.f0_hz or (0, 0)
        self.require("f0_hz", low_hz <= high_hz, "two frequencies, the lower one first")


@dataclass(frozen=True)
class BedrockSettings(Settings):
    """The rock, the depths to put it at, and what may lie between it and a profile's end."""

    rock: Annotated[Triple, Option("VS VP DENSITY", "Bedrock.")] = (3200.0, 5600.0, 2600.0)
    rock_depths: Annotated[
        Triple | None, Option("FROM TO STEP", "Bedrock depths to try, m.", above=0)
    ] = None  # by default, from the resonance and the profiles
    rock_gradient: Annotated[
        Pair,
        Option("LO HI", "Down to the rock, Vs grows as depth to these powers.", within=(0, 1)),
    ] = (0.0, 0.35)
    least_rock_vs: Annotated[
        float, Option("VS", "Only ground this fast, m/s, is called bedrock.", within=(300, 6000))
    ] = 750.0  # where class I of Standard 2800 begins

    def check(self) -> None:
        from microzone.inversion.model import LEAST_VP_OVER_VS

        vs, vp, density = self.rock
        self.require(
            "rock",
            300 <= vs <= 6000 and LEAST_VP_OVER_VS * vs < vp <= 12_000 and 1000 <= density <= 5000,
            f"a Vs of 300 to 6000 m/s, a Vp from {LEAST_VP_OVER_VS:.2f} times that to 12,000 m/s, "
            "and a density of 1000 to 5000 kg/m³",
        )
        low, high = self.rock_gradient
        self.require("rock_gradient", low <= high, "two powers, the lower one first")
        first, last, step = self.rock_depths or (1, 1, 1)
        expected = f"a first depth, a last and a step that give under {_MOST_DEPTHS} depths"
        self.require("rock_depths", 0 <= (last - first) / step < _MOST_DEPTHS, expected)
