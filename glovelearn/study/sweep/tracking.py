"""A sweep in MLflow: one run, with a nested run for each trial. A resumed sweep adds only what is missing."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from glovelearn.study.config import Config
from glovelearn.study.sweep.ranges import label_of
from glovelearn.study.sweep.space import Space
from glovelearn.study.sweep.trials import Trial
from glovelearn.study.tracking import Tracker, config_parameters, result_tags, warn_of_failure

_PARENT = "mlflow.parentRunId"


class SweepTracker:
    """Its first failure is a warning, after which it does nothing."""

    def __init__(self, config: Config, space: Space, sweep_id: str) -> None:
        self._tracker: Tracker | None = None
        if not config.tracking.enabled:
            return
        with self._guarded():
            tracker = Tracker(config)
            found = tracker.runs_tagged("sweep_id", sweep_id)
            self._run_id = (
                found[0].info.run_id if found else tracker.start(config.name, {"sweep_id": sweep_id})
            )
            fixed = {key: value for key, value in config_parameters(config).items() if key not in space}
            if not (found and found[0].data.params):  # MLflow lets no parameter change
                tracker.log(self._run_id, {}, fixed | {f"search.{key}": space[key] for key in space})
            children = tracker.runs_tagged(_PARENT, self._run_id) if found else []
            self._children = {run.data.tags.get("trial"): run.info for run in children}
            self._tracker = tracker

    def add(self, trial: Trial) -> None:
        if self._tracker is None:
            return
        known = self._children.get(str(trial.number))
        if known is not None and known.status != "RUNNING":
            return
        with self._guarded():
            tags = {_PARENT: self._run_id, "trial": str(trial.number), "state": trial.state}
            tags |= {"error": trial.error} if trial.error else {}
            run_id = known.run_id if known else self._tracker.start(f"trial {trial.number}", tags)
            scores = {
                "search_accuracy": trial.accuracy,
                "search_brier": trial.brier,
                "folds": len(trial.accuracies),
                "seconds": trial.seconds,
            }
            self._tracker.log(run_id, scores, {key: label_of(value) for key, value in trial.values.items()})
            self._tracker.end(run_id, status="FAILED" if trial.state == "failed" else "FINISHED")

    def finish(self, metrics: dict[str, Any], artifacts: Sequence[Path]) -> str | None:
        """Log the winner's results, and return the sweep's run id; None if tracking is off or failed."""
        if self._tracker is None:
            return None
        with self._guarded():
            # Tags, as more trials may bring another winner.
            best = {f"best.{key}": label_of(value) for key, value in metrics["sweep"]["best"].items()}
            self._tracker.log(self._run_id, metrics, {}, result_tags(metrics) | best)
            self._tracker.end(self._run_id, artifacts)
        return self._run_id if self._tracker else None

    def fail(self) -> None:
        if self._tracker is not None:
            with self._guarded():
                self._tracker.end(self._run_id, status="FAILED")

    @contextmanager
    def _guarded(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:  # MLflow passes on whatever its database or HTTP client raises.
            self._tracker = None
            warn_of_failure(error)
