"""The HTML report of an evaluation on streams."""

from typing import TYPE_CHECKING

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
        held=evaluation.streams.kind == "static",
        timeline=figure_uri(_timeline([item for item in evaluation.played if item.true][:_SHOWN_STREAMS])),
        config=config.as_yaml(),
        version=__version__,
    )


def _timeline(played: list[Played]) -> "Figure":
    from matplotlib.figure import Figure

    figure = Figure(figsize=(11, 0.4 + 1.7 * len(played)), layout="constrained")
    for panel, item in zip(figure.subplots(len(played), squeeze=False)[:, 0], played, strict=True):
        left = item.true[0].start - 2
        right = min(left + _SHOWN_SECONDS, item.stream.times[-1])
        hits = {
            item.labelled[at]
            for row, at in item.pairs.items()
            if item.labelled[at].label == item.true[row].label
        }
        bars = [(start, end, label, 1, _TRUE) for start, end, label in item.true]
        for event in item.events:
            colour = _REJECTED if event.label is None else _RIGHT if event in hits else _WRONG
            bars.append((event.start, event.end, event.label or "", 0, colour))
        for start, end, label, level, colour in (bar for bar in bars if left <= bar[0] < right):
            panel.broken_barh([(start, end - start)], (level, 0.25), color=colour)
            panel.text(
                start, level + 0.3, label[:18], fontsize=7, rotation=20, parse_math=False, clip_on=True
            )
        panel.set(xlim=(left, right), ylim=(-0.1, 2))
        panel.set_yticks([0.12, 1.12], ["events", "gestures"])
        panel.set_title(
            f"fold {item.fold}: {item.stream.source[-70:]}", fontsize=9, loc="left", parse_math=False
        )
    figure.supxlabel("time (s)", fontsize=9)
    return figure
