"""One `repr`, one notebook view, one printed summary and one `plot()` for every result.

A result says what it is in a `View`, and names its figures in `Drawings`. A query loads this
module, so matplotlib loads only when something is drawn.
"""

import base64
import textwrap
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from html import escape
from math import isfinite
from types import MappingProxyType
from typing import TYPE_CHECKING, TypeVar

from microzone.calls import Call, public
from microzone.errors import InputError, MicrozoneError, Problem
from microzone.numeric import LOGARITHM
from microzone.problems import by_kind, labelled, left_out, said_once, some

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Drawings = Mapping[str, Callable[[], "Figure"]]  # by name; `plot()` draws the first
Rows = list[list[str]]  # a table, its header first
OVERVIEW = "overview"

_TEXT_LINES, _TEXT_WARNINGS, _TEXT_WIDTH = 4, 2, 160
_MOST_ROWS, _MOST_NAMES = 30, 12
_STAMP = (
    '<span style="background:#d7191c;color:#fff;padding:1px 6px;border-radius:3px">'
    "SYNTHETIC</span> "
)


@dataclass(frozen=True)
class View:
    """What a result says of itself, in plain text. Its `lines` are few, and lead with numbers."""

    title: str
    lines: Sequence[str] = ()
    rows: Sequence[Sequence[str]] = ()
    synthetic: bool = False
    warnings: Sequence[Problem] = ()
    failures: Sequence[tuple[str, str]] = ()  # each name that gave nothing, with the reason
    figure: str | None = None  # the drawing that is cheap enough to show unasked
    details: Sequence[str] = ()  # for --verbose and notebooks

    @property
    def heading(self) -> str:
        return f"SYNTHETIC {self.title}" if self.synthetic else self.title

    @property
    def problems(self) -> list[Problem]:
        return [*(left_out(name, reason) for name, reason in self.failures), *self.warnings]


class Result:
    """Comes first among a result's bases, so that a list or a named tuple stays one."""

    _drawings: Drawings = MappingProxyType({})
    _call: Call | None = None  # set by the public function that made it

    def _view(self) -> View:
        raise NotImplementedError

    def _figures(self) -> Drawings:
        return self._drawings

    def _body(self, view: View) -> str:
        """What the notebook shows under the summary."""
        if view.figure is None or view.figure not in self._figures():
            return ""
        from microzone.figures.canvas import screen_png

        png = base64.b64encode(screen_png(self.plot(view.figure))).decode()
        return (
            f'<img src="data:image/png;base64,{png}" alt="{escape(view.title)}" '
            'style="max-width:100%;height:auto">'
        )

    @public
    def plot(self, name: str | None = None) -> "Figure":
        """Draw the result, as its command does.

        Parameters
        ----------
        name
            A station, a record, a layer or another figure of the result. The default is its main
            figure, or an overview of several stations.

        Returns
        -------
        matplotlib.figure.Figure
            Stamped if its data is synthetic. It shows in a notebook, has `savefig`, and needs
            no pyplot.

        Examples
        --------
        >>> import microzone
        >>> result = microzone.noise_hvsr(microzone.read_stream("demo/recordings/SY001.mseed"))
        >>> result.plot("azimuths").savefig("azimuths.pdf")
        """
        from microzone.figures.canvas import stamp_synthetic

        figures = self._figures()
        if not figures:
            raise InputError("This result has nothing to draw.")
        chosen = next(iter(figures)) if name is None else str(name)
        if chosen not in figures:
            raise InputError(f"There is no figure of {name!r}. {self._instead(chosen)}")
        figure = figures[chosen]()
        if self._view().synthetic:
            stamp_synthetic(figure)
        return figure

    def _instead(self, name: str) -> str:
        from difflib import get_close_matches

        if reason := dict(self._view().failures).get(name):
            return f"It was left out: {reason}"
        close = get_close_matches(name.casefold(), {n.casefold() for n in self._figures()}, 1, 0.7)
        likely = "".join(f" Did you mean {n!r}?" for n in self._figures() if n.casefold() in close)
        return f"Name one of: {some(list(self._figures()), _MOST_NAMES)}.{likely}"

    def _kinds(self, view: View) -> list[list[Problem]]:
        """Its own problems and those of its call, worded for Python."""
        call = self._call or Call({}, [])
        problems = [*view.problems, *call.problems.values()]
        return by_kind(one._replace(message=call.in_python(one.message)) for one in problems)

    def __repr__(self) -> str:
        view = self._view()
        kinds = self._kinds(view)
        lines = [view.heading, *view.lines[:_TEXT_LINES]]
        if len(view.lines) > _TEXT_LINES:
            lines.append(f"And {counted(len(view.lines) - _TEXT_LINES, 'more line')}.")
        lines = [textwrap.shorten(line, _TEXT_WIDTH, placeholder=" ...") for line in lines]
        lines += (
            labelled(kind[0], said_once(kind, _TEXT_WIDTH)) for kind in kinds[:_TEXT_WARNINGS]
        )
        if unsaid := sum(map(len, kinds[_TEXT_WARNINGS:])):
            lines.append(f"And {counted(unsaid, 'more warning')}.")
        return "\n  ".join(lines)

    def _repr_html_(self) -> str:
        view = self._view()
        try:
            body = self._body(view)
        except (MicrozoneError, OSError) as error:  # its files have gone; the summary still holds
            body = _paragraph(f"There is no figure: {error}")
        names = list(self._figures())
        hint = f"plot(name) draws: {some(names, _MOST_NAMES)}" if len(names) > 1 else ""
        return (
            f"<div><p><b>{_STAMP if view.synthetic else ''}{escape(view.title)}</b></p>"
            f"{''.join(map(_paragraph, view.lines))}{_folded('Details', view.details)}"
            f"{_problems(self._kinds(view))}{_table(view.rows)}"
            f'{body}<p style="opacity:.7;font-size:smaller">{escape(hint)}</p></div>'
        )


_Result = TypeVar("_Result", bound=Result)


def view_of(result: Result) -> View:
    """Give what a result says of itself, without the warnings of the call that made it."""
    return result._view()


def drawn_by(result: _Result, drawings: Drawings) -> _Result:
    """Give a result the figures that its fields alone cannot draw. They must be picklable."""
    vars(result)["_drawings"] = drawings
    return result


def counted(count: int, noun: str) -> str:
    """Put a count before its noun, in the plural where that is due."""
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def short(value: float | None) -> str:
    """Write three digits with no exponent, or a dash."""
    return f"{float(f'{value:.3g}'):g}" if value is not None and isfinite(value) else "-"


def range_90(median: float | None, ln_sigma: float | None) -> str:
    """Write a lognormal estimate's 90% range, or a dash."""
    if median is None or ln_sigma is None or not isfinite(median + ln_sigma):
        return "-"
    return " to ".join(short(float(end)) for end in LOGARITHM.interval(median, ln_sigma))


def _text(text: str) -> str:
    """A pair of dollars in a name would start a formula in Jupyter."""
    return escape(text).replace("$", "<span>$</span>")


def _paragraph(text: str) -> str:
    return f'<p dir="auto" style="margin:.2em 0;white-space:pre-wrap">{_text(text)}</p>'


def _folded(summary: str, lines: Sequence[str]) -> str:
    hidden = "".join(map(_paragraph, lines))
    return f"<details><summary>{_text(summary)}</summary>{hidden}</details>" if lines else ""


def _problems(kinds: Sequence[Sequence[Problem]]) -> str:
    if not kinds:
        return ""
    shown = "".join(
        _folded(said_once(kind, 2 * _TEXT_WIDTH), [one.message for one in kind])
        if len(kind) > 1
        else _paragraph(kind[0].message)
        for kind in kinds
    )
    style = "border-left:4px solid #e69f00;padding-left:.7em;margin:.6em 0"
    return f'<div style="{style}">{shown}</div>'


def _table(rows: Sequence[Sequence[str]]) -> str:
    if len(rows) < 2:
        return ""

    def line(tag: str, cells: Sequence[str]) -> str:
        return f"<tr>{''.join(f'<{tag}>{_text(cell)}</{tag}>' for cell in cells)}</tr>"

    header, *body = rows
    more = _paragraph(f"And {counted(len(body) - _MOST_ROWS, 'more row')}.")
    return (
        f'<table style="margin:.6em 0"><thead>{line("th", header)}</thead><tbody>'
        f"{''.join(line('td', row) for row in body[:_MOST_ROWS])}</tbody></table>"
        f"{more if len(body) > _MOST_ROWS else ''}"
    )
