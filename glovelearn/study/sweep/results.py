"""The files that a sweep writes beside those of `train`."""

import base64
from pathlib import Path
from typing import Any

from glovelearn.core.files import write_csv
from glovelearn.reporting.html import figure_uri, render_page
from glovelearn.study.config import Config
from glovelearn.study.dispatch import measure_name
from glovelearn.study.sweep import plots
from glovelearn.study.sweep.ranges import label_of
from glovelearn.study.sweep.space import Space
from glovelearn.study.sweep.trials import Trial, winner

_BEST_HEADER = (
    "# The winner of a sweep, ready for `glovelearn train`. These settings were chosen on part of this\n"
    "# data, so cross-validating them on it again flatters them: quote the sweep's own score.\n"
)
_MOST_TRIALS_SHOWN = 200


def summary(trials: list[Trial], space: Space, searched: str, n_samples: int, seed: int) -> dict[str, Any]:
    """The `sweep` entry of `metrics.json`."""
    best, states = winner(trials), [trial.state for trial in trials]
    return {
        "best": {key: best.values[key] for key in space},
        "best_trial": best.number,
        "search_accuracy": best.accuracy,
        "search_split": searched,
        "search_samples": n_samples,
        "trials": len(trials),
        **{state: states.count(state) for state in ("complete", "pruned", "failed")},
        "space": {key: str(options) for key, options in space.items()},
        "importance": plots.importances(trials, space, seed),
    }


def write_sweep(
    folder: Path, trials: list[Trial], space: Space, best: Config, metrics: dict[str, Any]
) -> None:
    (folder / "best.yaml").write_text(_BEST_HEADER + best.as_yaml(), encoding="utf-8")
    rows = [
        [
            *(trial.number, trial.state, trial.accuracy, trial.brier, len(trial.accuracies)),
            *(label_of(trial.values[key]) for key in space),
            *(round(trial.seconds, 3), trial.error.replace("\n", " ")),
        ]
        for trial in trials
    ]
    header = ["trial", "state", "accuracy", "brier", "folds", *space, "seconds", "error"]
    write_csv(folder / "trials.csv", header, rows)
    images = {
        "history": figure_uri(plots.history_figure(trials)),
        "settings": figure_uri(plots.settings_figure(trials, space)),
        "importance": figure_uri(plots.importance_figure(metrics["sweep"]["importance"])),
    }
    for name, uri in images.items():
        (folder / f"{name}.png").write_bytes(base64.b64decode(uri.partition(",")[2]))
    ranked = sorted(trials, key=lambda trial: (-len(trial.accuracies), -trial.merit))
    page = render_page(
        "glovelearn.study",
        "sweep.html",
        title=f"Sweep of {best.name}",
        metrics=metrics,
        measure=measure_name(metrics),
        images=images,
        trials=ranked[:_MOST_TRIALS_SHOWN],
        label_of=label_of,
    )
    (folder / "sweep.html").write_text(page, encoding="utf-8")
