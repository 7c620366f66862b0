"""The user's decisions as columns of the public table, which outlive a merge or a CSV file."""

import json
from dataclasses import asdict
from typing import Any, NamedTuple

import pandas as pd

from microzone.errors import InputError
from microzone.site.classes import SCHEMES, STANDARD_2800, ClassScheme
from microzone.site.relations import PEAK_RELATIONS, PeakRelation

COLUMNS = SCHEME, RELATION, PEAK = "chosen_scheme", "chosen_relation", "chosen_peak"


class Decisions(NamedTuple):
    """Each is None where the default holds."""

    scheme: ClassScheme | None = None
    relation: PeakRelation | None = None
    peak_column: str | None = None

    def columns(self) -> dict[str, str]:
        """A published scheme or relation goes by its name, and the user's own as JSON."""
        scheme = None if self.scheme == STANDARD_2800 else self.scheme
        texts = _text(scheme, SCHEMES), _text(self.relation, PEAK_RELATIONS), self.peak_column
        return {column: text for column, text in zip(COLUMNS, texts, strict=True) if text}

    @classmethod
    def of(cls, rows: pd.DataFrame) -> "Decisions":
        """Read them back from the columns."""
        if (peak := _only_value(rows, PEAK)) not in (None, "fpeak", "f0"):
            raise InputError(f"{PEAK} is '{peak}'. Write fpeak or f0, or remove the column.")
        scheme = _parsed(rows, SCHEME, SCHEMES, ClassScheme)
        return cls(scheme, _parsed(rows, RELATION, PEAK_RELATIONS, PeakRelation), peak)


def _text(choice: Any, published: dict[str, Any]) -> str | None:
    if choice is None:
        return None
    names = (name for name, one in published.items() if one == choice)
    return next(names, json.dumps(asdict(choice), ensure_ascii=False))


def _only_value(rows: pd.DataFrame, column: str) -> str | None:
    values = rows[column].dropna().astype(str).unique().tolist() if column in rows else []
    if len(values) > 1:
        raise InputError(
            f"{column} is {values[0]} in some rows and {values[1]} in others, and one map takes "
            "one. Read the tables with the same options, or remove the column."
        )
    return values[0] if len(values) else None


def _parsed(rows: pd.DataFrame, column: str, published: dict[str, Any], kind: type) -> Any:
    text = _only_value(rows, column)
    if text is None or text in published:
        return published.get(text or "")
    try:
        parts = json.loads(text).items()
        return kind(**{key: tuple(part) if isinstance(part, list) else part for key, part in parts})
    except (ValueError, TypeError, AttributeError):
        raise InputError(
            f"{column} is '{text[:60]}'. Write one of {', '.join(published)}, or remove the column."
        ) from None
