"""Akan (2019), from simulated logs in his format: the eigenvalue table, reconstructions and the feature."""

import tempfile
import warnings
from pathlib import Path

import numpy as np
from common import ROOT, print_table
from matplotlib.figure import Figure
from sklearn.pipeline import make_pipeline

from glovelearn.core.errors import GloveWarning
from glovelearn.core.recording import Recording
from glovelearn.features.pca import PCA
from glovelearn.pipeline.building import build_step
from glovelearn.simulator.files import write_simulation
from glovelearn.study.config import Config, load_config
from glovelearn.study.evaluation import cross_validate
from glovelearn.study.experiment import load_data, set_up

KEPT = 4
PUBLISHED_SHARES = (47.33, 12.77, 10.97, 7.05, 4.31, 3.10, 2.11, 1.75)  # the thesis's Table 7.3


def prepared_session(config: Config) -> tuple[Recording, Recording]:
    """One wearer's three phrases, three times each, end to end as in the thesis: raw, and ready for PCA."""
    dataset, _ = load_data(config)
    own = dataset.subset(dataset.subjects == dataset.subjects[0])
    takes = [own.samples[row] for label in own.classes for row in np.flatnonzero(own.labels == label)[:3]]
    starts = np.cumsum([0, *(take.times[-1] + 1 / take.rate_hz for take in takes[:-1])])
    times = np.concatenate([take.times + start for take, start in zip(takes, starts, strict=True)])
    raw = takes[0].with_frames(times, np.concatenate([take.values for take in takes]))
    steps = [build_step(entry, config.seed) for entry in config.steps[:-1]]
    return raw, make_pipeline(*steps).fit_transform([raw])[0]


def eigenvalue_table(session: Recording) -> None:
    pca = PCA(len(PUBLISHED_SHARES)).fit([session])
    shares = 100 * pca.explained_variance_ratio_
    columns = [
        pca.explained_variance_,
        shares,
        shares.cumsum(),
        PUBLISHED_SHARES,
        np.cumsum(PUBLISHED_SHARES),
    ]
    print(f"Simulated session of {len(session)} frames × {len(session.channels)} channels:\n")
    print_table(
        ["Eigenvector", "Eigenvalue", "Share %", "Sum %", "Akan: share %", "Akan: sum %"],
        [
            [rank, *(f"{value:.2f}" for value in row)]
            for rank, row in enumerate(zip(*columns, strict=True), 1)
        ],
    )


def plot_reconstruction(raw: Recording, session: Recording, path: Path) -> None:
    pca = PCA(KEPT).fit([session])
    rebuilt = pca.inverse_transform(pca.transform([session]))[0]
    columns = [1, 4, 16, 30, 49]  # quaternion parts of three sensors, an acceleration, and the EMG
    figure = Figure(figsize=(10, 6), layout="constrained")
    panels = figure.subplots(len(columns), 2, sharex=True)
    for (left, right), column in zip(panels, columns, strict=True):
        left.plot(raw.times, raw.values[:, column], color="0.4", linewidth=0.7)
        left.set_ylabel(raw.names[column].replace("_quat", "\nquat").replace("_acc", "\nacc"), fontsize=8)
        right.plot(session.times, session.values[:, column], linewidth=0.9, label="prepared")
        right.plot(session.times, rebuilt.values[:, column], linewidth=0.9, label=f"from {KEPT} components")
    panels[0, 0].set_title("As logged (simulated)")
    panels[0, 1].set_title("Resampled, median-filtered, scaled")
    for panel in panels[-1]:
        panel.set_xlabel("time (s)")
    figure.legend(
        *panels[0, 1].get_legend_handles_labels(), loc="outside lower right", ncols=2, frameon=False
    )
    path.parent.mkdir(exist_ok=True)
    figure.savefig(path, dpi=80)


def feature_table(config: Config) -> None:
    *preparation, eigenvectors = config.steps
    variants = {
        "4 eigenvectors": [*preparation, eigenvectors],
        "1 eigenvector": [*preparation, {"eigenvectors": {"n_components": 1}}],
        "4 eigenvectors, no median filter": [preparation[0], preparation[2], eigenvectors],
        "4 eigenvectors, no min-max": [*preparation[:2], eigenvectors],
    }
    rows = []
    for name, steps in variants.items():
        metrics = cross_validate(set_up(config.changed({"steps": steps}))).metrics
        rows.append([name, metrics["n_samples"], f"{100 * metrics['accuracy']:.1f}"])
    print("Simulated phrases, leaving one wearer out:\n")
    print_table(["Feature", "Takes", "Accuracy %"], rows)


def main() -> None:
    warnings.simplefilter("ignore", GloveWarning)
    with tempfile.TemporaryDirectory() as logs:
        write_simulation(logs, "akan")
        overrides = ["data.format=chunk_log", f"data.path={logs}", "data.pattern={subject}.txt"]
        config = load_config(ROOT / "configs" / "akan_pca.yaml", overrides)
        raw, session = prepared_session(config)
        eigenvalue_table(session)
        plot_reconstruction(raw, session, ROOT / "results" / "akan_reconstruction.png")
        feature_table(config)


if __name__ == "__main__":
    main()
