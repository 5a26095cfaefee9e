"""Fitting a kernel model into a budget of flash: fewer references, a byte a value, and new weights."""

import math
from copy import copy
from typing import Any

import numpy as np

from glovelearn.core.errors import GloveError
from glovelearn.core.samples import pick
from glovelearn.export.c.sizes import KB, SHARE_FILLED, size_of, table_bytes
from glovelearn.export.c.source import c_program
from glovelearn.export.families import family_of
from glovelearn.export.narrowing import NarrowAuto, NarrowKernelELM, SeriesShape, SmallSeries
from glovelearn.models.adapted import AdaptedClassifier
from glovelearn.models.auto.classifier import AutoClassifier
from glovelearn.models.confidence import calibrated_loss
from glovelearn.models.folds import InnerFolds
from glovelearn.pipeline.names import name_of
from glovelearn.pipeline.recogniser import Recogniser

# More gain next to nothing, and the fit grows with their cube.
_MOST_REFERENCES = 1500
_FOLDS = 5
# A series is reduced to one of these counts of frames. Each divides the frames of the model `auto`.
_PARTS = (8, 16, 32)
# The band of DTW is as wide as this allows: a take then costs under two million instructions in 64 KB.
_DTW_INSTRUCTIONS_PER_BYTE = 21
_SMALLER = {
    "adapted": "Train with the setting `landmarks` before you adapt",
    "elm": "Lower n_hidden or set `signs: true`",
    "forest": "Lower n_estimators or max_depth",
    "kmeans": "Lower n_clusters",
}


def fitted_into(recogniser: Recogniser, max_kb: float) -> tuple[Recogniser, dict[str, Any] | None]:
    """A recogniser whose C takes at most `max_kb` of flash, and what that cost; None if it fits as it is."""
    full = recogniser.model_
    shrinks = not isinstance(full, AdaptedClassifier) and family_of(full, "C") in ("kernel", "auto")
    if shrinks and 4 * (full.weights_.size + _stored_values(full)) > max_kb * KB:  # spares writing them out
        return _Shrinker(recogniser).best_within(max_kb)
    program = c_program(recogniser)
    flash = table_bytes(program)
    if flash <= max_kb * KB and (flash := size_of(program).flash_bytes) <= max_kb * KB:
        return recogniser, None
    if shrinks:
        return _Shrinker(recogniser).best_within(max_kb)
    name = name_of(full) or ""
    raise GloveError(
        f"the model `{name}` takes {math.ceil(flash / KB):,} KB or more, and only a kernel model can be"
        f" shrunk to {max_kb:g} KB.",
        "--max-kb",
        f"{_SMALLER.get(name, 'Use fewer features')}, or train `kernel_elm`, `svm` or `auto`.",
    )


class _Shrinker:
    """Refits a recogniser's model on the samples that it stores."""

    def __init__(self, recogniser: Recogniser) -> None:
        full = self.full = recogniser.model_
        self.recogniser = recogniser
        self.indices, self.folds, self.guesses = (
            full.reference_labels_,
            full.reference_folds_,
            full.reference_guesses_,
        )
        if isinstance(full, AutoClassifier):
            views, self.indices, self.folds, self.guesses = full.stored_samples()
        self.labels = full.classes_[self.indices]
        if missing := np.setdiff1d(full.classes_, self.labels).tolist():
            raise GloveError(f"the model stores no sample of {missing[0]!r} to refit on.", "--max-kb")
        self.unfitted: list[Any]
        if isinstance(full, AutoClassifier):
            self.samples = [{name: views[name][row] for name in views} for row in range(len(self.labels))]
            # The filters' own tables are large, so every set of views with them is also tried without.
            sets = [tuple(views), tuple(name for name in views if name != "filters"), *zip(views)]
            shape = SeriesShape(_PARTS[0], _PARTS[0])
            self.unfitted = [NarrowAuto(full, names, 1, shape) for names in dict.fromkeys(sets) if names]
        else:
            self.samples = full.references()
            plain = NarrowKernelELM(**{key: getattr(full, key) for key in ("kernel", "degree", "coef0")})
            self.unfitted = [plain]
            if full.takes_series:
                usual = int(np.median(full.reference_lengths_))
                counts = dict.fromkeys(min(parts, usual) for parts in _PARTS)
                self.unfitted = [_with(plain, shape=SeriesShape(parts, parts)) for parts in counts]

    def best_within(self, max_kb: float) -> tuple[Recogniser, dict[str, Any]]:
        classes, room = len(self.full.classes_), SHARE_FILLED * max_kb * KB
        fitting, least = [], math.inf
        for unfitted in self.unfitted:
            single = self._with_one_reference(unfitted)
            each = _stored_values(single) + 4 * classes
            fixed = size_of(c_program(self._holding(single))).flash_bytes - each
            least = min(least, fixed + classes * each)
            count = min(int((room - fixed) / each), len(self.labels), _MOST_REFERENCES)
            if count >= classes:
                band = self._band(single, _DTW_INSTRUCTIONS_PER_BYTE * max_kb * KB / count)
                fitting.append((self._fit(unfitted, landmarks=count, **band), each))
        for model, each in sorted(fitting, key=lambda pair: _loss(pair[0])):
            # The sizes above are a little off, as the compiler pads tables and folds constants.
            while (excess := size_of(c_program(self._holding(model))).flash_bytes - room) > 0:
                if (count := model.landmarks - math.ceil(excess / each)) < classes:
                    break
                model = self._fit(model, landmarks=count)
            else:
                return self._holding(model), self._cost(model)
        needed = max(math.ceil(least / SHARE_FILLED / KB), math.floor(max_kb) + 1)
        raise GloveError(
            f"{max_kb:g} KB is too little: the code and a reference for each class need {needed} KB.",
            "--max-kb",
            "Raise it, or train with fewer channels (data.channels) or frames (`resample`).",
        )

    def _with_one_reference(self, unfitted: Any) -> Any:
        firsts = np.unique(self.labels, return_index=True)[1]
        return self._fit(unfitted, firsts, landmarks=1, C=1.0, gamma=self.full.gamma_)

    def _band(self, single: Any, instructions: float) -> dict[str, Any]:
        """The settings for the widest band at which a reference costs at most so many `instructions`."""
        stored = single.rounded_.values() if isinstance(single, NarrowAuto) else [single.rounded_]
        series = [own for own in stored if isinstance(own, SmallSeries)]
        if not series:
            return {}
        given = getattr(self.full, "window", None)
        window = single.shape.parts - 1 if given is None else min(given, single.shape.parts - 1)
        channels = len(series[0].offsets)
        while window > 1 and instructions < sum(
            own.shape._replace(window=window).instructions(channels) for own in series
        ):
            window -= 1
        return {"shape": single.shape._replace(window=window), "window": window}

    def _fit(self, like: Any, rows: np.ndarray | None = None, **settings: Any) -> Any:
        rows = np.arange(len(self.labels)) if rows is None else rows
        return _with(like, **settings).fit(pick(self.samples, rows), self.labels[rows], self.folds[rows])

    def _holding(self, model: Any) -> Recogniser:
        small = copy(self.recogniser)
        small.model_ = model
        small.rejection_ = small.rejection_ and copy(small.rejection_).calibrate(model)
        return small

    def _cost(self, small: Any) -> dict[str, Any]:
        """Both models' accuracy on the stored samples, each labelled by a fit that left its fold out."""
        labels, guesses = self.indices, self.guesses
        folds, right = InnerFolds.of(labels, self.folds, _FOLDS), np.zeros(len(labels), bool)
        for train, test in folds:
            model = self._fit(small, train, C=small.C_, gamma=small.gamma_)
            right[test] = model.predict(pick(self.samples, test)) == self.labels[test]
        judged = folds.held_out & (guesses >= 0)
        return {
            "references_before": len(self.full.reference_labels_),
            "references": len(small.reference_labels_),
            "held_out_samples": int(judged.sum()),
            "accuracy_before": float((guesses == labels)[judged].mean()) if judged.any() else None,
            "accuracy": float(right[judged].mean()) if judged.any() else None,
        }


def _with(model: Any, **settings: Any) -> Any:
    other = copy(model)
    vars(other).update(settings)
    return other


def _stored_values(model: Any) -> int:
    tables = model.references_.values() if isinstance(model, AutoClassifier) else [model.references_]
    return sum(table.size for table in tables)


def _loss(model: Any) -> float:
    _, labels, scores = model.held_out()
    return calibrated_loss(scores, labels) if len(labels) else 0.0
