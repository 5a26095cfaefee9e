"""A comparison's numbers as tables of text, which the terminal and the report share."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from glovelearn.study.comparison.ablation import TOLERANCE
from glovelearn.study.comparison.paired import LEVEL, fewest_units
from glovelearn.study.dispatch import main_score


class Table(NamedTuple):
    title: str
    header: Sequence[str]
    rows: list[Sequence[str]]
    note: str


def score_table(results: dict[str, Any]) -> Table:
    rows: list[Sequence[str]] = [
        (
            model["name"],
            f"{main_score(model)[0]:.1%}",
            _range(main_score(model)[1]),
            f"{model['macro_f1']:.1%}",
            f"{model['fit_seconds']:.2f} s" + " (cached)" * model["cache_answered"],
            f"{1000 * model['predict_seconds_per_sample']:.2f} ms",
            "cannot be saved" if model["model_bytes"] is None else f"{model['model_bytes'] / 1000:,.0f} kB",
        )
        for model in results["models"]
    ]
    header = (
        "Config",
        results["measure"],
        "95% interval",
        "Macro F1",
        "Training",
        "Prediction",
        "Model size",
    )
    note = "Training is a fold's, and prediction a sample's within a batch."
    if any(model["cache_answered"] for model in results["models"]):
        note += " Cached times lack the work that the cache answered; GLOVELEARN_CACHE=off times it all."
    return Table("Scores", header, rows, note)


def pair_table(results: dict[str, Any]) -> Table:
    over, count = results["paired_over"], results["n_paired"]
    rows: list[Sequence[str]] = [
        (
            test["first"],
            test["second"],
            _change(test),
            f"{test['wins']}–{test['ties']}–{test['losses']}",
            f"{test['p_adjusted']:.3f}" if test["p_adjusted"] >= 0.001 else "<0.001",
            "better" if test["significant"] else "unclear",
        )
        for test in results["paired_tests"]
    ]
    note = f"Wilcoxon's signed-rank test with Holm's adjustment; better means p < {LEVEL}."
    if count < fewest_units(len(rows)):
        note += f" That takes at least {fewest_units(len(rows))} {over}, however large the gap."
    if over != "subjects":
        note += " It says nothing about other wearers."
    header = ("Config", "Against", "Points (95% interval)", "Won–tied–lost", "p", "Verdict")
    return Table(f"Paired tests over {count:,} {over}", header, rows, note)


def curve_table(results: dict[str, Any]) -> Table:
    curves = [{point["subjects"]: point for point in model["learning_curve"]} for model in results["models"]]
    rows: list[Sequence[str]] = [
        (str(count), *(_accuracy(curve[count]) if count in curve else "" for curve in curves))
        for count in sorted(set().union(*curves))
    ]
    header = ("Subjects trained on", *(model["name"] for model in results["models"]))
    note = f"{results['measure']} on new wearers. While it still rises, recording more people pays."
    return Table("Learning curve", header, rows, note)


def ablation_tables(results: dict[str, Any]) -> Iterator[Table]:
    for model in results["models"]:
        ablation, smallest = model["ablation"], model["ablation"]["smallest"]
        rows: list[Sequence[str]] = [
            (row["sensor"], "", "", f"cannot train: {row['error']}")
            if "error" in row
            else (row["sensor"], f"{row['accuracy']:.1%}", _change(row), _skipped(row))
            for row in sorted(ablation["without"], key=lambda row: row.get("accuracy", 0))
        ]
        note = f"No sensor can go without losing more than {100 * TOLERANCE:g} point."
        if smallest["leave_off"]:
            note = (
                f"Keeping only {', '.join(smallest['keep'])} gives {smallest['accuracy']:.1%}"
                f"{_skipped(smallest) and ', '}{_skipped(smallest)}. That set was picked on these folds,"
                " so its score is optimistic: confirm it on new recordings."
            )
        if ablation["unused"]:
            note += f" The config does not use {', '.join(ablation['unused'])}."
        title = f"Sensors of {model['name']} ({main_score(model)[0]:.1%} with all)"
        header = ("Without", results["measure"], "Points (95% interval)", "Remark")
        width = len(header) - (not any(row[-1] for row in rows))
        yield Table(title, header[:width], [row[:width] for row in rows], note)


def _range(interval: Sequence[float]) -> str:
    return f"{100 * interval[0]:.1f} to {100 * interval[1]:.1f}"


def _accuracy(point: dict[str, Any]) -> str:
    return f"{point['accuracy']:.1%} ({_range(point['accuracy_interval'])})"


def _change(paired: dict[str, Any]) -> str:
    return f"{100 * paired['difference']:+z.1f} ({_range(paired['interval'])})"


def _skipped(row: dict[str, Any]) -> str:
    return f"without the step {', '.join(row['skipped_steps'])}" if row["skipped_steps"] else ""
