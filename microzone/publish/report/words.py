"""The catalogue as the report needs it, and how the report writes a value."""

import re
from collections.abc import Iterable
from datetime import datetime

from persiantools.jdatetime import JalaliDate

from microzone.atlas import shown
from microzone.atlas.layers import LAYERS, Layer
from microzone.messages import Words
from microzone.publish.report.word.text import literal, plain
from microzone.publish.zones.reading import Zone
from microzone.site.classes import ClassScheme

BLANK = "–"


class ReportWords(Words):
    """Digits stay Latin here. The writer turns them, since only it can tell them from names."""

    def named(self, group: str, name: object) -> str:
        """Our words for a term of the folder, or the term itself where we have none."""
        key = f"{group}_{str(name).lower().replace(' ', '_')}"
        return self(key) if self.has(key) else literal(name)

    def drawn(self, text: str) -> str:
        """A label of a figure."""
        return self.digits(plain(text))

    def span(self, low: str, high: str) -> str:
        return self("span", low=low, high=high)

    def range_of(self, ends: Iterable[str]) -> str:
        """Word a range for a sentence, as one value if its two ends read alike."""
        low, high = ends
        return low if low == high else self("short_span", low=low, high=high)

    def zone_name(self, zone: Zone) -> str:
        """The name in the report's language, where the zone has one."""
        return zone.name_fa if self.persian else str(zone.row.get("name_en") or zone.name)

    def date(self, iso: str) -> str:
        try:
            day = datetime.fromisoformat(iso).date()
        except ValueError:
            return literal(iso)
        if self.persian:
            return JalaliDate(day).strftime("%d %B %Y", "fa").lstrip("۰")
        return f"{day.day} {self.cells('months')[day.month - 1]} {day.year}"


def natural_order(name: object) -> list[tuple[int, str]]:
    """Give the key that sorts names as people count.

    >>> sorted(["BH-10", "bh-2", "گمانه ۱۰", "گمانه ۹"], key=natural_order)
    ['bh-2', 'BH-10', 'گمانه ۹', 'گمانه ۱۰']
    """
    parts = re.findall(r"(\d{1,18})|(\D+)", str(name))
    return [(int(digits), "") if digits else (10**18, text.casefold()) for digits, text in parts]


def value_text(layer: Layer, value: float, scheme: ClassScheme) -> str:
    """A mapped value, rounded as in a query's answer."""
    return shown.vs30_text(value, scheme) if layer.whole else shown.value_text(layer.name, value)


def sigma_text(quantity: str, sigma: float) -> str:
    """Write a sigma. That of a logarithm has no unit, and that of a root has one."""
    layer = LAYERS[quantity]
    if layer.transform.holds_zero and layer.unit == "1":  # an index, which is its own unit
        return f"{sigma:.2f} (√{quantity.upper()})"
    return LAYERS[layer.parts[1]].with_unit(f"{sigma:.2f}")


def share_text(share: float) -> str:
    """A share of an area, which reads 0% or 100% only when it is so."""
    if share in (0, 1):
        return f"{share:.0%}"
    return f"{shown.percent_text(share)}%"


def figures_text(value: float, digits: int = 3) -> str:
    """
    >>> figures_text(2412.7), figures_text(0.08457)
    ('2,410', '0.0846')
    """
    return f"{float(f'{value:.{digits}g}'):,.10f}".rstrip("0").rstrip(".")
