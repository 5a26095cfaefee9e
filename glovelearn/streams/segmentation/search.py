"""An evolutionary search for the thresholds and timing that best find the labelled gestures in streams."""

from collections.abc import Sequence

import numpy as np

from glovelearn.core.progress import progress
from glovelearn.core.recording import Recording
from glovelearn.streams.scoring import Interval, f1_scores, matches
from glovelearn.streams.segmentation.segmenter import Segmenter
from glovelearn.streams.segmentation.thresholds import Scorer

_POPULATION, _GENERATIONS = 40, 50
_MOST_OWN_FACTORS = 24  # with more features than this, all share one factor
_OCTAVES = 2.0
_CAUTION = 0.01  # among equally good settings, those nearest the starting ones win


def tune(
    segmenter: Segmenter, streams: Sequence[Recording], truths: Sequence[Sequence[Interval]], seed: int = 0
) -> None:
    """Change a fitted segmenter's thresholds, and its window and shortest span unless they were stated."""
    from scipy.optimize import differential_evolution

    start, settings = segmenter.thresholds, segmenter.settings
    activities = [segmenter.activity(stream) for stream in streams]
    ratios = [np.ascontiguousarray(Scorer(start).ratios(item).T, dtype=np.float32) for item in activities]
    own = len(start.lowest) if 1 < len(start.lowest) <= _MOST_OWN_FACTORS else 0
    window, shortest = segmenter.window_, segmenter.shortest_
    held = segmenter.kind == "static"

    def adopt(genes: np.ndarray) -> np.ndarray:
        """Genes are octaves from the start: window, shortest, all thresholds, then each threshold."""
        if settings.window is None:
            segmenter.window_ = float(window * 2 ** genes[0])
        if settings.shortest is None:
            segmenter.shortest_ = float(shortest * 2 ** genes[1])
        return 2 ** (genes[2] + (genes[3:] if own else np.zeros(len(start.lowest))))

    def loss(genes: np.ndarray) -> float:
        factors = adopt(genes).astype(np.float32)[:, None]
        counts = np.zeros(3, dtype=int)
        for stream, activity, ratio, true in zip(streams, activities, ratios, truths, strict=True):
            finder = segmenter.finder()
            spans = finder.push(activity.steps, (ratio / factors).max(axis=0).astype(float)) + finder.flush()
            found = stream.times[np.array([span[:2] for span in spans], dtype=int)] - segmenter.lag_
            counts += len(matches(true, found.tolist(), held=held)), len(true), len(spans)
        return _CAUTION * float(np.mean(genes**2)) - f1_scores(*counts)["f1"]

    random = np.random.default_rng(seed)
    population = random.uniform(-_OCTAVES, _OCTAVES, (_POPULATION, 3 + own))
    population[0] = 0
    with progress("Searching thresholds", _GENERATIONS) as advance:
        best = differential_evolution(
            loss,
            [(-1.5 * _OCTAVES, 1.5 * _OCTAVES)] * (3 + own),
            init=population,
            maxiter=_GENERATIONS,
            tol=1e-3,
            polish=False,
            seed=random,
            callback=lambda *_, **__: advance(1),
        )
    segmenter.thresholds_ = np.array(start) * adopt(best.x)
