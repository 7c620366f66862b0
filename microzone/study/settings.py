"""The options of each command that has settings."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Annotated, Any, Literal

from microzone.ground.settings import GroundSettings
from microzone.hvsr.settings import EarthquakeSettings, NoiseSettings, WaveletSettings
from microzone.inversion.settings import BedrockSettings, HvInversionSettings, JointSettings
from microzone.motion.settings import DecaySettings, DesignSettings
from microzone.settings import (
    LOGS,
    SPT_RELATION,
    Columns,
    CommandSettings,
    Crs,
    File,
    Files,
    Geometry,
    Option,
    Pair,
    Relation,
    declared,
)

Vertical = Annotated[
    str | None, Option("CHANNEL", "The vertical channel, where the files do not say.")
]
Rate = Annotated[
    float | None, Option("HZ", "The sampling rate of text files that do not say.", least=0.001)
]
Channels = Annotated[
    str | None, Option("Z,N,E", "The order of the columns, where the files do not say.")
]
StationXml = Annotated[
    Files, Option("FILE", "Responses to remove. Those among the recordings are found.")
]
Unit = Annotated[
    Literal["g", "m/s2", "cm/s2"] | None,
    Option("UNIT", "g, m/s2 or cm/s2: of SAC files, and of files that state none."),
]
Picks = Annotated[File, Option("FILE", "A table of P and S times that override ours.")]
RockPga = Annotated[
    str | Path | float | None,
    Option("G|FILE", "The rock's PGA in g, or a raster of it: maps amplification and surface PGA."),
]
_LOWEST_CORNER_HZ = 0.005  # the filter's pads grow as the corner falls


class HvsrSettings(CommandSettings, methods=(NoiseSettings, EarthquakeSettings)):
    """The options of `microzone hvsr`. None takes the default of the kind of source.

    Examples
    --------
    >>> import microzone
    >>> microzone.HvsrSettings(window=30, band=(0.5, 15)).window
    30
    """

    source: Annotated[
        Literal["noise", "earthquake"] | None, Option(help="The default goes by the files' format.")
    ] = None
    geometry: Geometry = None
    crs: Crs = None
    column: Columns = field(default_factory=dict)
    relation: Relation = None
    vertical: Vertical = None
    rate: Rate = None
    channels: Channels = None
    stationxml: StationXml = ()
    picks: Picks = None
    reference: Annotated[
        str | None, Option("STATION", "Earthquakes: add the ratio to this rock station.")
    ] = None

    def by_source(self) -> tuple[NoiseSettings, EarthquakeSettings]:
        """A source that is ruled out keeps its defaults, so its limits refuse nothing."""
        return (
            NoiseSettings() if self.source == "earthquake" else self.of(NoiseSettings),
            EarthquakeSettings() if self.source == "noise" else self.of(EarthquakeSettings),
        )

    def check(self) -> None:
        self.by_source()


class InvertSettings(
    CommandSettings, methods=(HvInversionSettings, JointSettings, BedrockSettings)
):
    """The options of `microzone invert`. None takes the method's default.

    Examples
    --------
    >>> import microzone
    >>> microzone.InvertSettings(models=20_000, seed=1).seed
    1
    """

    hv: Annotated[File, Option("FILE", "An H/V curve.")] = None
    dispersion: Annotated[File, Option("FILE", "Dispersion curves, Rayleigh unless labelled.")] = (
        None
    )
    ellipticity: Annotated[File, Option("FILE", "A Rayleigh ellipticity curve.")] = None
    bounds: Annotated[
        File, Option("FILE", "Layers and their limits, as TOML. The default is from the data.")
    ] = None
    borehole: Annotated[File, Option("FILE", "A Vs log to draw over the profiles.")] = None
    station: Annotated[str | None, Option("NAME", "The name of a single station.")] = None
    position: Annotated[Pair | None, Option("LAT LON", "Where a single station is.")] = None
    seed: Annotated[int, Option("N", "The same seed gives the same result.", least=0)] = 0
    layers: Annotated[int | None, Option("N", "Layers in the default bounds.")] = None
    love: Annotated[File, Option("FILE", "Dispersion curves, Love unless labelled.")] = None


class ArraySettings(CommandSettings):
    """The options of `microzone array`.

    Examples
    --------
    >>> import microzone
    >>> microzone.ArraySettings(sensors="sensors.csv", method="spac").method
    'spac'
    """

    sensors: Annotated[
        str | Path, Option("FILE", "Each sensor's name and position, in metres or degrees.")
    ]
    method: Annotated[Literal["fk", "capon", "spac"], Option(help="How to find the waves.")] = "fk"
    drop: Annotated[Sequence[str], Option("SENSOR", "Leave a sensor out.")] = ()
    keep: Annotated[Sequence[str], Option("SENSOR", "Use one that seems faulty.")] = ()
    band: Annotated[
        Pair | None,
        Option("LO HI", "Hz. The default goes by the array's size.", least=0.01, rising=True),
    ] = None
    crs: Crs = None
    column: Columns = field(default_factory=dict)
    rate: Rate = None
    channels: Channels = None


class EllipticitySettings(CommandSettings, methods=(WaveletSettings,)):
    """The options of `microzone ellipticity`.

    Examples
    --------
    >>> import microzone
    >>> microzone.EllipticitySettings(flank=(2, 5)).flank
    (2.0, 5.0)
    """

    flank: Annotated[
        Pair | None, Option("LO HI", "The part to invert, Hz. The default is peak to trough.")
    ] = None
    vertical: Vertical = None
    drop: Annotated[Sequence[str], Option("STATION", "Leave a station out.")] = ()
    rate: Rate = None
    channels: Channels = None


class SpectraSettings(CommandSettings, methods=(DesignSettings,)):
    """The options of `microzone spectra`.

    Examples
    --------
    >>> import microzone
    >>> microzone.SpectraSettings(periods=(0, 0.2, 1)).periods
    (0.0, 0.2, 1.0)
    """

    damping: Annotated[float, Option("SHARE", "Of critical: 0.05 is 5%.")] = 0.05
    periods: Annotated[
        tuple[float, ...] | None,
        Option("S,S,...", "In seconds. The default is 0, and 0.01 to 10.", least=0),
    ] = None
    low_corner: Annotated[
        float | None, Option("HZ", "High-pass; 0 for none. The default goes by signal and noise.")
    ] = None
    high_corner: Annotated[
        float | None, Option("HZ", "Low-pass; 0 for none. The default is 25 if analogue, or none.")
    ] = None
    unit: Unit = None
    picks: Picks = None
    vertical: Vertical = None
    stationxml: StationXml = ()
    rate: Rate = None
    channels: Channels = None

    def check(self) -> None:
        super().check()
        self.require("damping", 0 <= self.damping < 1, "from 0 to below 1: 0.05 for 5%")
        self.require("periods", self.periods != (), "seconds, such as 0,0.2,1")
        low_hz, high_hz = self.low_corner, self.high_corner
        for name, hz in (("low_corner", low_hz), ("high_corner", high_hz)):
            expected = f"{_LOWEST_CORNER_HZ:g} Hz or more, or 0 for no filter"
            self.require(name, not hz or hz >= _LOWEST_CORNER_HZ, expected)
        if low_hz and high_hz:
            self.require("low_corner", low_hz < high_hz, f"below the high corner, {high_hz:g} Hz")


class AttenuationSettings(CommandSettings, methods=(DecaySettings,)):
    """The options of `microzone attenuation`.

    Examples
    --------
    >>> import microzone
    >>> microzone.AttenuationSettings(bands=(1, 2, 4, 8)).bands
    (1, 2, 4, 8)
    """

    events: Annotated[File, Option("FILE", "Hypocentres, in place of the headers'.")] = None
    geometry: Geometry = None
    crs: Crs = None
    column: Columns = field(default_factory=dict)
    picks: Picks = None
    vertical: Vertical = None
    stationxml: StationXml = ()
    rate: Rate = None
    channels: Channels = None


@dataclass(frozen=True, kw_only=True)
class FileOptions:
    """How the files of a station table are read."""

    geometry: Geometry = None
    crs: Crs = None
    columns: Columns = field(default_factory=dict)
    logs: Annotated[Files, LOGS] = ()
    spt_relation: Annotated[str | None, SPT_RELATION] = None

    def keywords(self, options: type["FileOptions"]) -> dict[str, Any]:
        return {one.name: getattr(self, one.name) for one in fields(options)}


@dataclass(frozen=True, kw_only=True)
class TableOptions(FileOptions):
    with_bundled: Annotated[bool, Option(help="Add the bundled Iranian stations to yours.")] = False
    relation: Relation = None
    scheme: Annotated[
        File,
        Option(
            "2800|nehrp|asce7-22|ec8|FILE",
            "The site classes. The default is Standard 2800's; nehrp is that of 2003.",
        ),
    ] = None

    @property
    def reading(self) -> dict[str, Any]:
        """The keywords of `read_stations`."""
        return self.keywords(TableOptions)


@dataclass(frozen=True, kw_only=True)
class ModelOptions(TableOptions):
    dem: Annotated[
        File, Option("FILE", "Elevation, for estimates from the terrain. Iran's is bundled.")
    ] = None
    tectonics: Annotated[
        Literal["active", "stable"],
        Option(help="Stable regions take the slope proxy of Allen & Wald."),
    ] = "active"
    peak: Annotated[
        Literal["strongest", "lowest"],
        Option(
            help="Map the dominant frequency (strongest peak) or the fundamental (lowest).",
            synonym=("highest", "strongest"),
        ),
    ] = "strongest"


class BuildSettings(CommandSettings, ModelOptions):
    """The options of `microzone build`.

    Examples
    --------
    >>> import microzone
    >>> microzone.BuildSettings(region="tehran", resolution_m=200).resolution_m
    200.0
    """

    region: Annotated[
        str | None,
        Option(
            "tehran|iran|auto|W,S,E,N|FILE",
            "The area to map. With a table the default is auto, a margin around its stations.",
        ),
    ] = None
    name: Annotated[str | None, Option("NAME", "The map folder's name.")] = None
    resolution_m: Annotated[float | None, Option("M", "Cell size in metres.", "resolution")] = None
    covariates: Annotated[
        Files,
        Option("FILE[:COLUMN]", "A raster, or polygons of units, for the trend.", "covariate"),
    ] = ()
    thickness_law: Annotated[
        File,
        Option(
            "NAME|FILE",
            "Bedrock depth from frequency: ibs-von-seht, parolai, or a file from calibrate.",
        ),
    ] = None
    method: Annotated[
        Literal["reml", "ordinary"], Option(help="Our model, or PyKrige's ordinary kriging.")
    ] = "reml"
    zones: Annotated[
        File, Option("auto|FILE", "Draw zones of ground that shakes alike, or take these polygons.")
    ] = None
    zone_count: Annotated[
        int | None,
        Option("N", "How many to draw. The default is what the data tell apart.", within=(1, 20)),
    ] = None
    zone_name: Annotated[
        str | None, Option("COLUMN", "The column that names the zones, where it is not evident.")
    ] = None
    districts: Annotated[File, Option("FILE", "Polygons to summarise beside the zones.")] = None
    district_name: Annotated[str | None, Option("COLUMN", "The column that names them.")] = None
    faults: Annotated[
        Files, Option("FILE[:COLUMN]", "Fault lines. Each answer gives the nearest.")
    ] = ()
    fault_setback: Annotated[
        float | None,
        Option("M", "Mark the ground this near to a fault.", within=(1, 50_000), hint="in metres"),
    ] = None
    overlays: Annotated[Files, Option("FILE", "Any other vector file to draw.", "overlay")] = ()
    rock_pga: RockPga = None
    shapefile: Annotated[bool, Option(help="Add Shapefiles and SLD styles.")] = False


class ResponseSettings(CommandSettings, FileOptions, methods=(GroundSettings,)):
    """The options of `microzone response`. None takes the method's default.

    Examples
    --------
    >>> import microzone
    >>> microzone.ResponseSettings(hazard="high", linear=True).hazard
    'high'
    """

    hazard: Annotated[
        str | None,
        Option("ZONE", "Standard 2800's rock spectrum: very-high, high, moderate or low."),
    ] = None
    motion: Annotated[Files, Option("FILE", "Records on rock, in place of --hazard.")] = ()
    pga: Annotated[
        float | None,
        Option("G", "Scale the rock's shaking to this peak.", within=(0.0001, 3), hint="in g"),
    ] = None
    duration: Annotated[
        float | None,
        Option("S", "Of a spectrum's shaking: the magnitude's, or else 10.", within=(1, 200)),
    ] = None
    magnitude: Annotated[
        float | None,
        Option("M", "Take the spectrum and duration of this earthquake.", within=(4, 8.5)),
    ] = None
    distance: Annotated[float, Option("KM", "To that earthquake.", within=(0, 200))] = 10.0
    rock_spectrum: Annotated[
        File, Option("FILE", "A hazard study's periods and accelerations, in place of --hazard.")
    ] = None
    return_period: Annotated[
        float | None,
        Option("YEARS", "Of the shaking. It picks one of a file's spectra.", within=(1, 1e6)),
    ] = None
    motion_at: Annotated[
        Literal["outcrop", "within"] | None,
        Option("WHERE", "outcrop, or within: recorded in the ground, at the profile's base."),
    ] = None
    curves: Annotated[
        File,
        Option(
            "NAME|FILE",
            "Soil curves: darendeli (the default), seed-idriss, idriss-sand, idriss-clay or a "
            "table.",
        ),
    ] = None
    unit: Unit = None
    stationxml: StationXml = ()
    rate: Rate = None
    channels: Channels = None


class LiquefactionSettings(CommandSettings, FileOptions):
    """The options of `microzone liquefaction`.

    Examples
    --------
    >>> import microzone
    >>> microzone.LiquefactionSettings(magnitude=7, hazard="high").method
    'bi2014'
    """

    magnitude: Annotated[
        float,
        Option("M", "Of the design earthquake.", within=(5, 9), hint="a moment magnitude"),
    ]
    hazard: Annotated[
        str | None, Option("ZONE", "Standard 2800's rock PGA: very-high, high, moderate or low.")
    ] = None
    rock_pga: Annotated[
        str | Path | float | None,
        Option("G|FILE", "The rock's PGA in g, or a raster of it, in place of --hazard."),
    ] = None
    surface_pga: Annotated[
        float | None,
        Option("G", "The PGA at the surface of every hole.", within=(0.01, 2), hint="in g"),
    ] = None
    method: Annotated[
        Literal["bi2014", "youd2001"],
        Option(help="Boulanger & Idriss 2014, or for SPT Youd et al. 2001."),
    ] = "bi2014"
    water_table: Annotated[
        float | None,
        Option(
            "M",
            "The depth to water at holes that give none. The default is the map of the others.",
            within=(0, 500),
        ),
    ] = None
    energy: Annotated[
        float | None,
        Option("PERCENT", "The hammer's, where a log gives none.", within=(20, 100), hint="in %"),
    ] = None
    covariates: Annotated[
        Files, Option("FILE[:COLUMN]", "For the map of the water, as in build.", "covariate")
    ] = ()
    no_figures: Annotated[bool, Option(help="Draw no figure of each hole.")] = False


class CheckSettings(CommandSettings, TableOptions):
    """The options of `microzone check`.

    Examples
    --------
    >>> import microzone
    >>> microzone.CheckSettings(columns={"vs30": "Velocity"}).columns
    {'vs30': 'Velocity'}
    """


class ValidateSettings(CommandSettings, ModelOptions):
    """The options of `microzone validate`."""

    layer: Annotated[
        str | None, Option("vs30|f0", "The default is vs30, or f0 where no station has a Vs30.")
    ] = None
    covariates: Annotated[
        Files, Option("COLUMN|FILE", "A column, a raster or polygons for the trend.", "covariate")
    ] = ()
    blocks_km: Annotated[
        float | None, Option("KM", "Hide whole squares of this side.", "blocks", above=0)
    ] = None
    folds: Annotated[int, Option("N", "Groups of stations hidden in turn.")] = 10
    seed: Annotated[int, Option("N", "Seeds the folds and the sample.")] = 0


def files_named(settings: Any) -> list[Path]:
    """List the files and folders that a command's settings name. Anything else names none."""
    paths = []
    for one in declared(type(settings)) if isinstance(settings, CommandSettings) else ():
        value = getattr(settings, one.name)
        if value and ("FILE" in one.option.metavar or "DIR" in one.option.metavar):
            for text in map(str, value if isinstance(value, list | tuple) else [value]):
                paths += [Path(text), Path(text.rpartition(":")[0] or text)]  # FILE:COLUMN
    return [path for path in dict.fromkeys(paths) if path.exists()]


class UpdateSettings(CommandSettings, FileOptions):
    """The options of `microzone update`. All others are the map's own.

    Examples
    --------
    >>> import microzone
    >>> microzone.UpdateSettings(crs="EPSG:32639").crs
    'EPSG:32639'
    """

    dem: Annotated[File, Option("FILE", "The map's elevation, if that file has moved.")] = None
    covariates: Annotated[
        Files, Option("FILE[:COLUMN]", "The map's covariates, if they have moved.", "covariate")
    ] = ()
    rock_pga: RockPga = None
    remove: Annotated[Sequence[str], Option("NAME", "Take a station out of the map.")] = ()
    resolution_m: Annotated[
        float | None, Option("M", "A new cell size in metres.", "resolution")
    ] = None
    region: Annotated[str | None, Option("tehran|iran|auto|W,S,E,N|FILE", "A new area to map.")] = (
        None
    )
