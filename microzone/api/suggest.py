"""`microzone suggest`: where to measure next."""

from pathlib import Path

from microzone.api.results.maps import Suggestions
from microzone.calls import public
from microzone.errors import Gravity, InputError, LimitError, MapFolderError, warn
from microzone.publish.gis.suggestions import (
    GEOJSON_FILE,
    GPX_FILE,
    write_suggestions,
)
from microzone.study.exports import usable_maps
from microzone.study.progress import Progress, silent
from microzone.study.suggestions import add_to_map, layer_to_measure, rank_places
from microzone.study.survey_folder import survey_folder

MOST_PLACES = 500


@public
def suggest(
    maps: str | Path = "maps",
    *,
    region: str | None = None,
    count: int = 10,
    layer: str | None = None,
    weights: str | Path | None = None,
    within: str | Path | None = None,
    out: str | Path | None = None,
    progress: Progress = silent,
) -> Suggestions:
    """Propose where to measure next, as `microzone suggest` does, and put it on the map's page.

    Each place in turn is the one whose measurement is expected to lower most::

        the area in the wrong class = Σ area · weight · P(the cell's class is wrong)

    Parameters
    ----------
    maps
        A map folder, or a folder of them.
    region
        Which map, by its folder's name. The default is the finest.
    count
        How many places.
    layer
        What you will measure: vs30 or f0. The default is Vs30, if it is mapped.
    weights
        A raster of what matters, such as population.
    within
        A file of the polygons where you may measure.
    out
        A folder for a copy of the GeoJSON and the GPX.
    progress
        Called with the step's name, the count done and the total.

    Returns
    -------
    Suggestions
        `places`, a GeoDataFrame with the best first, `summary`, `files` and the map's `folder`.
        `plot()` numbers the places on the map.

    Examples
    --------
    >>> import microzone
    >>> result = microzone.suggest("demo/maps", count=3)
    >>> result.places["rank"].tolist()
    [1, 2, 3]
    """
    if count < 1:
        raise InputError(f"--count {count} asks for no place. Give 1 or more.")
    if count > MOST_PLACES:
        raise LimitError(
            f"--count takes at most {MOST_PLACES}. Measure those, build again, and ask for more."
        )
    weights, within, out = (Path(one) if one else None for one in (weights, within, out))
    folder, *others = usable_maps(maps, region, needs_vs30=False)
    if others:
        names = ", ".join(other.path.name for other in others)
        warn(
            f"Suggesting for {folder.path.name}. --region chooses another map: {names}.",
            Gravity.ASSUMED,
        )
    layer = layer_to_measure(folder.manifest, layer)
    places, summary = rank_places(folder, layer, count, weights, within, progress)

    files = []
    if out and out.resolve() != folder.path.resolve():
        with survey_folder(out, marked=False) as copy, copy.drafting() as draft:
            write_suggestions(draft, places, folder.manifest, summary)
        files = [out / GEOJSON_FILE, out / GPX_FILE]
    progress("Writing the page", 0, 1)
    try:
        add_to_map(folder, places, summary)
    except MapFolderError as error:
        if not files:
            raise
        warn(f"The places are in {out}, but not on the map's page. {error}")
        return Suggestions(places, summary, files, folder.path)
    files = files or [folder.path / GEOJSON_FILE, folder.path / GPX_FILE]
    return Suggestions(places, summary, [*files, folder.path / "index.html"], folder.path)
