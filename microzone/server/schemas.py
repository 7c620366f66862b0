"""The shapes of requests and responses, as OpenAPI publishes them."""

from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field, create_model

from microzone.atlas.layers import LAYERS, MEDIANS
from microzone.atlas.precision import Kind
from microzone.site.basis import BASES

SiteClass = Literal["I", "II", "III", "IV"]
HazardZone = Literal["very-high", "high", "moderate", "low"]
HAZARD_MEANING = (
    "The site's hazard zone in Standard 2800, which the maps do not know. Adds the design spectrum."
)

_STATUS_MEANINGS = {
    400: "The request is malformed.",
    404: "No map, region or file is there.",
    412: "The file belongs to a later build than If-Match names.",
    413: "The request is over a limit.",
    422: "A value is missing or wrong.",
    503: "A map is damaged or is being replaced.",
}


class Problem(BaseModel):
    detail: str = Field(description="The cause and the remedy, in a sentence or two.")


def problems(*statuses: int) -> dict[int | str, dict[str, Any]]:
    """The `responses` of a route that can refuse with these statuses."""
    return {code: {"model": Problem, "description": _STATUS_MEANINGS[code]} for code in statuses}


class Health(BaseModel):
    status: Literal["ok", "degraded"]
    regions: list[str]
    detail: str | None


class LayerInfo(BaseModel):
    name: str
    title: str
    kind: Kind
    unit: str
    colour_range: tuple[float, float]
    tiles: str = Field(description="An XYZ template.")
    tilejson: str
    geotiff: str


class Region(BaseModel):
    name: str
    bounds: tuple[float, float, float, float] = Field(description="West, south, east, north.")
    crs: str
    cell_m: float
    synthetic: bool = Field(description="The map was made from made-up data.")
    created: str
    f0_kind: str | None = Field(
        description="What the layer f0 holds: fpeak, the dominant frequency (the strongest H/V "
        "peak), or f0, the fundamental (the lowest)."
    )
    site_class_scheme: str
    layers: list[LayerInfo]
    left_out: dict[str, str] = Field(description="Quantities that are not mapped, and why.")
    notes: list[str]
    credits: list[str]
    stations: str
    zones: str | None
    files: dict[str, str] = Field(description="Each file's address, by its name.")


class Feature(BaseModel):
    type: Literal["Feature"]
    geometry: dict[str, Any] | None
    properties: dict[str, Any]


class FeatureCollection(BaseModel):
    type: Literal["FeatureCollection"]
    features: list[Feature]


class NearStation(BaseModel):
    """A station's own values. Further columns of the station table ride along."""

    model_config = ConfigDict(extra="allow")

    station: str
    distance_km: float
    vs30: float | None = None
    vs30_method: str | None = None
    fpeak: float | None = Field(None, description="The dominant frequency, in Hz.")
    f0: float | None = Field(None, description="The fundamental frequency, in Hz.")


class OtherMap(BaseModel):
    map: str
    synthetic: bool
    site_class: str | None
    site_class_scheme: str
    vs30: float | None
    vs30_sigma: float | None
    vs30_support: float | None
    f0: float | None


def _estimate_fields(quantity: str) -> dict[str, Any]:
    layer = LAYERS[quantity]
    scale = "square root" if layer.transform.holds_zero else "natural logarithm"
    meanings = {
        "": layer.with_unit(f"{layer.title}, the median"),
        "_sigma": LAYERS[layer.parts[1]].with_unit(f"The standard deviation of its {scale}"),
        "_support": "How much rests on measurement: the share of variance that stations removed",
        "_low90": "The lower end of its 90% range",
        "_high90": "The upper end of its 90% range",
    }
    return {
        quantity + ending: (float | None, Field(description=f"{meaning}."))
        for ending, meaning in meanings.items()
    }


_DECLARED: dict[str, Any] = {
    **{key: field for name in MEDIANS for key, field in _estimate_fields(name).items()},
    **{
        name: (str | None, Field(description=f"{layer.title}."))
        for name, layer in LAYERS.items()
        if layer.kind == "class" and layer.derive
    },
}
_Estimates: Any = create_model("Estimates", **_DECLARED)


class ClassSpectrum(BaseModel):
    class2800: SiteClass
    estimated: bool = Field(description="It is the answer's `class2800`.")
    probability: float | None
    t0_s: float
    ts_s: float
    s: float
    s0: float
    k: float = Field(description="N rises from 1 at Ts to 1 + k at 4 s.")
    b: list[float] = Field(description="The reflection factor B at each period.")
    sa_g: list[float] = Field(description="A·B at each period, in g.")


class DesignSpectra(BaseModel):
    """Elastic spectra of Standard 2800, with no importance or behaviour factor."""

    zone: HazardZone
    a_g: float = Field(description="The design base acceleration A, in g.")
    edition: str
    damping: float
    periods_s: list[float]
    classes: list[ClassSpectrum] = Field(description="The answer's class, then likely others.")
    caution: str


class SurfaceSpectrum(BaseModel):
    """The 5% spectrum at the surface, for planning and screening. Lists follow `periods_s`."""

    periods_s: list[float] = Field(description="0 is the peak acceleration.")
    sa_g: list[float] = Field(description="The median, in g.")
    sigma: list[float] = Field(description="Of ln Sa. It leaves out that of the rock's shaking.")
    low90_g: list[float]
    high90_g: list[float]
    rock_g: list[float] = Field(description="On an outcrop of 760 m/s.")
    code_g: list[float] = Field(
        description="Standard 2800's for `code_class`, with A set to `rock_pga`. It has the shape "
        "of `hazard`, or else of the zone nearest to that PGA."
    )
    code_class: SiteClass
    rock_source: Literal["analyses", "standard_2800"] = Field(
        description="The shape of `rock_g`: the mean of the analyses' own, or the code's type I."
    )
    return_period: float | None = Field(description="In years, if the analyses state one.")


class PointAnswer(_Estimates):
    """What `microzone query --json` prints. A value is null where the map has no such layer."""

    lat: float
    lon: float
    region: str
    map: str = Field(description="The folder of the map that answered: a value for `region`.")
    cell_m: float
    synthetic: bool = Field(description="The map was made from made-up data.")
    zone: str | None = Field(description="The map's zone that holds the point. Null off them.")
    zone_fa: str | None = Field(description="Its Persian name, or else its only one.")
    fault: str | None = Field(description="The nearest of the faults that the map was given.")
    fault_distance_m: float | None = Field(description="To its trace, rounded down to a metre.")
    fault_setback_m: float | None = Field(description="The setback that the map's maker chose.")
    within_fault_setback: bool | None = Field(description="Null where no setback was chosen.")
    measured_here: NearStation | None = Field(
        description="The softest station that measured Vs30 within the cell or 50 m."
    )
    site_class: str | None = Field(
        description="In the map's scheme: the class of the median Vs30, or of `measured_here` "
        "if that is softer."
    )
    mapped_site_class: str | None = Field(description="The class of the map's cell alone.")
    site_class_probability: dict[str, float] | None = Field(description="The map's own.")
    site_class_scheme: str
    class2800: SiteClass | None = Field(description="As `site_class`, in Standard 2800.")
    class2800_probability: dict[SiteClass, float] | None
    class2800_edition: str
    class_nehrp: str | None = Field(description="By the limits of NEHRP 2003.")
    class_ec8: str | None
    rock_pga: float | None = Field(description="The rock's PGA that the map was given, in g.")
    shaking_warning: str | None = Field(description="Set near an analysis that is not trusted.")
    surface_spectrum: SurfaceSpectrum | None = Field(description="Null where no shaking is mapped.")
    vs30_basis: str | None = Field(
        description=f"What the Vs30 rests on: {', '.join(BASES.labels)}."
    )
    f0_basis: str | None = Field(description="How much of the frequency rests on stations.")
    f0_kind: Literal["fpeak", "f0"] | None = Field(
        description="What `f0` is: fpeak, the dominant frequency, or f0, the fundamental."
    )
    no_peak_probability: float | None = Field(description="The chance of a flat H/V curve.")
    lpi_over_5: float | None = Field(description="The chance that LPI exceeds 5.")
    lpi_over_5_support: float | None = Field(description="It is that of `lpi`.")
    liquefaction_caution: str | None = Field(
        description="What the liquefaction leaves out, or why there is none at this point."
    )
    deep_or_soft: bool | None = Field(description="The ground nearby is deep or soft.")
    left_out: dict[str, str]
    nearest_station: NearStation | None
    nearest_stations: list[NearStation]
    other_maps: list[OtherMap] = Field(description="The other maps that cover the point.")
    notes: list[str]
    caution: str
    design_spectrum: DesignSpectra | None = Field(
        None, description="Only with `hazard`. Null where the map has no site class."
    )


class AnsweredPoint(PointAnswer):
    """The answer, with the request's own columns before it."""

    model_config = ConfigDict(extra="allow")

    status: Literal["ok"]


class OutsidePoint(BaseModel):
    """The row has no answer, and every value is null."""

    model_config = ConfigDict(extra="allow")

    status: Literal["outside the maps", "no position", "bad position"]
    status_reason: str = Field(description="Why, in the request's `language`.")
    lat: float | None
    lon: float | None
    region: None


class BriefPoint(BaseModel):
    """A row of `microzone query --points FILE --json`, given for `detail=brief`."""

    model_config = ConfigDict(extra="allow")

    status: Literal["ok"]
    lat: float
    lon: float
    region: str
    zone: str | None = Field(None, description="Only where a map has zones.")
    fault: str | None = Field(None, description="Only where a map has faults.")
    fault_distance_m: float | None = None
    within_fault_setback: bool | None = None
    measured_here: NearStation | None
    site_class: str | None
    mapped_site_class: str | None
    site_class_probability: dict[str, float] | None
    site_class_scheme: str
    class2800: SiteClass | None
    class2800_probability: dict[SiteClass, float] | None
    vs30: float | None
    f0: float | None
    nearest_station: NearStation | None
