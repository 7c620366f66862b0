"""Taking stock of a project folder: what each file holds, and what must be asked."""

import warnings
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import asdict, replace
from pathlib import Path, PurePosixPath

from microzone.errors import held_warnings
from microzone.geography.vectors import layer_names
from microzone.records.formats.traces import Layout
from microzone.study.progress import Progress
from microzone.study.project.decisions import Decisions
from microzone.study.project.listing import DECISIONS_FILE, Listing
from microzone.study.project.roles import LAYER_MARK, OTHER, UNUSED, Choice, Item, Question, Stock
from microzone.study.project.stock.arrays import find_arrays
from microzone.study.project.stock.belonging import drop_copies, named_in_steps, without_linked
from microzone.study.project.stock.examining import examine
from microzone.study.project.stock.found import Found, plain_message
from microzone.study.project.stock.kinds import companions
from microzone.study.project.stock.placing import place_everything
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
        drop_copies(files)
        find_arrays(files, decisions.settings.crs)
        place_everything(files, decisions, hvsr)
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
            file.take(OTHER, f"[{step[0]}] of {DECISIONS_FILE} uses it, as {step[1]}")
        elif given.role == "ignore":
            file.take("ignore", f"{DECISIONS_FILE} says to ignore it")
        else:
            layers = _layers_of(file, decisions.files)
            files += layers
            for one in layers or [file]:
                _examine(one, layout, decisions)
    return files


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
    layers = []
    for layer in names:
        name = f"{file.name}{LAYER_MARK}{layer}"
        given = _overruled(file.given, choices.get(name, Choice()))
        layers.append(Found(name, file.path, given, file.scheme, layer=layer))
    return layers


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
