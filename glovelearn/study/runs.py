"""`train` and `evaluate`: from a config to a folder of results."""

import json
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np

from glovelearn.compute.cache import caching
from glovelearn.core.drafts import remove_abandoned
from glovelearn.core.errors import GloveError
from glovelearn.core.files import atomic_folder, refuse_existing, safe_name, write_csv
from glovelearn.core.progress import progress
from glovelearn.pipeline.building import why_not_storable
from glovelearn.pipeline.model_file import save_model
from glovelearn.pipeline.recogniser import Recogniser
from glovelearn.study.config import Config, load_config
from glovelearn.study.continuous.constructed import constructed_stream_metrics
from glovelearn.study.continuous.report import stream_report_html
from glovelearn.study.dispatch import AnyEvaluation, cross_validate, set_up
from glovelearn.study.evaluation import Evaluation
from glovelearn.study.experiment import Experiment
from glovelearn.study.report import report_html
from glovelearn.study.tracking import track

FORMAT_VERSION = 1
RUNS = Path("runs")


@dataclass(frozen=True)
class Run:
    folder: Path
    metrics: dict[str, Any]
    recogniser: Recogniser | None  # None after `evaluate`
    mlflow_run_id: str | None


def train(config: Config | str | Path, out: str | Path | None = None, *, overwrite: bool = False) -> Run:
    """Cross-validate a config, train it on all its data, and write the model and its report.

    Parameters
    ----------
    config : Config, str or Path
        A config, or the path of its YAML file.
    out : str or Path, optional
        The folder for the results. By default, a new one under `runs`.
    overwrite : bool, default False
        Whether results that are already in `out` may be replaced.

    Returns
    -------
    Run
        With `folder`, `metrics` (as in metrics.json; scores are fractions), `recogniser` and
        `mlflow_run_id`.

    Examples
    --------
    >>> from pathlib import Path
    >>> from glovelearn import train
    >>> rows = [f"{label},{level + row}" for label, level in (("open", 0), ("fist", 90)) for row in range(10)]
    >>> _ = Path("hand.csv").write_text("\\n".join(["label,flex_1", *rows]))
    >>> _ = Path("hand.yaml").write_text(
    ...     "{data: {path: hand.csv, kind: static}, model: knn, tracking: {enabled: false}}"
    ... )
    >>> run = train("hand.yaml", out="first_run")
    >>> run.metrics["accuracy"], (run.folder / "model.glove").exists()
    (1.0, True)
    """
    return _run(config, out, overwrite, with_model=True)


def evaluate(config: Config | str | Path, out: str | Path | None = None, *, overwrite: bool = False) -> Run:
    """Cross-validate a config and write its report, without training a final model.

    Parameters
    ----------
    config : Config, str or Path
        A config, or the path of its YAML file.
    out : str or Path, optional
        The folder for the results. By default, a new one under `runs`.
    overwrite : bool, default False
        Whether results that are already in `out` may be replaced.

    Returns
    -------
    Run
        As from `train`, but its `recogniser` is None.
    """
    return _run(config, out, overwrite, with_model=False)


def _run(config: Config | str | Path, out: str | Path | None, overwrite: bool, *, with_model: bool) -> Run:
    check_out(out, overwrite)
    if not with_model and out is not None:
        check_no_model(Path(out))
    config = config if isinstance(config, Config) else load_config(config)
    if with_model and (reason := why_not_storable(config.steps, config.model)):
        fix = "`evaluate` and `sweep` score it all the same. To save it, see docs/extending.md."
        raise GloveError(reason, config.name, fix)
    experiment = set_up(config)
    evaluation = cross_validate(experiment)
    recogniser = refit(experiment) if with_model else None
    if config.continuous is None:
        evaluation.metrics["constructed_stream"] = None
        if with_model:
            with progress("Constructed stream", 1), caching():
                evaluation.metrics["constructed_stream"] = constructed_stream_metrics(experiment)
    folder = Path(out) if out is not None else new_run_folder(config.name)
    with atomic_folder(folder, overwrite=overwrite) as draft:
        write_results(draft, evaluation, recogniser)
        written = [folder / file.name for file in draft.iterdir()]
    return Run(folder, evaluation.metrics, recogniser, track(experiment.config, evaluation.metrics, written))


def check_out(out: str | Path | None, overwrite: bool) -> None:
    """Refuse a bad destination before the work, not after it."""
    if out is None:
        return
    nearest = next(place for place in (Path(out), *Path(out).resolve().parents) if place.exists())
    if not nearest.is_dir():
        raise GloveError("is a file, but the results need a folder.", nearest, "Choose another --out.")
    refuse_existing(Path(out), overwrite)


def check_no_model(folder: Path) -> None:
    if (folder / "model.glove").exists():
        raise GloveError(
            "holds a model, which would no longer match its report.", folder, "Choose another --out."
        )


def refit(experiment: Experiment) -> Recogniser:
    """Train on everything but a fixed test set, which stays a test set for the saved model too."""
    fixed_test = experiment.config.data.test_path is not None
    with progress("Final model", 1), caching():
        return experiment.fit(
            experiment.split.folds[0].train if fixed_test else np.arange(len(experiment.dataset)), final=True
        )


def new_run_folder(name: str) -> Path:
    """Create `runs/<name>`, or `-2`, `-3`... after it. Creating it claims it against runs in parallel."""
    RUNS.mkdir(exist_ok=True)
    for number in count(1):
        folder = RUNS / (safe_name(name[:60]) + (f"-{number}" if number > 1 else ""))
        try:
            folder.mkdir()
        except FileExistsError:
            remove_abandoned(folder)  # nothing else would ever write to the folder of a killed run
            continue
        break
    return folder


def write_results(folder: Path, evaluation: AnyEvaluation, recogniser: Recogniser | None) -> None:
    if recogniser is not None:
        save_model(recogniser, folder / "model.glove")
    columns = evaluation.predictions | {"confidence": evaluation.predictions["confidence"].round(6)}
    write_csv(
        folder / "predictions.csv",
        list(columns),
        zip(*(item.tolist() for item in columns.values()), strict=True),
    )
    texts = {
        "metrics.json": json.dumps({"format_version": FORMAT_VERSION, **evaluation.metrics}, indent=1),
        "config.yaml": evaluation.experiment.config.as_yaml(),
        "report.html": report_html(evaluation)
        if isinstance(evaluation, Evaluation)
        else stream_report_html(evaluation),
    }
    for name, text in texts.items():
        (folder / name).write_text(text, encoding="utf-8")
