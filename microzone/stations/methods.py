"""How each Vs30 of a table was found: by `vs30_method`, or by the flags of other programs."""

import re
from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise

import pandas as pd

from microzone.errors import Gravity, warn
from microzone.site.evidence import KINDS, PROXY, EvidenceKind, kinds_by_spelling
from microzone.stations.bad_cells import with_slips
from microzone.stations.columns import listed
from microzone.tables import Table, name_key
from microzone.tables.numerals import MISSING_MARKERS, parse_numeral
from microzone.tables.slips import are_slips
from microzone.tables.text import cell_text, fold, header_key, quoted
from microzone.tables.values import FLAGS

_METHOD = "vs30_method"
# A proxy, unless it says from what.
_VAGUE = {
    *("inferred", "estimated", "estimate", "assumed", "assumption"),
    *("برآوردی", "برآورد", "برآوردشده", "تخمینی", "تخمین", "فرضی", "فرض", "فرض‌شده"),
}
_FILLERS = {"from", "by", "based", "on", "and", "the", "vs30", "از"}
# Headers, less any "Vs30", "is" or "flag". Under the first two, yes says what the header says.
_MEASURED = re.compile("measured((or)?(inferred|estimated|proxy))?|meas|اندازهگیری(شده)?")
_INFERRED = re.compile("inferred|estimated|proxy|براوردی|براوردشده|تخمینی")
_DESCRIBES = re.compile("type|source|basis|origin|method|determination|code|منبع|نوع|روش|")
_MAPPED = "vs30_support"  # beside a Vs30 that was read off one of our maps


def kind_named(text: str) -> EvidenceKind | None:
    """Give the kind of evidence that a word or a phrase plainly names.

    >>> [kind_named(text).name for text in ("Slope-based", "inferred from SPT", "measured (MASW)")]
    ['proxy', 'spt', 'measured']
    """
    return _kind_among(kinds_by_spelling(header_key), text)


def _kind_among(spellings: Mapping[str, EvidenceKind], text: str) -> EvidenceKind | None:
    if kind := spellings.get(header_key(text)):
        return kind
    keys = map(header_key, re.findall(r"[^\W_]+", fold(text[:200])))
    words = [key for key in keys if key not in _FILLERS]
    vague = set(words) & set(map(header_key, _VAGUE))
    kinds = {spellings.get(word) for word in words if word not in vague}
    # Some proxies take two words to name, as "Wald & Allen 2007" does.
    kinds |= {spellings.get(one + other) for one, other in pairwise(words)} & {KINDS[PROXY]}
    if kinds <= {KINDS[PROXY], None} and (vague or KINDS[PROXY] in kinds):
        return KINDS[PROXY]
    kind = kinds.pop() if len(kinds) == 1 else None
    return None if kind and vague and kind.measured else kind


def with_methods(table: Table) -> Table:
    """Put `vs30_method` in our words, and fill its blanks from whatever else marks a proxy."""
    words = _texts(table, _METHOD)
    methods = _names_of_kinds(words)
    bad, remedy = words[methods.isna()], f"For vs30_method, use {', '.join(KINDS)}."
    header = table.headers.get(_METHOD, _METHOD)
    table = with_slips(table, _METHOD, header, bad, methods.count(), "unknown", remedy)
    table = _with(table, methods)
    if "vs30" not in table.frame:
        return table
    has_peaks = "fpeak" in table.frame or "f0" in table.frame
    describing = []  # the columns that can only be about how Vs30 was found
    for label, header in table.others.items():
        key = header_key(header)
        bare = re.sub("vs30|^is|flag", "", key.replace("vs30is", "vs30"))
        if _MEASURED.fullmatch(bare) or _INFERRED.fullmatch(bare):
            table = _with_flags(table, label, yes_is_measured=bool(_MEASURED.fullmatch(bare)))
        elif ("vs30" in key and _DESCRIBES.fullmatch(bare)) or key in ("method", "روش"):
            said = _names_of_kinds(_texts(table, label)).dropna()
            indirect = [name for name, kind in KINDS.items() if kind.shared_error]
            table = _filled(table, said[said.isin(indirect)], header)
            if bare and ("vs30" in key or not has_peaks):
                describing.append(label)
    header = table.headers.get("vs30", "")
    every_row = pd.Series(PROXY, table.frame.index, dtype=object)
    if kind_named(re.sub(r"(?i)vs[\W_]?30|k?m/s", " ", header)) == KINDS[PROXY]:
        return _filled(table, every_row, header)
    if _MAPPED in table.others:
        return _filled(table, every_row, _MAPPED)
    return _with_described(table, describing)


def _with_described(table: Table, labels: list[str]) -> Table:
    """Take any other kind that these columns name. Words that name none make it `reported`."""
    for label in labels:
        table = _filled(table, _names_of_kinds(_texts(table, label)).dropna(), table.others[label])
    for label in labels:
        frame, header = table.frame, table.others[label]
        unsettled = frame.index[frame[_METHOD].isna() & frame["vs30"].notna()]
        unknown = _texts(table, label).reindex(unsettled).dropna()
        if len(unknown):
            cells = [f"{quoted(text)} (row {row})" for row, text in unknown.items()]
            warn(
                f"{table.name}: under {quoted(header)}, these name no method that is known, so "
                f"their Vs30 counts as reported, with its method unconfirmed: {listed(cells)}. "
                "Write measured or proxy, there or under vs30_method.",
                Gravity.ASSUMED,
            )
            table = _filled(table, pd.Series("reported", unknown.index, dtype=object), header)
    return table


def _with_flags(table: Table, label: str, yes_is_measured: bool) -> Table:
    """Read a column such as `vs30measured`, and drop it: `vs30_method` says it from here on."""
    header, cells = table.others[label], _texts(table, label)
    yes, no = ("measured", PROXY) if yes_is_measured else (PROXY, "measured")
    meanings = {word: yes if flag else no for word, flag in FLAGS.items()}
    meanings |= {"m": "measured", "i": PROXY}
    said = cells.map(lambda cell: meanings.get(fold(cell))).astype(object)
    said = said.where(said.notna(), _names_of_kinds(cells))
    bad = cells[said.isna()]
    # Under such a header there may also be a second Vs30, or the day of a measurement.
    has_numbers = all(parse_numeral(fold(cell)) for cell in bad)
    may_be_other = has_numbers or "vs30" not in header_key(header)
    if cells.empty or (may_be_other and not are_slips(len(bad), said.count())):
        return table
    remedy = f"Under {quoted(header)}, write yes or no."
    table = with_slips(table, _METHOD, header, bad, said.count(), "unknown", remedy)
    said = said.reindex(table.frame.index.difference(bad.index), fill_value=no)
    # Of a method and a flag that disagree, the weaker holds.
    methods = table.frame[_METHOD]
    claimed = methods.isin([name for name, kind in KINDS.items() if kind.measured])
    denied = methods.index.isin(cells.index.intersection(said.index[said == PROXY]))
    table = _filled(_with(table, methods.mask(claimed & denied)), said, header)
    return replace(
        table,
        frame=table.frame.drop(columns=label),
        headers={_METHOD: header, **table.headers},
        others={key: text for key, text in table.others.items() if key != label},
    )


def _filled(table: Table, said: pd.Series, header: str) -> Table:
    """Give each Vs30 with no method the one that is `said` of its row."""
    methods = table.frame[_METHOD]
    said = said.reindex(methods.index)[methods.isna() & table.frame["vs30"].notna()].dropna()
    if count := int((said == PROXY).sum()):
        warn(
            f"{table.name}: by {quoted(header)}, the Vs30 is a proxy in {count:,} of "
            f"{len(methods):,} rows. A proxy counts for less than any measurement.",
            Gravity.NOTE,
        )
    return _with(table, methods.where(methods.notna(), said))


def _with(table: Table, methods: pd.Series) -> Table:
    column = methods.reindex(table.frame.index).astype(object)
    return replace(table, frame=table.frame.assign(**{_METHOD: column}))


def _texts(table: Table, label: str) -> pd.Series:
    """A column's cells that say something, as text."""
    cells = table.frame.reindex(columns=[label])[label].dropna().astype(object).map(cell_text)
    if label != _METHOD:
        cells = cells[~cells.map(name_key).isin(MISSING_MARKERS - {"x"})]
    return cells.astype(object)


def _names_of_kinds(texts: pd.Series) -> pd.Series:
    spellings = kinds_by_spelling(header_key)
    kinds = {text: _kind_among(spellings, text) for text in texts.unique()}
    return texts.map({text: kind.name for text, kind in kinds.items() if kind}).astype(object)
