"""`microzone attenuation`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from microzone.cli.messages import print_columns, progress_bar, show_warning
from microzone.cli.options import (
    Columns,
    Config,
    Crs,
    Geometry,
    Out,
    Picks,
    StationXml,
    Vertical,
    column_map,
)
from microzone.errors import InputError


def attenuation(
    paths: Annotated[
        list[Path], Argument(metavar="PATH...", help="Records of earthquakes, or folders of them.")
    ],
    out: Out,
    events: Annotated[
        Path | None, Option(metavar="FILE", help="Hypocentres, in place of the headers'.")
    ] = None,
    geometry: Geometry = None,
    crs: Crs = None,
    column: Columns = None,
    picks: Picks = None,
    vertical: Vertical = None,
    stationxml: StationXml = None,
    velocity: Annotated[float, Option(metavar="KM/S", help="Of S along the path.")] = 3.5,
    bands: Annotated[str, Option(metavar="HZ,HZ,...", help="The bands' edges.")] = "1,2,4,8,16,32",
    peak_amplitude: Annotated[
        bool, Option("--peak-amplitude", help="Take each band's peak, not its mean. Q reads high.")
    ] = False,
    min_snr: Annotated[float, Option(metavar="R", help="Signal over noise in a band.")] = 3.0,
    spreading: Annotated[float, Option(metavar="N", help="Spreading is 1/R^N at first.")] = 1.0,
    far_spreading: Annotated[float, Option(metavar="N", help="N beyond the crossover.")] = 0.5,
    crossover: Annotated[float, Option(metavar="KM", help="Where spreading changes.")] = 100.0,
    config: Config = None,
) -> None:
    """Measure the shear-wave quality factor Q from earthquake records."""
    from microzone.motion.decay import DecaySettings
    from microzone.workflows.attenuation import AttenuationSettings, process_attenuation

    try:
        edges_hz = tuple(map(float, bands.replace(",", " ").split()))
    except ValueError:
        raise InputError(f"--bands {bands} needs edges in Hz, such as 1,2,4,8,16,32.") from None
    decay = DecaySettings(
        velocity_kms=velocity,
        band_edges_hz=edges_hz,
        peak_amplitude=peak_amplitude,
        min_snr=min_snr,
        spreading=spreading,
        far_spreading=far_spreading,
        crossover_km=crossover,
    )
    settings = AttenuationSettings(
        decay=decay,
        events=events,
        geometry=geometry,
        crs=crs,
        column=column_map(column),
        picks=picks,
        vertical=vertical,
        stationxml=stationxml or (),
    )
    with progress_bar() as progress:
        result = process_attenuation(*paths, out=out, settings=settings, progress=progress)

    for name, reason in result.failures:
        show_warning(f"{name} is left out: {reason}")
    rows = [["Band, Hz", *(f"Q, {component}" for component in result.bands), "Records"]]
    for own in zip(*result.bands.values(), strict=True):
        cells = ["not resolved" if b.unresolved else f"{b.q:.0f} ± {b.q_sigma:.0f}" for b in own]
        rows.append(["{:g}-{:g}".format(*own[0].band_hz), *cells, str(own[-1].records)])
    print_columns(rows)
    print()
    for component, law in result.laws.items():
        if law is None:
            print(f"{component}: no fit, since fewer than two bands are resolved")
            continue
        print(
            f"{component}: Q = ({law.q0:.0f} ± {law.q0_sigma:.0f}) f^({law.exponent:.2f} ± "
            f"{law.exponent_sigma:.2f}), from {len(law.frequencies_hz)} bands at "
            f"{law.frequencies_hz[0]:g} to {law.frequencies_hz[-1]:g} Hz"
        )
    records = result.records
    print(
        f"\n{'SYNTHETIC ' * result.synthetic}Records: {len(records)}, earthquakes: "
        f"{records['event'].nunique()}, distances: {records['distance_km'].min():.0f} to "
        f"{records['distance_km'].max():.0f} km, left out: {len(result.failures)}. Errors are one "
        f"sigma, for the assumed spreading. See {out / 'q.csv'} and {out / 'figures'}."
    )
