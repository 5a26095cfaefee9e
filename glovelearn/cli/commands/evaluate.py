from pathlib import Path
from typing import Annotated

import typer

from glovelearn.cli.output import Json, Overrides, Overwrite, RunFolder, Scheduler
from glovelearn.cli.summary import print_run


def evaluate(
    configs: Annotated[
        list[Path] | None,
        typer.Argument(metavar="[CONFIG]...", help="YAML files; by default glovelearn.yaml."),
    ] = None,
    out: RunFolder = None,
    learning_curve: Annotated[
        bool, typer.Option("--learning-curve", help="Also train on 1, 2, 4... subjects.")
    ] = False,
    ablation: Annotated[
        bool, typer.Option("--ablation", help="Also find which sensors can be left off.")
    ] = False,
    overrides: Overrides = None,
    overwrite: Overwrite = False,
    scheduler: Scheduler = None,
    as_json: Json = False,
) -> None:
    """Cross-validate, and write the report alone. Several configs are compared on the same folds."""
    from glovelearn.compute.cluster import on_cluster
    from glovelearn.study import runs
    from glovelearn.study.config import DEFAULT_CONFIG, load_config

    files = configs or [DEFAULT_CONFIG]
    with on_cluster(scheduler):
        if len(files) == 1 and not learning_curve and not ablation:
            print_run(runs.evaluate(load_config(files[0], overrides), out, overwrite=overwrite), as_json)
            return
        from glovelearn.cli.comparison_summary import print_comparison
        from glovelearn.study.comparison.runs import compare

        comparison = compare(
            files,
            out,
            learning_curve=learning_curve,
            ablation=ablation,
            overrides=overrides,
            overwrite=overwrite,
        )
        print_comparison(comparison, as_json)
