"""One station of `microzone hvsr`, from its files to its row, curve and figure."""

import math
from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from matplotlib.figure import Figure
from obspy import Inventory

from microzone.errors import InputError, warn
from microzone.figures.canvas import save
from microzone.figures.curves.hvsr import azimuth_figure, hvsr_figure
from microzone.hvsr.curve import Criterion, Hvsr
from microzone.hvsr.earthquake import EarthquakeSettings, earthquake_hvsr
from microzone.hvsr.fates import RecordFate
from microzone.hvsr.files import CurveFile, read_curve, write_hv
from microzone.hvsr.industrial import narrow_lines_hz
from microzone.hvsr.noise import NoiseSettings, noise_hvsr
from microzone.hvsr.peaks import frequency_ln_error
from microzone.hvsr.stretches import compared
from microzone.hvsr.tables import write_azimuths, write_reference_ratio
from microzone.records.assembly import health
from microzone.records.components import ThreeComponents
from microzone.records.picks import Picks
from microzone.records.response import read_inventory
from microzone.records.sites import Site
from microzone.stations.columns import UNRESOLVED
from microzone.study.runner import FAILURE, Row

# Entries of a station's row that serve the survey, and are no columns of its table.
LINES, ATTACHMENTS = "narrow_lines_hz", "attachments"
RECORDS = "record_fates"  # a station that fails still accounts for its records


@dataclass(frozen=True)
class Processing:
    """What every station of a run shares."""

    noise: NoiseSettings
    earthquake: EarthquakeSettings
    source: str | None = None
    vertical: str | None = None
    inventories: tuple[Path, ...] = ()
    picks: Picks | None = None
    reference: Site | None = None

    @property
    def rule(self) -> NoiseSettings | EarthquakeSettings:
        return self.earthquake if self.source == "earthquake" else self.noise


@dataclass(frozen=True)
class StationWork:
    """One station's task."""

    name: str
    stem: str
    data: Site | Path  # recordings, or a finished curve
    lat: float | None
    lon: float | None
    synthetic: bool
    processing: Processing
    correction: Row  # the user's fpeak, f0 and note, as far as they are given

    def __call__(self, folder: Path) -> Row:
        lat, lon, synthetic = self.lat, self.lon, self.synthetic
        fates: list[RecordFate] = []
        if isinstance(self.data, Path):
            given = self._read(self.data)
            result, synthetic = given.result, synthetic or given.synthetic
            if lat is None:
                lat, lon = given.lat, given.lon
        else:
            try:
                result = self._process(self.data, fates)
            except InputError as error:
                if not fates:
                    raise
                return {FAILURE: str(error), RECORDS: list(map(asdict, fates))}
        for warning in result.warnings:
            warn(warning)
        curve, figure = f"curves/{self.stem}.hv", f"figures/{self.stem}.png"
        (folder / "curves").mkdir()
        write_hv(folder / curve, result, lat=lat, lon=lon, synthetic=synthetic)
        save(self._figure(result), folder / figure, synthetic=synthetic)
        place = {"station": self.name, "lat": lat, "lon": lon}
        files = {"curve": curve, "figure": figure, "synthetic": synthetic}
        for_the_survey = {
            LINES: narrow_lines_hz(result.curve, self.processing.rule),
            ATTACHMENTS: self._attach(folder, result, synthetic),
            RECORDS: list(map(asdict, fates)),
        }
        return place | _row(result) | files | for_the_survey

    def figure(self) -> Figure:
        data = self.data
        result = self._read(data).result if isinstance(data, Path) else self._process(data, [])
        return self._figure(result)

    def _figure(self, result: Hvsr) -> Figure:
        if note := self.correction.get("note"):
            result = replace(result, warnings=(f"Your note: {note}", *result.warnings))
        chosen_hz = {key: hz for key, hz in self.correction.items() if key != "note"}
        return hvsr_figure(result, self.name, chosen_hz)

    def _read(self, path: Path) -> CurveFile:
        rule = self.processing.rule
        return read_curve(path, search_hz=rule.search_hz, rule=rule)

    def _attach(self, folder: Path, result: Hvsr, synthetic: bool) -> dict[str, str]:
        """Write the files that were asked for besides, and return them by their titles."""
        files: dict[str, str] = {}
        if self.processing.noise.azimuths and result.by_azimuth is not None:
            table, figure = f"azimuths/{self.stem}.csv", f"azimuths/{self.stem}.png"
            save(azimuth_figure(result, self.name), folder / figure, synthetic=synthetic)
            write_azimuths(folder / table, result, synthetic=synthetic)
            files |= {"H/V by azimuth": table, "Figure by azimuth": figure}
        elif self.processing.noise.azimuths:
            warn("--azimuths needs a recording of noise, so this station has no H/V by azimuth.")
        if result.to_reference:
            files["Ratio to the reference"] = table = f"reference/{self.stem}.csv"
            (folder / "reference").mkdir()
            write_reference_ratio(folder / table, result.to_reference, synthetic=synthetic)
        return files

    def _process(self, site: Site, fates: list[RecordFate]) -> Hvsr:
        how = self.processing
        inventory = _inventory_for(site, how.inventories)
        troubles: list[str] = []
        if (how.source or ("earthquake" if site.triggered else "noise")) == "noise":
            result = noise_hvsr(
                compared(self._checked(site, inventory, troubles), how.noise), how.noise
            )
        else:
            unread: list[tuple[str, str]] = []
            try:
                records = site.records(how.vertical, inventory, unread)
            finally:
                fates += [RecordFate(file, reason=why) for file, why in unread]
            troubles += [trouble for record in records for trouble in health(record)]
            rock = how.reference if how.reference != site else None
            result = earthquake_hvsr(
                records,
                how.earthquake,
                picks=how.picks,
                aliases=[self.name, *site.aliases],
                reference=rock.records(how.vertical, _inventory_for(rock, how.inventories))
                if rock
                else None,
                fates=fates,
            )
        return replace(result, warnings=(*result.warnings, *dict.fromkeys(troubles)))

    def _checked(
        self, site: Site, inventory: Inventory | None, troubles: list[str]
    ) -> Iterator[ThreeComponents]:
        for stretch in site.stretches(self.processing.vertical, inventory):
            if not troubles:  # months of data would repeat the same news
                troubles += health(stretch)
            yield stretch


def _inventory_for(site: Site, paths: tuple[Path, ...]) -> Inventory | None:
    """H/V needs no response where the three channels share one, so a station may lack it."""
    if not paths:
        return None
    inventory = read_inventory(paths)
    if any(station.code in site.aliases for network in inventory for station in network):
        return inventory
    warn(f"The StationXML does not have {site.name}, so no response is removed.")
    return None


def _row(result: Hvsr) -> Row:
    fpeak, f0, sesame = result.fpeak, result.f0, result.sesame
    row: Row = {
        "fpeak": fpeak and _round(fpeak.frequency_hz),
        "fpeak_sigma": fpeak and _round(frequency_ln_error(fpeak, result.curve.count)),
        "fpeak_spread": fpeak and _round(fpeak.frequency_ln_sigma),
        "f0": f0 and _round(f0.frequency_hz),
        "f0_sigma": f0 and _round(frequency_ln_error(f0, result.curve.count)),
        "a0": fpeak and _round(fpeak.amplitude),
        "a0_spread": fpeak and _round(fpeak.amplitude_ln_sigma),
        "peaks": None if result.unresolved else len(result.peaks),  # 0 means flat
        UNRESOLVED: result.unresolved,
        "sesame_reliable": sesame and sesame.reliable,
        "sesame_clear": sesame and (sesame.clear if fpeak else False),
        "sesame_reliability": sesame and _marks(sesame.reliability),
        "sesame_clarity": sesame and _marks(sesame.clarity),
        "hvsr_source": result.source,
        "windows": result.curve.count,
        "windows_offered": result.offered,
    }
    return {key: value.item() if hasattr(value, "item") else value for key, value in row.items()}


def _round(value: float | None) -> float | None:
    return float(f"{value:.5g}") if value is not None and math.isfinite(value) else None


def _marks(criteria: tuple[Criterion, ...]) -> str:
    """Letters, since a spreadsheet would take digits for a number."""
    return "".join("?" if one.passed is None else "Y" if one.passed else "N" for one in criteria)
