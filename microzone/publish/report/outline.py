"""What goes in the main text and what in an appendix, so that the main text stays short."""

from collections.abc import Sequence

from microzone.publish.report.study import Study

_MOST_TABLED_STATIONS = 60
_MOST_ZONE_PAGES = 6
_MOST_TABLED_ZONES = 40


class Outline:
    """`plates` has the names of the maps that end each chapter. `appendices` are in their order."""

    def __init__(self, study: Study, drawn: Sequence[str]) -> None:
        manifest, count = study.manifest, len(study.every_station)
        wanted = {
            "area": [] if "plan" in drawn else ["geology"],  # the plan shows it too
            "investigations": ["plan"],
            "ground": ["vs30", manifest.class_layer],
            "shaking": ["surface_pga", "lpi"],
        }
        if not manifest.f0_from_prior:
            wanted["ground"].insert(0, "f0")
        self.plates = {part: [x for x in names if x in drawn] for part, names in wanted.items()}
        placed = {name for names in self.plates.values() for name in names}
        self.plates["appendix"] = [name for name in drawn if name not in placed]

        self.stations_tabled_in_text = count <= _MOST_TABLED_STATIONS
        self.zones_tabled_in_text = len(study.zones) <= _MOST_TABLED_ZONES
        needed = {
            "zones": len(study.zones) > _MOST_ZONE_PAGES,
            "maps": self.plates["appendix"],
            "tables": not self.stations_tabled_in_text or study.zonation or study.districts,
            "sheets": count,
            "method": True,
            "validation": True,
            "inputs": True,
        }
        self.appendices = [name for name, is_needed in needed.items() if is_needed]
