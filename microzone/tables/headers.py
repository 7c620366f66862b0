"""Which of a table's columns is which field."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

from microzone.errors import InputError
from microzone.tables.fields import LAT, LON, OTHER_NAMES, POSITION_FIELDS, ZONE, Field, X, Y
from microzone.tables.sheet import Cells, Sheet
from microzone.tables.text import cell_text, fold, header_key, name_key, quoted
from microzone.tables.units import names_period, split_unit


class AbsentColumnError(InputError):
    """`--column` names a header that this table lacks."""

    def __init__(self, ours: str, message: str) -> None:
        super().__init__(ours, message)
        self.ours = ours

    def __str__(self) -> str:
        return str(self.args[1])


class RivalColumnsError(InputError):
    """Each of several `headers` could be our field."""

    def __init__(self, message: str, ours: str = "", headers: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.ours, self.headers = ours, list(headers)


@dataclass(frozen=True)
class Column:
    """A field, found."""

    field: Field
    index: int
    header: str
    unit: str


def _keys(header: str) -> set[str]:
    return {header_key(header[:200]), header_key(split_unit(header)[0])} - {""}


@lru_cache(maxsize=1000)  # a folder of logs asks for the same fields in every file
def _tiers(field: Field) -> list[set[str]]:
    """A field's names in order of preference. Names within one tier are rivals."""
    own = {header_key(field.name)}
    synonyms = {header_key(name) for name in field.synonyms}
    periods = set(filter(names_period, synonyms)) if field.quantity == "frequency" else set()
    first = [own | synonyms - periods, periods] if field.kind == "number" else [own, synonyms]
    return first + [{header_key(name)} for name in field.fallbacks]


class Wanted:
    """The fields that a caller asks for, with the user's own choice of columns."""

    def __init__(
        self, fields: Iterable[Field], chosen: Mapping[str, str] | None, with_positions: bool
    ) -> None:
        self.fields = list(fields)
        names = {field.name for field in self.fields}
        self.position_fields = [
            field for field in POSITION_FIELDS if with_positions and field.name not in names
        ]
        everything = self.fields + self.position_fields
        self._tiers = {field.name: _tiers(field) for field in everything}
        self.every_sheet = False
        self.every_row = False  # none is left out as a footnote, or refuses the whole
        self.takes_choices = chosen is not None
        choices = dict(chosen or {})
        asked = [choices.pop(ours) for ours in list(choices) if header_key(ours) == "sheet"]
        self.sheet = asked[0] if asked else None
        self.chosen = {self._our_name(ours): theirs for ours, theirs in choices.items()}
        self._owner = {
            key: name for name, tiers in self._tiers.items() for tier in tiers for key in tier
        }
        for name, theirs in self.chosen.items():
            self._owner.update(dict.fromkeys(_keys(theirs), name))

    def _our_name(self, typed: str) -> str:
        for name in (typed, OTHER_NAMES.get(typed.lower(), typed)):
            for ours in self._tiers:
                if header_key(ours) == header_key(name):
                    return ours
        raise InputError(
            f"--column {typed}=…: there is no field {quoted(typed)}. Write --column OURS=THEIRS, "
            f"where OURS is one of {', '.join(self._tiers)}."
        )

    def named_sheet(self, titles: Sequence[str], name: str) -> str | None:
        """The sheet or layer that the user chose, by its name or else by its number."""
        if self.sheet is None:
            return None
        by_key = {str(number): title for number, title in enumerate(titles, 1)}
        by_key |= {name_key(title): title for title in titles}
        if name_key(self.sheet) not in by_key:
            raise AbsentColumnError(
                "sheet",
                f"{name} has no sheet or layer {quoted(self.sheet)}. "
                f"Choose one of {', '.join(map(quoted, titles))}.",
            )
        return by_key[name_key(self.sheet)]

    def recognised(self, cells: Iterable[object]) -> set[str]:
        """The fields that a row would give if it were the header."""
        texts = [cell for cell in cells if isinstance(cell, str) and any(map(str.isalpha, cell))]
        return {self._owner[key] for text in texts for key in _keys(text) if key in self._owner}

    def match(self, sheet: Sheet) -> dict[str, Column]:
        keys = [_keys(header) for header in sheet.headers]
        everything = {field.name: field for field in self.fields + self.position_fields}
        found = {
            name: _chosen_column(everything[name], theirs, sheet)
            for name, theirs in self.chosen.items()
        }
        own_names = {header_key(name) for name in everything}

        def find(field: Field) -> None:
            if field.name in found or everything.get(field.name) is not field:
                return
            taken = {column.index for column in found.values()}
            others = own_names - {header_key(field.name)}
            free = [i for i, key in enumerate(keys) if i not in taken and not key & others]
            for tier in self._tiers[field.name]:
                rivals = [i for i in free if keys[i] & tier]
                if tier & set(map(header_key, field.also_flags)):
                    rivals = [i for i in rivals if _holds_values(sheet.columns[i])]
                if tier & set(map(header_key, field.also_words)):
                    rivals = [i for i in rivals if _holds_numbers(sheet.columns[i])]
                if rivals:
                    found[field.name] = _only_column(field, rivals, sheet, self.takes_choices)
                    return

        for field in self.fields:
            find(field)
        pairs: list[tuple[Field, ...]] = [(LAT, LON), (X, Y, ZONE)]
        if self.chosen.keys() & {"x", "y"}:
            pairs = pairs[1:]
        elif sheet.points is not None and not self.chosen.keys() & {"lat", "lon"}:
            pairs = []
        for pair in pairs:
            for field in pair:
                find(field)
            if pair[0].name in found and pair[1].name in found:
                break
        for field in self.fields:
            if field.required and field.name not in found:
                option = f", or give --column {field.name}=HEADER" if self.takes_choices else ""
                raise InputError(
                    f"{sheet.name} has no {field.name} column. {list_headers(sheet.headers)} "
                    f"Rename the right one to {field.name}{option}."
                )
        return found


def _holds_numbers(cells: Iterable[object]) -> bool:
    """Whether some cell is a number, perhaps after a sign such as > or before a unit."""
    texts = (str(cell).lstrip("<>≥= ") for cell in cells)
    return any(text[:1].isdigit() for text in texts)


def _holds_values(cells: Cells) -> bool:
    """As against yes and no, or 1 and 0."""
    texts = (fold(cell_text(cell)) for cell in cells)
    return any(re.search(r"\d", text) and text not in ("0", "1") for text in texts)


def list_headers(headers: Sequence[str]) -> str:
    """Name a table's columns in a sentence."""
    return f"Its columns are {quoted_headers(headers)}."


def quoted_headers(headers: Sequence[str]) -> str:
    """List the first of a table's headers."""
    more = f" and {len(headers) - 40} more" if len(headers) > 40 else ""
    return f"{', '.join(map(quoted, headers[:40])) or 'none'}{more}"


def _only_column(
    field: Field, rivals: list[int], sheet: Sheet, takes_choices: bool = True
) -> Column:
    if len(rivals) > 1:
        contents = {i: tuple(map(cell_text, sheet.columns[i])) for i in rivals}
        rivals = [i for i in rivals if any(contents[i])] or rivals
        if len({contents[i] for i in rivals}) > 1:
            headers = [sheet.headers[i] for i in rivals]
            remedy = (
                f'Choose one, as in --column "{field.name}={headers[0]}".'
                if takes_choices and len(set(headers)) == len(headers)
                else "Rename or remove all but one."
            )
            raise RivalColumnsError(
                f"{sheet.name}: the columns {' and '.join(map(quoted, headers))} "
                f"could each be {field.name}. {remedy}",
                field.name,
                headers,
            )
    header = sheet.headers[rivals[0]]
    name, unit = split_unit(header)
    is_depth = field.quantity == "velocity" and unit == "m" and name.endswith(" 30")  # top 30 m
    return Column(field, rivals[0], header, "" if is_depth else unit)


def _chosen_column(field: Field, theirs: str, sheet: Sheet) -> Column:
    name, unit = split_unit(theirs)
    for matches in (
        lambda header: header == theirs.strip(),
        lambda header: header_key(header) == header_key(theirs),
        lambda header: header_key(split_unit(header)[0]) == header_key(name),
    ):
        if rivals := [i for i, header in enumerate(sheet.headers) if matches(header)]:
            column = _only_column(field, rivals, sheet)
            return Column(field, column.index, column.header, unit or column.unit)
    raise AbsentColumnError(
        field.name,
        f"{sheet.name} has no column {quoted(theirs)}, which --column names for {field.name}. "
        f"{list_headers(sheet.headers)}",
    )
