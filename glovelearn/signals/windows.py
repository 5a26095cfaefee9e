"""Sliding windows. They change the number of samples, so they act on a data set and are not a step."""

from dataclasses import replace
from itertools import pairwise
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from glovelearn.core.dataset import Dataset
from glovelearn.core.errors import GloveError
from glovelearn.core.recording import Recording
from glovelearn.core.settings import Settings
from glovelearn.signals.clock import stretches

MAX_WINDOWS = 1_000_000


class Windows(Settings):
    """A window's length, in `seconds` or in `frames`, and the share of it that the next window repeats."""

    seconds: float | None = Field(None, gt=0, le=1e6)
    """A window's length. No window spans a gap in the clock, and a shorter take stays whole."""
    frames: int | None = Field(None, ge=1)
    """The length in frames, in place of `seconds`."""
    overlap: float = Field(0.5, ge=0, lt=1)
    """The share that the next window repeats."""
    blocks: int = Field(1, ge=1, le=100)
    """First cuts each take into this many parts, which count as takes. It is for data with one take of each
    class, and flatters the score."""

    @model_validator(mode="after")
    def _has_one_length(self) -> Self:
        if (self.seconds is None) == (self.frames is None):
            raise GloveError("windows need one length.", fix="Give either `seconds` or `frames`.")
        return self

    def frames_in(self, recording: Recording) -> int:
        if self.seconds is None or len(recording) == 1:
            return self.frames or 1
        return max(1, round(self.seconds * recording.required_rate("a window in seconds")))


def cut_windows(recording: Recording, windows: Windows) -> list[Recording]:
    """Whole windows, none across a gap in the clock. A take too short for one gives its longest stretch."""
    size = windows.frames_in(recording)
    hop = max(1, round(size * (1 - windows.overlap)))
    parts = stretches(recording)
    starts = [start for part in parts for start in range(part.start, part.stop - size + 1, hop)]
    if not starts:
        longest = max(parts, key=lambda part: part.stop - part.start)
        return [recording if len(parts) == 1 else recording.cut(longest)]
    return [
        recording.cut(slice(start, start + size), f"{recording.source}, frames {start + 1}-{start + size}")
        for start in starts
    ]


def windowed(dataset: Dataset, windows: Windows) -> Dataset:
    """Every sample's windows, each with the `takes` value that keeps it in one fold with the others."""
    if windows.blocks > 1:
        dataset = _in_blocks(dataset, windows.blocks)
    rates = [rate for sample in dataset.samples if (rate := sample.rate_hz)] if windows.seconds else []
    if rates and len(rates) == len(dataset) and max(rates) < 1.05 * min(rates):
        # Jitter must not give takes of one device windows that differ by a frame.
        typical = dataset.samples[int(np.argsort(rates)[len(rates) // 2])]
        windows = windows.model_copy(update={"seconds": None, "frames": windows.frames_in(typical)})
    samples: list[Recording] = []
    origins: list[int] = []
    for index, sample in enumerate(dataset.samples):
        pieces = cut_windows(sample, windows)
        samples += pieces
        origins += [index] * len(pieces)
        if len(samples) > MAX_WINDOWS:
            raise GloveError(
                f"the data gives more than {MAX_WINDOWS:,} windows, which is the limit.",
                fix="Make the windows longer, or lower their overlap.",
            )
    if dataset.takes is None:
        dataset = replace(dataset, takes=np.arange(len(dataset)))
    return replace(dataset.subset(origins), samples=samples)


def _in_blocks(dataset: Dataset, blocks: int) -> Dataset:
    samples, origins = [], []
    for index, sample in enumerate(dataset.samples):
        bounds = np.unique(np.linspace(0, len(sample), blocks + 1).astype(int))
        for number, (start, stop) in enumerate(pairwise(bounds), 1):
            samples.append(sample.cut(slice(start, stop), f"{sample.source}, block {number}"))
            origins.append(index)
    return replace(dataset.subset(origins), samples=samples, takes=None)
