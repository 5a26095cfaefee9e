"""Running steps through the cache. A step is always fitted; only what it then makes of samples is kept."""

from collections.abc import Iterator, Sequence
from dataclasses import astuple, fields
from functools import partial
from itertools import groupby
from operator import attrgetter
from typing import Any

import numpy as np

from glovelearn.compute.cache import Packing, cached, content_key, is_caching, joined
from glovelearn.core.errors import GloveError
from glovelearn.core.recording import Channel, Recording
from glovelearn.core.samples import Samples
from glovelearn.pipeline.state import encode

_ARRAYS = ("times", "values", "labels")
_DETAILS = [field.name for field in fields(Recording) if field.name not in (*_ARRAYS, "channels")]
_details_of = attrgetter(*_DETAILS)


def through_steps(steps: Sequence[Any], samples: Samples, y: Any = None, *, fit: bool = False) -> Samples:
    """`samples` after each step in turn. With `fit`, each step is first fitted on what reaches it."""
    key = content_key(_content(samples)) if steps and is_caching() else None
    for step in steps:
        if key is None:
            samples = step.fit_transform(samples, y) if fit else step.transform(samples)
            continue
        if fit:
            step.fit(samples, y)
        key = _key_after(step, key)
        samples = cached(key, partial(step.transform, samples), _SAMPLES) if key else step.transform(samples)
    return samples


def _key_after(step: Any, key: str) -> str | None:
    """By all that the step has learned or read; None for another package's, whose code may change."""
    arrays: list[np.ndarray] = []
    try:
        return content_key([key, encode(step, arrays), *arrays])
    except GloveError:
        return None


def _content(samples: Samples) -> Iterator[Any]:
    if isinstance(samples, np.ndarray):
        yield samples
        return
    for channels, alike in groupby(samples, attrgetter("channels")):
        run = list(alike)
        yield from (channels, list(map(_details_of, run)), [sample.labels is None for sample in run])
        for name in _ARRAYS:
            yield from joined([array for array in map(attrgetter(name), run) if array is not None])


def _size(samples: Samples) -> int:
    if isinstance(samples, np.ndarray):
        return samples.nbytes
    # The object and its arrays' headers outweigh a posture's values.
    return sum(sample.times.nbytes + sample.values.nbytes + 500 for sample in samples)


def _pack(samples: Samples) -> tuple[Any, list[np.ndarray]]:
    """A step gives all its recordings the same channels, so their frames are stored end to end."""
    if isinstance(samples, np.ndarray):
        return None, [samples]
    notes = {
        "channels": [astuple(channel) for channel in samples[0].channels],
        "details": [_details_of(sample) for sample in samples],
        "labels": [None if sample.labels is None else sample.labels.tolist() for sample in samples],
    }
    return notes, [
        np.cumsum([len(sample) for sample in samples])[:-1],
        np.concatenate([sample.times for sample in samples]),
        np.concatenate([sample.values for sample in samples]),
    ]


def _unpack(notes: Any, arrays: list[np.ndarray]) -> Samples:
    if notes is None:
        return arrays[0]
    channels = tuple(Channel(*channel) for channel in notes["channels"])
    ends, *frames = arrays
    samples = []
    for times, values, labels, stored in zip(
        *(np.split(array, ends) for array in frames), notes["labels"], notes["details"], strict=True
    ):
        details: dict[str, Any] = {
            name: tuple(value) if isinstance(value, list) else value
            for name, value in zip(_DETAILS, stored, strict=True)
        }
        samples.append(Recording(times, values, channels, labels=labels and np.array(labels), **details))
    return samples


_SAMPLES = Packing(_size, _pack, _unpack)
