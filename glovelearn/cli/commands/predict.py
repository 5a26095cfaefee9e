from pathlib import Path
from typing import Annotated

import typer

from glovelearn.cli.output import Json, print_json, print_table, say


def predict(
    model: Annotated[Path, typer.Argument(help="A model.glove file.")],
    files: Annotated[list[Path], typer.Argument(help="The recordings to label.")],
    continuous: Annotated[
        bool, typer.Option("--continuous", help="Find the gestures in long recordings, as `live` would.")
    ] = False,
    no_reject: Annotated[
        bool, typer.Option("--no-reject", help="Give the likeliest label even to what looks unknown.")
    ] = False,
    sensitivity: Annotated[
        float | None,
        typer.Option(help="With --continuous: 0 to 1. Higher misses fewer, and gives more false."),
    ] = None,
    delay: Annotated[
        float | None, typer.Option(help="With --continuous: seconds to wait after a gesture's end.")
    ] = None,
    verify: Annotated[
        bool, typer.Option("--verify", help="With --continuous: turn away more of the untrained gestures.")
    ] = False,
    rate: Annotated[float | None, typer.Option(help="Frames per second, for files without times.")] = None,
    overrides: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="A reading option, such as time_unit=ms."),
    ] = None,
    as_json: Json = False,
) -> None:
    """Label the takes in files, or find the gestures in a long recording."""
    from glovelearn.core.errors import GloveError
    from glovelearn.inspection.stated import stated_options
    from glovelearn.pipeline.labelling import find_gestures, label_files
    from glovelearn.pipeline.model_file import load_model

    recogniser, options = load_model(model), {"reject": not no_reject, **stated_options(overrides, rate)}
    if continuous:
        results = find_gestures(
            recogniser, files, sensitivity=sensitivity, delay=delay, verify=verify, **options
        )
    elif sensitivity is None and delay is None and not verify:
        results = label_files(recogniser, files, **options)
    else:
        raise GloveError("--sensitivity, --delay and --verify are for streams.", fix="Add --continuous.")
    if as_json:
        print_json(results)
    elif not results:
        say("No gesture was found. `glovelearn segment FILE --out NAME.csv` plots the activity in a file.")
    else:
        times = ["start", "end"] if continuous else []
        rows = [
            (
                item["source"],
                *(f"{item[key]:.2f}" for key in times),
                "(rejected)" if item["label"] is None else item["label"],
                f"{item['confidence']:.0%}",
            )
            for item in results
        ]
        print_table(["source", *times, "label", "confidence"], rows)
