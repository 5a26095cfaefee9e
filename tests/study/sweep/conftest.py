import warnings

import numpy as np
import pytest


@pytest.fixture(autouse=True)
def _few_subjects_are_expected():
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The winner is tested on only")
        yield


@pytest.fixture
def postures(tmp_path):
    """Writes a config for 8 subjects' postures of two overlapping classes, with more YAML at its end."""

    def write(more="search: {model.C: 0.001..1000, model.gamma: 0.001..100}", subjects=8, takes=5, gap=1.5):
        random = np.random.default_rng(0)
        rows = [
            f"s{subject},{label},{random.normal(label * gap):.4f},{random.normal():.4f}\n"
            for subject in range(subjects)
            for label in (0, 1)
            for _ in range(takes)
        ]
        (tmp_path / "postures.csv").write_text("subject,label,flex_1,flex_2\n" + "".join(rows))
        config = tmp_path / "postures.yaml"
        config.write_text(
            "data: {path: postures.csv, kind: static, label_column: label, subject_column: subject}\n"
            "model: {name: kernel_elm}\n"
            "evaluation: {split: subject, folds: 3}\n"
            f"tracking: {{enabled: false}}\n{more}\n"
        )
        return config

    return write


@pytest.fixture
def no_plots(monkeypatch):
    """Drawing takes longer than these sweeps do."""
    from glovelearn.study.sweep import plots, results

    for name in ("history_figure", "settings_figure", "importance_figure"):
        monkeypatch.setattr(plots, name, lambda *_: None)
    monkeypatch.setattr(plots, "importances", lambda *_: {})
    monkeypatch.setattr(results, "figure_uri", lambda _: ",")


@pytest.fixture
def outcome():
    """All of a sweep that must not depend on where, or in how many sittings, it ran."""

    def of(result):
        trials = [(item.number, item.values, item.state, item.accuracies) for item in result.trials]
        return trials, result.metrics["sweep"]["best"], result.metrics["confusion"]

    return of
