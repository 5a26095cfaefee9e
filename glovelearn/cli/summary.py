"""A run's results, for the terminal."""

from typing import TYPE_CHECKING, Any

from glovelearn.cli.output import print_json

if TYPE_CHECKING:
    from glovelearn.study.runs import Run


def print_run(run: "Run", as_json: bool) -> None:
    from glovelearn.study.metrics import most_confused

    metrics = run.metrics
    if as_json:
        print_json({**metrics, "out": run.folder, "mlflow_run_id": run.mlflow_run_id})
        return

    def score(key: str) -> str:
        low, high = metrics[f"{key}_interval"]
        return f"{metrics[key]:.1%}  (95% interval {low:.1%} to {high:.1%})"

    worst = min(metrics["per_group"].items(), key=lambda item: item[1]["accuracy"])
    lines = {
        "accuracy": score("accuracy"),
        "macro F1": score("macro_f1"),
        f"worst {metrics['group']}": len(metrics["per_group"]) > 1
        and f"{worst[0]}, {worst[1]['accuracy']:.1%}",
        "most confused": ", ".join(f"{a} as {b} ({count})" for a, b, count, _ in most_confused(metrics, 3)),
        "rejection": _rejection(metrics["rejection"]),
        "training": f"{metrics['fit_seconds']:.2f} s a fold",
        "report": run.folder / "report.html",
        "model": run.recogniser is not None and run.folder / "model.glove",
    }
    simulated = " simulated" if metrics["simulated"] else ""
    size = f"{metrics['n_samples']}{simulated} samples of {len(metrics['classes'])} classes"
    print(f"{metrics['name']}: {size}, {metrics['split']}")
    for name, text in lines.items():
        if text:
            print(f"  {name:<15}{text}")


def _rejection(figures: dict[str, Any] | None) -> str:
    if not figures or not figures["kept"]:
        return ""
    text = f"keeps {figures['kept']:.1%}, of which {figures['accuracy_of_kept']:.1%} are right"
    unknown = figures.get("unknown_rejected")
    return text if unknown is None else f"{text}; stops {unknown:.1%} of unknown gestures"
