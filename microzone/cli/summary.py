"""What a command prints: its result and its warnings on one screen, or all with --verbose."""

import inspect
import json
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

from typer import Option

from microzone.cli.declared import keyword, with_parameters
from microzone.errors import Gravity, Problem, listening
from microzone.problems import by_kind, labelled, said_once
from microzone.study.progress import Progress, silent

if TYPE_CHECKING:
    from microzone.views import Result

_SCREEN_LINES, _SCREEN_WIDTH = 24, 100
_FEWEST_ROWS = 4  # of a table that does not fit
_FEWEST_KINDS, _MOST_GRAVE_KINDS = 2, 10  # that are said though they do not fit
_Verbose = Annotated[bool, Option("--verbose", help="Print every row and every warning.")]


class Summary(NamedTuple):
    """What a command hands back to be printed."""

    result: "Result"
    closing: str = ""  # where to look, and what to run next
    rest: object = None  # the file that holds every row
    ending: Sequence[str] = ()  # comes last of all, after the warnings


def summing_up(command: Callable[..., Summary | None]) -> Callable[..., None]:
    """Give a command --verbose and its `progress`, and print what it returns and warns of."""
    own = inspect.signature(command).parameters

    def run(verbose: bool, **given: Any) -> None:
        problems: list[Problem] = []
        summary = None

        def hear(problem: Problem) -> None:
            if problem.gravity == Gravity.WAITING:
                print_problem(problem)
            else:
                problems.append(problem)

        try:
            with listening(hear):
                if "progress" in own:
                    with _progress_bar(verbose) as progress:
                        summary = command(progress=progress, **given)
                else:
                    summary = command(**given)
        finally:  # the warnings may say why it failed
            if summary is None:
                _warn(_problem_lines(problems, None if verbose else _SCREEN_LINES))
            else:
                print_summary(summary, problems, verbose=verbose)

    parameters = [one for one in own.values() if one.name != "progress"]
    return with_parameters(run, command, [*parameters, keyword("verbose", _Verbose, False)])


def print_summary(summary: Summary, heard: Sequence[Problem], *, verbose: bool) -> None:
    """Print a result, then its problems and the `heard` ones. The table gives way to them."""
    from microzone.views import view_of

    view = view_of(summary.result)
    problems = [*heard, *view.problems]
    lines = [view.heading, *view.lines]
    table = _columns(view.rows) if len(view.rows) > 1 else []
    closing = summary.closing.splitlines()
    if verbose:
        lines += view.details
        said = _problem_lines(problems, None)
    else:
        room = _SCREEN_LINES - _height([*lines, *closing, *summary.ending])
        said = _problem_lines(problems, room - _height(table[: _FEWEST_ROWS + 2]), summary.rest)
        row_height = _height(table[:1]) or 1
        room = max((room - _height(said)) // row_height, _FEWEST_ROWS + 2)
        if len(table) > room:
            where = f"in {summary.rest}, or " if summary.rest else ""
            more = f"And {len(table) - room + 1:,} more rows, {where}with --verbose."
            table = [*table[: room - 1], more]
    print(*lines, *table, *closing, sep="\n", flush=True)
    _warn(said)
    for line in summary.ending:
        print(line)


def print_problem(problem: Problem) -> None:
    """Print a warning at once, on standard error."""
    _warn([labelled(problem, problem.message)])


def print_json(result: Any) -> None:
    """Print plain data as JSON."""
    print(json.dumps(result, indent=2, ensure_ascii=False, allow_nan=False))


def _problem_lines(problems: Sequence[Problem], room: int | None, rest: object = None) -> list[str]:
    """Each kind once, the worst first, in about `room` lines. With None, every problem whole."""
    kinds = by_kind(problems)
    whole = [labelled(one, one.message) for kind in kinds for one in kind]
    if room is None or (len(whole) == len(kinds) and _height(whole) <= room):
        return whole
    lines: list[str] = []
    for kind in kinds:
        is_grave = kind[0].gravity >= Gravity.DROPPED  # so its remedy is worth another line
        width = (3 if is_grave else 2) * _SCREEN_WIDTH - len("Warning: ")
        line = labelled(kind[0], said_once(kind, width))
        fewest = _MOST_GRAVE_KINDS if is_grave else _FEWEST_KINDS
        if len(lines) >= fewest and _height([*lines, line]) >= room:
            break
        lines.append(line)
    unsaid = [one for kind in kinds[len(lines) :] for one in kind]
    advice = "--verbose prints every warning whole."
    if rest and any(one.name for one in problems if one.gravity == Gravity.DOUBT):
        advice += f" Each row's are in {rest}."
    if grave := sum(one.gravity >= Gravity.DROPPED for one in unsaid):
        advice = f"{grave:,} of them drop data or are on the unsafe side. {advice}"
    return [*lines, f"And {len(unsaid):,} more. {advice}" if unsaid else advice]


def _warn(lines: Sequence[str]) -> None:
    for line in lines:
        print(line, file=sys.stderr)


def _height(lines: Sequence[str]) -> int:
    """The lines that they take on a screen, where the long ones wrap."""
    return sum(1 + max(len(line) - 1, 0) // _SCREEN_WIDTH for line in lines)


def _columns(rows: Sequence[Sequence[str]]) -> list[str]:
    """The first column flush left, and the rest flush right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        "  ".join([first.ljust(widths[0]), *map(str.rjust, rest, widths[1:])])
        for first, *rest in rows
    ]


@contextmanager
def _progress_bar(verbose: bool) -> Iterator[Progress]:
    """A bar on a terminal. In a log, one line a step if `verbose`."""
    if not sys.stderr.isatty():
        steps: list[str] = []

        def log(step: str, done: int, total: int) -> None:
            if step not in steps:
                steps.append(step)
                print(f"{step}...", file=sys.stderr)

        yield log if verbose else silent
        return

    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress as Bar

    with Bar(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("Starting", total=None)
        yield lambda step, done, total: bar.update(
            task, description=escape(step), completed=done, total=total
        )
