"""The HTML report of one evaluation."""

from glovelearn import __version__
from glovelearn.reporting.html import render_page
from glovelearn.study.evaluation import Evaluation
from glovelearn.study.metrics import most_confused


def report_html(evaluation: Evaluation) -> str:
    experiment = evaluation.experiment
    return render_page(
        "glovelearn.study",
        "report.html",
        title=experiment.config.name,
        metrics=evaluation.metrics,
        confused=most_confused(evaluation.metrics, 10),
        dataset=experiment.dataset,
        config=experiment.config.as_yaml(),
        version=__version__,
    )
