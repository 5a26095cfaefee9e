"""`compare`: from several configs to one folder of results."""

import io
import json
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from glovelearn.core.errors import GloveError
from glovelearn.core.files import atomic_folder, safe_name
from glovelearn.core.progress import progress
from glovelearn.pipeline.building import why_not_storable
from glovelearn.pipeline.model_file import write_model
from glovelearn.study.comparison import learning_curve as curves
from glovelearn.study.comparison.ablation import Ablation
from glovelearn.study.comparison.entries import blamed_on, named_configs, on_shared_folds
from glovelearn.study.comparison.paired import paired_tests, paired_units
from glovelearn.study.comparison.report import comparison_html
from glovelearn.study.config import Config
from glovelearn.study.dispatch import AnyEvaluation, cross_validate, measure_name
from glovelearn.study.experiment import Experiment
from glovelearn.study.runs import check_no_model, check_out, new_run_folder, refit, write_results
from glovelearn.study.tracking import track

FORMAT_VERSION = 1
_RESULTS, _REPORT = "comparison.json", "report.html"


@dataclass(frozen=True)
class Comparison:
    folder: Path
    results: dict[str, Any]  # the content of comparison.json


def compare(
    configs: Sequence[Config | str | Path],
    out: str | Path | None = None,
    *,
    learning_curve: bool = False,
    ablation: bool = False,
    overrides: Sequence[str] | None = None,
    overwrite: bool = False,
) -> Comparison:
    """Cross-validate several configs on the same folds, and test whether their scores differ.

    Parameters
    ----------
    configs : list of Config, str or Path
        The first one's folds are used for all.
    out : str or Path, optional
        The folder for the results. By default, a new one under `runs`.
    learning_curve : bool, default False
        Also score each config on fewer training subjects.
    ablation : bool, default False
        Also score each config on fewer sensors.
    overrides : list of str, optional
        Texts such as "seed=1", which apply to the configs that are given as files.
    overwrite : bool, default False
        Whether results that are already in `out` may be replaced.

    Returns
    -------
    Comparison
        With `folder`, and `results` as in comparison.json.

    Notes
    -----
    comparison.json has these keys, beside `n_samples`, `split`, `simulated`, `warnings` and `format_version`:

    - `models`: for each config, its metrics, `folder`, and `model_bytes`, which costs one more fit.
    - `paired_over`, `n_paired`: the unit of the paired tests, and how many there are.
    - `paired_tests`: `first` (the one ahead), `second`, `difference`, `interval`, `wins`, `ties`, `losses`,
      `p_value`, `p_adjusted` and `significant`.
    - `models[].learning_curve`: `subjects`, `accuracy`, `accuracy_interval` and `macro_f1` for each point.
    - `models[].ablation`: `without` (a row for each sensor), `unused` (those that a leading `select` drops),
      and `smallest` with `keep` and `leave_off`. It takes two evaluations for each sensor.
    """
    if isinstance(configs, Config | str | Path) or not configs:
        raise GloveError("expected a list of configs.", fix='Call compare(["a.yaml", "b.yaml"]).')
    check_out(out, overwrite)
    named = named_configs(configs, overrides, reserved=(_RESULTS, _REPORT))
    if out is not None:
        for name in ("", *(safe_name(config.name) for config in named)):
            check_no_model(Path(out) / name)
    experiments, notes = on_shared_folds(named)
    if learning_curve:
        curves.training_subjects(experiments[0])
    ablations = [Ablation(experiment) for experiment in experiments if ablation]

    evaluations, models = _evaluated(experiments)
    for index, (model, evaluation) in enumerate(zip(models, evaluations, strict=True)):
        if learning_curve:
            model["learning_curve"] = curves.learning_curve(evaluation)
        if ablation:
            model["ablation"] = ablations[index].run(evaluation)
    over, n_units = paired_units(evaluations[0])
    results = {
        "format_version": FORMAT_VERSION,
        **{key: models[0][key] for key in ("n_samples", "split", "simulated")},
        "warnings": [*models[0]["warnings"], *notes],
        "paired_over": over,
        "n_paired": n_units,
        "measure": measure_name(models[0]),
        "paired_tests": paired_tests(evaluations),
        "models": models,
    }
    folder = Path(out) if out is not None else new_run_folder("comparison")
    _write(folder, results, evaluations, overwrite)
    return Comparison(folder, results)


def _evaluated(experiments: list[Experiment]) -> tuple[list[AnyEvaluation], list[dict[str, Any]]]:
    """Each evaluation, and its metrics with the size of the model that `train` would save."""
    evaluations, models = [], []
    with progress("Configs", 2 * len(experiments)) as advance:
        # These fits come first: they meet a bad setting early, and pay for imports before anything is timed.
        for experiment in experiments:
            name = experiment.config.name
            with blamed_on(name):
                models.append({"name": name, "folder": safe_name(name), "model_bytes": _size(experiment)})
            advance(1)
        for experiment, model in zip(experiments, models, strict=True):
            with blamed_on(experiment.config.name):
                evaluations.append(cross_validate(experiment))
            model |= evaluations[-1].metrics
            advance(1)
    return evaluations, models


def _size(experiment: Experiment) -> int | None:
    """Of the model file in bytes; None if there can be none."""
    recogniser, file = refit(experiment), io.BytesIO()
    if why_not_storable(experiment.config.steps, experiment.config.model):
        return None
    write_model(recogniser, file)
    return file.getbuffer().nbytes


def _write(folder: Path, results: dict[str, Any], evaluations: list[AnyEvaluation], overwrite: bool) -> None:
    written = []
    with atomic_folder(folder, overwrite=overwrite) as draft:
        for model, evaluation in zip(results["models"], evaluations, strict=True):
            own = draft / model["folder"]
            own.mkdir()
            write_results(own, evaluation, None)
            written.append([folder / file.relative_to(draft) for file in own.iterdir()])
        (draft / _RESULTS).write_text(json.dumps(results, indent=1), encoding="utf-8")
        (draft / _REPORT).write_text(comparison_html(results), encoding="utf-8")
    for model, evaluation, files in zip(results["models"], evaluations, written, strict=True):
        track(evaluation.experiment.config, model, [*files, folder / _RESULTS])
