"""Teaching the network, on freshly distorted and joined copies of the examples."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from glovelearn.streams.decoder.alignment import align
from glovelearn.streams.decoder.context import LEVEL_BLOCKS, Context, inputs_of, ticks_of
from glovelearn.streams.decoder.distortion import Distorter, Scene
from glovelearn.streams.decoder.examples import Passage
from glovelearn.streams.decoder.frame_features import FrameFeatures
from glovelearn.streams.decoder.joining import Joiner
from glovelearn.streams.decoder.network import BATCH, GUARDS, Network, Optimiser
from glovelearn.streams.decoder.vocabulary import STATES, Vocabulary

ROUNDS = 4  # each draws new rows, and aligns the sentences again
PASSES = 2  # over the rows of a round
FEWEST_STEPS, MOST_STEPS = 280, 800
ROWS_FOR_EACH_TICK = 50  # of gesture in the examples
JOINED_SHARE = 0.15  # of the rows, where there are also real streams or sentences
SHAKING_MARGIN = 1.3  # times the change in the roughest hundredth of the distorted gestures
_FEWEST_GUARDED = 3  # features in a group; one finger that moves more than usual must not stop a gesture
MOST_BACKGROUND = 0.65  # of the rows


class Lessons:
    """An endless source of rows for the network."""

    def __init__(
        self,
        passages: Sequence[Passage],
        features: FrameFeatures,
        frames_per_tick: int,
        context: Context,
        vocabulary: Vocabulary,
        random: np.random.Generator,
    ) -> None:
        self.passages, self.frames_per_tick = passages, frames_per_tick
        self.context, self.vocabulary, self.random = context, vocabulary, random
        self.distorter = Distorter(features, frames_per_tick, random)
        self.joiner = Joiner(passages, vocabulary, self.distorter, frames_per_tick, random)
        self.streams = [passage for passage in passages if passage.is_labelled or passage.is_sentence]

    def steps(self, effort: float) -> int:
        """A few examples are learned sooner than many."""
        ticks = sum(np.count_nonzero(passage.outputs) for passage in self.passages) / self.frames_per_tick
        return max(
            ROUNDS, round(effort * np.clip(ROWS_FOR_EACH_TICK * ticks / BATCH, FEWEST_STEPS, MOST_STEPS))
        )

    def replayed(self, passage: Passage) -> Scene:
        """A passage as another wearer might have made it."""
        pace = self.distorter.pace()
        scene = self.distorter.played(passage.features, passage.outputs, 0, len(passage.features), pace)
        return self.distorter.worn_differently(scene)

    def rows(self, count: int) -> tuple[np.ndarray, np.ndarray]:
        """About `count` rows of inputs, and their targets."""
        scenes, joined = [], round(count * JOINED_SHARE) if self.streams else count
        total = 0
        while total < joined:
            scenes.append(self.distorter.worn_differently(self.joiner.scene()))
            total += _useful_rows(scenes[-1].outputs)
        while total < count:
            for at in self.random.permutation(len(self.streams)):
                if total < count:
                    scenes.append(self.replayed(self.streams[at]))
                    total += _useful_rows(scenes[-1].outputs)
        targets = np.concatenate([scene.outputs for scene in scenes])
        kept = self.random.random(len(targets)) < _chances(targets)
        edges = pairwise(np.cumsum([0, *(len(scene.outputs) for scene in scenes)]))
        inputs = [
            inputs_of(scene.ticks, self.context, np.flatnonzero(kept[start:stop]))
            for scene, (start, stop) in zip(scenes, edges, strict=True)
        ]
        return np.concatenate(inputs), targets[kept]

    def realign(self, network: Network) -> None:
        """Move the words of each sentence to where the network now finds them."""
        for passage in self.passages:
            if not passage.is_sentence:
                continue
            ticks, last_frames = ticks_of(passage.features, self.frames_per_tick)
            scores = np.log(network.probabilities(network.scaled(inputs_of(ticks, self.context))))
            path = align(scores, passage.spans[:, 2].tolist(), self.vocabulary)
            if path is not None:
                tick_of_frame = np.searchsorted(last_frames[:-1], np.arange(len(passage.features)))
                passage.outputs[:], places = path[0][tick_of_frame], path[1][tick_of_frame]
                for place, span in enumerate(passage.spans):
                    span[:2] = np.flatnonzero(places == place)[[0, -1]] + [0, 1]


def _useful_rows(outputs: np.ndarray) -> int:
    in_gestures = np.count_nonzero(outputs)
    return max(min(len(outputs), round(in_gestures / (1 - MOST_BACKGROUND))), len(outputs) // 8, 1)


def _chances(targets: np.ndarray) -> np.ndarray:
    """The chance of each row to be kept: neither the background nor a common gesture may drown the others."""
    classes = (targets + STATES - 1) // STATES
    counts = np.maximum(np.bincount(classes, minlength=2), 1)
    chances = np.minimum(np.sqrt(np.median(counts[1:]) / counts), 1)
    in_gestures = (chances * counts)[1:].sum()
    chances[0] = min(in_gestures * MOST_BACKGROUND / (1 - MOST_BACKGROUND) / counts[0], 1)
    return chances[classes]


def train(lessons: Lessons, hidden: int, effort: float) -> tuple[Network, np.ndarray, np.ndarray]:
    """The trained network, with the scaled inputs and the targets of its last round."""
    steps = lessons.steps(effort) // ROUNDS
    inputs, targets = lessons.rows(steps * BATCH // PASSES)
    network = Network(hidden).start(inputs, lessons.vocabulary.n_outputs, lessons.random)
    optimiser = Optimiser(network, steps * ROUNDS, lessons.random)
    for round_number in range(ROUNDS):
        if round_number:
            lessons.realign(network)
            inputs, targets = lessons.rows(steps * BATCH // PASSES)
        scaled = network.scaled(inputs)
        optimiser.run(scaled, targets, steps)
    _guard_against_shaking(network, inputs[targets > 0], len(lessons.context.change_floor))
    return network, scaled, targets


def _guard_against_shaking(network: Network, gesture_inputs: np.ndarray, n_features: int) -> None:
    """Features that change far more than in any gesture are noise, whatever else they look like."""
    groups = np.array_split(np.arange(n_features), np.clip(n_features // _FEWEST_GUARDED, 1, GUARDS))
    for number, features in enumerate(groups):
        columns = LEVEL_BLOCKS * n_features + features  # the logarithms of the newest changes
        changes = gesture_inputs[:, columns]
        roughest = changes[np.argsort(changes.mean(axis=1))[-(1 + len(changes) // 100) :]]
        network.guard(-1 - number, columns, roughest.mean(axis=0) + np.float32(np.log(SHAKING_MARGIN)))
