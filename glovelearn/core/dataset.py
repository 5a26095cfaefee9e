"""Labelled samples, with who made them and when."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from glovelearn.core.errors import GloveError, listing
from glovelearn.core.recording import Channel, Recording, matching_columns
from glovelearn.core.samples import one_column

Kind = Literal["static", "dynamic"]
_PER_SAMPLE = ("labels", "subjects", "sessions", "takes")


@dataclass(frozen=True, eq=False, repr=False)
class Dataset:
    """Labelled samples with the same channels.

    Parameters
    ----------
    samples : list of Recording
        Their columns are put in the order of the first one's.
    labels : array of shape (samples,)
        Each sample's gesture. It is kept as text, as are the next three.
    subjects, sessions : array of shape (samples,), optional
        Who made each sample, and in which sitting.
    takes : array of shape (samples,), optional
        Samples cut from one take share a value, and so stay in one fold.
    kind : {"dynamic", "static"}, default "dynamic"
        Movements or postures. A static sample is one frame, or a take that a step makes one of.
    """

    samples: list[Recording]
    labels: np.ndarray
    subjects: np.ndarray | None = None
    sessions: np.ndarray | None = None
    takes: np.ndarray | None = None
    kind: Kind = "dynamic"

    def __post_init__(self) -> None:
        if not self.samples:
            raise GloveError("the data set has no samples.")
        for name in _PER_SAMPLE:
            given = getattr(self, name)
            if given is None:
                continue
            if len(given) != len(self.samples):
                raise GloveError(f"{len(given)} {name} for {len(self.samples)} samples.")
            object.__setattr__(self, name, np.asarray(one_column(given)).astype(str))
        object.__setattr__(self, "samples", _with_shared_channels(self.samples))

    def __len__(self) -> int:
        return len(self.samples)

    def __repr__(self) -> str:
        return f"Dataset({len(self)} {self.kind} samples, {len(self.classes)} classes)"

    @property
    def channels(self) -> tuple[Channel, ...]:
        return self.samples[0].channels

    @property
    def classes(self) -> np.ndarray:
        return np.unique(self.labels)

    @property
    def sources(self) -> list[str]:
        return [sample.source for sample in self.samples]

    @property
    def simulated(self) -> bool:
        return any(sample.simulated for sample in self.samples)

    def subset(self, rows: Sequence[int] | np.ndarray) -> "Dataset":
        """The samples at some indices, or under a boolean mask."""
        chosen = np.arange(len(self))[np.asarray(rows)]
        columns: dict[str, Any] = {
            name: getattr(self, name)[chosen] for name in _PER_SAMPLE if getattr(self, name) is not None
        }
        return replace(self, samples=[self.samples[row] for row in chosen], **columns)

    def select(self, patterns: str | Sequence[str]) -> "Dataset":
        """The channels that match shell-style `patterns`."""
        columns = matching_columns(self.channels, patterns)
        channels = tuple(self.channels[column] for column in columns)
        return replace(
            self, samples=[item.with_values(item.values[:, columns], channels) for item in self.samples]
        )

    def joined(self, other: "Dataset") -> "Dataset":
        """Both sets in one. A detail that either lacks is dropped."""
        columns: dict[str, Any] = {}
        for name in _PER_SAMPLE:
            ours, theirs = getattr(self, name), getattr(other, name)
            columns[name] = None if ours is None or theirs is None else np.concatenate([ours, theirs])
        return replace(self, samples=self.samples + other.samples, **columns)

    def fingerprint(self) -> str:
        """A hash of the values and their labels, whatever folder they were read from."""
        digest = hashlib.sha256(repr(self.channels).encode())
        for sample in self.samples:
            digest.update(np.ascontiguousarray(sample.times, dtype=float).data)
            digest.update(np.ascontiguousarray(sample.values, dtype=float).data)
        for column in (self.labels, self.subjects, self.sessions):
            digest.update(repr(None if column is None else column.tolist()).encode())
        return digest.hexdigest()[:16]


def _with_shared_channels(samples: Sequence[Recording]) -> list[Recording]:
    """Put every sample's columns in the first one's order, sharing its tuple so later checks are instant."""
    first = samples[0]
    shared = []
    for sample in samples:
        if sample.values.size == 0:
            raise GloveError("the sample is empty.", sample.source, "Remove it, or record it again.")
        if sample.channels is first.channels:
            shared.append(sample)
            continue
        arranged = sample.arranged_as(first.channels, first.source or "the first sample")
        if len(sample.channels) > len(first.channels):
            extra = [name for name in sample.names if name not in first.names]
            raise GloveError(
                f"has channels that {first.source or 'the first sample'} lacks: {listing(extra)}.",
                sample.source,
                "Name the channels that all files share in data.channels.",
            )
        shared.append(replace(arranged, channels=first.channels))
    return shared
