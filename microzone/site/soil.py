"""What the ground of one hole is, by depth: its strata and its laboratory results."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from microzone.numeric import Array

# Density is in kg/m³ and damping a ratio. The others are in per cent.
NUMBERS = ("density", "damping", "plasticity_index", "liquid_limit", "water_content", "fines")
WORDS = ("uscs", "description")

_SOILS = re.compile(
    r"\b(?:gravels?|sands?|clays?|silts?|cobbles?|boulders?|peat|fill|made ground|topsoil|soil|"
    r"concrete|alluvium|till|fragments|obstruction|masonry)\b|"
    r"شن|ماسه(?!.?سنگ)|رس\b|رسی|سیلت(?!.?سنگ)|لای|قلوه|خاک|آبرفت|"
    r"سنگ.?ریزه|خرده.?سنگ|تخته.?سنگ"
)
# Chalk and marl are left out: they are as often as soft as a soil.
_ROCK = (
    r"\b(?:(?:bed)?rock|(?:lime|sand|mud|silt|clay|iron|grit)stone|shale|granite|basalt|andesite|"
    r"tuff|dolomite|dolerite|schist|gneiss|slate|conglomerate|greywacke|quartzite|coal)\b"
)
_ROCK_FA = "(?:سنگ|شیل|کنگلومرا)"
_ROCKS = re.compile(f"{_ROCK}|{_ROCK_FA}")
_NAMED = rf"{_ROCK}(?: {_ROCK}){{0,2}}"  # as in "limestone bedrock"
_MAYBE = r"\b(?:possibl[ey]|probabl[ey]|presumed|assumed|suspected)"
# Rock that is named only to be denied or doubted, or as what loose pieces are made of.
_NO_ROCK = re.compile(
    rf"(?:\b(?:no|not|non|never|without|crushed|(?:pieces|chips|blocks) of)|{_MAYBE})[ -]"
    r"(?:(?:signs?|evidence|of|any|in|to|reach\w*|encounter\w*|hit|solid|hard|weathered) ){0,4}"
    rf"{_NAMED}|"
    rf"{_NAMED}(?: ?head| level)?[ :,(-]*(?:(?:was|is|has) )?(?:absent|none\b|\?|"
    r"(?:not|never) (?:been |yet )?(?:reached|encountered|found|met|prove[dn]|seen|struck|hit|"
    r"observed|confirmed|present))|"
    rf"{_NAMED}[ -](?:flour|fill|fragments?|pieces|chip(?:ping)?s|debris|dust|powder|rubble)\b|"
    rf"(?:عدم (?:\S+ ){{1,3}}|(?:بدون|فاقد|پودر|آرد|قطعات|لاشه|احتمال\S*) ?){_ROCK_FA}|"
    rf"{_ROCK_FA}(?:.?(?:بستر|کف))? (?:احتمالی|(?:(?:برخورد|مشاهده|دیده|یافت|رویت|وجود) )?"
    r"(?:نرسید|نشد|نگردید|نکرد|ندارد))",
    re.IGNORECASE,
)
_MAYBE_BOULDER = re.compile(rf"(?:{_MAYBE}|\bor) (?:a )?(?:boulder|cobble)")
# Drilling breaks sound rock into gravel, but only weathering makes it clay or sand.
_DECOMPOSED = re.compile(
    r"completely weathered|residual|decomposed|کاملا.? هوازده|"
    r"recovered as(?:(?!gravel\b)[^.])*\b(?:clay|silt|sand)\b"
)
_UNSEEN = re.compile(r"no (?:core )?recovery|core loss|void", re.IGNORECASE)


class Intervals(NamedTuple):
    """A value for each range of depth. Ranges may have gaps, and may overlap."""

    top_m: Array
    bottom_m: Array
    values: NDArray[Any]

    def holding(self, depth_m: Array) -> Iterator[tuple[int, NDArray[np.bool_]]]:
        """Give each range's index and which depths it holds, the thickest range first.

        Of two ranges that meet at a depth, the lower is the one that a test there is in.
        """
        starts_one = np.isin(depth_m, self.top_m)
        for index in np.lexsort((self.top_m, self.top_m - self.bottom_m)):
            top_m, bottom_m = self.top_m[index], self.bottom_m[index]
            within = (depth_m > top_m) & (depth_m < bottom_m)
            yield index, within | (depth_m == top_m) | ((depth_m == bottom_m) & ~starts_one)


@dataclass(frozen=True, eq=False)
class Soil:
    """`properties` has any of `NUMBERS` and `WORDS`."""

    properties: Mapping[str, Intervals] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return bool(self.properties)

    def joined(self, other: "Soil") -> "Soil":
        """All that either says."""
        properties = {**self.properties, **other.properties}
        for name in self.properties.keys() & other.properties.keys():
            pairs = zip(self.properties[name], other.properties[name], strict=True)
            properties[name] = Intervals(*map(np.concatenate, pairs))
        return Soil(properties)

    def mean(self, name: str, top_m: Array, bottom_m: Array) -> Array:
        """A number's mean over the known part of each layer, and NaN where none of it is known."""
        own = self.properties[name]
        # A half-space is known by its top.
        bottom_m = np.where(np.isinf(bottom_m), top_m + 1, bottom_m)
        shared_m = np.minimum.outer(bottom_m, own.bottom_m) - np.maximum.outer(top_m, own.top_m)
        shared_m = np.where(shared_m > 1e-6, shared_m, 0)
        with np.errstate(invalid="ignore"):
            return (shared_m / shared_m.sum(axis=1, keepdims=True)) @ own.values

    def at(self, name: str, depth_m: Array) -> NDArray[Any]:
        """A property at some depths, from the thinnest range that holds each.

        Where there is none it is NaN, or "" for one of `WORDS`.
        """
        found: NDArray[Any] = np.full(len(depth_m), "" if name in WORDS else np.nan, _type_of(name))
        if own := self.properties.get(name):
            for index, inside in own.holding(depth_m):
                found[inside] = own.values[index]
        return found

    @property
    def depth_m(self) -> float:
        """The base of its deepest stratum."""
        ends = [self.properties[name].bottom_m for name in WORDS if name in self.properties]
        return float(max((end[np.isfinite(end)].max(initial=0) for end in ends), default=0))

    @property
    def rock_m(self) -> float | None:
        """The top of the rock in which its strata end, if they do."""
        for name in WORDS[::-1]:
            own = self.properties.get(name)
            if own is None:
                continue
            rock = np.array([is_rock(text) for text in own.values])
            soil = ~rock & [not _UNSEEN.match(text) for text in own.values]
            beneath = rock & (own.top_m >= own.top_m[soil].max(initial=0))
            if beneath.any():
                return float(own.top_m[beneath].min())
        return None


def is_rock(description: str) -> bool:
    """Whether a stratum is rock. Where its main kind is in capitals, as in BS 5930, that decides.

    >>> [is_rock(text) for text in ("Weak MUDSTONE, recovered as gravel", "GRAVEL of limestone")]
    [True, False]
    >>> [is_rock(text) for text in ("ماسه‌سنگ هوازده", "شن و قلوه سنگ", "sandy clay")]
    [True, False, False]
    """
    if _DECOMPOSED.search(description.lower()) or _MAYBE_BOULDER.search(description.lower()):
        return False
    description = _NO_ROCK.sub(" ", description)
    # What follows the main kind, as in "MUDSTONE with bands of CLAY", is a lesser part.
    main = re.split(r"(?<=[A-Z]{4}),? (?:with|recovered as) ", description, maxsplit=1)[0]
    capitals = " ".join(re.findall(r"\b[A-Z]{4,}\b", main)).lower()
    text = capitals if _ROCKS.search(capitals) or _SOILS.search(capitals) else description.lower()
    return bool(_ROCKS.search(text)) and not _SOILS.search(text)


def _type_of(name: str) -> type:
    return object if name in WORDS else float
