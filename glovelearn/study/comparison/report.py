"""The HTML report of a comparison."""

from typing import Any

from glovelearn import __version__
from glovelearn.reporting.html import figure_uri, render_page
from glovelearn.study.comparison import tables


def comparison_html(results: dict[str, Any]) -> str:
    models = results["models"]
    has_curve = "learning_curve" in models[0]
    return render_page(
        "glovelearn.study",
        "comparison.html",
        title=" · ".join(model["name"] for model in models),
        results=results,
        scores=tables.score_table(results),
        pairs=tables.pair_table(results),
        curve=has_curve and tables.curve_table(results),
        curve_image=has_curve and figure_uri(_curve_figure(models)),
        ablations=list(tables.ablation_tables(results)) if "ablation" in models[0] else [],
        version=__version__,
    )


def _curve_figure(models: list[dict[str, Any]]) -> Any:
    from matplotlib.figure import Figure
    from matplotlib.ticker import MaxNLocator, PercentFormatter

    figure = Figure(figsize=(5, 3.2), layout="constrained")
    panel = figure.subplots()
    lines = []
    for model in models:
        points = model["learning_curve"]
        counts = [point["subjects"] for point in points]
        lines += panel.plot(counts, [point["accuracy"] for point in points], "o-")
        low, high = zip(*(point["accuracy_interval"] for point in points), strict=True)
        panel.fill_between(counts, low, high, color=lines[-1].get_color(), alpha=0.12, linewidth=0)
    for text in panel.legend(lines, [model["name"] for model in models], loc="lower right").get_texts():
        text.set_parse_math(False)
    panel.xaxis.set_major_locator(MaxNLocator(integer=True))
    panel.yaxis.set_major_formatter(PercentFormatter(1))
    panel.set(xlabel="subjects trained on", ylabel="score on new wearers")
    panel.grid(alpha=0.3)
    return figure
