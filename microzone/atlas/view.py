"""What maps say of themselves in a summary, and their page in a notebook."""

from html import escape
from pathlib import Path

from microzone.atlas.manifest import Manifest
from microzone.atlas.scores import coverage_of
from microzone.errors import Gravity, Problem
from microzone.views import View

_MOST_PAGE_BYTES = 5_000_000  # a notebook stores every copy that it shows
_PAGE_HEIGHT_PX = 620


def maps_view(title: str, manifests: dict[str, Manifest]) -> View:
    """Sum maps up: grids, cross-validation and notes. A synthetic one among real ones says so."""
    synthetic = all(manifest.synthetic for manifest in manifests.values())
    lines, details, notes = [], [], []
    rows = [["Cross-validation", "Stations", "RMSE", "Bias", "In 90% range", "RMSE by blocks"]]
    for name, manifest in manifests.items():
        label = "SYNTHETIC, " if manifest.synthetic and not synthetic else ""
        lines.append(
            f"{name}: {label}{manifest.grid.width} x {manifest.grid.height} cells of "
            f"{manifest.cell_m:.0f} m, with {', '.join(manifest.model)}"
        )
        whose = f"{name}, " if len(manifests) > 1 else ""
        for quantity, score in manifest.validation.items():
            if "skipped" in score:
                rows.append([f"{whose}{quantity}: not validated", "-", "-", "-", "-", "-"])
                details.append(f"{whose}{quantity}: not validated. {score['skipped']}")
                continue
            blocks = score.get("blocks")
            cells = [f"{score['stations']:,}", f"{score['rmse']:.3f}", f"{score['bias']:+.3f}"]
            meant, held = coverage_of(score)
            cells.append(f"{held:.0%}" if meant == 0.9 else f"{held:.0%} (in {meant:.0%})")
            cells.append(f"{blocks['rmse']:.3f}" if blocks else "-")
            rows.append([f"{whose}{quantity} ({score.get('transform', 'ln')})", *cells])
            if score.get("covariance_held"):
                rows[-1][0] += ", covariance held"
            details += [f"{whose}{quantity}: {one['summary']}" for one in (score, blocks) if one]
        notes += [Problem(note.en, Gravity.NOTE, name=name) for note in manifest.notes]
    return View(title, lines, rows, synthetic, notes, details=details)


def page_frame(page: Path) -> str | None:
    """Give a map's page as a frame for a notebook, or None if it is too large."""
    if page.stat().st_size > _MOST_PAGE_BYTES:
        return None
    # The sandbox keeps a page that came from elsewhere away from the notebook and its kernel.
    return (
        f'<iframe title="{escape(page.parent.name)}" srcdoc="{escape(page.read_text("utf-8"))}" '
        'sandbox="allow-scripts allow-forms allow-downloads allow-modals" '
        f'style="width:100%;height:{_PAGE_HEIGHT_PX}px;border:1px solid #8888"></iframe>'
    )
