from pathlib import Path
from typing import Annotated

import typer

from glovelearn.cli.output import Json, Overwrite, print_json


def adapt(
    model: Annotated[Path, typer.Argument(help="A model.glove file.")],
    recordings: Annotated[Path, typer.Argument(help="The wearer's takes: a folder, or one file.")],
    out: Annotated[Path, typer.Option(metavar="MODEL", help="The new model file.")],
    label: Annotated[str | None, typer.Option(help="The gesture that all the takes show.")] = None,
    unlabelled: Annotated[
        bool, typer.Option("--unlabelled", help="Only normalise the model to the wearer's ranges.")
    ] = False,
    overrides: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help='A key of `data`, such as pattern="{label}_*.csv".'),
    ] = None,
    overwrite: Overwrite = False,
    as_json: Json = False,
) -> None:
    """Fit a saved model to a wearer, or teach it a new gesture."""
    from glovelearn.core.errors import GloveError, listing
    from glovelearn.core.files import refuse_existing
    from glovelearn.inspection.stated import stated_options
    from glovelearn.pipeline.model_file import load_model, save_model
    from glovelearn.pipeline.wearer_files import adapt_to_files, normalize_to_files

    if unlabelled and label is not None:
        raise GloveError("--label and --unlabelled contradict each other.", fix="Give one of them.")
    refuse_existing(out, overwrite)
    recogniser, options = load_model(model), stated_options(overrides, None)
    counts: dict[str, int] = {}
    if unlabelled:
        personal = normalize_to_files(recogniser, recordings, **options)
    else:
        personal, counts = adapt_to_files(recogniser, recordings, label, **options)
    save_model(personal, out, overwrite=overwrite)
    new = sorted(set(counts) - set(recogniser.classes_))
    if as_json:
        print_json({"out": out, "takes": counts, "new_classes": new, "classes": personal.classes_})
        return
    added = listing(f"{name} ({count}{', new' if name in new else ''})" for name, count in counts.items())
    print(f"Wrote {out}, " + (f"with these takes added: {added}" if counts else "normalised to this wearer."))
