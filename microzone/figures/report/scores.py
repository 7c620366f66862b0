"""The errors of a map and of simpler methods, side by side."""

from collections.abc import Callable, Mapping

from microzone.figures.canvas import ACCENT, DATA, canvas_of, literal, new_figure

_WIDTH_IN, _RIVAL = 6.5, "#b5bcc4"


def draw_scores(
    errors: Mapping[str, Mapping[str, float]],
    digits: Callable[[str], str],
    rtl: bool,
    synthetic: bool,
) -> tuple[bytes, float, float]:
    """A PNG with its size in inches. `errors` is by test, then by method, the map's own first."""
    height_in = 0.45 + 0.2 * synthetic + 0.24 * max(map(len, errors.values()))
    figure = new_figure(_WIDTH_IN, height_in)
    panels = figure.subplots(1, len(errors), squeeze=False)[0]
    most = max(error for methods in errors.values() for error in methods.values()) or 1
    for axes, (test, methods) in zip(panels[:: -1 if rtl else 1], errors.items(), strict=True):
        colours = [DATA] + [_RIVAL] * (len(methods) - 1)
        bars = axes.barh(list(map(literal, methods)), list(methods.values()), 0.65, color=colours)
        for bar, error in zip(bars, methods.values(), strict=True):
            place, side = (error + 0.03 * most, bar.get_center()[1]), "right" if rtl else "left"
            axes.annotate(digits(f"{error:.3f}"), place, ha=side, va="center", size=8)
        axes.set(xlim=(0, 1.3 * most)[:: -1 if rtl else 1], xticks=[])
        axes.set_title(literal(test), size=9)
        axes.invert_yaxis()
        axes.yaxis.set_ticks_position("right" if rtl else "left")
        axes.tick_params(length=0, labelsize=8)
        axes.spines[["top", "bottom", "left" if rtl else "right"]].set_visible(False)
    if synthetic:
        figure.suptitle("SYNTHETIC", color=ACCENT, weight="bold", size=7)
    figure.set_dpi(220)
    return canvas_of(figure).png(), _WIDTH_IN, height_in
