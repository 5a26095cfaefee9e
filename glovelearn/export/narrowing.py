"""A kernel ELM whose references take one byte a value."""

import numpy as np

from glovelearn.models.base import Inputs
from glovelearn.models.kernel_elm import KernelELMClassifier


class NarrowKernelELM(KernelELMClassifier):
    """Its landmarks are rounded to `codes_ * steps_ + offsets_` before the weights are fitted to them."""

    # Larger values of C would need double precision, and with it twice the room.
    _C_ladder = 10.0 ** np.arange(-3, 4)

    def _keep_references(self, inputs: Inputs, labels: np.ndarray) -> None:
        super()._keep_references(inputs, labels)
        low, high = self.references_.min(axis=0), self.references_.max(axis=0)
        self.offsets_, self.steps_ = (low + high) / 2, np.where(high > low, (high - low) / 254, 1)
        codes = np.round((self.references_ - self.offsets_) / self.steps_)
        self.codes_ = codes.clip(-127, 127).astype(np.int8)
        self.references_ = self.codes_ * self.steps_ + self.offsets_
