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
        float | None, typer.Option(metavar="N", help="Refuse C that needs more than N KB of RAM.")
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
    recordings = _test_set(test, overrides) if test else None
    budgets = {"max_kb": max_kb, "max_ram_kb": max_ram_kb}
    report = export_model(model, format.lower(), out, **budgets, test=recordings, overwrite=overwrite)
    if as_json:
        print_json(report)
        return
    print("Wrote " + ", ".join(report["files"]))
    for part, describe in {
        "shrunk": _shrunk,
        "size": _size,
        "cost": _cost,
        "check": _check,
        "test": _test,
    }.items():
        if report.get(part):
            print(describe(report[part]))


def _test_set(config: Path, overrides: list[str] | None) -> Any:
    from glovelearn.study.config import load_config
    from glovelearn.study.experiment import load_data

    dataset, from_test_path = load_data(load_config(config, overrides))
    return dataset if from_test_path is None else dataset.subset(from_test_path)


def _shrunk(part: dict[str, Any]) -> str:
    kept = f"Shrunk: {part['references']:,} of {part['references_before']:,} references, a byte a value."
    if not part["held_out_samples"]:
        return f"{kept} They are too few to estimate the accuracy lost; --test measures it."
    return (
        f"{kept}\nAccuracy: {part['accuracy_before']:.1%} before and {part['accuracy']:.1%} after,"
        f" cross-validated on the {part['held_out_samples']:,} training samples that the model stores."
        " --test measures it on other recordings."
    )


def _size(part: dict[str, Any]) -> str:
    how = "built for a Cortex-M4" if part["measured"] else "estimated, as arm-none-eabi-gcc is not installed"
    flash, ram, take = (part[f"{name}_bytes"] / 1024 for name in ("flash", "ram", "take"))
    frames = "a frame" if part["take_frames"] == 1 else f"a take of {part['take_frames']} frames"
    return (
        f"Flash: {flash:,.1f} KB. RAM: {ram:,.1f} KB with the stack, and {take:,.1f} KB for {frames} ({how})."
    )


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
