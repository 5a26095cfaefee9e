"""A run's results, for the terminal."""

from typing import TYPE_CHECKING, Any

from glovelearn.cli.output import print_json

if TYPE_CHECKING:
    from glovelearn.study.runs import Run


def print_run(run: "Run", as_json: bool) -> None:
    metrics = run.metrics
    if as_json:
        print_json({**metrics, "out": run.folder, "mlflow_run_id": run.mlflow_run_id})
        return
    lines = (_event_lines if "events" in metrics else _take_lines)(metrics) | {
        "training": f"{metrics['fit_seconds']:.2f} s a fold"
        + " (the cache answered a part of the work)" * metrics.get("cache_answered", False),
        "report": run.folder / "report.html",
        "model": run.recogniser is not None and run.folder / "model.glove",
    }
    simulated = " simulated" if metrics["simulated"] else ""
    classes = len(metrics["per_class"] if "events" in metrics else metrics["classes"])
    size = f"{metrics['n_samples']}{simulated} {'gestures' if 'events' in metrics else 'samples'}"
    print(f"{metrics['name']}: {size} of {classes} classes, {metrics['split']}")
    for name, text in lines.items():
        if text:
            print(f"  {name:<15}{text}")


def _event_lines(metrics: dict[str, Any]) -> dict[str, Any]:
    events, words, worst = metrics["events"], metrics["words"], metrics["worst_group"]
    return {
        "word accuracy": words
        and "{accuracy:.1%}  ({substituted} wrong, {deleted} missed, {inserted} added)".format_map(words),
        "event F1": "{f1:.1%}  (precision {precision:.1%}, recall {recall:.1%})".format_map(events),
        f"worst {metrics['group']}": len(metrics["per_group"]) > 1
        and f"{worst}, event F1 {metrics['per_group'][worst]['events']['f1']:.1%}",
        "segment F1": f"{events['segments']['f1']:.1%}, by {' and '.join(metrics['found_by'])}",
        "false events": f"{events['false_per_minute']:.2f} a minute",
        "delay": events["delay_median"] is not None
        and f"{events['delay_median']:.2f} s, 95% within {events['delay_95']:.2f} s",
    }


def _constructed(figures: dict[str, Any] | None) -> str:
    if not figures:
        return ""
    text = "event F1 {f1:.1%}, constructed from held-out takes joined {gap_seconds:g} s apart"
    return text.format_map(figures)


def _take_lines(metrics: dict[str, Any]) -> dict[str, Any]:
    from glovelearn.study.metrics import most_confused

    def score(key: str) -> str:
        low, high = metrics[f"{key}_interval"]
        return f"{metrics[key]:.1%}  (95% interval {low:.1%} to {high:.1%})"

    # A sweep of the first release is printed from its stored metrics, which lack `worst_group`.
    name = min(metrics["per_group"], key=lambda name: metrics["per_group"][name]["accuracy"])
    name = metrics.get("worst_group", {}).get("name", name)
    worst = metrics["per_group"][name]
    kept = f", {worst['right_and_kept']:.1%} right and kept" if "right_and_kept" in worst else ""
    return {
        "accuracy": score("accuracy"),
        "macro F1": score("macro_f1"),
        f"worst {metrics['group']}": len(metrics["per_group"]) > 1
        and f"{name}, {worst['accuracy']:.1%} right{kept}",
        "most confused": ", ".join(f"{a} as {b} ({count})" for a, b, count, _ in most_confused(metrics, 3)),
        "rejection": _rejection(metrics["rejection"]),
        "in a stream": _constructed(metrics.get("constructed_stream")),
    }


def _rejection(figures: dict[str, Any] | None) -> str:
    if not figures or not figures["kept"]:
        return ""
    text = f"keeps {figures['kept']:.1%}, of which {figures['accuracy_of_kept']:.1%} are right"
    unknown = figures.get("unknown_rejected")
    return text if unknown is None else f"{text}; stops {unknown:.1%} of unknown gestures"
