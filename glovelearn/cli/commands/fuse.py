from pathlib import Path
from typing import Annotated

import typer

from glovelearn.cli.output import Json, Overrides, Overwrite, print_json, say


def fuse(
    file: Annotated[
        Path, typer.Argument(help="A recording of gyro, accelerometer and magnetometer readings.")
    ],
    out: Annotated[
        Path | None, typer.Option(help="The CSV to write, with a plot beside it. [default: NAME_fused.csv]")
    ] = None,
    method: Annotated[str, typer.Option(metavar="vqf|ekf|madgwick", help="The filter.")] = "vqf",
    calibration: Annotated[Path | None, typer.Option(help="A file written by `calibrate`.")] = None,
    layout: Annotated[
        str | None, typer.Option(help="Ties six-axis sensors' headings to their joints.")
    ] = None,
    no_mag: Annotated[bool, typer.Option("--no-mag", help="Ignore the magnetometers.")] = False,
    rate: Annotated[float | None, typer.Option(help="Frames per second, for files without times.")] = None,
    overrides: Overrides = None,
    overwrite: Overwrite = False,
    as_json: Json = False,
) -> None:
    """Add each IMU's orientation to a raw recording."""
    from glovelearn.core.recording import sensor_columns
    from glovelearn.inspection.stated import stated_options
    from glovelearn.orientation.calibration.session import read_noting
    from glovelearn.orientation.fusion.files import fused, plot_beside, write_fused

    out = out or Path(f"{file.stem}_fused.csv")
    plot = plot_beside(out, overwrite)
    recording = read_noting(file, stated_options(overrides, rate), calibrating=bool(calibration))
    result = fused(recording, calibration, method=method, layout=layout, magnetometer=not no_mag)
    write_fused(result, out, overwrite=overwrite)
    if as_json:
        sensors = list(sensor_columns(result.channels, "quat"))
        summary = {"frames": len(result), "rate_hz": result.rate_hz, "simulated": result.simulated}
        print_json({"out": out, "plot": plot, "method": method, "sensors": sensors, **summary})
    say(f"Wrote {out} and {plot}")
