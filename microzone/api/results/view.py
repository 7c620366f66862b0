"""One `repr`, one notebook view and one `plot()` for every result.

A result says what it is in a `View`, and names its figures in `Drawings`. A query loads this
module, so matplotlib loads only when something is drawn.
"""

import base64
import textwrap
import traceback
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import wraps
from html import escape
from math import exp, isfinite
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, ParamSpec, Self, TypeVar, cast

from microzone.api.results.arguments import explaining_arguments
from microzone.errors import InputError, MicrozoneError, MicrozoneWarning
from microzone.numeric import Z_90

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Drawings = Mapping[str, Callable[[], "Figure"]]  # by name; `plot()` draws the first
Rows = list[list[str]]  # a table, its header first
OVERVIEW = "overview"

_TEXT_LINES, _TEXT_WARNINGS, _TEXT_WIDTH = 4, 2, 160
_MOST_ROWS, _MOST_WARNINGS, _MOST_NAMES = 30, 10, 12
_STAMP = (
    '<span style="background:#d7191c;color:#fff;padding:1px 6px;border-radius:3px">'
    "SYNTHETIC</span> "
)


@dataclass(frozen=True)
class View:
    """Plain text throughout. `figure` names the drawing that is cheap enough to show unasked."""

    title: str
    lines: Sequence[str] = ()
    rows: Sequence[Sequence[str]] = ()
    synthetic: bool = False
    warnings: Sequence[str] = ()
    failures: Sequence[tuple[str, str]] = ()  # each name that gave nothing, with the reason
    figure: str | None = None

    @property
    def troubles(self) -> list[str]:
        left_out = (f"{name} is left out: {reason}" for name, reason in self.failures)
        return list(dict.fromkeys([*left_out, *self.warnings]))


class Result:
    """Comes first among a result's bases, so that a list or a named tuple stays one."""

    _drawings: Drawings = MappingProxyType({})
    _warnings: Sequence[str] = ()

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

    @classmethod
    def _of(cls, plain: object, **more: Any) -> Self:
        """The same result as a lower floor's, which knows no figure."""
        result = cls.__new__(cls)
        vars(result).update(vars(plain), **more)
        return result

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
        return f"Name one of: {_some(list(self._figures()))}.{likely}"

    def _whole_view(self) -> View:
        view = self._view()
        return replace(view, warnings=[*view.warnings, *self._warnings])

    def __repr__(self) -> str:
        view = self._whole_view()
        troubles = view.troubles
        lines = list(view.lines[:_TEXT_LINES])
        if len(view.lines) > _TEXT_LINES:
            lines.append(f"And {counted(len(view.lines) - _TEXT_LINES, 'more line')}.")
        lines += (f"Warning: {trouble}" for trouble in troubles[:_TEXT_WARNINGS])
        if len(troubles) > _TEXT_WARNINGS:
            lines.append(f"And {counted(len(troubles) - _TEXT_WARNINGS, 'more warning')}.")
        lines = [f"{'SYNTHETIC ' * view.synthetic}{view.title}", *lines]
        return "\n  ".join(
            textwrap.shorten(line, _TEXT_WIDTH, placeholder=" ...") for line in lines
        )

    def _repr_html_(self) -> str:
        view = self._whole_view()
        try:
            body = self._body(view)
        except (MicrozoneError, OSError) as error:  # its files have gone; the summary still holds
            body = _paragraph(f"There is no figure: {error}")
        names = list(self._figures())
        hint = f"plot(name) draws: {_some(names)}" if len(names) > 1 else ""
        return (
            f"<div><p><b>{_STAMP * view.synthetic}{escape(view.title)}</b></p>"
            f"{''.join(map(_paragraph, view.lines))}{_troubles(view.troubles)}{_table(view.rows)}"
            f'{body}<p style="opacity:.7;font-size:smaller">{escape(hint)}</p></div>'
        )


_Result = TypeVar("_Result", bound=Result)
_Arguments = ParamSpec("_Arguments")


def view_of(result: Result) -> View:
    """For a command, which has printed the call's own warnings as they came."""
    return result._view()


def drawn_by(result: _Result, drawings: Drawings) -> _Result:
    """Give a result the figures that its fields alone cannot draw. They must be picklable."""
    vars(result)["_drawings"] = drawings
    return result


def keeping_warnings(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """The result keeps the call's warnings for its view, even in a notebook that hides them."""

    @wraps(function)
    def call(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Result:
        heard: list[str] = []
        caller = traceback.extract_stack(limit=2)[0]  # a warning names the user's line, not ours
        filters, show = warnings.filters, warnings.showwarning

        def hear(message: Any, category: Any, file: str, line: int, *rest: Any) -> None:
            if not issubclass(category, MicrozoneWarning):
                show(message, category, file, line, *rest)
            elif str(message) not in heard:
                heard.append(str(message))
                with warnings.catch_warnings():  # and pass it on, under the caller's own filters
                    warnings.filters, warnings.showwarning = filters, show
                    warnings.warn_explicit(message, category, caller.filename, caller.lineno or 0)

        with warnings.catch_warnings():
            warnings.simplefilter("always", MicrozoneWarning)
            warnings.showwarning = cast(Any, hear)
            result = explaining_arguments(function)(*arguments, **keywords)
        vars(result)["_warnings"] = heard
        return result

    return call


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def short(value: float | None) -> str:
    """Three digits with no exponent, or a dash."""
    return f"{float(f'{value:.3g}'):g}" if value is not None and isfinite(value) else "-"


def range_90(median: float | None, ln_sigma: float | None) -> str:
    if median is None or ln_sigma is None or not isfinite(median + ln_sigma):
        return "-"
    factor = exp(Z_90 * ln_sigma)
    return f"{short(median / factor)} to {short(median * factor)}"


def _some(names: Sequence[str]) -> str:
    more = len(names) - _MOST_NAMES
    return ", ".join(names[:_MOST_NAMES]) + f" and {more:,} more" * (more > 0)


def _text(text: str) -> str:
    """A pair of dollars in a name would start a formula in Jupyter."""
    return escape(text).replace("$", "<span>$</span>")


def _paragraph(text: str) -> str:
    return f'<p dir="auto" style="margin:.2em 0;white-space:pre-wrap">{_text(text)}</p>'


def _troubles(troubles: Sequence[str]) -> str:
    if not troubles:
        return ""
    shown = "".join(map(_paragraph, troubles[:_MOST_WARNINGS]))
    if rest := troubles[_MOST_WARNINGS:]:
        hidden = "".join(map(_paragraph, rest))
        shown += f"<details><summary>And {len(rest):,} more</summary>{hidden}</details>"
    style = "border-left:4px solid #e69f00;padding-left:.7em;margin:.6em 0"
    return f'<div style="{style}"><b>{counted(len(troubles), "warning")}</b>{shown}</div>'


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
        f"{more * (len(body) > _MOST_ROWS)}"
    )
