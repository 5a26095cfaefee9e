from pathlib import Path
from typing import Annotated

import typer

from glovelearn.cli.output import Json, Overrides, Overwrite, Scheduler
from glovelearn.cli.summary import print_run


def sweep(
    config: Annotated[Path, typer.Argument(help="The experiment's YAML file.")] = Path("glovelearn.yaml"),
    trials: Annotated[
        int, typer.Option(metavar="N", help="How many trials in all, counting those of earlier runs.")
    ] = 50,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where results go; by default runs/NAME-sweep.")
    ] = None,
    overrides: Overrides = None,
    overwrite: Overwrite = False,
    scheduler: Scheduler = None,
    batch: Annotated[
        int, typer.Option(metavar="N", help="Trials planned together, which a cluster runs at once.")
    ] = 5,
    storage: Annotated[
        str | None, typer.Option(metavar="URL", help="Keep the trials in this Optuna database.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Search for the best settings, and score them on unseen data. Repeat the command to resume."""
    from glovelearn.compute.cluster import on_cluster
    from glovelearn.study.config import load_config
    from glovelearn.study.sweep import run
    from glovelearn.study.sweep.ranges import label_of

    loaded = load_config(config, overrides)
    with on_cluster(scheduler):
        result = run.sweep(loaded, out, trials=trials, batch=batch, storage=storage, overwrite=overwrite)
    print_run(result, as_json)
    if as_json:
        return
    found = result.metrics["sweep"]
    counts = [f"{found[state]} {state}" for state in ("complete", "pruned", "failed") if found[state]]
    lines = {
        "trials": ", ".join(counts)
        + (f"; {result.resumed} from an earlier run" if result.resumed else "")
        + ("; there are no more to try" if found["trials"] < trials else ""),
        "best": ", ".join(f"{key} = {label_of(value)}" for key, value in found["best"].items()),
        "in the search": f"{found['search_accuracy']:.1%} (flattering; the score above is on unseen data)",
        "plots": result.folder / "sweep.html",
        "config": result.folder / "best.yaml",
    }
    print(f"The search: {found['search_samples']} other samples, {found['search_split']}")
    for name, text in lines.items():
        print(f"  {name:<15}{text}")
