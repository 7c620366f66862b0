"""Writing `study.toml`. The user's keys, comments and order stay; we only add, or set a flag."""

import textwrap
from collections.abc import Collection, Iterator, Mapping, MutableMapping, Sequence
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import Any

import tomlkit

from microzone.disk import write_whole
from microzone.errors import InputError
from microzone.settings import declared
from microzone.study.project.decisions import STEPS, StudySettings
from microzone.study.project.listing import DECISIONS_FILE
from microzone.study.project.roles import GIVEN_ROLES, Answer, Choice, Item, Question, Stock
from microzone.tables import read_text
from microzone.tables.files import plain_toml

_NOTE = "#> "  # begins the lines that each run writes anew
_WIDTH = 96
_EXAMPLES = {"hazard": '"high"', "magnitude": "7", "crs": '"EPSG:32639"', "invert_hv": "true"}
_HEAD = """\
# Every decision of this study. Edit it, and run `microzone study` again.
# Your edits and comments are kept. Only the lines that begin with #> are written anew.
# A step takes its command's options in a table of its name, at the end of this file:
# {steps}. For example:
#   [build]
#   resolution = 50

[study]
{settings}
[study.files]
# Each file's role. Delete a line to have its file looked at again. A role is one of:
{roles}
# A file may need more, as in:
# "wells.csv" = {{ role = "stations", crs = "EPSG:32640", columns = {{ vs30 = "Velocity" }} }}

[study.stations]
# Corrections and exclusions, by station or hole. For example:
# M05 = {{ exclude = true, note = "The battery died" }}
# M12 = {{ fpeak = 1.8 }}                  # also f0, a0, flat = true, and lat with lon
# BH-03 = {{ leave-out = [6.0] }}          # the blow counts at these depths
"""


def record_decisions(
    folder: Path, flags: Mapping[str, Any], stock: Stock, gone: list[str], known: Collection[str]
) -> None:
    """Enter the flags and each new file's role, and note what is open, unused or `gone`."""
    with editing(folder, _notes(stock, gone)) as document:
        for name, value in flags.items():
            set_setting(document, name, value)
        files = table_in(document, "files")
        for item in stock.having(*GIVEN_ROLES):
            if item.name not in known and item.role != "ignore" and not item.named_by:
                files[item.name] = entry_of(item.choice)


@contextmanager
def editing(folder: Path, notes: list[str] | None = None) -> Iterator[tomlkit.TOMLDocument]:
    """Give `study.toml` to change, and write it whole. Any `notes` replace those that it has."""
    path = folder / DECISIONS_FILE
    old = _text_of(path)
    lines = plain_toml(old or _first_text()).splitlines()
    if notes is None:
        notes = [line for line in lines if line.startswith(_NOTE.strip())]
    kept = "\n".join(line for line in lines if not line.startswith(_NOTE.strip()))
    try:
        document = tomlkit.parse(kept.strip("\n") + "\n")
    except ValueError as error:
        raise InputError(f"{path} is not valid TOML: {error}. Retype that line.") from None
    yield document
    spent = [line for key, line in _examples().items() if key in document.get("study", {})]
    lines = [line for line in tomlkit.dumps(document).splitlines() if line not in spent]
    new = "\n".join([*lines, "", *notes]).rstrip("\n") + "\n"
    if _text_of(path) != old:
        raise InputError(f"{path} was saved by another program just now. Try again.")
    if new.splitlines() != old.splitlines():
        write_whole(path, new.encode())


def _text_of(path: Path) -> str:
    return read_text(path) if path.is_file() and path.stat().st_size else ""


def set_setting(document: tomlkit.TOMLDocument, name: str, value: Any) -> None:
    """Set a key of `[study]` where the file has it, in the user's spelling. None removes it."""
    for table in (document.get("study", {}), document):
        if key := next((key for key in table if key.lower().replace("-", "_") == name), None):
            if value is None:
                del table[key]
            elif table[key] != value:
                table[key] = value
            return
    if value is not None:
        document.setdefault("study", tomlkit.table())[name.replace("_", "-")] = value


def table_in(document: tomlkit.TOMLDocument, name: str) -> MutableMapping[str, Any]:
    """Give `[study.files]` or `[study.stations]`, wherever the user keeps it."""
    if name in document and name not in document.get("study", {}):
        return document[name]
    study = document.setdefault("study", tomlkit.table())
    if name not in study:
        study[name] = tomlkit.table()
    return study[name]


def entry_of(choice: Choice) -> Any:
    """Give a file's entry: its role alone, or a table on one line."""
    given = {key: value for key, value in asdict(choice).items() if value}
    return choice.role if list(given) == ["role"] else inline(given)


def inline(values: Mapping[str, Any]) -> Any:
    """Make a table that stands on one line."""
    table = tomlkit.inline_table()
    for key, value in values.items():
        table[key] = inline(value) if isinstance(value, Mapping) else value
    return table


def question_lines(questions: Sequence[Question]) -> list[str]:
    """Number the questions, each with the lines of study.toml that would answer it."""
    lines = []
    for number, question in enumerate(questions, 1):
        lines.append(f"{number}. {question.text}")
        for answer in question.answers:
            table = "[study.files]" if answer.files else "[study]"
            lines.append(f"   For {answer.label}, under {table}:")
            lines += [f"     {line}" for line in _answer_lines(answer)]
    return lines


def _answer_lines(answer: Answer) -> list[str]:
    """Write an answer as the lines of study.toml that give it."""
    entries = {**answer.settings, **{name: entry_of(one) for name, one in answer.files.items()}}
    return [
        f"{tomlkit.key(key).as_string()} = {tomlkit.item(value).as_string()}"
        for key, value in entries.items()
    ]


def _examples() -> dict[str, str]:
    """Each key of `[study]` as a comment, which stands until the key is set."""
    lines = {}
    for one in declared(StudySettings):
        key, example = one.name.replace("_", "-"), _EXAMPLES.get(one.name, '""')
        lines[key] = f"# {key} = {example}".ljust(22) + f"# {one.option.help}"
    return lines


def _first_text() -> str:
    settings = "".join(f"{line}\n" for line in _examples().values())
    roles = "\n".join(f"#   {role:<12} {holds}" for role, holds in GIVEN_ROLES.items())
    return _HEAD.format(settings=settings, roles=roles, steps=", ".join(f"[{x}]" for x in STEPS))


def _notes(stock: Stock, gone: Sequence[str]) -> list[str]:
    lines = []
    if stock.questions:
        lines += ["To be answered:", *question_lines(stock.questions), ""]
    if unused := stock.having("unused"):
        lines += ["Not used. To overrule that, give the file a role above.", *_reasons(unused), ""]
    if gone:
        lines += ["Named above, but no longer in the folder:", *(f"  {name}" for name in gone)]
    return [f"{_NOTE}{' '.join(line.splitlines())}".rstrip() for line in lines]


def _reasons(items: Sequence[Item]) -> list[str]:
    return [f"  {item.name}: {textwrap.shorten(item.holds, 2 * _WIDTH)}" for item in items]
