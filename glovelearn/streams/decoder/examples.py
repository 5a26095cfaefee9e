"""What the decoder learns from, and the same as features with a target for each frame."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from glovelearn.core.recording import Recording
from glovelearn.streams.decoder.context import ticks_of
from glovelearn.streams.decoder.vocabulary import Vocabulary

_ACTIVE_SHARE = 0.15  # of a take's peak movement; what lies before and after is not part of its gesture
_QUIET_QUANTILE = 0.05  # of a take's movement, which is taken for the level of its noise
_ACTIVITY_STEPS = 24  # a take's movement is measured in this many steps
_HOLD_SPREAD = 0.2  # in standard deviations; a gesture whose middle varies less is a held posture
_NOISY_WEIGHT = 0.25
_CHANGE_OF_WHITE_NOISE = 1.13  # from frame to frame, at unit spread
_PURE_NOISE_SHARE = 0.9
_PASSAGE_TICKS = 300
_MOST_MEASURED = 40  # examples of a gesture
_MOST_MEASURED_PASSAGES = 200


class Example(NamedTuple):
    """A stream whose `recording.labels` mark each frame (empty for background), or else a recording of
    `words` in that order: one for an isolated take, several for a sentence, none for a rest."""

    recording: Recording
    words: tuple[str, ...] | None = None
    wearer: str = ""


@dataclass
class Passage:
    """A take, a sentence or a stretch of a stream."""

    features: np.ndarray  # (frames, features)
    spans: np.ndarray  # (gestures, 3): first frame, the frame after the last, and the gesture's number
    is_labelled: bool  # False where the spans are estimates
    wearer: str
    outputs: np.ndarray  # (frames,) the network's targets

    @property
    def is_take(self) -> bool:
        return not self.is_labelled and len(self.spans) == 1

    @property
    def is_sentence(self) -> bool:
        return not self.is_labelled and len(self.spans) > 1

    def spread_states(self, vocabulary: Vocabulary) -> None:
        for start, stop, gesture in self.spans.tolist():
            self.outputs[start:stop] = vocabulary.outputs_over(gesture, stop - start)


def words_in(label: str, separator: str | None) -> tuple[str, ...]:
    """The gestures that a recording's label names, in their order."""
    words = label.split(separator) if separator else [label]
    return tuple(word.strip() for word in words if word.strip())


def gesture_names(examples: Sequence[Example]) -> list[str]:
    names: set[str] = set()
    for recording, words, _ in examples:
        names.update(np.unique(np.asarray(recording.labels)).tolist() if words is None else words)
    return sorted(names - {""})


def passage_of(example: Example, features: np.ndarray, names: list[str]) -> Passage:
    """Words without times share their recording evenly, until they are trimmed or aligned."""
    if example.words is None:
        labels = np.asarray(example.recording.labels)
        labels = labels[np.arange(len(features)) * len(labels) // len(features)]  # the rate may have changed
        edges = [0, *(np.flatnonzero(labels[1:] != labels[:-1]) + 1).tolist(), len(labels)]
        spans = [
            (start, stop, names.index(labels[start])) for start, stop in pairwise(edges) if labels[start]
        ]
    else:
        spans = _even_spans(0, len(features), [names.index(word) for word in example.words])
    table = np.array(spans, dtype=int).reshape(-1, 3)
    return Passage(features, table, example.words is None, example.wearer, np.zeros(len(features), np.int64))


def _even_spans(start: int, stop: int, gestures: Sequence[int]) -> list[tuple[int, int, int]]:
    edges = [start + (stop - start) * at // max(len(gestures), 1) for at in range(len(gestures) + 1)]
    return [(edges[at], max(edges[at + 1], edges[at] + 1), gesture) for at, gesture in enumerate(gestures)]


def find_holds(passages: Sequence[Passage], n_gestures: int, noisy: np.ndarray) -> np.ndarray:
    """`(gestures,)`: whether the features stay nearly still through the middle of each gesture.

    A feature that is mostly sensor noise counts for little. So do the `noisy` ones, which are EMG envelopes
    and flicker even in a steady hold.
    """
    weights = np.maximum(1 - (mean_change(passages) / _CHANGE_OF_WHITE_NOISE) ** 2, 0)
    weights[noisy] *= _NOISY_WEIGHT
    spreads: list[list[float]] = [[] for _ in range(n_gestures)]
    for passage in passages:
        for start, stop, gesture in passage.spans.tolist():
            if len(spreads[gesture]) < _MOST_MEASURED and not passage.is_sentence:
                edge = (stop - start) // 8
                middle = passage.features[start + edge : stop - edge]
                levels = ticks_of(middle, max(1, len(middle) // _ACTIVITY_STEPS * 2))[0][:, 0]
                spreads[gesture].append(float(np.sqrt((levels.var(axis=0) * weights).mean())))
    return np.array([bool(own) and np.median(own) < _HOLD_SPREAD for own in spreads])


def carries_signal(passages: Sequence[Passage]) -> np.ndarray:
    """`(features,)`: False for a sensor that never moved, whose noise scaling has magnified."""
    return mean_change(passages) < _PURE_NOISE_SHARE * _CHANGE_OF_WHITE_NOISE


def trim(passage: Passage, is_hold: np.ndarray, watched: np.ndarray) -> None:
    """Leave the stillness before and after the movements of a take or a sentence to the background."""
    gestures = passage.spans[:, 2]
    if passage.is_labelled or not len(gestures) or is_hold[gestures].any():
        return
    step = max(1, len(passage.features) // (_ACTIVITY_STEPS * len(gestures)))
    levels = ticks_of(passage.features, step)[0][:, 0] * watched
    if len(levels) < 4:
        return
    # Over two steps, a slow movement stands out twice as far from the noise.
    movement = np.linalg.norm(levels[2:] - levels[:-2], axis=1)
    quiet = np.sort(movement)[int(_QUIET_QUANTILE * len(movement))]
    active = np.flatnonzero(movement - quiet >= _ACTIVE_SHARE * (movement.max() - quiet))
    start = (active[0] + (active[0] > 0)) * step
    stop = len(passage.features) if active[-1] == len(movement) - 1 else (active[-1] + 2) * step
    passage.spans = np.array(_even_spans(start, stop, gestures.tolist()))


def lengths(passages: Sequence[Passage], n_gestures: int) -> list[np.ndarray]:
    """For each gesture, the frames of its examples."""
    spans = np.concatenate([passage.spans for passage in passages])
    return [(spans[:, 1] - spans[:, 0])[spans[:, 2] == gesture] for gesture in range(n_gestures)]


def mean_change(passages: Sequence[Passage]) -> np.ndarray:
    """`(features,)`: the mean absolute change from frame to frame."""
    some = passages[:: 1 + len(passages) // _MOST_MEASURED_PASSAGES]
    changes = [np.abs(np.diff(item.features, axis=0, prepend=item.features[:1])) for item in some]
    return np.concatenate(changes).mean(axis=0)


def centre_each_wearer(passages: Sequence[Passage]) -> None:
    for wearer in {passage.wearer for passage in passages}:
        own = [passage.features for passage in passages if passage.wearer == wearer]
        mean = np.concatenate(own).mean(axis=0)
        for features in own:
            features -= mean


def shortened(passage: Passage, frames_per_tick: int) -> list[Passage]:
    """A long stream or rest in parts, cut outside its gestures, so that each can be distorted differently."""
    size, spans = _PASSAGE_TICKS * frames_per_tick, passage.spans
    if len(passage.features) < 2 * size or (len(spans) and not passage.is_labelled):
        return [passage]
    cuts = np.arange(size, len(passage.features) - size // 2, size)
    if len(spans):
        gap_starts, gap_stops = np.append(0, spans[:, 1]), np.append(spans[:, 0], len(passage.features))
        gaps = np.searchsorted(gap_starts, cuts, side="right") - 1
        near_a_gesture = (gap_stops - gap_starts)[gaps] < size
        cuts = np.where(near_a_gesture | (cuts >= gap_stops[gaps]), (gap_starts + gap_stops)[gaps] // 2, cuts)
    parts = []
    for start, stop in pairwise(np.unique([0, *cuts, len(passage.features)]).tolist()):
        inside = spans[(spans[:, 0] >= start) & (spans[:, 0] < stop)] - [start, start, 0]
        frames = slice(start, stop)
        parts.append(
            Passage(
                passage.features[frames], inside, passage.is_labelled, passage.wearer, passage.outputs[frames]
            )
        )
    return parts
