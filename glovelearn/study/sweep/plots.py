"""The pictures of a sweep: its history, what each setting did, and how much each mattered."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import optuna
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FormatStrFormatter, LogLocator, MaxNLocator, NullLocator, PercentFormatter

from glovelearn.study.sweep.planning import frozen
from glovelearn.study.sweep.ranges import Choices, Options, Range, label_of
from glovelearn.study.sweep.space import Space
from glovelearn.study.sweep.trials import Trial, winner

_BLUE, _GREY, _GOLD = "#2b6cb0", "#9fb0c0", "#e0a400"
_PANELS_IN_A_ROW = 3


def estimates(trials: list[Trial]) -> dict[int, float]:
    """Each scored trial's accuracy over all folds. A pruned one keeps its distance from the complete ones."""
    usual = np.mean([trial.accuracies for trial in trials if trial.state == "complete"], axis=0)
    return {
        trial.number: float(
            np.clip(trial.accuracies[-1] + usual[-1] - usual[len(trial.accuracies) - 1], 0, 1)
        )
        if trial.state == "pruned"
        else trial.accuracies[-1]
        for trial in trials
        if trial.accuracies
    }


def importances(trials: list[Trial], space: Space, seed: int) -> dict[str, float]:
    """Each setting's share of the variation in accuracy, by fANOVA; empty if accuracy never varied."""
    estimated = estimates(trials)
    if np.ptp(list(estimated.values())) < 1e-9:
        return {}
    # Pruned trials count too: they are the ones that show what does harm.
    study = optuna.create_study(direction="maximize")
    # Optuna's fANOVA weighs a range evenly, so on a log scale it would see only the top decade.
    logs = {key: item for key, item in space.items() if isinstance(item, Range) and item.log}
    even = space | {key: Range(math.log(item.low), math.log(item.high)) for key, item in logs.items()}
    for trial in trials:
        if trial.number in estimated:
            values = trial.values | {key: math.log(trial.values[key]) for key in logs}
            study.add_trial(
                frozen(replace(trial, state="complete", values=values), even, estimated[trial.number])
            )
    evaluator = optuna.importance.FanovaImportanceEvaluator(n_trees=16, seed=seed)
    try:
        shares = optuna.importance.get_param_importances(study, evaluator=evaluator)
    except RuntimeError:  # so few trials differ that no tree saw any variation
        return {}
    return {key: float(share) for key, share in shares.items()}


def history_figure(trials: list[Trial]) -> Figure:
    figure = Figure((9, 3.6), layout="constrained")
    axes = figure.subplots()
    complete = [trial for trial in trials if trial.state == "complete"]
    best = np.maximum.accumulate([trial.accuracies[-1] for trial in complete])
    numbers = [trial.number for trial in complete]
    axes.step(
        [*numbers, trials[-1].number], [*best, best[-1]], _BLUE, where="post", lw=1, label="best so far"
    )
    _scatter(axes, trials, {trial.number: trial.number for trial in trials})
    axes.set(xlabel="trial", ylabel="score in the search")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    figure.legend(loc="outside upper center", ncols=4, frameon=False)
    return figure


def settings_figure(trials: list[Trial], space: Space) -> Figure:
    columns = min(len(space), _PANELS_IN_A_ROW)
    rows = -(-len(space) // columns)
    figure = Figure((9, 3.2 * rows), layout="constrained")
    for place, (key, options) in enumerate(space.items()):
        axes = figure.add_subplot(rows, columns, place + 1)
        _scatter(axes, trials, {trial.number: _position(options, trial.values[key]) for trial in trials})
        axes.set(xlabel=key, ylabel="" if place % columns else "score in the search")
        if isinstance(options, Choices):
            labels = [f"{label_of(value):.30}" for value in options.values]
            slant: Any = {"rotation": 30, "ha": "right"} if sum(map(len, labels)) > 70 / columns else {}
            axes.set_xticks(range(len(labels)), labels, parse_math=False, **slant)
            axes.set_xlim(-0.5, len(labels) - 0.5)
        elif options.log:
            axes.set_xscale("log")
            axes.xaxis.set_major_formatter(FormatStrFormatter("%g"))
            wide = options.high >= 30 * options.low
            axes.xaxis.set_minor_locator(NullLocator() if wide else LogLocator(subs=(2, 5)))
            axes.xaxis.set_minor_formatter(FormatStrFormatter("%g"))
        elif options.whole:
            axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    return figure


def importance_figure(shares: dict[str, float]) -> Figure:
    figure = Figure((9, 0.9 + 0.4 * max(len(shares), 1)), layout="constrained")
    axes = figure.subplots()
    if not shares:
        axes.text(0.5, 0.5, "No setting made a measurable difference.", ha="center", va="center")
        axes.set_axis_off()
        return figure
    bars = axes.barh(list(shares)[::-1], list(shares.values())[::-1], color=_BLUE)
    axes.bar_label(bars, fmt="{:.0%}", padding=3)
    axes.set(xlabel="share of the variation in the score", xlim=(0, 1.08))
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    axes.spines[["top", "right"]].set_visible(False)
    return figure


def _position(options: Options, value: object) -> object:
    return options.values.index(value) if isinstance(options, Choices) else value


def _scatter(axes: Axes, trials: list[Trial], positions: dict[int, Any]) -> None:
    heights = estimates(trials)
    for label, shown, marker, colour, size in (
        ("pruned (estimate)", [trial for trial in trials if trial.state == "pruned"], "x", _GREY, 25),
        ("complete", [trial for trial in trials if trial.state == "complete"], "o", _BLUE, 25),
        ("winner", [winner(trials)], "*", _GOLD, 170),
    ):
        if shown:
            x, y = ([values[trial.number] for trial in shown] for values in (positions, heights))
            axes.scatter(x, y, size, colour, marker=marker, label=label, zorder=3)
    low, high = min(heights.values()), max(heights.values())
    margin = max(0.06 * (high - low), 0.002)
    axes.set_ylim(low - margin, high + margin)
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.spines[["top", "right"]].set_visible(False)
