from pathlib import Path
from typing import Annotated

import typer

from glovelearn.cli.output import Json, Overrides, Overwrite, print_json, print_table, say


def calibrate(
    files: Annotated[
        list[Path], typer.Argument(help="Recordings of a rest, still positions and a magnetometer sweep.")
    ],
    out: Annotated[Path, typer.Option(help="The calibration file; a plot goes beside it.")] = Path(
        "glove.json"
    ),
    mag: Annotated[
        str, typer.Option(metavar="ellipsoid|minmax|none", help="The magnetometer fit.")
    ] = "ellipsoid",
    level: Annotated[
        bool,
        typer.Option("--level", help="A sensor axis was exactly vertical in each position; turns were full."),
    ] = False,
    flat: Annotated[
        Path | None, typer.Option(help="A recording of the flat hand, to align the sensors.")
    ] = None,
    layout: Annotated[str | None, typer.Option(help="The glove's layout, for --flat.")] = None,
    rate: Annotated[float | None, typer.Option(help="Frames per second, for files without times.")] = None,
    overrides: Overrides = None,
    overwrite: Overwrite = False,
    as_json: Json = False,
) -> None:
    """Find the offsets, scales and axes of a glove's IMUs."""
    from glovelearn.inspection.stated import stated_options
    from glovelearn.orientation.calibration.session import calibrate_files, summary_rows

    reading = stated_options(overrides, rate)
    calibration, plot = calibrate_files(
        files, out, mag=mag, level=level, flat=flat, layout=layout, overwrite=overwrite, reading=reading
    )
    if as_json:
        print_json({"out": out, "plot": plot, **calibration.model_dump(exclude_none=True)})
    else:
        header = ["sensor", "part", "method", "scale", "offset", "fit"]
        print_table(header, summary_rows(calibration), "Simulated glove" * calibration.simulated)
    say(f"Wrote {out} and {plot}" if plot else f"Wrote {out}")
