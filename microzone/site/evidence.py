"""The kinds of evidence for a station's Vs30: the values of `vs30_method`."""

from collections.abc import Callable, Mapping
from numbers import Real
from typing import Any, NamedTuple

ZONATION = "zonation"  # the one kind that speaks of an area, and so is no station
PROXY = "proxy"
BUNDLED_ZONATION = "tehran_zonation.csv"


class EvidenceKind(NamedTuple):
    name: str
    rank: int  # a station takes its Vs30 from the lowest rank that it has
    english: str  # as in "Vs30 300 m/s (measured)"
    persian: str
    spellings: str = ""  # what else a table may call it, between commas
    ln_sigma: float = 0.0  # where neither the row nor a relation gives one
    least_ln_sigma: float = 0.0
    shared_error: bool = False  # stations err together, so the error does not average away
    from_hv: bool = False  # owes something to H/V
    measured: bool = False
    validates: bool = False  # may be scored as the truth
    kriged: bool = True  # otherwise it enters the trend, through the frequency
    logged: bool = False  # from a hole's own log, though no velocity was measured

    @property
    def calibrates(self) -> bool:
        """May be fitted on frequency. A Vs30 from H/V would only give that frequency back."""
        return self.validates and not self.from_hv


_DECLARED = (
    EvidenceKind(
        *("measured", 10, "measured", "اندازه‌گیری‌شده"),
        "measurement, borehole, downhole, crosshole, masw, sasw, refraction, ps logging, scpt, "
        "profile, اندازه‌گیری, اندازه‌گیری شده, گمانه, درون‌چاهی",
        measured=True,
        validates=True,
    ),
    EvidenceKind(
        *("reported", 20, "reported, method unconfirmed", "گزارش‌شده، با روش تأییدنشده"),
        "published, literature, unknown, گزارش, گزارش شده",
        ln_sigma=0.15,
        measured=True,
        validates=True,
    ),
    EvidenceKind(
        *("inversion", 30, "from inversion", "از وارون‌سازی", "inverted, وارون‌سازی"),
        ln_sigma=0.15,
        least_ln_sigma=0.15,
        validates=True,
    ),
    EvidenceKind(
        *("spt", 35, "inferred from SPT", "برآوردشده از آزمایش نفوذ استاندارد", "نفوذ استاندارد"),
        ln_sigma=0.3,
        shared_error=True,
        logged=True,
    ),
    EvidenceKind(
        *("peak", 40, "inferred from its peak", "برآوردشده از فرکانس قله", "fpeak, قله"),
        shared_error=True,
        from_hv=True,
        kriged=False,
    ),
    EvidenceKind(
        *(PROXY, 45, "a proxy, not measured", "برآورد غیرمستقیم، اندازه‌گیری‌نشده"),
        "inferred, estimated, not measured, unmeasured, slope, topography, topographic, terrain, "
        "geology, geologic, geological, geomorphology, wald allen, wald and allen, allen wald, "
        "assumed, usgs global, usgs map, global map, global model, global mosaic, "
        "برآوردی, تخمینی, غیرمستقیم, شیب, توپوگرافی, زمین‌شناسی, ژئومورفولوژی, فرضی, نقشه جهانی",
        ln_sigma=0.4,
        least_ln_sigma=0.3,
        shared_error=True,
    ),
    EvidenceKind(
        *("class", 50, "inferred from its class", "برآوردشده از نوع زمین", "site class, نوع زمین"),
        shared_error=True,
    ),
    EvidenceKind(
        *(ZONATION, 60, "typical of an area, from a zonation", "مقدار معمول یک پهنه، از پهنه‌بندی"),
        "zoning, microzonation, پهنه‌بندی, ریزپهنه‌بندی",
        ln_sigma=0.15,  # beside that of its class, in quadrature
        shared_error=True,
    ),
)
KINDS = {kind.name: kind for kind in _DECLARED}
HV_CURVES = frozenset(("hv", "ellipticity"))


def kind_of(station: Mapping[str, Any]) -> EvidenceKind:
    """The kind of a station's Vs30. An inversion's depends on the curves in `inverted_from`."""
    kind = KINDS.get(station.get("vs30_method", ""), KINDS["measured"])
    curves = set(str(station.get("inverted_from")).split("+"))
    if kind.name != "inversion" or not curves & HV_CURVES:
        return kind
    # With no dispersion curve, the bounds set the velocities, alike at every station.
    unscaled = curves <= HV_CURVES
    return kind._replace(from_hv=True, shared_error=unscaled, validates=not unscaled)


def shows_class(station: Mapping[str, Any]) -> bool:
    """Whether a map may draw a station in a class: only where its Vs30 was measured or logged.

    A Vs30 guessed from an H/V peak may fall in a stiffer class than the ground around it.
    """
    vs30, kind = station.get("vs30"), kind_of(station)
    return isinstance(vs30, Real) and float(vs30) > 0 and (kind.validates or kind.logged)


def kinds_by_spelling(key: Callable[[str], str]) -> dict[str, EvidenceKind]:
    words = {kind: f"{kind.name},{kind.spellings}".split(",") for kind in KINDS.values()}
    return {key(word): kind for kind in words for word in words[kind] if word}
