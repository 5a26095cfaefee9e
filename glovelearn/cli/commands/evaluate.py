from pathlib import Path
from typing import Annotated

import typer

from glovelearn.cli.output import Json, Overrides, Overwrite, RunFolder
from glovelearn.cli.summary import print_run


def evaluate(
    config: Annotated[Path, typer.Argument(help="The experiment's YAML file.")] = Path("glovelearn.yaml"),
    out: RunFolder = None,
    overrides: Overrides = None,
    overwrite: Overwrite = False,
    as_json: Json = False,
) -> None:
    """Cross-validate, and write the report alone."""
    from glovelearn.study import runs
    from glovelearn.study.config import load_config

    print_run(runs.evaluate(load_config(config, overrides), out, overwrite=overwrite), as_json)
