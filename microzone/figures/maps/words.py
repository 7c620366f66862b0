"""What a map figure says, in English and in Persian."""

from dataclasses import dataclass

from microzone.atlas.captions import region_title
from microzone.atlas.layers import Layer
from microzone.atlas.manifest import Manifest
from microzone.atlas.shown import in_digits_of
from microzone.figures.canvas import literal

_RIGHT_TO_LEFT = "\u200f"  # or a line that starts with "Vs30" would run from the left

_PERSIAN = {
    "{} by zone": "{} به تفکیک پهنه",
    "{}, mostly not measured": "{}، بیشتر بدون اندازه‌گیری",
    "Not measured: no peak within {:g} km": "اندازه‌گیری‌نشده: بدون قله تا {:g} کیلومتری",
    "{}, median": "{}، میانه",
    "{}, median of the zone's mapped part": "{}، میانهٔ بخش نقشه‌شدهٔ پهنه",
    "Class of the median Vs30": "نوع زمین بر پایهٔ میانهٔ Vs30",
    "Class of Vs30 = 120·f. Blank where no measured peak is near.": (
        "نوع زمین با Vs30 برابر 120 ضرب در فرکانس. جای خالی: قلهٔ اندازه‌گیری‌شده‌ای نزدیک نیست."
    ),
    "Probability of the class shown": "احتمال نوع زمین نشان‌داده‌شده",
    "Uncertainty (ln sigma)": "عدم قطعیت (انحراف معیار لگاریتمی)",
    "Uncertainty of {} (ln sigma)": "عدم قطعیت {} (انحراف معیار لگاریتمی)",
    "Uncertainty at a site (ln sigma)": "عدم قطعیت در هر ساختگاه (لگاریتمی)",
    "Support (0: no data nearby, 1: full)": "پشتوانه (0: بی دادهٔ نزدیک، 1: کامل)",
    "Support from analysed profiles (0 to 1)": "پشتوانهٔ نیمرخ‌های تحلیل‌شده (0 تا 1)",
    "above {:g}": "بیش از {:g}",
    "{:g} to {:g}": "{:g} تا {:g}",
    "below {:g}": "کمتر از {:g}",
    "m/s": "متر بر ثانیه",
    "Hz": "هرتز",
    "Station": "ایستگاه",
    "Station, coloured by its own value": "ایستگاه، به رنگ مقدار خود",
    "Station, Vs30 only inferred": "ایستگاه با Vs30 غیرمستقیم",
    "Station without this value": "ایستگاه بدون این مقدار",
    "Station with no H/V peak": "ایستگاه بدون قلهٔ H/V",
    "Flagged analysis, left out": "تحلیل مشکوک، کنار گذاشته شده",
    "Centre of a zone, from an earlier zonation": "مرکز پهنه در پهنه‌بندی پیشین",
    "Zone": "پهنه",
    "Town": "شهر یا روستا",
    "District of Tehran": "منطقهٔ شهرداری تهران",
    "{:g} km": "{:g} کیلومتر",
    "{:g} m": "{:g} متر",
    "N": "شمال",
    "{:.8g}°N": "{:.8g}° شمالی",
    "{:.8g}°S": "{:.8g}° جنوبی",
    "{:.8g}°E": "{:.8g}° شرقی",
    "{:.8g}°W": "{:.8g}° غربی",
    "Cells of {:.0f} m.": "سلول‌های {:.0f} متری.",
    "Coordinates: {}.": "دستگاه مختصات: {}",
    "Tehran": "تهران",
    "Iran": "ایران",
}


@dataclass(frozen=True)
class Words:
    language: str = "en"

    @property
    def persian(self) -> bool:
        return self.language == "fa"

    def __call__(self, english: str, *values: object) -> str:
        """A phrase of ours, with its blanks filled."""
        return self.line((_PERSIAN[english] if self.persian else english).format(*values))

    def line(self, text: str) -> str:
        """Text in the language's digits and direction."""
        return _RIGHT_TO_LEFT + in_digits_of("fa", text) if self.persian else text

    def number(self, value: float) -> str:
        return in_digits_of(self.language, f"{value:.10g}")

    def name(self, layer: Layer) -> str:
        return layer.title_fa if self.persian else layer.title

    def with_unit(self, text: str, layer: Layer) -> str:
        return text if layer.unit == "1" else f"{text} ({self._unit(layer)})"

    def measure(self, value: float, layer: Layer) -> str:
        return self.line(f"{value:g}" + f" {self._unit(layer)}" * (layer.unit != "1"))

    def _unit(self, layer: Layer) -> str:
        return (self.persian and layer.unit_fa) or layer.unit

    def title(self, name: str, manifest: Manifest, by_zone: bool = False) -> str:
        layer = manifest.held[name]
        title = self.line(self.name(layer))
        if by_zone:
            title = self("{} by zone", title)
        if layer.quantity == "f0" and layer.kind == "median" and manifest.f0_from_prior:
            title = self("{}, mostly not measured", title)
        return title

    def region(self, manifest: Manifest) -> str:
        name = region_title(manifest)
        return self(name) if name in ("Tehran", "Iran") else literal(name)
