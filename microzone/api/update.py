"""`microzone update`: add, correct or remove stations in a map."""

from pathlib import Path

from microzone.api.results.maps import Update
from microzone.calls import public
from microzone.study.maps.updating import update_map
from microzone.study.progress import Progress, silent
from microzone.study.settings import UpdateSettings


@public
def update(
    folder: str | Path,
    *tables: str | Path,
    settings: UpdateSettings | None = None,
    progress: Progress = silent,
) -> Update:
    """Add, correct or remove stations in a map, as `microzone update` does.

    It is a build from the evidence that the map holds and the new together, with the
    map's own settings, zones and overlays.

    Parameters
    ----------
    folder
        One map folder, such as maps/tehran.
    *tables
        Station tables or survey folders. With none, the map is only made again.
    settings
        How the tables are read, what to remove, any new grid, and where inputs have moved to.
    progress
        Called with the step's name, the count done and the total.

    Returns
    -------
    Update
        The names `added`, `replaced` and `removed`, `mapped_km2`, and `changed_km2`, the area that
        went from one class to another by the two labels. `plot()` draws the new map.

    Examples
    --------
    >>> import microzone
    >>> from pathlib import Path
    >>> _ = Path("new.csv").write_text("station,lat,lon,vs30,synthetic\\nBH1,35.71,51.41,420,yes")
    >>> result = microzone.update("maps/site", "new.csv")  # the map of `build`'s example
    >>> result.added, result.replaced
    (['BH1'], [])
    """
    done = update_map(Path(folder), tables, settings or UpdateSettings(), progress)
    names = done.stations
    return Update(
        Path(folder), names.added, names.replaced, done.changed_km2, done.mapped_km2, names.removed
    )
