from pathlib import Path
from typing import Annotated

import typer

from glovelearn.cli.output import Json, Overrides, Overwrite, RunFolder, Scheduler
from glovelearn.cli.summary import print_run


def train(
    config: Annotated[Path, typer.Argument(help="The experiment's YAML file.")] = Path("glovelearn.yaml"),
    out: RunFolder = None,
    overrides: Overrides = None,
    overwrite: Overwrite = False,
    scheduler: Scheduler = None,
    as_json: Json = False,
) -> None:
    """Cross-validate, then save a model and its report."""
    from glovelearn.compute.cluster import on_cluster
    from glovelearn.study import runs
    from glovelearn.study.config import load_config

    with on_cluster(scheduler):
        print_run(runs.train(load_config(config, overrides), out, overwrite=overwrite), as_json)
