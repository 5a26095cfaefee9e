"""Personalising a model from a wearer's files."""

from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np

from glovelearn.core.errors import GloveError, warn
from glovelearn.core.recording import Recording
from glovelearn.core.settings import validated
from glovelearn.pipeline.personalising import adapt, normalize_to_wearer
from glovelearn.pipeline.recogniser import Recogniser
from glovelearn.readers.datasets import load_dataset
from glovelearn.readers.edits import edited_takes
from glovelearn.readers.folders import recording_files
from glovelearn.readers.loading import read_contents
from glovelearn.readers.options import DataOptions
from glovelearn.readers.parts import first_parts
from glovelearn.readers.patterns import match_pattern
from glovelearn.readers.zips import is_folder
from glovelearn.streams.scoring import labelled_intervals

# Where people write the gesture, likeliest first.
_LABEL_PLACES = (
    "**/{label}/*", "**/{label}_*", "**/{label}-*", "**/{label}.*",
    "**/*_{label}_*", "**/*-{label}-*", "**/{label}/*/*",
)  # fmt: skip


def normalize_to_files(recogniser: Recogniser, path: str | Path, **options: Any) -> Recogniser:
    """As `normalize_to_wearer`, for a file or folder that is read as the training files were."""
    data = _options(recogniser, path, options)
    try:
        return normalize_to_wearer(recogniser, _takes(data))
    except GloveError as error:
        raise GloveError(error.cause, error.where or path, error.fix) from None


def adapt_to_files(
    recogniser: Recogniser, path: str | Path, label: str | None = None, **options: Any
) -> tuple[Recogniser, Counter[str]]:
    """As `adapt`, with the count of takes by label. `label` names them all; else paths or a column do."""
    data = _options(recogniser, path, options)
    if label is not None:
        takes = _takes(data)
        labels = [label] * len(takes)
    elif streams := _labelled_streams(recogniser, data):
        adapted = adapt(recogniser, streams)
        found = (item.label for stream in streams for item in labelled_intervals(stream, ()))
        return adapted, Counter(name for name in found if name in adapted.classes_)
    else:
        if not (data.pattern or data.files or "label" in read_contents(_files(data)[0], data).tags):
            data = data.model_copy(update={"pattern": _label_pattern(data, recogniser)})
        dataset = load_dataset(data)
        takes, labels = dataset.samples, dataset.labels.tolist()
    known = {str(name).casefold(): str(name) for name in recogniser.classes_}
    for name in sorted(set(labels) - set(known.values())):
        if name.casefold() in known:
            warn(f"{name!r} became a new gesture, though the model has {known[name.casefold()]!r}.")
    return adapt(recogniser, takes, labels), Counter(labels)


def _labelled_streams(recogniser: Recogniser, data: DataOptions) -> list[Recording]:
    """The files whole, if the model was trained on streams and their frames are labelled too."""
    if recogniser.background is None:
        return []
    streams = [read_contents(file, data).recording for file in _files(data)]
    if any(stream.labels is None for stream in streams):
        return []
    return (
        streams
        if any(
            len(labelled_intervals(stream, ())) > 1 or "" in np.asarray(stream.labels) for stream in streams
        )
        else []
    )


def _options(recogniser: Recogniser, path: str | Path, options: dict[str, Any]) -> DataOptions:
    reading = (recogniser.reading or {}) | {"kind": recogniser.kind} | options
    # Checked without the path, with which a static table would be taken to have a label column.
    return validated(DataOptions, reading).model_copy(update={"path": str(path)})


def _files(data: DataOptions) -> list[Path]:
    root = Path(str(data.path))
    files = first_parts(recording_files(root) if is_folder(root) else [root], data.parts)
    if not files:
        raise GloveError("holds no recordings.", root, "Give the wearer's file, or the folder of them.")
    return files


def _takes(data: DataOptions) -> list[Recording]:
    takes = [take for file in _files(data) for take in edited_takes(file, read_contents(file, data).takes())]
    return [take.recording for take in takes]


def _label_pattern(data: DataOptions, recogniser: Recogniser) -> str:
    """The first place in the paths where the model's gestures are named; for new ones alone, the folder."""
    root = Path(str(data.path))
    names = [file.relative_to(root if is_folder(root) else root.parent) for file in _files(data)]
    fitting = {}
    for pattern in _LABEL_PLACES:
        found = [match_pattern(pattern, name) for name in names]
        if all(found):
            fitting[pattern] = {tags["label"] for tags in found if tags}
    known = set(map(str, recogniser.classes_))
    # Files named 1.csv, 2.csv in a new gesture's folder count its takes, even where gestures are numbered.
    counted = _LABEL_PLACES[0] in fitting and all(name.stem.isdigit() for name in names)
    for pattern, labels in fitting.items():
        if labels & known and not counted:
            return pattern
    if _LABEL_PLACES[0] in fitting:
        return _LABEL_PLACES[0]
    raise GloveError(
        "nothing says which gesture these takes show.",
        root,
        'Name it with --label, put each gesture in a folder of its name, or --set pattern="{label}_*.csv".',
    )
