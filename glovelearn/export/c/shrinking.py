"""Fitting a kernel model into a budget of flash: fewer references, a byte a value, and new weights."""

import math
from copy import copy
from typing import Any

import numpy as np

from glovelearn.core.errors import GloveError
from glovelearn.core.recording import Recording
from glovelearn.core.samples import pick
from glovelearn.export.c.source import c_program
from glovelearn.export.c.toolchain import size_of, table_bytes
from glovelearn.export.narrowing import NarrowKernelELM
from glovelearn.models.kernels import KernelClassifier
from glovelearn.models.rejection import Rejection
from glovelearn.pipeline.names import name_of
from glovelearn.pipeline.recogniser import Recogniser

KB = 1024
# Other compiler flags and C libraries make the same source a little larger.
_SHARE_FILLED = 0.95
# More gain next to nothing, and the fit grows with their cube.
_MOST_REFERENCES = 1500
_SMALLER = {
    "adapted": "Train with the setting `landmarks` before you adapt",
    "elm": "Lower n_hidden",
    "forest": "Lower n_estimators or max_depth",
    "kmeans": "Lower n_clusters",
}


def fitted_into(recogniser: Recogniser, max_kb: float) -> tuple[Recogniser, dict[str, Any] | None]:
    """A recogniser whose C takes at most `max_kb` of flash, and what that cost; None if it fits as it is."""
    program, model = c_program(recogniser), recogniser.model_
    flash = table_bytes(program)
    if flash <= max_kb * KB and (flash := size_of(program).flash_bytes) <= max_kb * KB:
        return recogniser, None
    if not isinstance(model, KernelClassifier):
        name = name_of(model) or ""
        raise GloveError(
            f"the model `{name}` takes {math.ceil(flash / KB):,} KB or more, and only a kernel model can be"
            f" shrunk to {max_kb:g} KB.",
            "--max-kb",
            f"{_SMALLER.get(name, 'Use fewer features')}, or train `kernel_elm` or `svm`.",
        )
    samples = _as_model_input(recogniser, program.context["width"])
    classes, room = len(recogniser.classes_), _SHARE_FILLED * max_kb * KB
    each = model.references_.size / len(samples) + 4 * classes
    fixed = size_of(c_program(_refitted(recogniser, samples, 1, rough=True))).flash_bytes - each
    count = int((room - fixed) / each)
    while count >= classes:
        small = _refitted(recogniser, samples, min(count, len(samples) - 1, _MOST_REFERENCES))
        excess = size_of(c_program(small)).flash_bytes - room
        if excess <= 0:
            return small, _cost(model, small.model_)
        count = small.model_.landmarks - math.ceil(excess / each)
    least = max(math.ceil((fixed + classes * each) / _SHARE_FILLED / KB), math.floor(max_kb) + 1)
    raise GloveError(
        f"{max_kb:g} KB is too little: the code and a reference for each class need {least} KB.",
        "--max-kb",
        "Raise it, or train with fewer channels (data.channels) or frames (`resample`).",
    )


def _as_model_input(recogniser: Recogniser, width: int) -> list[Recording]:
    """The references as frames, as rejection measures them."""
    channels = recogniser.model_.channels_
    return [
        Recording.from_array(item.reshape(-1, width), channels) for item in recogniser.model_.references()
    ]


def _refitted(
    recogniser: Recogniser, samples: list[Recording], count: int, *, rough: bool = False
) -> Recogniser:
    """On `count` references. A `rough` one has the right size and no more, and takes no time."""
    full = recogniser.model_
    labels, folds = full.classes_[full.reference_labels_], full.reference_folds_
    if missing := sorted(set(full.classes_.tolist()) - set(labels.tolist())):
        raise GloveError(
            f"the model keeps no sample of {missing[0]!r} to refit on.", "--max-kb", "Train it again."
        )
    settings = {key: getattr(full, key) for key in ("kernel", "window", "degree", "coef0")}
    if rough:
        rows = np.unique(labels, return_index=True)[1]
        samples, labels, folds = pick(samples, rows), labels[rows], folds[rows]
        settings |= {"C": 1.0, "gamma": full.gamma_}
    small = copy(recogniser)
    small.model_ = NarrowKernelELM(landmarks=count, **settings).fit(samples, labels, folds)
    if recogniser.rejection_:
        small.rejection_ = Rejection(recogniser.rejection_.keep).fit(samples, labels, small.model_)
    return small


def _cost(full: KernelClassifier, small: NarrowKernelELM) -> dict[str, Any]:
    """Both models' accuracy on the full one's references, each scored by a fit that left its fold out."""
    rows, labels, scores = small.held_out()
    judged = full.reference_guesses_[rows] >= 0
    before, after = full.reference_guesses_[rows] == labels, scores.argmax(axis=1) == labels
    return {
        "references_before": len(full.reference_labels_),
        "references": len(small.reference_labels_),
        "held_out_samples": int(judged.sum()),
        "accuracy_before": float(before[judged].mean()) if judged.any() else None,
        "accuracy": float(after[judged].mean()) if judged.any() else None,
    }
