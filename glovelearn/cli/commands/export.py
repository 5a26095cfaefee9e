import textwrap
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from glovelearn.cli.output import Json, Overwrite, print_json
from glovelearn.core.errors import GloveError


def export(
    model: Annotated[Path, typer.Argument(help="A model.glove file.")],
    format: Annotated[str, typer.Option("--format", metavar="c|arduino|onnx|mlflow", help="What to write.")],
    out: Annotated[
        Path,
        typer.Option(
            metavar="PATH", help="A folder; or NAME.c for C, NAME.zip for Arduino, a file for ONNX."
        ),
    ],
    max_kb: Annotated[
        float | None, typer.Option(metavar="N", help="Shrink the model until its C fits N KB of flash.")
    ] = None,
    max_ram_kb: Annotated[
        float | None, typer.Option(metavar="N", help="Fit the C into N KB of RAM, with all buffers.")
    ] = None,
    test: Annotated[
        Path | None, typer.Option(metavar="CONFIG", help="Measure the export on this config's recordings.")
    ] = None,
    overrides: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="Override a key of --test, such as data.path=new."),
    ] = None,
    overwrite: Overwrite = False,
    as_json: Json = False,
) -> None:
    """Write a model as C, an Arduino library, ONNX or an MLflow model."""
    from glovelearn.export.exporting import export_model

    if overrides and not test:
        raise GloveError("changes the config of --test, and there is none.", "--set", "Add --test CONFIG.")
    recordings = _test_sets(test, overrides) if test else {}
    budgets: dict[str, Any] = {"max_kb": max_kb, "max_ram_kb": max_ram_kb}
    report = export_model(model, format.lower(), out, **budgets, **recordings, overwrite=overwrite)
    if as_json:
        print_json(report)
        return
    print("Wrote " + ", ".join(report["files"]))
    if stream := report.get("stream"):
        _print_parts(stream | {"size": stream}, _STREAM_PARTS, "The stream:")
    if not stream or "take_frames" in report["size"]:
        _print_parts(report, _TAKE_PARTS, "Labelling a take:" if stream else "")


def _print_parts(report: dict[str, Any], parts: dict[str, Callable[..., str]], heading: str) -> None:
    text = "\n".join(describe(report[part]) for part, describe in parts.items() if report.get(part))
    print(f"{heading}\n{textwrap.indent(text, '  ')}" if heading else text)


def _test_sets(config_path: Path, overrides: list[str] | None) -> dict[str, Any]:
    from glovelearn.study.config import load_config
    from glovelearn.study.continuous.streams import load_streams
    from glovelearn.study.continuous.training import gesture_takes
    from glovelearn.study.experiment import load_data

    config = load_config(config_path, overrides)
    if config.continuous is None:
        dataset, from_test_path = load_data(config)
        return {"test": dataset if from_test_path is None else dataset.subset(from_test_path)}
    streams, split = load_streams(config, config.continuous)
    if config.data.test_path:
        streams = streams.subset(split.folds[0].test)
    # Nothing says where the words of a sentence lie, so it cannot be cut into takes.
    takes = None if config.continuous.label_separator else gesture_takes(streams)
    return {"test": takes, "test_streams": streams}


def _kept(part: dict[str, Any], key: str) -> str:
    after, before = part[key], part[f"{key}_before"]
    return f"all {before:,}" if after == before else f"{after:,} of {before:,}"


def _shrunk(part: dict[str, Any]) -> str:
    kept = f"Shrunk to a byte a value, keeping {_kept(part, 'references')} references."
    if not part["held_out_samples"]:
        return f"{kept} They are too few to estimate the accuracy lost; --test measures it."
    return (
        f"{kept}\nAccuracy: {part['accuracy_before']:.1%} before and {part['accuracy']:.1%} after,"
        f" cross-validated on the {part['held_out_samples']:,} training samples that the model stores."
        " --test measures it on other recordings."
    )


def _size(part: dict[str, Any]) -> str:
    flash, ram = (part[f"{name}_bytes"] / 1024 for name in ("flash", "ram"))
    text, core = f"Flash: {flash:,.1f} KB. RAM: {ram:,.1f} KB with the stack", "Cortex-M0"
    if "take_frames" in part:
        frames = "a frame" if part["take_frames"] == 1 else f"a take of {part['take_frames']} frames"
        text, core = f"{text}, and {part['take_bytes'] / 1024:,.1f} KB for {frames}", "Cortex-M4"
    how = f"built for a {core}" if part["measured"] else "estimated, as arm-none-eabi-gcc is not installed"
    return f"{text} ({how})."


def _cost(part: dict[str, Any]) -> str:
    return (
        f"A take costs {part['take_instructions']:,} instructions on an emulated {part['emulated']}:"
        f" at least {1000 * part['take_seconds']:,.1f} ms at 64 MHz."
    )


def _check(part: dict[str, Any]) -> str:
    return "Checked with {runtime}: Python's label on {same_label:,} of {samples:,} samples.".format(**part)


def _test(part: dict[str, Any]) -> str:
    kind = "simulated samples" if part["simulated"] else "samples"
    return (
        f"Test on {part['samples']:,} {kind}{', some from training' * part['includes_training']}:"
        f" the model has {part['accuracy_before']:.1%} right and the export {part['accuracy']:.1%}."
        f" The export rejects {part['rejected']:.1%}."
    )


def _stream_shrunk(part: dict[str, Any]) -> str:
    return (
        f"Shrunk to a byte a weight, keeping {_kept(part, 'units')} hidden units."
        f" It agrees with the full network on {part['same_gesture']:.1%} of the stored training moments."
    )


def _stream_cost(part: dict[str, Any]) -> str:
    return (
        f"A frame costs {part['frame_instructions']:,} instructions on an emulated {part['emulated']}, and"
        f" {part['worst_frame_instructions']:,} at worst: at least {part['core_share']:.1%} of a 64 MHz core,"
        f" and {1000 * part['worst_frame_seconds']:,.1f} ms."
    )


def _stream_check(part: dict[str, Any]) -> str:
    return "Checked with {runtime}: {same_events:,} of {events:,} events are Python's.".format(**part)


def _stream_test(part: dict[str, Any]) -> str:
    key, name = ("word_accuracy", "word accuracy") if part["word_accuracy"] else ("event_f1", "event F1")
    return (
        f"Test on {part['streams']:,} {'simulated ' * part['simulated']}streams: the model's {name} is"
        f" {part[f'{key}_before']:.3f} and the export's {part[key]:.3f}."
    )


_TAKE_PARTS = {"shrunk": _shrunk, "size": _size, "cost": _cost, "check": _check, "test": _test}
_STREAM_PARTS = {
    "shrunk": _stream_shrunk,
    "size": _size,
    "cost": _stream_cost,
    "check": _stream_check,
    "test": _stream_test,
}
