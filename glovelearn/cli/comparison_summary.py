"""A comparison's results, for the terminal."""

import shutil
import sys
from typing import Any

from glovelearn.cli.output import print_json, print_table
from glovelearn.study.comparison import tables
from glovelearn.study.comparison.runs import Comparison
from glovelearn.study.metrics import most_confused

_PIPED_WIDTH = 200
_COLUMN_GAP = 3


def print_comparison(comparison: Comparison, as_json: bool) -> None:
    results, models = comparison.results, comparison.results["models"]
    if as_json:
        print_json({**results, "out": comparison.folder})
        return
    simulated = " simulated" if results["simulated"] else ""
    size = f"{results['n_samples']}{simulated} samples of {len(models[0]['classes'])} classes"
    print(f"{size}, {results['split']}\n")
    shown = [*_confusion_tables(models), tables.score_table(results), tables.pair_table(results)]
    if "learning_curve" in models[0]:
        shown.append(tables.curve_table(results))
    if "ablation" in models[0]:
        shown += tables.ablation_tables(results)
    for table in shown:
        if table.rows:
            print(table.title)
            print_table(table.header, table.rows)
            print(f"{table.note}\n" if table.note else "")
    print(f"report: {comparison.folder / 'report.html'}")


def _confusion_tables(models: list[dict[str, Any]]) -> list[tables.Table]:
    """As many matrices abreast as the terminal holds; if not even one, the commonest mistakes."""
    classes = list(dict.fromkeys(label for model in models for label in model["classes"]))
    labels = [f"{number:>2} {label}" for number, label in enumerate(classes, 1)]
    digits = len(str(max(len(classes), *(max(map(max, model["confusion"])) for model in models))))
    blocks = [_matrix_lines(model, classes, digits) for model in models]
    width = shutil.get_terminal_size().columns if sys.stdout.isatty() else _PIPED_WIDTH
    each = max(len(blocks[0][0]), *(len(model["name"]) for model in models)) + _COLUMN_GAP
    abreast = (width - max(map(len, ["True class", *labels])) - _COLUMN_GAP) // each
    if abreast < 1:
        mistakes = [
            ", ".join(f"{a} as {b} ({n})" for a, b, n, _ in most_confused(model, 5)) for model in models
        ]
        rows = zip((model["name"] for model in models), mistakes, strict=True)
        return [
            tables.Table(
                "Most confused", ("Config", "Mistakes"), list(rows), "The matrices are in the report."
            )
        ]
    return [
        tables.Table(
            "Confusion matrices",
            ("True class", *(model["name"] for model in models[start : start + abreast])),
            list(zip(["", *labels], *blocks[start : start + abreast], strict=True)),
            "",
        )
        for start in range(0, len(models), abreast)
    ]


def _matrix_lines(model: dict[str, Any], classes: list[str], digits: int) -> list[str]:
    """The predicted classes' numbers, and then a line of counts for each true class."""
    counts = {
        true: dict(zip(model["classes"], row, strict=True))
        for true, row in zip(model["classes"], model["confusion"], strict=True)
    }
    rows = [[counts.get(true, {}).get(predicted) or "." for predicted in classes] for true in classes]
    return [" ".join(f"{cell:>{digits}}" for cell in row) for row in (range(1, len(classes) + 1), *rows)]
