"""`microzone build`: from station tables to map folders."""

from pathlib import Path

from microzone.api.results.maps import Folders
from microzone.calls import public
from microzone.study.maps.building import build_maps
from microzone.study.progress import Progress, silent
from microzone.study.settings import BuildSettings


@public
def build(
    *tables: str | Path,
    out: str | Path = "maps",
    settings: BuildSettings | None = None,
    progress: Progress = silent,
) -> Folders:
    """Make map folders from station tables, as `microzone build` does.

    Each layer is the model of `fit`, kriged at every cell.

    Parameters
    ----------
    *tables
        Station tables or survey folders. With none, the bundled stations make Tehran and Iran.
    out
        Where the map folders go.
    settings
        The command's options.
    progress
        Called with the step's name, the count done and the total.

    Returns
    -------
    list of Path
        The map folders. `plot()` draws the first one's Vs30, `plot("f0")` another of its layers,
        and `plot("iran/f0")` a layer of another map.

    Examples
    --------
    >>> import microzone
    >>> from pathlib import Path
    >>> rows = ["station,lat,lon,vs30,synthetic", "A,35.70,51.40,320,yes", "B,35.72,51.43,540,yes"]
    >>> _ = Path("site.csv").write_text("\\n".join(rows))
    >>> folders = microzone.build("site.csv", settings=microzone.BuildSettings(resolution_m=500))
    >>> [folder.as_posix() for folder in folders]
    ['maps/site']
    """
    return Folders(build_maps(tables, Path(out), settings or BuildSettings(), progress))
