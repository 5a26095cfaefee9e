from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from glovelearn.cli.output import Json, Overrides, Overwrite, print_json, print_table, say


def angles(
    file: Annotated[Path, typer.Argument(help="A recording of orientations, or of raw IMU readings.")],
    out: Annotated[Path | None, typer.Option(help="The folder to write. [default: NAME_angles]")] = None,
    layout: Annotated[str, typer.Option(help="fang18, fang18_left, lin18, akan7 or a YAML file.")] = "fang18",
    calibration: Annotated[Path | None, typer.Option(help="A file written by `calibrate`.")] = None,
    flat: Annotated[Path | None, typer.Option(help="A recording of the flat hand, to set the zeros.")] = None,
    method: Annotated[
        str,
        typer.Option(metavar="relative|lin", help="Rotation about the joint, or a difference of pitches."),
    ] = "relative",
    no_mag: Annotated[
        bool, typer.Option("--no-mag", help="Take headings from the joints, not from magnetometers.")
    ] = False,
    rate: Annotated[float | None, typer.Option(help="Frames per second, for files without times.")] = None,
    overrides: Overrides = None,
    overwrite: Overwrite = False,
    as_json: Json = False,
) -> None:
    """Measure joint angles and range of motion. Not a medical device."""
    from glovelearn.core.files import refuse_existing
    from glovelearn.inspection.stated import stated_options
    from glovelearn.motion.measurement import measure_motion
    from glovelearn.motion.report import RANGE_HEADER, range_rows, write_motion
    from glovelearn.orientation.calibration.session import read_noting

    out = out or Path(f"{file.stem}_angles")
    refuse_existing(out, overwrite)
    reading = stated_options(overrides, rate)
    motion = measure_motion(
        read_noting(file, reading, calibrating=bool(calibration)),
        layout,
        method=method,
        calibration=calibration,
        flat=read_noting(flat, reading, calibrating=bool(calibration)) if flat else None,
        magnetometer=not no_mag,
    )
    write_motion(motion, out, overwrite=overwrite)
    simulated = motion.angles.simulated
    if as_json:
        ranges = [asdict(row) for row in motion.ranges()]
        print_json({"out": out, "frames": len(motion.angles), "simulated": simulated, "joints": ranges})
    else:
        print_table(RANGE_HEADER, range_rows(motion), "Range of motion" + " (simulated)" * simulated)
    say(f"Wrote angles.csv, range_of_motion.csv and report.html to {out}")
