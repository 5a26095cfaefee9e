"""Holding an export against the Python model."""

from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from glovelearn.core.errors import GloveError
from glovelearn.core.recording import Recording
from glovelearn.core.samples import as_recordings
from glovelearn.pipeline.recogniser import Recogniser, gets_label
from glovelearn.signals.clock import stretches
from glovelearn.signals.gaps import FillGaps

CONFIDENCE_TOLERANCE = 0.01
# A sample on a threshold, or on the wrap of an angle, may fall either way in single precision.
_LEAST_AGREEMENT = 0.95


class Answers(NamedTuple):
    """Each is `(samples,)`."""

    likeliest: np.ndarray  # indices into classes_
    accepted: np.ndarray
    confidence: np.ndarray

    def same_label(self, other: "Answers") -> np.ndarray:
        return (self.likeliest == other.likeliest) & (self.accepted == other.accepted)


def of_one_window(recogniser: Recogniser) -> Recogniser:
    """As C and ONNX run it: a take is not cut into windows."""
    whole = copy(recogniser)
    whole.windows = None
    return whole


def python_answers(recogniser: Recogniser, takes: Sequence[Recording]) -> Answers:
    assessment = recogniser.assess(list(takes))
    probabilities = assessment.probabilities
    return Answers(
        probabilities.argmax(axis=1), gets_label(recogniser, assessment), probabilities.max(axis=1)
    )


def probes(recogniser: Recogniser, *, any_length: bool) -> list[Recording]:
    """The stored examples, and variations of them that are less clear, cut short, or should be rejected."""
    random = np.random.default_rng(0)
    frames = np.ma.masked_invalid(np.concatenate(recogniser.examples_))
    mean, spread = frames.mean(axis=0).filled(0), frames.std(axis=0).filled(0)
    examples = [np.where(np.isfinite(example), example, mean) for example in recogniser.examples_]
    made = list(examples)
    for example, other in zip(examples, [*examples[1:], examples[0]], strict=True):
        other = other[np.linspace(0, len(other) - 1, len(example)).round().astype(int)]
        share = random.uniform(0.3, 0.45)
        noisy = example + random.uniform(0.1, 1) * spread * random.normal(size=example.shape)
        shortest = (len(example) + 1) // 2 if any_length else len(example)
        made += [(1 - share) * example + share * other, noisy[: random.integers(shortest, len(example) + 1)]]
    return [Recording.from_array(values.astype(np.float32), recogniser.channels_) for values in made]


def as_exports_see(recogniser: Recogniser, takes: Sequence[Recording], *, timed: bool) -> list[Recording]:
    """Complete frames in the model's channel order. With `timed`, they keep a clock that has no faults."""
    takes = recogniser.arranged(list(takes))
    if any(isinstance(step, FillGaps) for step in recogniser.steps_):
        takes = as_recordings(FillGaps(max_gap=1e9).fit_transform(takes))
    takes = [take.with_values(take.values.astype(np.float32).astype(float)) for take in takes]
    return [
        take
        if timed and (np.diff(take.times) > 1e-6).all() and len(stretches(take)) == 1
        else replace(take, times=np.arange(len(take), dtype=float), timed=False)
        for take in takes
    ]


def agreement(exported: Answers, expected: Answers, runtime: str) -> dict[str, Any]:
    """How well they agree; an error if that is worse than rounding explains."""
    same = exported.same_label(expected)
    gaps = np.abs(exported.confidence - expected.confidence)
    faithful = same & (gaps <= CONFIDENCE_TOLERANCE)
    if (~faithful).sum() > max(1, (1 - _LEAST_AGREEMENT) * len(same)):
        raise GloveError(
            f"in {runtime}, the export differs from the Python model on {(~faithful).sum()} of {len(same)}"
            " samples, so nothing was written.",
            fix="Single precision may be too coarse for it: train with `standardize` and a smaller C,"
            " or use --format mlflow.",
        )
    return {
        "runtime": runtime,
        "samples": len(same),
        "same_label": int(same.sum()),
        "largest_confidence_gap": float(gaps.max()),
    }
