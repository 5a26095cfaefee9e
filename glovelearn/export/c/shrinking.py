"""Fitting a kernel model into a budget of flash: fewer references, a byte a value, and new weights."""

import math
from copy import copy
from typing import Any

import numpy as np

from glovelearn.core.errors import GloveError
from glovelearn.core.samples import pick
from glovelearn.export.c.source import c_program
from glovelearn.export.c.toolchain import size_of, table_bytes
from glovelearn.export.families import family_of
from glovelearn.export.narrowing import NarrowAuto, NarrowKernelELM
from glovelearn.models.adapted import AdaptedClassifier
from glovelearn.models.auto.classifier import AutoClassifier
from glovelearn.models.confidence import calibrated_loss
from glovelearn.models.folds import InnerFolds
from glovelearn.pipeline.names import name_of
from glovelearn.pipeline.recogniser import Recogniser

KB = 1024
# Other compiler flags and C libraries make the same source a little larger.
_SHARE_FILLED = 0.95
# More gain next to nothing, and the fit grows with their cube.
_MOST_REFERENCES = 1500
_FOLDS = 5
_SMALLER = {
    "adapted": "Train with the setting `landmarks` before you adapt",
    "elm": "Lower n_hidden",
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
        self.labels, self.folds = full.classes_[full.reference_labels_], full.reference_folds_
        if missing := np.setdiff1d(full.classes_, self.labels).tolist():
            raise GloveError(f"the model stores no sample of {missing[0]!r} to refit on.", "--max-kb")
        self.unfitted: list[Any]
        if isinstance(full, AutoClassifier):
            views = {name: full.references_in(name) for name in full.shares_}
            self.samples = [{name: views[name][row] for name in views} for row in range(len(self.labels))]
            # The filters' own tables are large, so every set of views with them is also tried without.
            sets = [tuple(views), tuple(name for name in views if name != "filters"), *zip(views)]
            self.unfitted = [NarrowAuto(full, names, 1) for names in dict.fromkeys(sets) if names]
        else:
            self.samples = full.references()
            settings = {key: getattr(full, key) for key in ("kernel", "window", "degree", "coef0")}
            self.unfitted = [NarrowKernelELM(**settings)]

    def best_within(self, max_kb: float) -> tuple[Recogniser, dict[str, Any]]:
        classes, room = len(self.full.classes_), _SHARE_FILLED * max_kb * KB
        fitting, least = [], math.inf
        for unfitted in self.unfitted:
            fixed, each = self._sizes(unfitted)
            least, count = min(least, fixed + classes * each), int((room - fixed) / each)
            while count >= classes:
                count = min(count, len(self.labels) - 1, _MOST_REFERENCES)
                model = self._fit(unfitted, np.arange(len(self.labels)), landmarks=count)
                excess = size_of(c_program(self._holding(model))).flash_bytes - room
                if excess <= 0:
                    fitting.append(model)
                    break
                count -= math.ceil(excess / each)
        if not fitting:
            needed = max(math.ceil(least / _SHARE_FILLED / KB), math.floor(max_kb) + 1)
            raise GloveError(
                f"{max_kb:g} KB is too little: the code and a reference for each class need {needed} KB.",
                "--max-kb",
                "Raise it, or train with fewer channels (data.channels) or frames (`resample`).",
            )
        best = min(fitting, key=_loss)
        return self._holding(best), self._cost(best)

    def _sizes(self, unfitted: Any) -> tuple[float, float]:
        """The bytes of all but the references, and of each one, from a model that has a single one."""
        firsts = np.unique(self.labels, return_index=True)[1]
        model = self._fit(unfitted, firsts, landmarks=1, C=1.0, gamma=self.full.gamma_)
        each = _stored_values(model) + 4 * len(firsts)
        fixed = size_of(c_program(self._holding(model))).flash_bytes - each
        if isinstance(model, NarrowKernelELM):  # whose series may differ in length
            each = self.full.references_.size / len(self.labels) + 4 * len(firsts)
        return fixed, each

    def _fit(self, like: Any, rows: np.ndarray, **settings: Any) -> Any:
        model = copy(like)
        vars(model).update(settings)
        return model.fit(pick(self.samples, rows), self.labels[rows], self.folds[rows])

    def _holding(self, model: Any) -> Recogniser:
        small = copy(self.recogniser)
        small.model_ = model
        small.rejection_ = small.rejection_ and copy(small.rejection_).calibrate(model)
        return small

    def _cost(self, small: Any) -> dict[str, Any]:
        """Both models' accuracy on the stored samples, each labelled by a fit that left its fold out."""
        labels, guesses = self.full.reference_labels_, self.full.reference_guesses_
        folds, right = InnerFolds.of(labels, self.folds, _FOLDS), np.zeros(len(labels), bool)
        for train, test in folds:
            model = self._fit(small, train, C=small.C_, gamma=small.gamma_)
            right[test] = model.predict(pick(self.samples, test)) == self.labels[test]
        judged = folds.held_out & (guesses >= 0)
        return {
            "references_before": len(labels),
            "references": len(small.reference_labels_),
            "held_out_samples": int(judged.sum()),
            "accuracy_before": float((guesses == labels)[judged].mean()) if judged.any() else None,
            "accuracy": float(right[judged].mean()) if judged.any() else None,
        }


def _stored_values(model: Any) -> int:
    tables = model.references_.values() if isinstance(model, AutoClassifier) else [model.references_]
    return sum(table.size for table in tables)


def _loss(model: Any) -> float:
    _, labels, scores = model.held_out()
    return calibrated_loss(scores, labels) if len(labels) else 0.0
