"""The trained decoder, as a model file holds it.

It is a hybrid of a neural network and a hidden Markov model (Bourlard and Morgan, 1994). A frame becomes
features (`frame_features`); a few frames become a tick, and recent ticks the inputs (`context`); the network
scores each gesture's states (`network`); and a Viterbi search turns the scores into events (`search`).
"""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator

from glovelearn.core.recording import Recording
from glovelearn.core.settings import validated
from glovelearn.streams.decoder import context, examples, rehearsal
from glovelearn.streams.decoder.context import Context
from glovelearn.streams.decoder.examples import Example, Passage
from glovelearn.streams.decoder.frame_features import FrameFeatures
from glovelearn.streams.decoder.options import DEFAULT_DELAY, DEFAULT_SENSITIVITY, DecoderOptions
from glovelearn.streams.decoder.search import Costs
from glovelearn.streams.decoder.training import Lessons, train
from glovelearn.streams.decoder.vocabulary import Vocabulary, plan_vocabulary

TAKE_HOLD_SECONDS = 1.5  # a posture that was recorded in longer takes is still reported after this time
LOOK_AHEAD_SHARE = 0.5  # of the delay; the search gets the rest
MOST_LOOK_AHEAD = 16  # ticks
CHANGE_FLOOR = 0.2  # of a feature's mean change
LEAST_CHANGE_FLOOR = 2e-4  # in standard deviations: far above the rounding of a constant feature on a chip
LEAST_CONFIDENCE = 0.3  # an event below this gets no label

# The search's costs, as log probabilities, for gestures of `context.TICKS_PER_GESTURE` ticks.
START_COST = 5.0
MARGIN = 2.0
# A gesture shares its probability among its states, and the background does not, so the background is
# handicapped. Made-up background gets the larger handicap, as it is taught more often than it happens.
HANDICAP_OF_REAL_BACKGROUND, HANDICAP_OF_MADE_BACKGROUND = 1.7, 2.4
_MOST_HANDICAP_GAIN = 1.2
# From the default sensitivity to either end, the handicap changes by the first and the cost by the second.
SENSITIVITY_HANDICAP, SENSITIVITY_COST_FACTOR = 3.0, 4.0


class Decoder(BaseEstimator):
    """Finds and names the gestures in a stream.

    Parameters
    ----------
    options : dict, optional
        Keys of `DecoderOptions`.
    held : bool
        Every gesture is a held posture. Otherwise the examples show which are.
    centre_wearers : bool
        Train on each wearer's features less their mean; see `refitting.centred_on`.
    random_state : int

    Attributes
    ----------
    classes_ : (gestures,) labels
    features_ : FrameFeatures
    frames_per_tick_ : int
    context_, vocabulary_ : the fields of `Context` and of `Vocabulary`
    network_ : Network
    background_handicap_ : float
    rehearsal_ : some rows of training, for `refitting`
    """

    def __init__(
        self,
        options: dict[str, Any] | None = None,
        held: bool = False,
        centre_wearers: bool = False,
        random_state: int = 0,
    ) -> None:
        self.options = options
        self.held = held
        self.centre_wearers = centre_wearers
        self.random_state = random_state

    @property
    def settings(self) -> DecoderOptions:
        return validated(DecoderOptions, self.options or {})

    @property
    def context(self) -> Context:
        return Context(**self.context_)

    @property
    def vocabulary(self) -> Vocabulary:
        return Vocabulary(**self.vocabulary_)

    @property
    def tick_seconds(self) -> float:
        return self.frames_per_tick_ / self.features_.rate_hz_

    def fit(self, given: Sequence[Example], rate_hz: float, ignored: Sequence[int] = ()) -> Self:
        """Learn from examples with the same channels, at about `rate_hz`, but for the `ignored` columns."""
        settings, random = self.settings, np.random.default_rng(self.random_state)
        names = examples.gesture_names(given)
        self.classes_ = np.array(names)
        self.features_ = FrameFeatures().fit([example.recording for example in given], rate_hz, ignored)
        passages, is_hold = self.passages(given, names)
        if self.centre_wearers:
            examples.centre_each_wearer(passages)

        usual_frames = float(np.median([np.median(own) for own in examples.lengths(passages, len(names))]))
        tick_frames = min(usual_frames / context.TICKS_PER_GESTURE, context.LONGEST_TICK * rate_hz)
        self.frames_per_tick_ = max(1, round(tick_frames))
        self.vocabulary_ = self.planned_vocabulary(passages, is_hold)._asdict()
        look_ahead = min(round(LOOK_AHEAD_SHARE * settings.delay / self.tick_seconds), MOST_LOOK_AHEAD)
        floor = np.maximum(CHANGE_FLOOR * examples.mean_change(passages) + 1e-6, LEAST_CHANGE_FLOOR)
        self.context_ = context.plan_context(
            usual_frames / self.frames_per_tick_, look_ahead, floor
        )._asdict()

        lessons = self.lessons(passages, random)
        self.network_, scaled, targets = train(lessons, settings.hidden, settings.effort)
        self.background_handicap_ = _background_handicap(lessons.passages, targets)
        self.rehearsal_ = rehearsal.packed(scaled, targets, random)
        return self

    def passages(self, given: Sequence[Example], names: list[str]) -> tuple[list[Passage], np.ndarray]:
        """The examples as trimmed passages, and whether each of the gestures `names` is a hold in them."""
        passages = [
            examples.passage_of(item, self.features_.transform(item.recording), names) for item in given
        ]
        is_hold = examples.find_holds(passages, len(names), self.features_.envelopes) | self.held
        watched = examples.carries_signal(passages)
        for passage in passages:
            examples.trim(passage, is_hold, watched)
        return passages, is_hold

    def planned_vocabulary(self, passages: Sequence[Passage], is_hold: np.ndarray) -> Vocabulary:
        """A gesture of which there is no example gets the length of one tick."""
        in_streams = [gesture for item in passages if item.is_labelled for gesture in item.spans[:, 2]]
        is_from_takes = ~np.isin(np.arange(len(is_hold)), in_streams)
        most_hold = np.where(is_from_takes, TAKE_HOLD_SECONDS, np.inf)
        if self.settings.hold is not None:
            most_hold[:] = self.settings.hold
        lengths = [
            own / self.frames_per_tick_ if len(own) else np.ones(1)
            for own in examples.lengths(passages, len(is_hold))
        ]
        return plan_vocabulary(lengths, is_hold, is_from_takes, most_hold / self.tick_seconds)

    def lessons(self, passages: Sequence[Passage], random: np.random.Generator) -> Lessons:
        for passage in passages:
            passage.spread_states(self.vocabulary)
        parts = [part for passage in passages for part in examples.shortened(passage, self.frames_per_tick_)]
        return Lessons(parts, self.features_, self.frames_per_tick_, self.context, self.vocabulary, random)

    def costs(self, sensitivity: float | None = None, delay: float | None = None) -> Costs:
        """For a `sensitivity` from 0 to 1 and a `delay` in seconds; by default those of training."""
        settings = self.settings
        sensitivity = settings.sensitivity if sensitivity is None else sensitivity
        delay = settings.delay if delay is None else delay
        eagerness = (sensitivity - DEFAULT_SENSITIVITY) / DEFAULT_SENSITIVITY
        # Evidence adds up over a gesture's ticks, so a longer gesture needs less of it in each.
        length = float(np.median(self.vocabulary.usual_ticks)) / context.TICKS_PER_GESTURE
        handicap = self.background_handicap_ + SENSITIVITY_HANDICAP * eagerness
        # One tick passes before the search can see that a gesture is over, and one is lost to rounding.
        patience = round(delay / self.tick_seconds) - self.context.look_ahead - 2
        return Costs(
            start=START_COST * length * SENSITIVITY_COST_FACTOR**-eagerness,
            background_bonus=-handicap * min(1 / length, _MOST_HANDICAP_GAIN),
            patience=max(patience, 0),
            margin=MARGIN * (delay / DEFAULT_DELAY) ** 2,
        )

    def scores(self, recording: Recording) -> np.ndarray:
        """`(ticks, outputs)` log probabilities of a whole recording, brought to the training rate."""
        ticks, _ = context.ticks_of(self.features_.transform(recording), self.frames_per_tick_)
        return self.network_.log_probabilities(context.inputs_of(ticks, self.context))


def _background_handicap(passages: Sequence[Passage], targets: np.ndarray) -> float:
    """Training leaves much real background out. Bayes's rule gives it its true odds back."""
    labelled = [passage.outputs for passage in passages if passage.is_labelled]
    if not labelled:
        return HANDICAP_OF_MADE_BACKGROUND
    left_out = _background_log_odds(np.concatenate(labelled)) - _background_log_odds(targets)
    return HANDICAP_OF_REAL_BACKGROUND - max(left_out, 0.0)


def _background_log_odds(outputs: np.ndarray) -> float:
    in_gestures = np.count_nonzero(outputs)
    return float(np.log((len(outputs) - in_gestures + 1) / (in_gestures + 1)))
