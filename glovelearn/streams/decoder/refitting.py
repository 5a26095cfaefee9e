"""New decoders from a trained one: for one wearer, with more gestures, or smaller."""

from collections.abc import Sequence
from copy import copy

import numpy as np

from glovelearn.core.recording import Recording
from glovelearn.streams.decoder import rehearsal
from glovelearn.streams.decoder.decoder import Decoder
from glovelearn.streams.decoder.examples import Example, gesture_names
from glovelearn.streams.decoder.network import BATCH, GUARDS, Optimiser
from glovelearn.streams.decoder.vocabulary import STATES, Vocabulary

ADAPTING_STEPS, ADAPTING_RATE = 300, 3e-3
# The wearer's share of the rows grows with the share of the gestures that they showed. From one gesture
# alone, the network must not learn that whatever this wearer does is that gesture.
LEAST_WEARER_SHARE, MOST_WEARER_SHARE = 0.15, 0.6
NEW_GESTURE_SHARE = 0.4  # a new gesture has to be learned from nothing
SHRINKING_STEPS, SHRINKING_ROWS, SHRINKING_NOISE = 1000, 30_000, 0.25


def centred_on(decoder: Decoder, recordings: Sequence[Recording]) -> Decoder:
    """For the wearer of these unlabelled recordings, if the decoder was trained with `centre_wearers`."""
    if not decoder.centre_wearers:
        return decoder
    centred = copy(decoder)
    features = np.concatenate([decoder.features_.transform(recording) for recording in recordings])
    centred.features_ = decoder.features_.moved(features.mean(axis=0))
    return centred


def adapted(decoder: Decoder, given: Sequence[Example]) -> Decoder:
    """Fine-tuned on a wearer's examples. A label that the decoder lacks becomes a new gesture."""
    shown, known = gesture_names(given), decoder.classes_.tolist()
    if not shown:
        return decoder
    names = known + [name for name in shown if name not in known]
    random, new = np.random.default_rng(decoder.random_state), copy(decoder)
    passages, is_hold = decoder.passages(given, names)
    added = decoder.planned_vocabulary(passages, is_hold).taken(np.arange(len(known), len(names)))
    new.classes_ = np.array(names)
    new.vocabulary_ = Vocabulary(*map(np.concatenate, zip(decoder.vocabulary, added, strict=True)))._asdict()
    outputs = np.append(np.arange(decoder.vocabulary.n_outputs), np.full(STATES * len(added.is_hold), -1))
    new.network_ = decoder.network_.resized(np.arange(decoder.network_.hidden), outputs)

    lessons = new.lessons(passages, random)
    lessons.realign(new.network_)
    share = np.clip(len(shown) / len(names), LEAST_WEARER_SHARE, MOST_WEARER_SHARE)
    share = max(share, NEW_GESTURE_SHARE if len(added.is_hold) else 0)
    count = ADAPTING_STEPS * BATCH // 5
    inputs, targets = lessons.rows(round(share * count))
    old_scaled, old_targets = rehearsal.unpacked(decoder.rehearsal_)
    old_rows = np.arange(round((1 - share) * count)) % len(old_targets)
    scaled = np.concatenate([new.network_.scaled(inputs), old_scaled[old_rows]])
    targets = np.concatenate([targets, old_targets[old_rows]])
    Optimiser(new.network_, ADAPTING_STEPS, random, ADAPTING_RATE).run(scaled, targets, ADAPTING_STEPS)

    # The old rows all stay, or a few adaptations in a row would wear them away.
    own = rehearsal.packed(scaled[: len(inputs)], targets[: len(inputs)], random)
    kept = round(len(old_targets) * LEAST_WEARER_SHARE / 2)
    new.rehearsal_ = {key: np.concatenate([decoder.rehearsal_[key], own[key][:kept]]) for key in own}
    return new


def smaller(decoder: Decoder, hidden: int) -> Decoder:
    """With the `hidden` most useful units, taught to give the scores of the whole (Hinton et al., 2015)."""
    teacher = decoder.network_
    if hidden >= teacher.hidden:
        return decoder
    random, new = np.random.default_rng(decoder.random_state), copy(decoder)
    scaled, _ = rehearsal.unpacked(decoder.rehearsal_)
    usefulness = teacher.units(scaled).std(axis=0) * np.linalg.norm(teacher.output_weights_, axis=1)
    usefulness[-GUARDS:] = np.inf
    new.network_ = teacher.resized(
        np.sort(np.argsort(-usefulness)[:hidden]), np.arange(len(teacher.output_bias_))
    )
    # Mixtures of rows vary as real inputs do, which independent noise would not.
    rows, others = random.integers(len(scaled), size=(2, SHRINKING_ROWS))
    mixed = scaled[rows] + scaled[others] * random.normal(0, SHRINKING_NOISE, (len(rows), 1)).astype(
        np.float32
    )
    optimiser = Optimiser(new.network_, SHRINKING_STEPS, random, dropout=0.0)
    optimiser.run(mixed, teacher.probabilities(mixed), SHRINKING_STEPS)
    return new
