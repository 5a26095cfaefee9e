from pathlib import Path
from typing import Annotated, Any

import typer

from glovelearn.cli.output import Json, Overrides, Overwrite, print_json, print_table, say

_MOST_SUBJECT_COLUMNS = 12


def inspect(
    path: Annotated[Path, typer.Argument(help="A recording, a folder of them, a config or a model file.")],
    plot: Annotated[Path | None, typer.Option(metavar="FILE.png", help="Draw the signals.")] = None,
    rate: Annotated[float | None, typer.Option(help="Frames per second, for files without times.")] = None,
    overrides: Overrides = None,
    overwrite: Overwrite = False,
    as_json: Json = False,
) -> None:
    """Show what recordings hold, and what looks wrong."""
    from glovelearn.core.files import refuse_existing
    from glovelearn.inspection.plot import check_picture_name, save_plot
    from glovelearn.inspection.stated import stated_options
    from glovelearn.inspection.summary import inspect_path

    if plot:
        check_picture_name(plot)
        refuse_existing(plot, overwrite)
    inspection = inspect_path(path, **stated_options(overrides, rate))
    if plot:
        save_plot(inspection, plot, overwrite=overwrite)
        say(f"Wrote {plot}")
    if as_json:
        print_json(inspection.summary)
    elif inspection.example is None:
        _print_model(inspection.summary)
    else:
        _print_recordings(inspection.summary)


def _print_model(summary: dict[str, Any]) -> None:
    for key, value in summary.items():
        if isinstance(value, list):
            value = ", ".join(str(item["name"] if key == "channels" else item) for item in value)
        if value not in (None, ""):
            print(f"{key}: {value}")


def _print_recordings(summary: dict[str, Any]) -> None:
    print(f"{summary['source']}: {summary['format']}{', simulated' * summary['simulated']}")
    if "files" in summary:
        print(f"{summary['files']} files read as {summary['pattern']}; {len(summary['damaged'])} damaged")
    for assumption in summary.get("assumptions", ()):
        print(assumption)
    clock = "no clock (--rate gives one)"
    if summary["rate_hz"]:
        clock = (
            f"{summary['seconds']:.1f} s at {summary['rate_hz']:.4g} Hz,"
            f" jitter {1000 * summary['jitter_seconds']:.2f} ms"
        )
    print(f"{summary['frames']} frames, {clock}")
    if summary["takes"] > 1:
        print(
            "{} takes of {min} to {max} frames, median {median:g}".format(
                summary["takes"], **summary["lengths"]
            )
        )
    print()
    print_table(["channel", "meaning", "unit", "min", "mean", "max"], map(_channel_row, summary["channels"]))
    if summary["classes"]:
        print()
        _print_classes(summary["classes"], summary["classes_by_subject"])
    print()
    for warning in summary["warnings"]:
        print(f"warning: {warning}")
    if not summary["warnings"]:
        print("Nothing looks wrong.")


def _channel_row(channel: dict[str, Any]) -> list[str]:
    from glovelearn.inspection.summary import shown_unit

    unit, factor = shown_unit(channel["unit"])
    meaning = " ".join(filter(None, (channel[key] for key in ("sensor", "quantity", "axis"))))
    numbers = [
        "" if channel[key] is None else f"{channel[key] * factor:.5g}" for key in ("min", "mean", "max")
    ]
    return [channel["name"], meaning or "unknown", unit, *numbers]


def _print_classes(classes: dict[str, int], by_subject: dict[str, dict[str, int]]) -> None:
    header, rows = ["class", "takes"], []
    few = len(by_subject) <= _MOST_SUBJECT_COLUMNS
    for label, takes in classes.items():
        counts = [own.get(label, 0) for own in by_subject.values()]
        spread = counts if few else [sum(map(bool, counts)), f"{min(counts)} to {max(counts)}"]
        rows.append([label, takes, *spread])
    print_table(header + (list(by_subject) if few else ["subjects", "takes each"]), rows)
