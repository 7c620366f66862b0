"""Warnings, errors and progress, all on standard error."""

import json
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NoReturn

from microzone.study.progress import Progress


def show_warning(message: Warning | str, *details: Any, **more: Any) -> None:
    print(f"Warning: {message}", file=sys.stderr)


def fail(message: str) -> NoReturn:
    print(f"Error: {message}", file=sys.stderr)
    sys.exit(2)


def print_json(result: Any) -> None:
    print(json.dumps(result, indent=2, ensure_ascii=False, allow_nan=False))


def print_columns(rows: Sequence[Sequence[str]]) -> None:
    """The first column flush left, and the rest flush right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for first, *rest in rows:
        print(first.ljust(widths[0]), *map(str.rjust, rest, widths[1:]), sep="  ")


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """A bar on a terminal, and one line a step in a log."""
    if not sys.stderr.isatty():
        steps: list[str] = []

        def log(step: str, done: int, total: int) -> None:
            if step not in steps:
                steps.append(step)
                print(f"{step}...", file=sys.stderr)

        yield log
        return

    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress as Bar

    with Bar(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("Starting", total=None)
        yield lambda step, done, total: bar.update(
            task, description=escape(step), completed=done, total=total
        )
