"""The steps of a recogniser that can follow a stream frame by frame."""

from collections.abc import Sequence
from itertools import takewhile
from typing import Any

from glovelearn.core.recording import Recording
from glovelearn.signals.gaps import FillGaps
from glovelearn.signals.select import Select


def is_causal(step: Any) -> bool:
    """Of a fitted step. `fill_gaps` counts, as a stream fills the holes in its segments by itself."""
    return isinstance(step, Select | FillGaps) or (hasattr(step, "stream") and step.stream() is not None)


class CausalSteps:
    """The leading fitted steps that need no later frames, at work on one stream."""

    def __init__(self, steps: Sequence[Any]) -> None:
        self.steps = list(takewhile(is_causal, steps))
        self._pushes = [
            step.apply if isinstance(step, Select) else step.stream().push
            for step in self.steps
            if not isinstance(step, FillGaps)
        ]

    def push(self, chunk: Recording) -> Recording:
        for push in self._pushes:
            chunk = push(chunk)
        return chunk
