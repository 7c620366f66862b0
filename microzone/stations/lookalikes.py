"""Columns that were not recognised, yet look like a quantity that is mapped."""

import re
from typing import NamedTuple

import pandas as pd

from microzone.errors import Gravity, warn
from microzone.tables import Table
from microzone.tables.text import fold, quoted


class _Look(NamedTuple):
    fields: tuple[str, ...]  # a table with any of these lacks nothing; the first is suggested
    header: str
    low: float  # the usual values, in the usual units
    high: float


_VELOCITY = r"\b(vs|v s|avs|swv)(?! ?(?!30)\d)(?![a-z]{2})|vs(avg|ave|mean)|veloc|shear|سرعت|برشی"
_LOOKS = (
    _Look(("vs30",), _VELOCITY, 50, 4000),
    _Look(("vs30",), f"({_VELOCITY}).*(km|کیلومتر)", 0.05, 4),
    _Look(
        ("fpeak", "f0"),
        r"freq|\bhz\b|\b[ft] ?(0|o|r|g|res|peak|dom|median|mean|avg|average)\b|period"
        r"|فرکانس|بسامد|پریود|تناوب|هرتز",
        *(0.02, 50),
    ),
    _Look(("a0",), r"\bamp|\ba ?0\b|دامنه|بزرگ ?نمایی", 1, 30),
    _Look(("bedrock_depth",), r"bed ?rock|basement|rock ?head|سنگ ?(بستر|کف)|آبرفت", 0, 5000),
    _Look(("water_table",), r"water (level|depth)|ground ?water|\bgwl\b|ایستابی|سطح آب", 0, 300),
)
_SOMETHING_ELSE = re.compile(
    r"sigma|std|\bsd\b|err|uncert|sampl|corner|elev|\b(vp|p wave|min|max|low|high)\b"
    r"|خطا|انحراف|فشاری|تراز"
)
_LEAST_SHARE = 0.8


def report_lookalikes(table: Table) -> None:
    for label, header in table.others.items():
        words = re.sub(r"[\W_]+", " ", fold(header[:200]))
        if label not in table.frame or _SOMETHING_ELSE.search(words):
            continue
        for look in _LOOKS:
            if table.headers.keys() & look.fields or not re.search(look.header, words):
                continue
            values = pd.to_numeric(table.frame[label], errors="coerce")
            if values.dropna().isin([0, 1]).all():
                break  # a flag
            values = values[values > 0]
            if values.between(look.low, look.high).mean() >= _LEAST_SHARE:
                warn(
                    f"{table.name}: the column {quoted(header)} ({values.min():g} to "
                    f"{values.max():g}) looks like {look.fields[0]}, and is not used. If it is, "
                    f'give --column "{look.fields[0]}={header}".',
                    Gravity.DROPPED,
                )
                break
