"""The HTML report of an evaluation on streams."""

from typing import TYPE_CHECKING, Any

from glovelearn import __version__
from glovelearn.reporting.html import figure_uri, render_page
from glovelearn.study.continuous.evaluation import StreamEvaluation
from glovelearn.study.continuous.events import Played

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SHOWN_STREAMS, _SHOWN_SECONDS = 4, 60
_RIGHT, _WRONG, _REJECTED, _TRUE = "#2b6cb0", "#c53030", "#a0aec0", "#15803d"


def stream_report_html(evaluation: StreamEvaluation) -> str:
    config = evaluation.experiment.config
    return render_page(
        "glovelearn.study",
        "continuous.html",
        title=config.name,
        metrics=evaluation.metrics,
        matchings={item.matching for item in evaluation.played},
        timeline=figure_uri(_timeline(_shown(evaluation))),
        curve=figure_uri(_trade_off(curve)) if (curve := evaluation.metrics["sensitivity_curve"]) else None,
        sensitivity=config.decoder.sensitivity,
        config=config.as_yaml(),
        version=__version__,
    )


def _shown(evaluation: StreamEvaluation) -> list[Played]:
    """The fullest stream of the worst group, and then those of the others."""
    fullest: dict[str, Played] = {}
    by_size = sorted((item for item in evaluation.played if item.true), key=lambda item: -len(item.true))
    for item in by_size:
        fullest.setdefault(item.group, item)
    worst = fullest.pop(evaluation.metrics["worst_group"])
    others = list(fullest.values()) or [item for item in by_size if item is not worst]
    return [worst, *others][:_SHOWN_STREAMS]


def _trade_off(curve: list[dict[str, Any]]) -> "Figure":
    from matplotlib.figure import Figure
    from matplotlib.ticker import PercentFormatter

    figure = Figure(figsize=(6, 3.4), layout="constrained")
    panel = figure.subplots()
    false, recall = ([point[key] for point in curve] for key in ("false_per_minute", "recall"))
    panel.plot(false, recall, "o-", color=_RIGHT)
    for point, place in zip(curve, zip(false, recall, strict=True), strict=True):
        panel.annotate(
            f"{point['sensitivity']:g}", place, xytext=(5, -10), textcoords="offset points", fontsize=8
        )
    panel.set(xlabel="false events a minute", ylabel="recall")
    panel.margins(0.12)
    panel.set_xlim(left=0)
    panel.yaxis.set_major_formatter(PercentFormatter(1))
    panel.grid(alpha=0.3)
    return figure


def _timeline(played: list[Played]) -> "Figure":
    from matplotlib.figure import Figure

    figure = Figure(figsize=(11, 0.4 + 1.7 * len(played)), layout="constrained")
    for panel, item in zip(figure.subplots(len(played), squeeze=False)[:, 0], played, strict=True):
        left = max(item.true[0].start - 2, item.stream.times[0])
        right = min(left + _SHOWN_SECONDS, item.stream.times[-1])
        hits = {event for _, event in item.right}
        bars = [(start, end, label, 1, _TRUE) for start, end, label in item.true]
        for event in item.events:
            colour = _REJECTED if event.label is None else _RIGHT if event in hits else _WRONG
            bars.append((event.start, event.end, event.label or "", 0, colour))
        for start, end, label, level, colour in (bar for bar in bars if left <= bar[0] < right):
            panel.broken_barh([(start, end - start)], (level, 0.25), facecolor=colour, edgecolor="white")
            panel.text(
                start, level + 0.3, label[:18], fontsize=7, rotation=20, parse_math=False, clip_on=True
            )
        panel.set(xlim=(left, right), ylim=(-0.1, 2))
        panel.set_yticks(
            [0.12, 1.12], ["events", "aligned words" if item.matching == "order" else "gestures"]
        )
        panel.set_title(
            f"fold {item.fold}: {item.stream.source[-70:]}", fontsize=9, loc="left", parse_math=False
        )
    figure.supxlabel("time (s)", fontsize=9)
    return figure
