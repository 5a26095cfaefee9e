"""The labelled streams of a config, and which of them train and test."""

from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from glovelearn.core.dataset import Dataset
from glovelearn.core.errors import GloveError, listing, warn
from glovelearn.core.progress import progress
from glovelearn.core.recording import Recording
from glovelearn.readers.annotations import annotated
from glovelearn.readers.datasets import chosen_files, kept_rows
from glovelearn.readers.loading import read_contents
from glovelearn.signals.clock import GAP_SECONDS
from glovelearn.simulator.datasets import SimulationOptions, subject_name
from glovelearn.simulator.streams import gesture_stream
from glovelearn.streams.decoder.examples import Example, words_in
from glovelearn.streams.scoring import Interval, labelled_intervals
from glovelearn.study.config import Config, DataSection
from glovelearn.study.continuous.options import ContinuousSection
from glovelearn.study.splits import DEFAULT_FOLDS, Split, make_split

Tagged = tuple[Recording, dict[str, str]]

_STREAM = "stream"  # the label of a sample whose frames are labelled


def gestures_in(stream: Recording) -> list[Interval]:
    """Of a loaded stream, whose background has the empty label."""
    return labelled_intervals(stream, ())


def examples_of(streams: Dataset, separator: str | None) -> list[Example]:
    """Loaded streams, as the decoder takes them."""
    wearers = [""] * len(streams) if streams.subjects is None else streams.subjects.tolist()
    return [
        Example(sample, None if sample.labels is not None else words_in(label, separator), wearer)
        for sample, label, wearer in zip(streams.samples, streams.labels.tolist(), wearers, strict=True)
    ]


def load_streams(config: Config, section: ContinuousSection) -> tuple[Dataset, Split]:
    """Each sample is a stream, or a stretch of one that lies in one fold, with a label for each frame.

    A take or a sentence has no such labels. Its words are then its label in the data set.
    """
    data, evaluation = config.data, config.evaluation
    tagged = _simulated(data, config.seed) if data.format == "simulated" else _read(data, section)
    n_training = len(tagged)
    if data.test_path is not None:
        tagged += _read(data.model_copy(update={"path": data.test_path}), section)
    streams = _dataset([_with_background(item, section, data) for item in tagged], data)
    fixed_test = np.arange(len(streams)) >= n_training if data.test_path else None
    named = data.test_path or evaluation.test_subjects or evaluation.test_sessions
    varied = any(
        len(set(detail)) > 1 for detail in (streams.subjects, streams.sessions) if detail is not None
    )
    if named or evaluation.split in ("subject", "session") or (varied and evaluation.split is None):
        return streams, make_split(streams_alike(streams), evaluation, config.seed, fixed_test)
    if all(stream.labels is None for stream in streams.samples):  # each sentence stays whole
        return streams, make_split(streams_alike(streams), evaluation, config.seed)
    return _split_in_time(streams, config)


def streams_alike(streams: Dataset) -> Dataset:
    """For splitting, which would take each different sentence for a class."""
    return replace(streams, labels=np.full(len(streams), _STREAM))


def _simulated(data: DataSection, seed: int) -> list[Tagged]:
    options, tagged = data.simulation or SimulationOptions(), []
    with progress("Simulating", options.subjects) as advance:
        for subject in range(options.subjects):
            stream = gesture_stream(options, data.kind, seed, subject).recording
            tagged.append((stream.select(data.channels or "*"), {"subject": subject_name(subject)}))
            advance(1)
    return tagged


def _read(data: DataSection, section: ContinuousSection) -> list[Tagged]:
    files, tagged = chosen_files(data.model_copy(update={"labels": None})), []
    notes = {path: path.parent / (section.annotations or "").replace("{name}", path.stem) for path in files}
    for path in sorted(files.keys() - notes.values()):
        contents = read_contents(path, data)
        whole = contents.recording
        whole.required_rate("a continuous recording")
        for note in whole.warnings:
            warn(f"{path}: {note}")
        has_name = whole.labels is None and "label" in files[path]
        if section.annotations and (notes[path].exists() or not has_name):
            whole = annotated(whole, notes[path], Path(path))
        elif has_name or _has_sentences(whole, section):
            for take in contents.takes():
                tagged.append((replace(take.recording, labels=None), take.tags | files[path]))
            continue
        elif whole.labels is None:
            raise GloveError(
                "nothing says when the gestures take place.",
                path,
                'Set data.label_column, or continuous.annotations (such as "{name}_events.csv"), or put'
                " {label} in data.pattern if the file's name gives its gestures in order.",
            )
        elif "take" in contents.tags:
            takes = contents.tags["take"]
            whole = replace(
                whole, labels=np.where(np.append(False, takes[1:] != takes[:-1]), "", whole.labels)
            )
        columns = {tag: contents.tags[tag] for tag in ("subject", "session") if tag in contents.tags}
        changes = np.diff(whole.times) < -GAP_SECONDS
        for column in columns.values():
            changes |= column[1:] != column[:-1]
        for start, stop in pairwise([0, *np.flatnonzero(changes) + 1, len(whole)]):
            tags = {tag: str(column[start]) for tag, column in columns.items()} | files[path]
            tagged.append((whole.cut(slice(start, stop)), tags))
    if not tagged:
        raise GloveError("holds annotation files, but no recordings.", data.path)
    kept = kept_rows([tags for _, tags in tagged], data.model_copy(update={"labels": None}), final=True)
    return [tagged[row] for row in kept]


def _has_sentences(recording: Recording, section: ContinuousSection) -> bool:
    """Whether a label column names whole sentences, and not the gesture of each frame."""
    labels = () if recording.labels is None else np.unique(recording.labels).tolist()
    return any(len(words_in(label, section.label_separator)) > 1 for label in labels)


def _with_background(tagged: Tagged, section: ContinuousSection, data: DataSection) -> Tagged:
    """Gestures that `data.labels` leaves out become background too."""
    (stream, tags), silent = tagged, set(map(str.casefold, section.background))

    def is_gesture(name: str) -> bool:
        return name.casefold() not in silent and (not data.labels or name in data.labels)

    if stream.labels is None:
        words = filter(is_gesture, words_in(tags["label"], section.label_separator))
        return stream, tags | {"label": (section.label_separator or "").join(words)}
    names, codes = np.unique(stream.labels, return_inverse=True)
    labels = np.where([is_gesture(name) for name in names.tolist()], names, "")[codes]
    return replace(stream, labels=labels), tags | {"label": _STREAM}


def _dataset(tagged: list[Tagged], data: DataSection) -> Dataset:
    streams = [stream for stream, _ in tagged]
    marked = {
        label for item in streams if item.labels is not None for label in np.unique(item.labels).tolist()
    }
    if not marked - {""} and not any(tags["label"] for item, tags in tagged if item.labels is None):
        raise GloveError(
            "every frame is background.", data.path, "Check continuous.background and data.labels."
        )
    if marked and "" not in marked:
        warn(f"no frame is background. If one of {listing(sorted(marked))} is, set continuous.background.")
    subjects, sessions = (
        np.array([tags[tag] for _, tags in tagged]) if all(tag in tags for _, tags in tagged) else None
        for tag in ("subject", "session")
    )
    return Dataset(
        streams, np.array([tags["label"] for _, tags in tagged]), subjects, sessions, kind=data.kind
    )


def _split_in_time(streams: Dataset, config: Config) -> tuple[Dataset, Split]:
    """Cut each stream between gestures: no repetition is on both sides, and a test is unbroken."""
    section = config.evaluation
    holdout = section.split == "holdout"
    count = section.folds or DEFAULT_FOLDS
    shares = np.array([0, 1 - section.test_fraction, 1]) if holdout else np.linspace(0, 1, count + 1)
    pieces, origins, blocks = [], [], []
    for row, stream in enumerate(streams.samples):
        gaps = [(before.end + after.start) / 2 for before, after in pairwise(gestures_in(stream))]
        cuts = np.array([0, *np.searchsorted(stream.times, gaps), len(stream)])
        for block, (start, stop) in enumerate(pairwise(cuts[np.round(shares * (len(cuts) - 1)).astype(int)])):
            if stop > start:
                pieces.append(stream.cut(slice(start, stop)))
                origins.append(row)
                # Short streams fill only some blocks, so each begins at another.
                blocks.append(str((block if holdout else (block + row) % count) + 1))
    if len(set(blocks)) < len(shares) - 1:
        raise GloveError(
            "there are too few gestures for this split.", "evaluation", "Lower folds, or record more."
        )
    cut = replace(streams.subset(origins), samples=pieces)
    change = {"test_sessions": ["2"]} if holdout else {"split": "session", "folds": None}
    split = make_split(
        replace(streams_alike(cut), sessions=np.array(blocks)), section.model_copy(update=change), config.seed
    )
    return cut, replace(
        split,
        name=section.split or "kfold",
        description=f"the last {section.test_fraction:.0%} held out" if holdout else f"{count} folds in time",
        group_name=split.group_name.replace("session", "fold"),
    )
