"""`sweep`: from a config to the best settings, their score on unseen data, and a model."""

import hashlib
import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import optuna

from glovelearn.compute.cache import MEMORY_BYTES, caching
from glovelearn.compute.cluster import Workers
from glovelearn.core.errors import GloveError, warn
from glovelearn.core.files import atomic_folder
from glovelearn.core.progress import progress
from glovelearn.core.yaml_file import Document
from glovelearn.models.settings import check_count
from glovelearn.pipeline.building import why_not_storable
from glovelearn.pipeline.defaults import default_steps
from glovelearn.pipeline.model_file import load_model
from glovelearn.study.config import Config, load_config
from glovelearn.study.dispatch import cross_validate, set_up
from glovelearn.study.experiment import Experiment
from glovelearn.study.runs import Run, refit, write_results
from glovelearn.study.sweep import folder as folders
from glovelearn.study.sweep.begun import with_stored_ranges
from glovelearn.study.sweep.defaults import default_space
from glovelearn.study.sweep.held_out import parted_streams, with_test_set, without_test_set
from glovelearn.study.sweep.planning import plan_round
from glovelearn.study.sweep.ranges import Options, Range
from glovelearn.study.sweep.results import summary, write_sweep
from glovelearn.study.sweep.space import Space, read_space, space_size
from glovelearn.study.sweep.store import JOURNAL, Store
from glovelearn.study.sweep.tracking import SweepTracker
from glovelearn.study.sweep.trials import Bench, Plan, Trial, run_trial, winner

MOST_TRIALS = 10_000
# After this many failures and no success, the space is wrong and not merely rough.
_MOST_FAILURES_AT_THE_START = 20
_MODEL = "model.glove"
_REPORTS = (
    *("metrics.json", "predictions.csv", "report.html", "config.yaml"),
    *("best.yaml", "trials.csv", "sweep.html", "history.png", "settings.png", "importance.png"),
)


@dataclass(frozen=True)
class Sweep(Run):
    trials: list[Trial]
    resumed: int  # how many of them an earlier run had finished


def sweep(
    config: Config | str | Path,
    out: str | Path | None = None,
    *,
    trials: int = 50,
    batch: int = 5,
    storage: str | None = None,
    overwrite: bool = False,
) -> Sweep:
    """Search for the best settings, score the winner on data that was set aside, and train it.

    The same call resumes a sweep that was interrupted, and a larger `trials` extends one.

    Parameters
    ----------
    config : Config, str or Path
        A config or its file. Its `search` section says what varies.
    out : str or Path, optional
        The folder for the trials and the results. By default, `runs/NAME-sweep`.
    trials : int, default 50
        How many in all, counting those of earlier calls.
    batch : int, default 5
        How many trials are planned together, and can therefore run at once on a cluster.
    storage : str, optional
        The URL of an Optuna database to keep the trials in, in place of a file in `out`.
    overwrite : bool, default False
        Whether the results of another sweep or run in `out` may be replaced.

    Returns
    -------
    Sweep
        With `folder`, `metrics` (as in metrics.json), `recogniser` (None if it cannot be saved),
        `mlflow_run_id`, `trials`, and `resumed`, the number of trials that earlier calls had finished.

    Notes
    -----
    `search` takes these spellings. A range gives whole numbers where the setting takes only those.

    - Choices: `[1, 10, auto]`, `{choices: [...]}`, `{values: [...]}`.
    - A range: `{low: 1, high: 50}`, `{min: 1, max: 50}`, `{range: [1, 50]}`, `1..50`, `1 to 50`.
    - A log scale: `log: true` or `scale: log` in a range, `{loguniform: [0.01, 100]}`,
      `loguniform(0.01, 100)`, `[0.01, 100, log]`.
    - A linear scale: `log: false` or `step: 5` in a range, `uniform(0, 1)`.

    If `model.name` varies, each model takes the settings that it has. Without `search`, the first trial has
    the usual values, and these vary:

    - `kernel_elm`, `svm`: `C` within a factor of 1,000 (`svm`: 100) and `gamma` within 30 of the values that
      one fit uses; `degree` 2 to 4 for a polynomial kernel. Where at most ten kernels occur, one
      eigendecomposition of each serves every `C` of a `kernel_elm`.
    - `auto`: `C` within a factor of 100 and `gamma` within 5.
    - `elm`: `n_hidden` 100 to 2,000, `activation`, and `C` as for `kernel_elm`.
    - `knn`, `kmeans`: `n_neighbors` 1 to 25, or `n_clusters` 1 to 10 a class; `window` with dynamic time
      warping, and else `metric`.
    - `lda`: `shrinkage` 0.0001 to 1.
    - `forest`: `n_estimators` 50 to 500, and `max_depth`.

    If only one subject or session is left beside the test set, trials are scored on its takes, with a
    warning. metrics.json gains the key `sweep`, with `best`, `best_trial`, `search_accuracy`, `search_split`,
    `search_samples`, `space`, `importance`, and the counts `trials`, `complete`, `pruned` and `failed`. In
    MLflow, each trial is a run nested in the sweep's.

    Set `OPENBLAS_THREAD_TIMEOUT=16` before importing NumPy, as the commands do. It halves the time, since the
    idle threads of NumPy and SciPy otherwise get in each other's way.
    """
    for name, count in (("trials", trials), ("batch", batch)):
        check_count(name, count)
        if count > MOST_TRIALS:
            raise GloveError(f"{name} is {count:,}, but the limit is {MOST_TRIALS:,}.")
    folders.check_destination(out, overwrite)
    config = config if isinstance(config, Config) else load_config(config)
    space = read_space(config.search, config.model, config.steps, Document({}))
    whole = set_up(_without_search(config))
    if config.continuous is None:
        if any(key.startswith("decoder") for key in space):
            raise GloveError(
                "the decoder changes no take's label.", "search", "Search it on `continuous` data."
            )
        tested = with_test_set(whole)
        searched = without_test_set(tested, whole.split)
    else:
        tested, searched = parted_streams(whole)
    bench = Bench(searched, has_default_steps=config.steps is None)
    has_default_space = not space
    with caching(bench.memory):
        space, first = (space, {}) if space else default_space(bench.experiment)
    begun = folders.begun(config.name, out) if config.continuous is None else {}
    if begun and _identity(whole, space, batch) not in begun.values():
        earlier = _with_first_default_steps(whole) if bench.has_default_steps else whole
        for place, held in begun.items():
            with _quiet_optuna():
                stored = with_stored_ranges(space, place, storage, held) if has_default_space else space
            if _identity(earlier, stored, batch) == held:  # the first release began this very sweep
                whole, space, bench = earlier, stored, replace(bench, first_release=True)
                first = {key: _within(space[key], value) for key, value in first.items()}
                break
    bench = replace(bench, keeps_spectra=_kernels_recur(space, bench.experiment))
    identity = _identity(whole, space, batch)
    folder = Path(out) if out is not None else folders.default_folder(config.name, identity)

    with _quiet_optuna(), folders.claimed(folder, identity, overwrite):
        store = Store(folder, storage, identity, space)
        resumed = len(store.trials)
        tracker = SweepTracker(whole.config, space, store.sweep_id)
        finished = _search(bench, space, first, store, tracker, trials, batch)
        _check_outcome(finished, folder, store, tracker)
        best = bench.config_with(winner(finished).values, whole.config)
        unstorable = why_not_storable(best.steps, best.model)
        if unstorable:
            warn(f"{unstorable} The sweep writes its other results.")
        results = [folder / name for name in (_REPORTS if unstorable else (_MODEL, *_REPORTS))]
        missing = not all(file.exists() for file in results)
        if overwrite or missing or folders.reported_trials(folder) != len(finished):
            _write(folder, bench, space, finished, whole.config, tested, with_model=not unstorable)
            folders.mark(folder, identity, len(finished))
        metrics = _stored_metrics(folder)
        run_id = tracker.finish(metrics, results)
        recogniser = None if unstorable else load_model(folder / _MODEL)
        return Sweep(folder, metrics, recogniser, run_id, finished, resumed)


def _search(
    bench: Bench,
    space: Space,
    first: dict[str, Any],
    store: Store,
    tracker: SweepTracker,
    count: int,
    batch: int,
) -> list[Trial]:
    """Run whichever of the first `count` trials the store lacks, and return all that it then has.

    Queued trials take the first free numbers, and are run even if `count` has been reached.
    """
    begun = max(store.trials, default=-1) + 1
    count = max(int(min(count, space_size(space))), begun, len(store.trials) + len(store.queued))
    free_numbers = (number for number in range(count) if number not in store.trials)
    queued_as = dict(zip(free_numbers, store.queued, strict=False))
    workers, seed = Workers(run_trial, bench), bench.experiment.config.seed
    for trial in store.trials.values():
        tracker.add(trial)
    with progress("Trials", count) as advance:
        advance(len(store.trials))
        for start in range(0, count, batch):
            end = min(start + batch, count)
            if all(number in store.trials for number in range(start, end)):
                continue
            earlier = [store.trials[number] for number in range(start)]
            if start >= _MOST_FAILURES_AT_THE_START and all(trial.state == "failed" for trial in earlier):
                break
            plans = plan_round(space, first, earlier, end - start, seed)
            plans = [plan for plan in plans if plan.number not in store.trials]
            for at, plan in enumerate(plans):
                if plan.number in queued_as:  # Somebody wants its score, so it is never pruned.
                    plans[at] = Plan(plan.number, plan.values | store.queued[queued_as[plan.number]], bars=[])
            for _, trial in workers.run(plans):
                store.add(trial, queued_as.get(trial.number))
                tracker.add(trial)
                advance(1)
    return [store.trials[number] for number in sorted(store.trials)]


def _check_outcome(trials: list[Trial], folder: Path, store: Store, tracker: SweepTracker) -> None:
    failed = [trial for trial in trials if trial.state == "failed"]
    if not failed:
        return
    example = f"Trial {failed[0].number}, with {json.dumps(failed[0].values)}: {failed[0].error}"
    if len(failed) < len(trials):
        warn(f"{len(failed)} of {len(trials)} trials failed; trials.csv says why. {example}")
        return
    # There is nothing to resume, and the corrected config should find the folder free.
    tracker.fail()
    store.discard()
    if not (folder / "metrics.json").exists():
        for name in (JOURNAL, folders.MARKER):
            (folder / name).unlink(missing_ok=True)
    raise GloveError(f"all {len(trials)} trials failed.", "search", example)


def _write(
    folder: Path,
    bench: Bench,
    space: Space,
    trials: list[Trial],
    config: Config,
    tested: Experiment,
    *,
    with_model: bool,
) -> None:
    """The winner meets the test set here, once, after the search has ended."""
    values, searched = winner(trials).values, bench.experiment
    experiment = tested.with_config(bench.config_with(values, tested.config))
    evaluation, recogniser = cross_validate(experiment), refit(experiment) if with_model else None
    evaluation.metrics["sweep"] = summary(
        trials, space, searched.split.description, len(searched.dataset), config.seed
    )
    with atomic_folder(folder, overwrite=True) as draft:
        write_results(draft, evaluation, recogniser)
        write_sweep(draft, trials, space, bench.config_with(values, config), evaluation.metrics)
    if not with_model:  # an earlier winner's model would no longer match the report
        (folder / _MODEL).unlink(missing_ok=True)


def _stored_metrics(folder: Path) -> dict[str, Any]:
    try:
        metrics: dict[str, Any] = json.loads((folder / "metrics.json").read_bytes())
        del metrics["format_version"]
        metrics["sweep"]["best"]
    except (ValueError, KeyError, TypeError) as error:
        fix = "Pass --overwrite to write the sweep's results again; no trial is repeated."
        raise GloveError("is no longer what the sweep wrote.", folder / "metrics.json", fix) from error
    return metrics


def _without_search(config: Config) -> Config:
    return Config.model_validate({key: value for key, value in config.as_dict().items() if key != "search"})


def _identity(experiment: Experiment, space: Space, batch: int) -> str:
    """A hash of all that decides the trials. The data counts by its content, wherever it now lies."""
    ignored: Any = {"name": True, "tracking": True, "data": {"path", "test_path"}}
    settings = experiment.config.model_dump(mode="json", exclude=ignored, exclude_defaults=True)
    described = [
        settings,
        [[key, vars(space[key])] for key in space],
        experiment.dataset.fingerprint(),
        batch,
    ]
    return hashlib.sha256(json.dumps(described, sort_keys=True).encode()).hexdigest()[:16]


def _with_first_default_steps(experiment: Experiment) -> Experiment:
    steps = default_steps(experiment.takes, experiment.config.model, first_release=True)
    return experiment.with_config(experiment.config.changed({"steps": steps}))


def _within(options: Options, value: Any) -> Any:
    return options.value(value) if isinstance(options, Range) else value


def _kernels_recur(space: Space, experiment: Experiment) -> bool:
    """Whether so many trials differ in C alone that keeping each kernel's decomposition pays and fits."""
    kernels = space_size({key: options for key, options in space.items() if key != "model.C"})
    size = kernels * sum(8 * len(fold.train) ** 2 for fold in experiment.split.folds)
    # An eigendecomposition costs about four solves for one C.
    return "model.C" in space and space["model.C"].size > 4 and kernels <= 10 and size <= MEMORY_BYTES / 2


@contextmanager
def _quiet_optuna() -> Iterator[None]:
    level = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    try:
        yield
    finally:
        optuna.logging.set_verbosity(level)
