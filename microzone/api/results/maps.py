"""The results of the commands that make, change or publish a map."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

from microzone.api.results.stations import account_counts, header_lines
from microzone.atlas.manifest import MANIFEST_FILE, Manifest
from microzone.atlas.view import maps_view
from microzone.figures.maps.drawings import map_drawings
from microzone.problems import some
from microzone.views import Drawings, Result, View, counted

if TYPE_CHECKING:
    import geopandas as gpd


class Folders(Result, list[Path]):
    """The map folders of a build. `plot(layer)` draws the first, and `plot("iran/f0")` another."""

    def _whole(self) -> list[Path]:
        return [folder for folder in self if Path(folder, MANIFEST_FILE).is_file()]

    def _view(self) -> View:
        title = f"{counted(len(self), 'map folder')}: {', '.join(map(str, self))}"
        manifests = {folder.name: Manifest.read(folder) for folder in self._whole()}
        if not manifests:
            return View(title)
        view = maps_view(title, manifests)
        accounts = [manifest.account for manifest in manifests.values() if manifest.account]
        counts = dict.fromkeys(line for account in accounts for line in account_counts(account))
        headers = dict.fromkeys(line for account in accounts for line in header_lines(account))
        return replace(view, lines=[*view.lines, *counts], details=[*headers, *view.details])

    def _figures(self) -> Drawings:
        return map_drawings(self._whole())


@dataclass(frozen=True, repr=False)
class Update(Result):
    """`changed_km2` is the area that went from one class to another, by the two labels."""

    folder: Path
    added: list[str]
    replaced: list[str]
    changed_km2: dict[tuple[str, str], float]
    mapped_km2: float
    removed: Sequence[str] = ()

    def _view(self) -> View:
        changes = {"Added": self.added, "Replaced": self.replaced}
        if self.removed:
            changes["Removed"] = list(self.removed)
        counts = [
            f"{verb} {len(names)}: {some(names)}." if names else f"{verb} 0."
            for verb, names in changes.items()
        ]
        lines = [" ".join(counts)]
        if self.mapped_km2:
            total_km2 = sum(self.changed_km2.values())
            share = total_km2 / self.mapped_km2
            lines.append(f"The class changed on {total_km2:,.2f} km², {share:.1%} of the map.")
        if areas := [f"{a} to {b}: {km2:,.2f} km²" for (a, b), km2 in self.changed_km2.items()]:
            lines.append("; ".join(areas))
        view = Folders([self.folder])._view()
        names = [f"{verb}: {', '.join(names)}" for verb, names in changes.items() if names]
        return replace(
            view,
            title=f"Update of {self.folder}",
            lines=[*lines, *view.lines],
            details=[*names, *view.details],
        )

    def _figures(self) -> Drawings:
        return Folders([self.folder])._figures()


@dataclass(frozen=True, repr=False)
class Suggestions(Result):
    """`places` come best first. `plot()` numbers them on the map."""

    places: "gpd.GeoDataFrame"
    summary: str
    files: list[Path]
    folder: Path  # the map's

    def _view(self) -> View:
        rows = [["Rank", "Lat", "Lon", "Gain (km2)", "Wrong after"]]
        for place in self.places.itertuples():
            position = [f"{place.lat:.5f}", f"{place.lon:.5f}"]
            gain = [f"{place.gain_km2:g}", f"{place.wrong_after_percent:.2f}%"]
            rows.append([str(place.rank), *position, *gain])
        title = self.summary.removeprefix("SYNTHETIC ")
        lines = [f"Wrote {', '.join(map(str, self.files))}"]
        return View(title, lines, rows, bool(self.places["synthetic"].any()))

    def _figures(self) -> Drawings:
        marks = [(f"#{place.rank}", place.lat, place.lon) for place in self.places.itertuples()]
        return map_drawings([self.folder], "vs30" if "vs30" in self.places else "f0", marks)


@dataclass(frozen=True, repr=False)
class Export(Result):
    """The first file is the one for the other program. `plot()` draws the map that it is of."""

    files: list[Path]
    summary: str
    synthetic: bool
    folders: list[Path]  # the maps'

    def _view(self) -> View:
        main, *beside = self.files
        trust = [f"How far to trust it: {', '.join(map(str, beside))}"] if beside else []
        return View(f"Export to {main}", [self.summary, *trust], synthetic=self.synthetic)

    def _figures(self) -> Drawings:
        return map_drawings(self.folders)


class Report(Result, list[Path]):
    """The Word file, then each map as PDF. `plot(layer)` draws a map as the report has it."""

    _synthetic = False

    def _view(self) -> View:
        lines = [f"{counted(len(self) - 1, 'map')} as PDF in {pdf.parent}" for pdf in self[1:2]]
        return View(f"Report {self[0]}" if self else "Report", lines, synthetic=self._synthetic)
