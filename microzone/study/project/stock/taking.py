"""Taking stock of a project folder: what each file holds, and what must be asked."""

import warnings
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import asdict, replace
from pathlib import Path, PurePosixPath

from microzone.errors import Gravity, Problem, held_warnings
from microzone.geography.vectors import layer_names
from microzone.problems import some
from microzone.records.formats.traces import Layout
from microzone.study.progress import Progress
from microzone.study.project.decisions import Decisions
from microzone.study.project.listing import DECISIONS_FILE, Listing
from microzone.study.project.roles import LAYER_MARK, OTHER, UNUSED, Choice, Item, Question, Stock
from microzone.study.project.spelling import Spellings
from microzone.study.project.stock.arrays import find_arrays
from microzone.study.project.stock.belonging import drop_copies, named_in_steps, without_linked
from microzone.study.project.stock.examining import examine
from microzone.study.project.stock.found import Found, plain_message
from microzone.study.project.stock.kinds import companions
from microzone.study.project.stock.namesakes import ask_of_namesakes, moved_logs
from microzone.study.project.stock.naming import name_rows
from microzone.study.project.stock.placing import place_everything
from microzone.study.project.stock.sheets import MOST_SHEETS, sheet_titles, sheets_uses
from microzone.study.project.stock.surroundings import settle_layers
from microzone.study.project.stock.synthetic import ask_if_mixed
from microzone.study.project.stock.systems import ask_for_systems
from microzone.study.settings import BuildSettings, HvsrSettings
from microzone.views import counted


def take_stock(
    listing: Listing, decisions: Decisions, hvsr: HvsrSettings, progress: Progress
) -> Stock:
    """Give every file of the listing its role, or the reason that it has none."""
    with held_warnings(), warnings.catch_warnings():  # the steps read the files again, and warn
        warnings.simplefilter("ignore")
        files = _examined(listing, decisions, Layout.of(hvsr.rate, hvsr.channels), progress)
        files = without_linked(files)
        name_rows(files)
        drop_copies(files)
        find_arrays(files, decisions.settings.crs)
        ask_of_namesakes(files)
        problems = place_everything(files, decisions, hvsr)
        problems += moved_logs(files, decisions.settings.crs)
        settle_layers(files, decisions)
        ask_if_mixed(files)
        questions = ask_for_systems(files, decisions.settings.crs)
    for found in files:
        questions += [one for one in found.questions if one not in questions]
    items = [found.item(listing.folder) for found in files]
    items += [_passed(name, why, decisions) for name, why in listing.passed.items()]
    return Stock(
        sorted(items, key=lambda item: item.name),
        [_in_plain_words(one, listing.folder) for one in questions],
        [*problems, *_idle_entries(decisions)],
    )


def _idle_entries(decisions: Decisions) -> Iterator[Problem]:
    """The entries that all but name a file, and could not be taken to mean it."""
    spellings = Spellings(decisions.folder)
    for entry in decisions.files:
        if (names := spellings.meant_by(entry)) and entry not in names:
            yield Problem(
                f"{DECISIONS_FILE} names {entry!r}, which is no file, so that line does nothing. "
                f"If it means {some(names)}, keep one line for it, spelt so.",
                Gravity.UNSAFE,
            )


def _examined(
    listing: Listing, decisions: Decisions, layout: Layout, progress: Progress
) -> list[Found]:
    parts, named = companions(listing.names), named_in_steps(decisions)
    accompanying = {part for own in parts.values() for part in own}
    names = [name for name in listing.names if name not in accompanying]
    scheme = decisions.of_step("build", BuildSettings).scheme
    files = []
    for done, name in enumerate(names):
        progress("Taking stock", done, len(names))
        given = _choice_for(name, decisions.files)
        file = Found(name, listing.folder / name, given, scheme, parts=parts.get(name, []))
        files.append(file)
        if step := next(filter(None, map(named.get, _from_the_top(name))), None):
            if step == ("build", "logs"):  # its holes may need a table's positions
                examine(file, layout, decisions.settings.crs)
            file.refuse("")
            file.named_by = f"[{step[0]}] {step[1]}"
            file.take(OTHER, f"{DECISIONS_FILE} names it as {file.named_by}")
        elif given.role == "ignore":
            file.take("ignore", f"{DECISIONS_FILE} says to ignore it")
        else:
            layers = _layers_of(file, decisions.files)
            files += layers
            for one in layers or [file]:
                _examine(one, layout, decisions)
            files += _sheets_of(file, layout, decisions)
    return files


def _sheets_of(file: Found, layout: Layout, decisions: Decisions) -> list[Found]:
    """The sheets of a workbook that has several tables of stations, each judged as a file would be.

    The sheets of a workbook of logs belong together, and are read as one.
    """
    is_of_stations = file.role in ("stations", "positions", UNUSED)
    if not (is_of_stations or file.role == "logs") or not (titles := sheet_titles(file)):
        return []
    if is_of_stations and len(titles) <= MOST_SHEETS:
        sheets = [_part_of(file, title, decisions.files) for title in titles]
        for sheet in sheets:
            _examine(sheet, layout, decisions)
        tables = [one for one in sheets if len(one.rows) or one.name in decisions.files]
        is_whole = len(tables) == 1 and file.is_used and tables[0].name not in decisions.files
        if tables and not is_whole:
            file.refuse("")
            file.rows, file.points = file.rows[:0], file.points[:0]
            file.take(OTHER, f"{counted(len(sheets), 'sheet')}, each listed by itself")
            return sheets
    if file.is_used:
        file.holds += f". {sheets_uses(file, titles)}"
    return []


def _examine(found: Found, layout: Layout, decisions: Decisions) -> None:
    if found.given.role == "ignore":
        found.take("ignore", f"{DECISIONS_FILE} says to ignore it")
    else:
        is_named = bool(decisions.files.get(found.name, Choice()).role)
        examine(found, layout, decisions.settings.crs, is_named=is_named)


def _layers_of(file: Found, choices: Mapping[str, Choice]) -> list[Found]:
    """The layers of a GeoPackage that has several. Each is judged as a file would be."""
    names = []
    with suppress(Exception):  # it is read again, and the reason is given then
        if file.path.is_file() and file.path.suffix.lower() == ".gpkg":
            names = layer_names(file.path)
    if len(names) < 2:
        return []
    file.take(OTHER, f"{counted(len(names), 'layer')}, each listed by itself")
    return [_part_of(file, layer, choices) for layer in names]


def _part_of(file: Found, layer: str, choices: Mapping[str, Choice]) -> Found:
    name = f"{file.name}{LAYER_MARK}{layer}"
    given = _overruled(_choice_for(file.name, choices), choices.get(name, Choice()))
    return Found(name, file.path, given, file.scheme, layer=layer)


def _from_the_top(name: str) -> Iterator[str]:
    """The folders above a file, and then the file."""
    path = PurePosixPath(name)
    return map(str, [*reversed(path.parents), path])


def _choice_for(name: str, choices: Mapping[str, Choice]) -> Choice:
    choice = Choice()
    for place in _from_the_top(name):
        if place in choices:
            choice = _overruled(choice, choices[place])
    return choice


def _overruled(outer: Choice, inner: Choice) -> Choice:
    return replace(outer, **{key: value for key, value in asdict(inner).items() if value})


def _passed(name: str, why: str, decisions: Decisions) -> Item:
    if _choice_for(name, decisions.files).role == "ignore":
        return Item(name, Choice("ignore"), why)
    return Item(name, Choice(UNUSED if "cannot be read" in why else OTHER), why)


def _in_plain_words(question: Question, folder: Path) -> Question:
    return replace(question, text=plain_message(question.text, folder))
