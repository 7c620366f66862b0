"""The layers that a map folder can hold, each stored as `<name>.tif`.

Rasters, styles, netCDF, figures, answers, tiles and the page all loop over `LAYERS`.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from microzone.atlas.precision import Kind, rounded
from microzone.numeric import Array, Transform
from microzone.site.basis import BASES, HIGH_SUPPORT, Categories
from microzone.site.classes import QUARTER_WAVELENGTH_M, STANDARD_2800, ClassScheme
from microzone.site.quantities import LPI_LIMITS, transform_of

NODATA = -9999.0  # float32 layers
TILE_CELLS = 256  # a side of the tiles in which rasters are stored and read
NO_CLASS = 0  # class layers, uint8

Cells = Mapping[str, Array]

# Each ramp rises or falls steadily in lightness, so it reads in grey and to colour-blind eyes.
_VIRIDIS = ("#fde725", "#a0da39", "#4ac16d", "#1fa187", "#277f8e", "#365c8d", "#46327e", "#440154")
_MAGMA = ("#221150", "#5f187f", "#982d80", "#d3436e", "#f8765c", "#febb81", "#fcfdbf")
_ORANGES = ("#fff5eb", "#fdd0a2", "#fd8d3c", "#d94801", "#7f2704")
_HEAT = ("#ffffcc", "#fed976", "#fd8d3c", "#e31a1c", "#800026")
_WET_TO_DRY = ("#253494", "#2c7fb8", "#41b6c4", "#a1dab4", "#ffffcc")
_BLUES = ("#f7fbff", "#c6dbef", "#6baed6", "#2171b5", "#08306b")


@dataclass(frozen=True)
class Layer:
    """`quantity` is the kriged quantity that the layer belongs to, or is derived from.

    A `median` is an estimate, whatever its quantity's `transform`.
    `derive` computes a layer from the median, sigma and support of that quantity. For a class
    it gives the velocity to classify, which otherwise is Vs30. A derived median shares its
    quantity's sigma, unless a layer `<name>_sigma` is declared too. A `given` layer comes from
    the model itself, and only some maps have it. A `chance` is one band, from 0 to 1. An `input`
    is a value that the user gave, and has no sigma. `scale` is the span of its colours, the same
    on every map, so that a colour always means one value. Its key marks any `limits`.
    """

    name: str
    kind: Kind
    quantity: str
    title: str
    title_fa: str
    unit: str = "1"
    unit_fa: str = ""
    colours: tuple[str, ...] = _MAGMA
    scale: tuple[float, float] = (0.0, 1.0)
    whole: bool = False  # shown in whole units, not to two digits
    scheme: ClassScheme = STANDARD_2800
    derive: Callable[[Cells], Array] | None = None
    given: bool = False
    limits: tuple[float, ...] = ()

    @property
    def file(self) -> str:
        return f"{self.name}.tif"

    @property
    def transform(self) -> Transform:
        """The scale on which its quantity is normal, and so the one that its sigma is on."""
        return transform_of(self.quantity)

    def with_unit(self, text: str) -> str:
        """Put the layer's unit, if it has one, in brackets after `text`."""
        return text if self.unit == "1" else f"{text} ({self.unit})"

    @property
    def band_count(self) -> int:
        return len(self.scheme.labels) if self.kind == "probability" else 1

    @property
    def colour_range(self) -> tuple[float, float]:
        return (1.0, len(self.scheme.labels)) if self.kind == "class" else self.scale

    @property
    def by_vs30(self) -> bool:
        """Whether it is a class of Vs30, or the probabilities of one."""
        return self.kind in ("class", "probability") and self.derive is None and not self.given

    @property
    def legend(self) -> tuple[str, ...]:
        """What a key says beside each colour of a class layer."""
        if isinstance(self.scheme, Categories):
            return self.scheme.words
        if not self.by_vs30:
            return tuple(self.scheme.labels)
        return tuple(f"{label}: {span}" for label, span in self.scheme.intervals.items())

    @property
    def parts(self) -> tuple[str, str, str]:
        """The layers that hold its median, its sigma and its support."""
        owner = self.name if f"{self.name}_sigma" in LAYERS else self.quantity
        return self.name, f"{owner}_sigma", f"{self.quantity}_support"

    def values(self, cells: Cells) -> Array:
        """The layer, from the three layers of its quantity, to the digits that a map stores."""
        if self.given:
            own = cells[self.name]
            return np.nan_to_num(own).astype(np.uint8) if self.kind == "class" else own
        if self.kind == "probability":
            return rounded(self.kind, self.scheme.probabilities(cells["vs30"], cells["vs30_sigma"]))
        if self.kind == "class":
            return self.scheme.number(self.derive(cells) if self.derive else cells["vs30"])
        return rounded(self.kind, self.derive(cells)) if self.derive else cells[self.name]


def _kriged(median: Layer) -> tuple[Layer, Layer, Layer]:
    def part(kind: Kind, en: str, fa: str, colours: tuple[str, ...]) -> Layer:
        titles = f"{median.title}: {en}", f"{median.title_fa}: {fa}"
        return Layer(f"{median.name}_{kind}", kind, median.name, *titles, colours=colours)

    sigma = part("sigma", "uncertainty (ln sigma)", "عدم قطعیت (انحراف معیار لگاریتمی)", _ORANGES)
    if median.transform.holds_zero:
        sigma = part("sigma", "sigma of its square root", "انحراف معیار جذر آن", _ORANGES)
        sigma = replace(sigma, scale=(0, round(0.3 * median.scale[1] ** 0.5)))
        if median.unit != "1":
            sigma = replace(sigma, unit=f"√{median.unit}", unit_fa=f"جذر {median.unit_fa}")
    return median, sigma, part("support", "support from stations", "پشتوانهٔ ایستگاه‌ها", _BLUES)


def _median(
    name: str,
    scale: tuple[float, float],
    title: str,
    title_fa: str,
    unit: str = "1",
    unit_fa: str = "",
) -> Layer:
    return Layer(name, "median", name, title, title_fa, unit, unit_fa, scale=scale)


def _classes(name: str, title: str, title_fa: str) -> tuple[Layer, Layer]:
    chances = "Probability of each site class", "احتمال هر نوع زمین"
    return (
        Layer(name, "class", "vs30", title, title_fa),
        Layer(f"{name}_probability", "probability", "vs30", *chances, colours=_BLUES),
    )


def _quarter_wavelength_ms(cells: Cells) -> Array:
    """Vs30 = 120·f, where support is high. A build also gives `near_peak`, a mask of cells."""
    trusted = (cells["f0_support"] >= HIGH_SUPPORT) & (cells.get("near_peak", 1) != 0)
    return np.where(trusted, QUARTER_WAVELENGTH_M * cells["f0"], np.nan)


# By the stations' column: the names of that peak's frequency and of its period.
FREQUENCY_TITLES = {
    "fpeak": ("Dominant frequency", "فرکانس غالب"),
    "f0": ("Fundamental frequency", "فرکانس پایه"),
}
_PERIOD_TITLES = {
    "fpeak": ("Dominant period", "دورهٔ تناوب غالب"),
    "f0": ("Fundamental period", "دورهٔ تناوب پایه"),
}
_GAIN, _PGA_G, _FREQUENCY_HZ = (0.5, 4), (0.05, 1), (0.2, 20)
_VS30 = _median("vs30", (120, 1200), "Vs30", "سرعت موج برشی Vs30", "m/s", "متر بر ثانیه")
_WATER = _median("water_table", (0, 50), "Depth to water", "عمق آب زیرزمینی", "m", "متر")
_LPI = _median("lpi", (0, 40), "Liquefaction index LPI", "شاخص روانگرایی LPI")
_SETTLEMENT = _median(
    "settlement_cm", (0, 50), "Liquefaction settlement", "نشست روانگرایی", "cm", "سانتی‌متر"
)
_SHAKING = (
    _median("amplification_pga", _GAIN, "Amplification of PGA", "بزرگ‌نمایی بیشینهٔ شتاب"),
    _median("amplification_0_2s", _GAIN, "Amplification at 0.2 s", "بزرگ‌نمایی در دورهٔ ۰٫۲ ثانیه"),
    _median("amplification_1s", _GAIN, "Amplification at 1 s", "بزرگ‌نمایی در دورهٔ ۱ ثانیه"),
    _median("surface_pga", _PGA_G, "Surface PGA", "بیشینهٔ شتاب سطح زمین", "g"),
)
_DECLARED = (
    *_kriged(replace(_VS30, colours=_VIRIDIS, whole=True)),
    *_classes("site_class", "Site class, {scheme}", "نوع زمین، {scheme}"),
    *_classes(
        "class2800",
        "Site class, Standard 2800 (4th edition)",
        "نوع زمین، استاندارد ۲۸۰۰ (ویرایش چهارم)",
    ),
    Layer(
        *("vs30_basis", "class", "vs30", "What Vs30 rests on", "مبنای برآورد Vs30"),
        scheme=BASES,
        given=True,
    ),
    *_kriged(_median("f0", _FREQUENCY_HZ, "Resonance frequency", "فرکانس تشدید", "Hz", "هرتز")),
    Layer(
        "period",
        "median",
        "f0",
        "Resonance period",
        "دورهٔ تناوب تشدید",
        "s",
        "ثانیه",
        colours=_MAGMA[::-1],
        scale=(0.05, 5),
        derive=lambda cells: 1 / cells["f0"],
    ),
    Layer(
        "class2800_by_peak",
        "class",
        "f0",
        "Standard 2800 class by the H/V peak alone",
        "نوع زمین استاندارد ۲۸۰۰ تنها بر پایهٔ قلهٔ H/V",
        derive=_quarter_wavelength_ms,
    ),
    Layer(
        *("no_peak_probability", "chance", "f0", "Chance of no H/V peak", "احتمال نبود قلهٔ H/V"),
        colours=_ORANGES,
        given=True,
    ),
    *_kriged(_median("f0_lowest", _FREQUENCY_HZ, *FREQUENCY_TITLES["f0"], "Hz", "هرتز")),
    *_kriged(_median("a0", (1, 20), "H/V peak amplitude", "دامنهٔ قلهٔ H/V")),
    *_kriged(
        _median("kg", (0.5, 500), "Vulnerability index Kg", "شاخص آسیب‌پذیری Kg", "s", "ثانیه")
    ),
    *_kriged(_median("bedrock_depth", (3, 1000), "Bedrock depth", "عمق سنگ بستر", "m", "متر")),
    *_kriged(replace(_WATER, colours=_WET_TO_DRY)),
    *(part for median in _SHAKING for part in _kriged(replace(median, colours=_HEAT))),
    Layer(
        *("rock_pga", "input", "surface_pga", "Rock PGA", "بیشینهٔ شتاب سنگ", "g"),
        colours=_HEAT,
        scale=_PGA_G,
        given=True,
    ),
    *_kriged(replace(_LPI, colours=_HEAT, limits=LPI_LIMITS)),
    Layer(
        *("lpi_over_5", "chance", "lpi", "Chance of LPI over 5", "احتمال LPI بیش از ۵"),
        colours=_HEAT,
        given=True,
    ),
    *_kriged(replace(_SETTLEMENT, colours=_HEAT)),
)
LAYERS = {layer.name: layer for layer in _DECLARED}
MEDIANS = tuple(name for name, layer in LAYERS.items() if layer.kind == "median")
# The quantities that are kriged: each has a median, a sigma and a support layer.
QUANTITIES = tuple(name for name in MEDIANS if LAYERS[name].quantity == name)
# These follow from the mapped Vs30 and the rock's shaking. The others are fitted to stations alone.
SHAKING = tuple(median.name for median in _SHAKING)
FITTED = tuple(name for name in QUANTITIES if name not in SHAKING)


@cache
def layers_for(scheme: ClassScheme, f0_kind: str | None = None) -> dict[str, Layer]:
    """The layers of a map in a scheme, with `f0` and `period` titled by the peak that they hold.

    In Standard 2800, `site_class` would repeat `class2800`.
    """
    layers = dict(LAYERS)
    if f0_kind:
        title, title_fa = FREQUENCY_TITLES[f0_kind]
        frequency = replace(LAYERS["f0"], title=title, title_fa=title_fa)
        layers |= {part.name: part for part in _kriged(frequency)}
        title, title_fa = _PERIOD_TITLES[f0_kind]
        layers["period"] = replace(LAYERS["period"], title=title, title_fa=title_fa)
    for name in ("site_class", "site_class_probability"):
        own = layers[name]
        title, title_fa = own.title.format(scheme=scheme.name), own.title_fa
        title_fa = title_fa.format(scheme=scheme.name_in("fa"))
        layers[name] = replace(own, scheme=scheme, title=title, title_fa=title_fa)
        if scheme == STANDARD_2800:
            del layers[name]
    return layers
