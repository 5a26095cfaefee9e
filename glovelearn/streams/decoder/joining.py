"""Training streams made of single gestures, with all kinds of in-between: pauses, detours and nonsense."""

from collections.abc import Sequence
from typing import TypeVar

import numpy as np
from scipy.signal import lfilter

from glovelearn.core.compiling import compiled
from glovelearn.streams.decoder.distortion import Distorter, Scene
from glovelearn.streams.decoder.examples import Passage
from glovelearn.streams.decoder.vocabulary import Vocabulary

GESTURES_IN_A_SCENE = 8
NONSENSE = 0.1  # the share of gestures whose channels are shuffled, to teach that not all movement counts
DROWNING_SIZE = 2.0
FEWEST_TO_SHUFFLE = 10  # features; with fewer, a shuffled gesture is too often a real one
FUMBLING, FUMBLING_SIZES = 0.05, (0.25, 3.0)  # the share replaced by random movement, and its spread
HURRIED = 0.5  # the share of scenes whose takes lose their way from rest and back, as they do in a sentence
MOST_HURRIED_CUT = 0.3  # of the gesture, at each end
LONGER_HOLD = 0.15  # the share of holds that are drawn out
MOST_HOLD_LENGTHS = 3.0
# The chance of each kind of in-between.
DIRECT, PAUSE, DETOUR, REAL_BACKGROUND = 0.5, 0.35, 0.25, 0.25
LONGEST_PAUSE = 2.0  # in gesture lengths
WOBBLE = 0.4  # the most that a way between two gestures strays, in standard deviations

Item = TypeVar("Item")


class Joiner:
    def __init__(
        self,
        passages: Sequence[Passage],
        vocabulary: Vocabulary,
        distorter: Distorter,
        frames_per_tick: int,
        random: np.random.Generator,
    ) -> None:
        self._vocabulary, self._distorter, self._random = vocabulary, distorter, random
        self._frames_per_tick = frames_per_tick
        self._usual_ticks = float(np.median(vocabulary.usual_ticks))
        self._rests = [passage for passage in passages if not len(passage.spans)]
        self._by_wearer: dict[str, dict[int, list[tuple[Passage, int]]]] = {}
        for passage in passages:
            for place, gesture in enumerate(passage.spans[:, 2].tolist()):
                self._by_wearer.setdefault(passage.wearer, {}).setdefault(gesture, []).append(
                    (passage, place)
                )
        self._wearers = list(self._by_wearer.values())
        self._by_gesture: dict[int, list[tuple[Passage, int]]] = {}
        for own in self._wearers:
            for gesture, places in own.items():
                self._by_gesture.setdefault(gesture, []).extend(places)
        self._gestures = sorted(self._by_gesture)
        self._noise = random.standard_normal((1024, passages[0].features.shape[1]), np.float32)

    def scene(self) -> Scene:
        """Gestures of one wearer where possible. Each gesture is as likely as any other, however rare."""
        random = self._random
        own, pace = self._one_of(self._wearers), self._distorter.pace() ** 0.7
        is_hurried = random.random() < HURRIED
        parts: list[Scene] = []
        for _ in range(GESTURES_IN_A_SCENE):
            gesture = self._one_of(self._gestures)
            passage, place = self._one_of(own.get(gesture) or self._by_gesture[gesture])
            part = self._gesture(passage, place, pace * self._distorter.pace() ** 0.7, is_hurried)
            if random.random() < NONSENSE:
                can_shuffle = part.ticks.shape[2] >= FEWEST_TO_SHUFFLE
                part = self._nonsense(part) if can_shuffle else self._fumbling(part)
            elif random.random() < FUMBLING:
                part = self._fumbling(part)
            if parts:
                parts += self._between(parts[-1], part)
            parts.append(part)
        return Scene(*map(np.concatenate, zip(*parts, strict=True)))

    def _one_of(self, items: Sequence[Item]) -> Item:
        return items[int(self._random.random() * len(items))]

    def _gesture(self, passage: Passage, place: int, pace: float, is_hurried: bool) -> Scene:
        random, (start, stop, gesture) = self._random, passage.spans[place].tolist()
        length, is_hold = stop - start, self._vocabulary.is_hold[gesture]
        if passage.is_take and not is_hold and is_hurried:
            start += int(random.random() * MOST_HURRIED_CUT * length)
            stop -= int(random.random() * MOST_HURRIED_CUT * length)
        else:
            earliest = passage.spans[place - 1, 1] if place else 0
            latest = passage.spans[place + 1, 0] if place + 1 < len(passage.spans) else len(passage.features)
            start = max(start - int(random.random() * length), earliest)
            stop = min(stop + int(random.random() * length), latest)
        scene = self._distorter.played(passage.features, passage.outputs, start, max(stop, start + 1), pace)
        return self._held(scene, gesture, passage.is_take) if is_hold else scene

    def _held(self, scene: Scene, gesture: int, is_take: bool) -> Scene:
        """A hold of another length. Its middle is played back and forth."""
        random, inside = self._random, np.flatnonzero(scene.outputs)
        longest = MOST_HOLD_LENGTHS * self._vocabulary.report_after[gesture]
        if is_take and random.random() > LONGER_HOLD:
            length = max(int(random.uniform(0.3, 1) * self._vocabulary.report_after[gesture]), 1)
            first = int(random.random() * max(len(inside) - length, 0))
            return Scene(scene.ticks[first : first + length], scene.outputs[first : first + length])
        if len(inside) < 4 or not (is_take or random.random() < LONGER_HOLD):
            return scene
        turn, width = inside[len(inside) * 3 // 4], len(inside) // 2
        swings = turn - width + np.abs(np.arange(int(random.random() * longest)) % (2 * width) - width)
        order = np.concatenate([np.arange(turn), swings, np.arange(turn, len(scene.outputs))])
        outputs = scene.outputs[order]
        outputs[turn : turn + len(swings)] = scene.outputs[turn]
        return Scene(scene.ticks[order], outputs)

    def _nonsense(self, scene: Scene) -> Scene:
        width = scene.ticks.shape[2]
        ticks = scene.ticks[:, :, self._random.permutation(width)]
        ticks[:, 0] *= self._random.choice(np.array([-1, 1], np.float32), width)
        is_distinct = np.abs(ticks[:, 0] - scene.ticks[:, 0]).mean() > 0.3
        return Scene(ticks, np.zeros_like(scene.outputs)) if is_distinct else scene

    def _fumbling(self, scene: Scene) -> Scene:
        """Random movement, from a tremble to wild shaking, in place of a gesture."""
        random, count = self._random, min(len(scene.outputs), len(self._noise) // 2)
        memory, size = 0.8 * random.random(), np.exp(random.uniform(*np.log(FUMBLING_SIZES)))
        sizes = size * np.exp(0.7 * self._wobbles(1)[0])
        levels = lfilter([np.sqrt(1 - memory**2)], [1, -memory], self._wobbles(count), axis=0) * sizes
        roughness = self._frames_per_tick ** random.uniform(-1, 0.5)  # from smooth to white noise
        changes = (np.abs(np.diff(levels, axis=0, prepend=0)) + sizes * (1 - memory)) * roughness / 2
        # A gesture that drowns in shaking is no gesture either.
        levels += scene.ticks[:count, 0] if sizes.max() > DROWNING_SIZE else scene.ticks[0, 0]
        ticks = np.stack([levels, changes], axis=1).astype(np.float32)
        return Scene(ticks, np.zeros(count, np.int64))

    def _between(self, before: Scene, after: Scene) -> list[Scene]:
        random, here, goal = self._random, before.ticks[-1, 0], after.ticks[0, 0]
        quiet = after.ticks[:, 1].min(axis=0) * np.float32(1.5 * random.random())
        parts = []
        if before.outputs[-1] and after.outputs[0] and random.random() < DIRECT:
            return [self._way(here, goal, quiet, 0.25)]
        if random.random() < PAUSE:
            # A posture that stays is still that posture; a movement that stops is over.
            last = before.outputs[-1]
            is_held = last > 0 and self._vocabulary.is_hold[self._vocabulary.gesture_of(last)]
            parts.append(self._way(here, here, quiet, LONGEST_PAUSE, last if is_held else 0))
        if self._rests and random.random() < REAL_BACKGROUND:
            rest = self._rest()
            parts += [self._way(here, rest.ticks[0, 0], quiet, 0.5), rest]
            here = rest.ticks[-1, 0]
        elif random.random() < DETOUR:
            stop = (here + goal) * np.float32(random.random() / 2) + self._wobbles(1)[0] * np.float32(0.7)
            parts += [self._way(here, stop, quiet, 0.7), self._way(stop, stop, quiet, 1.0)]
            here = stop
        parts.append(self._way(here, goal, quiet, 1.5 * random.random()))
        if after.outputs[0] == 0 and random.random() < PAUSE:
            parts.append(self._way(goal, goal, quiet, LONGEST_PAUSE))
        return parts

    def _rest(self) -> Scene:
        passage = self._one_of(self._rests)
        frames = 1 + int(self._random.random() * LONGEST_PAUSE * self._usual_ticks * self._frames_per_tick)
        start = int(self._random.random() * max(len(passage.features) - frames, 0))
        stop = min(start + frames, len(passage.features))
        return self._distorter.played(passage.features, passage.outputs, start, stop, self._distorter.pace())

    def _wobbles(self, count: int) -> np.ndarray:
        first = int(self._random.random() * (len(self._noise) - count))
        return self._noise[first : first + count]

    def _way(
        self, start: np.ndarray, end: np.ndarray, quiet: np.ndarray, most_lengths: float, output: int = 0
    ) -> Scene:
        """A smooth way from `start` to `end`, or a pause if they are the same."""
        random = self._random
        count = min(int(random.random() * most_lengths * self._usual_ticks + 0.5), len(self._noise) - 1)
        bends = self._wobbles(2) * np.float32(0 if start is end else WOBBLE * random.random() ** 2)
        ticks = _smooth_way(start, end, bends, self._wobbles(count + 1), quiet, self._frames_per_tick)
        return Scene(ticks, np.full(count, output))


@compiled()
def _smooth_way(
    start: np.ndarray,
    end: np.ndarray,
    bends: np.ndarray,
    noise: np.ndarray,
    quiet: np.ndarray,
    frames_per_tick: int,
) -> np.ndarray:
    """One tick fewer than `noise` has rows. `quiet` is the change from frame to frame at rest."""
    ticks, before = np.empty((len(noise) - 1, 2, len(start)), np.float32), start.copy()
    for tick in range(len(ticks)):
        progress = (tick + 1) / len(noise)
        eased = progress * progress * (3 - 2 * progress)
        one_bend, two_bends = np.sin(np.pi * progress), np.sin(2 * np.pi * progress)
        for column in range(len(start)):
            level = start[column] + (end[column] - start[column]) * eased
            level += one_bend * bends[0, column] + two_bends * bends[1, column]
            change = (level - before[column]) / frames_per_tick
            ticks[tick, 0, column] = level + noise[tick, column] * quiet[column] / np.sqrt(frames_per_tick)
            ticks[tick, 1, column] = np.sqrt(change**2 + quiet[column] ** 2)
            before[column] = level
    return ticks
