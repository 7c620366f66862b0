"""Site classes that a table states, each read in the scheme that it belongs to."""

from dataclasses import replace
from typing import Any

import pandas as pd

from microzone.errors import InputError, warn
from microzone.site.classes import (
    EUROCODE_8,
    NEHRP,
    SCHEMES,
    STANDARD_2800,
    UNDATED_NEHRP,
    ClassScheme,
)
from microzone.stations.bad_cells import with_slips
from microzone.stations.columns import FIELDS, OTHER_PEAK, names
from microzone.tables import Field, Table
from microzone.tables.fields import OUTLINE
from microzone.tables.numerals import MISSING_MARKERS
from microzone.tables.slips import are_slips
from microzone.tables.text import fold
from microzone.tables.values import NO_CHOICE, bare_class

_GENERIC = "ground type, soil class, نوع زمین, تیپ زمین, تیپ خاک, کلاس زمین, کلاس خاک"
_NAMED = "{0} class, {0} site class, site class {0}, {0} ground type, ground type {0}, class {0}"
# "None" and its like stay missing values: they may as well mean that nothing was recorded.
_FLAT = names(
    "flat, flat curve, no peak, nopeak, no-peak, no_peak, no peaks, تخت, مسطح, منحنی تخت, "
    "بدون پیک, بدون قله, فاقد پیک, فاقد قله"
)
# With a scheme to choose, the Persian headers for a ground type no longer imply Standard 2800.
FIELDS_WITH_CLASSES = (
    *(
        replace(field, synonyms=names(f"standard 2800, {_NAMED.format(2800)}"))
        if field.name == "class2800"
        else replace(field, words=_FLAT if field.name in OTHER_PEAK else field.words)
        for field in FIELDS
    ),
    OUTLINE,
    Field("site_class", "text", fallbacks=names(_GENERIC)),
    Field("nehrp", "text", fallbacks=names(_NAMED.format("nehrp"))),
    Field("ec8", "text", fallbacks=names(f"eurocode 8, {_NAMED.format('ec8')}")),
)
_ANY_CLASS = {bare_class(fold(label)) for one in SCHEMES.values() for label in one.labels}
COMPUTED = ("site_class", "class_nehrp", "class_ec8")


def with_stated_classes(table: Table, scheme: ClassScheme) -> Table:
    """Move classes of Standard 2800 to `class2800`, and others to `class_given`."""
    columns = {"site_class": scheme, "nehrp": NEHRP, "ec8": EUROCODE_8}
    known = table.frame.reindex(columns=["class2800", "class_given"]).astype(object)
    # In a table that we wrote, the classes beside a class2800 only follow from its Vs30.
    ours = known["class2800"].notna() & ("class2800_by_peak" in table.frame)
    for column in sorted(columns.keys() & table.headers, key=lambda c: (columns[c] != scheme, c)):
        cells = table.frame[column][~(ours & (table.headers[column] in COMPUTED))]
        table, labels = _labels(table, column, cells.dropna(), columns[column])
        if columns[column] == STANDARD_2800:
            into, free = "class2800", known["class2800"].isna() | ours
        else:
            into, free = "class_given", known["class_given"].isna()
            labels = labels.map(f"{columns[column].name}: ".__add__)
        labels = labels[free[labels.index]]
        known.loc[labels.index, into] = labels
    frame = table.frame.drop(columns=list(columns), errors="ignore")
    return replace(table, frame=frame.assign(**{name: known[name] for name in known}))


def stated_classes(
    stations: pd.DataFrame, scheme: ClassScheme
) -> dict[int, tuple[ClassScheme, str]]:
    """The scheme and the label that each row states. Of two, that in `scheme` comes first."""
    meanings = {f"{s.name}: {x}": (s, x) for s in (*SCHEMES.values(), scheme) for x in s.labels}
    meanings = {f"{UNDATED_NEHRP.name}: {x}": (NEHRP, x) for x in NEHRP.labels} | meanings
    other = {
        row: meanings[text]
        for row, text in stations["class_given"].dropna().to_dict().items()
        if text in meanings
    }
    iranian = {
        row: (STANDARD_2800, x) for row, x in stations["class2800_given"].dropna().to_dict().items()
    }
    return other | iranian if scheme == STANDARD_2800 else iranian | other


def _labels(
    table: Table, column: str, cells: pd.Series, scheme: ClassScheme
) -> tuple[Table, pd.Series]:
    """The table with any slips among these cells, and the labels of the others."""
    spellings = {key(fold(label)): label for key in (bare_class, str) for label in scheme.labels}
    texts = cells.astype(object).map(fold)
    labels = texts.map({t: spellings.get(t, spellings.get(bare_class(t))) for t in texts.unique()})
    unknown = texts.index[labels.isna() & ~texts.isin([*MISSING_MARKERS, *NO_CHOICE])]
    if len(unknown):
        # A row with its own Vs30 or profile does not need its class.
        needed = table.frame.reindex(unknown, columns=["vs30", "profile"]).isna().all(axis=1)

        def problem(row: Any) -> str:
            return (
                f"{table.where(row)}: '{cells[row]}' in '{table.headers[column]}' is no class of "
                f"{scheme.name}, which has {', '.join(scheme.labels)}."
            )

        remedy = (
            "Name the column's scheme with --scheme, rename the column,"
            if column == "site_class"
            else "Give the row a vs30,"
        )
        # A class of another scheme may mean that the whole column is in that one.
        foreign = column == "site_class" and texts[unknown].map(bare_class).isin(_ANY_CLASS).any()
        are_few = table.by_row and are_slips(len(unknown), labels.count())
        if needed.any() and (foreign or not are_few):
            raise InputError(f"{problem(needed.idxmax())} {remedy} or leave the cell empty.")
        hint = " For another scheme, give --scheme." if column == "site_class" else ""
        allowed = f"{scheme.name} has {', '.join(scheme.labels)}.{hint}"
        bad, header = cells[unknown[needed]], table.headers[column]
        table = with_slips(table, column, header, bad, labels.count(), "unknown", allowed)
        if len(spared := unknown[~needed]):
            warn(f"{problem(spared[0])} Such rows ({len(spared)}) keep their own Vs30.{hint}")
    return table, labels.dropna().astype(object)
