"""The settings of a study's build and analyses, from its decisions and the roles of its files."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from microzone.publish.zones.reading import AUTO
from microzone.study.maps.building import with_relations_sorted
from microzone.study.project.decisions import Decisions
from microzone.study.project.roles import Item, Stock
from microzone.study.project.stock.layer_files import layer_file
from microzone.study.settings import BuildSettings, LiquefactionSettings, ResponseSettings


@dataclass
class StepSettings:
    """`staged` is where a layer that needs a file of its own will have it."""

    decisions: Decisions
    stock: Stock
    staged: Path = Path()

    @cached_property
    def build(self) -> BuildSettings:
        def named(role: str) -> list[str]:
            return [self._path_of(item) for item in self.stock.having(role)]

        def naming_column(role: str) -> str | None:
            return next((item.choice.attribute or None for item in self.stock.having(role)), None)

        usual = {
            "name": self.decisions.folder.name,
            "crs": self.decisions.settings.crs,
            "region": next(iter(named("boundary")), "auto"),
            "dem": next(iter(named("elevation")), None),
            "covariates": named("geology"),
            "zones": next(iter(named("zones")), AUTO),
            "zone_name": naming_column("zones"),
            "districts": next(iter(named("districts")), None),
            "district_name": naming_column("districts"),
            "faults": named("faults"),
            "overlays": named("overlay"),
        }
        return with_relations_sorted(self.decisions.of_step("build", BuildSettings, **usual))

    @cached_property
    def analyses(self) -> tuple[ResponseSettings | None, LiquefactionSettings | None]:
        """Each analysis's settings, or None where its shaking or its magnitude is not decided."""
        decisions, own = self.decisions, self.decisions.settings
        usual: dict[str, Any] = {"spt_relation": self.build.spt_relation}
        if not decisions.sets("response", "motion"):
            usual["magnitude"] = own.magnitude
        has_own_rock = decisions.sets("response", "motion", "rock_spectrum")
        response = decisions.of_step(
            "response", ResponseSettings, hazard=None if has_own_rock else own.hazard, **usual
        )
        is_shaken = has_own_rock or response.hazard or (response.pga and response.magnitude)

        usual |= {"magnitude": own.magnitude, "crs": own.crs}
        usual["covariates"] = self.build.covariates
        has_own_pga = decisions.sets("liquefaction", "hazard", "rock_pga", "surface_pga")
        has_magnitude = own.magnitude or decisions.sets("liquefaction", "magnitude")
        if not has_magnitude:  # its table is checked all the same
            usual["magnitude"] = 7
        liquefaction = decisions.of_step("liquefaction", LiquefactionSettings, **usual)
        is_assessed = has_magnitude and (has_own_pga or is_shaken or self.build.rock_pga)
        return response if is_shaken else None, liquefaction if is_assessed else None

    def _path_of(self, item: Item) -> str:
        path = str(layer_file(self.decisions.folder, item, self.staged))
        has_column = item.role in ("geology", "faults") and item.choice.attribute
        return f"{path}:{item.choice.attribute}" if has_column else path
