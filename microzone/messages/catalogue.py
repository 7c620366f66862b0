"""The one catalogue of phrases: a TOML file for each topic, and a key for each phrase.

In a phrase, `{name}` is a value and `{n:station|stations}` a count with its noun. " | " parts the
cells of a row. Digits are turned last, by whatever shows the text.
"""

import string
import tomllib
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, Protocol

from microzone.errors import InputError
from microzone.messages.digits import in_digits_of

LANGUAGES = ("en", "fa")
# In the order in which they are searched, so that a query reads only the first few.
TOPICS = (
    *("answers", "labels", "notices", "figures", "page", "report"),
    *("handover", "zones", "tables", "server", "app"),
)

Phrase = dict[str, str]  # its text in each language


@cache
def topic(name: str) -> dict[str, Phrase]:
    """Read one topic's phrases, by key."""
    return tomllib.loads(Path(__file__).with_name(f"{name}.toml").read_text(encoding="utf-8"))


def find_phrase(key: str) -> Phrase:
    """Look a phrase up in all the topics. An unknown one is empty."""
    return next((topic(name)[key] for name in TOPICS if key in topic(name)), {})


class _Counting(string.Formatter):
    def format_field(self, value: Any, format_spec: str) -> str:
        if "|" in format_spec:
            one, many = format_spec.split("|")
            return f"{value:,} {one if value == 1 else many}"
        return format(value, format_spec or ("," if isinstance(value, int) else ""))


def filled(text: str, /, **values: Any) -> str:
    """Fill a phrase's blanks.

    >>> filled("{a:hole|holes} of {b:hole|holes}", a=1, b=1200)
    '1 hole of 1,200 holes'
    """
    return _Counting().format(text, **values)


class Titled(Protocol):
    """What declares its own words, as a layer does. A unit of "1" is none."""

    @property
    def title(self) -> str: ...
    @property
    def title_fa(self) -> str: ...
    @property
    def unit(self) -> str: ...
    @property
    def unit_fa(self) -> str: ...


@dataclass(frozen=True)
class Words:
    """The catalogue in one language.

    >>> Words("en")("scope_inside", n=2)
    'That area holds 2 stations.'
    """

    language: str = "en"

    def __post_init__(self) -> None:
        if self.language not in LANGUAGES:
            raise InputError(f"There is no language {self.language!r}. Use en or fa.")

    @property
    def persian(self) -> bool:
        return self.language == "fa"

    def __call__(self, key: str, /, **values: Any) -> str:
        if not (phrase := find_phrase(key)):
            raise KeyError(key)
        return filled(phrase[self.language], **values)

    def has(self, key: str) -> bool:
        return bool(find_phrase(key))

    def cells(self, key: str) -> list[str]:
        return self(key).split(" | ")

    def listed(self, items: Iterable[str]) -> str:
        return self("separator").join(items)

    def joined(self, items: Iterable[str]) -> str:
        """List items with "and" before the last."""
        *others, last = list(items) or [""]
        return self("and", a=self.listed(others), b=last) if others else last

    def digits(self, text: str) -> str:
        return in_digits_of(self.language, text)

    def name(self, layer: Titled) -> str:
        return layer.title_fa if self.persian else layer.title

    def unit(self, layer: Titled) -> str:
        """Give a layer's unit, with the space that parts it from its number."""
        if layer.unit == "1":
            return ""
        return f" {layer.unit_fa if self.persian and layer.unit_fa else layer.unit}"

    def with_unit(self, text: str, layer: Titled) -> str:
        unit = self.unit(layer).strip()
        return f"{text} ({unit})" if unit else text
