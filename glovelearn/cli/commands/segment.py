from pathlib import Path
from typing import Annotated, Any

import typer

from glovelearn.cli.output import Json, Overwrite, print_json, print_table, say


def _option(help_text: str, metavar: str | None = None) -> Any:
    return typer.Option(help=help_text, metavar=metavar, show_default=False)


def segment(
    files: Annotated[
        list[Path], typer.Argument(help="A long recording, or one file for each sensor at its own rate.")
    ],
    rate: Annotated[
        list[float] | None, _option("Of files without times; once, or once a file.", "HZ")
    ] = None,
    signal: Annotated[
        str | None, _option("emg finds whole contractions; imu and both find motion.", "imu|emg|both")
    ] = None,
    rest: Annotated[list[Path] | None, _option("A recording at rest, to set thresholds.", "FILE")] = None,
    tune: Annotated[list[Path] | None, _option("A labelled stream to search thresholds on.", "FILE")] = None,
    background: Annotated[
        list[str] | None, _option("A label that means no gesture; by default 0, rest and the like.", "LABEL")
    ] = None,
    holds: Annotated[bool, typer.Option("--holds", help="List the held postures, not the motion.")] = False,
    sensitivity: Annotated[float | None, _option("Threshold over noise; lower finds more.")] = None,
    fixed: Annotated[bool, typer.Option("--fixed", help="Do not let thresholds follow the noise.")] = False,
    window: Annotated[float | None, _option("The stillness that ends a segment.", "SECONDS")] = None,
    shortest: Annotated[float | None, _option("Shorter segments are dropped.", "SECONDS")] = None,
    emg_filter: Annotated[str | None, _option("bandpass or rectify.")] = None,
    emg_feature: Annotated[
        str | None, _option("sum, weighted_sum, channels, variance, sum_variance.")
    ] = None,
    out: Annotated[Path | None, _option("A CSV file to write, with a plot beside it.")] = None,
    overrides: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="A reading option, such as channels=flex*."),
    ] = None,
    overwrite: Overwrite = False,
    as_json: Json = False,
) -> None:
    """Find the movements, held postures or muscle contractions in a long recording."""
    from glovelearn.core.errors import GloveError
    from glovelearn.inspection.stated import stated_options
    from glovelearn.streams import scoring
    from glovelearn.streams.segmentation import offline, plot

    written = plot.result_paths(out, overwrite) if out else ()
    if rate and len(rate) not in (1, len(files)):
        raise GloveError(
            f"{len(rate)} rates for {len(files)} files.", fix="Give --rate once, or once a file."
        )

    def read(path: Path, at: int = 0) -> Any:
        return offline.read_stream(path, **stated_options(overrides, rate[at % len(rate)] if rate else None))

    recordings = [read(path, at) for at, path in enumerate(files)]
    result = offline.find_segments(
        recordings,
        [read(path, at) for at, path in enumerate(rest or ())],
        labelled=[read(path) for path in tune or ()],
        background=background or scoring.BACKGROUND,
        holds=holds,
        signal=signal,
        sensitivity=sensitivity,
        adaptive=not fixed,
        window=window,
        shortest=shortest,
        emg_filter=emg_filter,
        emg_feature=emg_feature,
    )
    true = scoring.labelled_intervals(recordings[0], background or scoring.BACKGROUND)
    if out:
        plot.write_segments(result, out, true, overwrite=overwrite)
        say("Wrote {} and {}".format(*written))
    if as_json:
        print_json(result.as_list())
        return
    simulated = " (simulated)" * recordings[0].simulated
    print(f"{len(result.segments)} {result.what}{simulated}" + "; --out NAME.csv also plots them" * (not out))
    if result.segments:
        rows = [[f"{value:.2f}" for value in (start, end, end - start)] for start, end, _ in result.segments]
        print_table(["start", "end", "seconds"], rows)
    if true:
        errors = scoring.error_table([(true, result.segments)])
        print(f"\nAgainst the file's labels: event F1 {errors['f1']:.2f}, {errors['false']} false")
        counts = [(label, *row.values()) for label, row in errors["by_gesture"].items()]
        print_table(["label", "gestures", "missed", "split", "merged"], counts)
