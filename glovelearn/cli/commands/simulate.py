from pathlib import Path
from typing import Annotated, Any

import typer

from glovelearn.cli.output import Json, Overwrite, print_json


def _option(help_text: str, metavar: str | None = None) -> Any:
    return typer.Option(help=help_text, metavar=metavar, show_default=False)


def simulate(
    out: Annotated[Path, typer.Option(help="The folder to write.")] = Path("simulated"),
    scenario: Annotated[str, typer.Option(help="takes, stream, calibration, akan or lopes.")] = "takes",
    kind: Annotated[str, typer.Option(help="dynamic (movements) or static (postures).")] = "dynamic",
    gestures: Annotated[str | None, _option("directions, numbers, phrases or swipes.")] = None,
    layout: Annotated[str | None, _option("fang18, lin18, akan7, armband, wrist or a YAML file.")] = None,
    level: Annotated[str | None, _option("orientation (Euler angles) or raw (sensor readings).")] = None,
    subjects: Annotated[int | None, _option("Wearers; 6 if left out.")] = None,
    repetitions: Annotated[int | None, _option("Of each gesture by each wearer; 5 if left out.")] = None,
    sessions: Annotated[int | None, _option("Times that each puts the glove on; 2 if left out.")] = None,
    rate: Annotated[float | None, _option("Frames per second; 50 if left out.", "HZ")] = None,
    hand_orientation: Annotated[str | None, _option("fixed, or free: any heading and roll.")] = None,
    calibrated: Annotated[bool, typer.Option("--calibrated", help="Raw readings with small errors.")] = False,
    seed: Annotated[int, typer.Option(min=0, help="Chooses the glove and the wearers.")] = 0,
    overwrite: Overwrite = False,
    as_json: Json = False,
) -> None:
    """Write simulated glove recordings, to try everything without hardware."""
    from glovelearn.simulator.files import write_simulation

    options: dict[str, Any] = {
        "gestures": gestures,
        "layout": layout,
        "level": level,
        "subjects": subjects,
        "repetitions": repetitions,
        "sessions": sessions,
        "rate_hz": rate,
        "hand_orientation": hand_orientation,
        "calibrated": calibrated or None,
    }
    given = {key: value for key, value in options.items() if value is not None}
    files = write_simulation(out, scenario, kind, seed, overwrite=overwrite, **given)  # type: ignore[arg-type]
    if as_json:
        print_json({"out": out, "simulated": True, "files": files})
    else:
        print(f"Wrote {len(files)} simulated file{'s' * (len(files) > 1)} to {out}, such as {files[0]}.")
