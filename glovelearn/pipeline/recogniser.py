"""The trained pipeline: every step from raw channels to the decision."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import takewhile
from typing import Any, NamedTuple, Self, Unpack

import numpy as np
from sklearn.base import BaseEstimator, ClassifierMixin, clone
from sklearn.utils.validation import check_is_fitted

from glovelearn.core.dataset import Kind
from glovelearn.core.errors import GloveError, warn
from glovelearn.core.recording import Recording
from glovelearn.core.samples import Samples, as_recordings, is_matrix, one_column, pick
from glovelearn.core.step import in_fitted_order
from glovelearn.models.anchors import Anchors
from glovelearn.models.base import Classifier, Weighting
from glovelearn.models.confidence import probabilities
from glovelearn.models.rejection import Rejection
from glovelearn.models.weighting import checked_sample_weights
from glovelearn.pipeline.cached_steps import through_steps
from glovelearn.pipeline.names import shown_name
from glovelearn.pipeline.outside import fitted_model
from glovelearn.pipeline.stream_fitting import (
    FEWEST_TAKE_FRAMES,
    decoder_is_enabled,
    fit_decoder,
    new_segmenter,
    take_examples,
)
from glovelearn.signals.wearer import WearerNormalization
from glovelearn.streams.decoder.decoder import Decoder
from glovelearn.streams.decoder.examples import Example

_FRAMES_TO_FIT_STEPS = 200


class Decision(NamedTuple):
    label: str | None  # None when rejected
    confidence: float


class Assessment(NamedTuple):
    probabilities: np.ndarray  # (samples, classes)
    familiarity: np.ndarray  # (samples,) as in `Rejection`; infinite without one


@dataclass(frozen=True)
class Prepared:
    """Samples after the leading steps that learn nothing, which all folds can therefore share."""

    steps: list[Any]
    samples: Samples
    seconds_per_sample: float

    def subset(self, rows: np.ndarray) -> "Prepared":
        return replace(self, samples=pick(self.samples, rows))


class Recogniser(ClassifierMixin, BaseEstimator):
    """The whole trained pipeline: `steps`, then `model`, and what finds its gestures in a stream.

    Parameters
    ----------
    steps : sequence of transformers
    model : classifier
        Labels cut takes.
    kind : {"dynamic", "static"}
        Whether a sample is a movement or a held posture.
    windows : dict, optional
        It is trained on such windows, and labels a longer take by their mean probabilities.
    reading : dict, optional
        How its files are read: keys of the config's `data` section.
    name : str
    keep : float or None
        `decide` rejects what is unlike the training gestures, and keeps this share of them. None keeps all.
    segmentation : dict, optional
        Keys of the config's `segmentation` section. With any of them, thresholds find the gestures.
    background : str, optional
        The class that gives no label.
    normalize_wearers : bool
        Train on each wearer made like the usual one. See `normalize_to_wearer`.
    decoding : dict, optional
        Keys of the config's `decoder` section.
    label_separator : str, optional
        Parts the gestures in the label of a sentence.
    random_state : int
        Seeds the decoder.

    Attributes
    ----------
    classes_ : numpy.ndarray
        `(classes,)` labels.
    channels_ : tuple of Channel
    rate_hz_ : float or None
        Of the training data.
    steps_, model_ : fitted copies of `steps` and `model`
    decoder_ : Decoder or None
        None where thresholds find the gestures.

    Examples
    --------
    >>> import numpy as np
    >>> from glovelearn import KNNClassifier, Recogniser
    >>> from glovelearn.steps import Resample, Standardize
    >>> takes = [np.sin(np.linspace(0, end, 40 + extra))[:, None] for extra in range(6) for end in (3, 9)]
    >>> labels = ["slow", "fast"] * 6
    >>> recogniser = Recogniser([Resample(length=16), Standardize()], KNNClassifier()).fit(takes, labels)
    >>> [decision.label for decision in recogniser.decide([takes[0], 100 * takes[0]])]
    ['slow', None]
    """

    decoder_: Decoder | None = None

    def __init__(
        self,
        steps: Sequence[Any] = (),
        model: Any = None,
        *,
        kind: Kind = "dynamic",
        windows: dict[str, Any] | None = None,
        reading: dict[str, Any] | None = None,
        name: str = "",
        keep: float | None = 0.95,
        segmentation: dict[str, Any] | None = None,
        background: str | None = None,
        normalize_wearers: bool = False,
        decoding: dict[str, Any] | None = None,
        label_separator: str | None = None,
        random_state: int = 0,
    ) -> None:
        self.steps = steps
        self.model = model
        self.kind = kind
        self.windows = windows
        self.reading = reading
        self.name = name
        self.keep = keep
        self.segmentation = segmentation
        self.background = background
        self.normalize_wearers = normalize_wearers
        self.decoding = decoding
        self.label_separator = label_separator
        self.random_state = random_state

    @property
    def allows_decoder(self) -> bool:
        return decoder_is_enabled(self.decoding, bool(self.segmentation))

    def wants_decoder(self, takes: Sequence[Example]) -> bool:
        """Whether isolated takes are to train a decoder. Windows and single frames show no course in time."""
        frames = [len(take.recording) for take in takes if take.words]
        is_possible = self.windows is None and bool(frames) and np.median(frames) >= FEWEST_TAKE_FRAMES
        return self.allows_decoder and bool(is_possible)

    def prepare(self, X: Any) -> Prepared:
        start = time.perf_counter()
        samples: Samples = self._recordings(X)
        fixed = [
            clone(step) for step in takewhile(lambda step: not getattr(step, "learns", True), self.steps)
        ]
        samples = through_steps(fixed, samples, fit=True)
        return Prepared(fixed, samples, (time.perf_counter() - start) / len(samples))

    def fit(
        self,
        X: Any,
        y: Any,
        groups: Any = None,
        *,
        prepared: Prepared | None = None,
        deployable: bool = True,
        decoder: Decoder | None = None,
        **weighting: Unpack[Weighting],
    ) -> Self:
        """Train on isolated takes.

        Parameters
        ----------
        X : list of Recording, DataFrame or `(frames, channels)` array
            For postures, also one `(samples, channels)` table.
        y : `(samples,)` labels
        groups : `(samples,)` wearers, optional
            Each stays together in the model's own validation.
        prepared : Prepared, optional
            `prepare(X)`, if it is already at hand.
        deployable : bool
            Also fit what streams and `adapt` need. False is quicker, and labels takes just the same.
        decoder : Decoder, optional
            One that `fit_for_streams` trained, in place of one trained on these takes.
        sample_weight : `(samples,)` numbers, optional
            How much each take counts in `model`. Zero leaves it out of everything.
        """
        if self.model is None:
            raise GloveError(
                "the recogniser has no model.", fix="Pass one, such as model=KernelELMClassifier()."
            )
        recordings, y, groups = self._recordings(X), one_column(y), one_column(groups)
        prepared = prepared or self.prepare(recordings)
        weights = checked_sample_weights(weighting.get("sample_weight"), len(recordings))
        if not weights.all():
            used = np.flatnonzero(weights)
            recordings, prepared, y = pick(recordings, used), prepared.subset(used), np.asarray(y)[used]
            groups = None if groups is None else np.asarray(groups)[used]
            weighting["sample_weight"] = weights[used]
        self.channels_ = recordings[0].channels
        self.rate_hz_ = _usual_rate(recordings)
        self.examples_ = _examples(recordings)
        self.simulated_ = any(recording.simulated for recording in recordings)
        self.usual_frames_ = int(np.median([len(recording) for recording in recordings]))
        samples = self._fit_steps_and_model(prepared, y, groups, weighting)
        self.anchors_, self.rejection_, self.decoder_ = None, None, decoder
        if isinstance(self.model_, Classifier) and self.keep is not None:
            self.rejection_ = Rejection(self.keep).fit(samples, y, self.model_, groups)
        if deployable:
            self._fit_for_use(recordings, samples, y, groups)
        return self

    def _fit_steps_and_model(self, prepared: Prepared, y: Any, groups: Any, weighting: Weighting) -> Samples:
        """Returns the samples as the model saw them."""
        self.steps_, samples = list(prepared.steps), prepared.samples
        if self.normalize_wearers:
            self.steps_.append(WearerNormalization())
            samples = self.steps_[-1].fit_wearers(samples, groups)
        learning = [clone(step) for step in self.steps[len(prepared.steps) :]]
        samples = through_steps(learning, samples, y, fit=True)
        self.steps_ += learning
        self.model_, added_steps = fitted_model(self.model, samples, y, groups, **weighting)
        self.steps_ += added_steps
        self.classes_ = self.model_.classes_
        return samples

    def _fit_for_use(self, recordings: list[Recording], samples: Samples, y: Any, groups: Any) -> None:
        """What `adapt` starts from, and what finds the gestures in a stream."""
        if isinstance(self.model_, Classifier):
            self.anchors_ = Anchors().fit(samples, np.searchsorted(self.classes_, np.asarray(y)), groups)
        self.segmenter_ = new_segmenter(self.steps, self.segmentation, self.kind, recordings[0])
        self.segmenter_.fit(recordings, self.rate_hz_)
        if self.decoder_ is None and self.allows_decoder:
            takes = take_examples(recordings, y, groups, self.decoding)
            if self.wants_decoder(takes):
                self.decoder_ = self._new_decoder(takes, centre_wearers=False)

    def fit_for_streams(self, examples: Sequence[Example]) -> Self:
        """Train only the decoder, on streams, sentences or takes. `StreamingRecogniser` needs no more."""
        recordings = [example.recording for example in examples]
        self.channels_, self.rate_hz_ = recordings[0].channels, _usual_rate(recordings)
        self.simulated_ = any(recording.simulated for recording in recordings)
        self.steps_ = self.fixed_steps(recordings[0])
        has_streams = any(example.words is None or len(example.words) > 1 for example in examples)
        self.decoder_ = self._new_decoder(examples, centre_wearers=self.normalize_wearers and has_streams)
        self.classes_ = self.decoder_.classes_
        usual_ticks = np.median(self.decoder_.vocabulary.usual_ticks)
        self.usual_frames_, self.examples_ = round(usual_ticks * self.decoder_.frames_per_tick_), []
        return self

    def fixed_steps(self, recording: Recording) -> list[Any]:
        """The leading steps that learn nothing, fitted to a recording's channels."""
        start = recording.cut(slice(_FRAMES_TO_FIT_STEPS))
        return self.prepare([start.with_values(np.nan_to_num(start.values))]).steps

    def _new_decoder(self, examples: Sequence[Example], *, centre_wearers: bool) -> Decoder:
        decoder = Decoder(self.decoding, self.kind == "static", centre_wearers, self.random_state)
        arranged = [
            item._replace(recording=in_fitted_order(item.recording, self.channels_)) for item in examples
        ]
        return fit_decoder(decoder, arranged, self.steps_, self.rate_hz_)

    def model_input(self, X: Any) -> Samples:
        """What the model sees of raw or `Prepared` samples."""
        check_is_fitted(self, "model_")
        samples, done = (X.samples, len(X.steps)) if isinstance(X, Prepared) else (self.arranged(X), 0)
        return through_steps(self.steps_[done:], samples)

    def arranged(self, X: Any) -> list[Recording]:
        """Samples in the training channels' order; those without a clock get the training rate."""
        recordings = [in_fitted_order(recording, self.channels_) for recording in self._recordings(X)]
        if self.rate_hz_ is None:
            return recordings
        return [
            item if item.timed else replace(item, times=np.arange(len(item)) / self.rate_hz_, timed=True)
            for item in recordings
        ]

    def windows_of(self, takes: list[Recording]) -> list[list[Recording]]:
        from glovelearn.signals.windows import Windows, cut_windows

        return [cut_windows(take, Windows(**self.windows or {})) for take in takes]

    def assess(self, X: Any) -> Assessment:
        check_is_fitted(self, "model_")
        if self.windows is None or isinstance(X, Prepared):
            return self._assess_inputs(self.model_input(X))
        windows = self.windows_of(self.arranged(X))
        each = self._assess_inputs(self.model_input([item for cut in windows for item in cut]))
        takes = np.split(np.arange(len(each.familiarity)), np.cumsum([len(cut) for cut in windows])[:-1])
        return Assessment(
            np.stack([each.probabilities[rows].mean(axis=0) for rows in takes]),
            np.array([np.median(each.familiarity[rows]) for rows in takes]),
        )

    def _assess_inputs(self, samples: Samples) -> Assessment:
        if self.rejection_ is None:
            return Assessment(self.model_.predict_proba(samples), np.full(len(samples), np.inf))
        scores = self.model_.class_scores(samples)
        return Assessment(
            probabilities(scores, self.model_.temperature_), self.rejection_.familiarity(samples, scores)
        )

    def predict_proba(self, X: Any) -> np.ndarray:
        """`(samples, classes)` probabilities, in the order of `classes_`."""
        return self.assess(X).probabilities

    def predict(self, X: Any) -> np.ndarray:
        """The likeliest label of each sample: a recording, a DataFrame or a `(frames, channels)` array."""
        likeliest = self.predict_proba(X).argmax(axis=1)
        return self.classes_[likeliest]

    def decide(self, X: Any, *, reject: bool = True) -> list[Decision]:
        """As `predict`, with the confidence, and with no label for what is not a trained gesture."""
        assessment = self.assess(X)
        if any(isinstance(step, WearerNormalization) and not step.tuned_ for step in self.steps_):
            warn(
                "this model expects to be normalised to its wearer, and has not been."
                " Run `glovelearn adapt MODEL RECORDING --unlabelled --out MINE.glove`."
            )
        labels, accepted = self.classes_.tolist(), gets_label(self, assessment, reject=reject)
        return [
            Decision(str(labels[row.argmax()]) if is_accepted else None, float(row.max()))
            for row, is_accepted in zip(assessment.probabilities, accepted, strict=True)
        ]

    def describe(self) -> dict[str, Any]:
        check_is_fitted(self, "model_")
        return {
            "format": "model",
            "name": self.name,
            "kind": self.kind,
            "simulated": self.simulated_,
            "rate_hz": self.rate_hz_,
            "classes": self.classes_.tolist(),
            "channels": [{"name": channel.name, "unit": channel.unit} for channel in self.channels_],
            "steps": [shown_name(step) for step in self.steps_],
            "model": shown_name(self.model_),
            "found_by": "thresholds" if self.decoder_ is None else "decoder",
        }

    def _recordings(self, X: Any) -> list[Recording]:
        if isinstance(X, Recording):
            return as_recordings([X])
        if is_matrix(X) and self.kind == "dynamic":
            raise GloveError(
                "a recogniser of movements takes a list of (frames, channels) samples, but got one table.",
                fix="Put a single take in a list. If each row is a posture, train with kind: static.",
            )
        return as_recordings(X)


def background_index(recogniser: Recogniser) -> int:
    """The place in `classes_` of what a model of streams learned between the gestures, or else -1."""
    labels = recogniser.classes_.tolist()
    return labels.index(recogniser.background) if recogniser.background in labels else -1


def gets_label(recogniser: Recogniser, assessment: Assessment, *, reject: bool = True) -> np.ndarray:
    """`(samples,)`: whether each is familiar enough, and not the background."""
    least = recogniser.rejection_.threshold_ if reject and recogniser.rejection_ else -np.inf
    is_gesture = assessment.probabilities.argmax(axis=1) != background_index(recogniser)
    return is_gesture & (assessment.familiarity >= least)


def _examples(recordings: list[Recording], most: int = 16, most_values: int = 50_000) -> list[np.ndarray]:
    """The values of a few samples, on which an export checks itself."""
    count = min(most, max(2, most_values // recordings[0].values.size), len(recordings))
    rows = np.random.default_rng(0).choice(len(recordings), count, replace=False)
    channels = recordings[0].channels
    return [in_fitted_order(recordings[row], channels).values.astype(np.float32) for row in rows]


def _usual_rate(recordings: list[Recording]) -> float | None:
    spread = recordings[:: max(1, len(recordings) // 50)]
    rates = [rate for rate in (recording.rate_hz for recording in spread) if rate]
    return float(np.median(rates)) if rates else None
