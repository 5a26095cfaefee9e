from pathlib import Path
from typing import Annotated

import typer

from glovelearn.cli.output import Json, print_json, print_table


def predict(
    model: Annotated[Path, typer.Argument(help="A model.glove file.")],
    files: Annotated[list[Path], typer.Argument(help="The recordings to label.")],
    as_json: Json = False,
) -> None:
    """Label the takes in files."""
    from glovelearn.pipeline.labelling import label_files
    from glovelearn.pipeline.model_file import load_model

    results = label_files(load_model(model), files)
    if as_json:
        print_json(results)
    else:
        rows = [(item["source"], item["label"], f"{item['confidence']:.0%}") for item in results]
        print_table(["source", "label", "confidence"], rows)
