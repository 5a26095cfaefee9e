"""The base of models that compare a sample with stored ones."""

from typing import Any

import numpy as np

from glovelearn.core.errors import GloveError
from glovelearn.models.base import Classifier, Inputs
from glovelearn.models.distances import pairwise, prepared_series
from glovelearn.models.settings import check_count


class ReferenceClassifier(Classifier):
    """`references_` is `(references, features)`. For DTW it is all their frames end to end,
    `(frames, channels)`, and `reference_lengths_` says how many belong to each.
    `reference_labels_` gives each reference's class as an index into `classes_`."""

    window: Any
    # The arrays and window that were last prepared for DTW, and the result. Rebuilt after loading.
    _prepared: tuple[np.ndarray, Any, Any] | None = None

    @property
    def _metric(self) -> str:
        raise NotImplementedError

    @property
    def takes_series(self) -> bool:
        return self._metric == "dtw"

    def references(self) -> Inputs:
        """The stored samples: a matrix, or a list of `(frames, channels)` arrays."""
        if self.reference_lengths_ is None:
            return self.references_
        return np.split(self.references_, np.cumsum(self.reference_lengths_)[:-1])

    def _check_settings(self) -> None:
        if self.window is None:
            return
        check_count("window", self.window, least=0)
        if not self.takes_series:
            raise GloveError("window is only for DTW, which this model is not set to use.", fix="Remove it.")

    def _keep_references(self, inputs: Inputs, labels: np.ndarray) -> None:
        self.reference_labels_ = labels
        if self.takes_series:
            self.references_ = np.concatenate(inputs, dtype=np.float32)
            self.reference_lengths_: np.ndarray | None = np.array([len(series) for series in inputs])
            self._prepared_references()
        else:
            self.references_, self.reference_lengths_ = np.array(inputs), None

    def _pairwise(self, X: Inputs, Y: Inputs = None) -> np.ndarray:
        return pairwise(self._metric, X, Y, self.window)

    def _to_references(self, inputs: Inputs) -> np.ndarray:
        return self._pairwise(inputs, self._prepared_references() if self.takes_series else self.references_)

    def _prepared_references(self) -> Any:
        prepared = self._prepared
        if prepared is None or prepared[0] is not self.references_ or prepared[1] != self.window:
            prepared = self.references_, self.window, prepared_series(self.references(), self.window)
            self._prepared = prepared
        return prepared[2]

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in super().__getstate__().items() if name != "_prepared"}
