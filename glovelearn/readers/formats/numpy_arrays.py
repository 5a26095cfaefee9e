"""NumPy's `.npy` and `.npz` files: one take, or a whole data set as `X` and `y`."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from glovelearn.core.errors import GloveError, listing
from glovelearn.readers.contents import Contents
from glovelearn.readers.folders import SIGNAL_ARRAY, TAG_WORDS
from glovelearn.readers.formats.format import Format
from glovelearn.readers.frames import table_contents
from glovelearn.readers.input_file import InputFile
from glovelearn.readers.joints import LANDMARKS
from glovelearn.readers.limits import check_width
from glovelearn.readers.options import ReadOptions
from glovelearn.readers.stated_rate import rate_in_values
from glovelearn.readers.suspects import rows_look_like_channels
from glovelearn.readers.tables.arrays import memory_table
from glovelearn.readers.tables.numpy_files import SIGNATURE, array_names, named_arrays, one_array
from glovelearn.readers.tables.source import file_bytes
from glovelearn.readers.tables.table import Table, column_names
from glovelearn.readers.tables.variables import variables_table
from glovelearn.readers.zips import exists

Arrays = Mapping[str, np.ndarray]

_SPLIT = re.compile(r"(?:^|[-_])(train|test|val|valid|validation)(?:ing)?(?:$|[-_])", re.IGNORECASE)
_NUMBERS = "biuf"  # NumPy's kinds of data
_WORDS_FOR_NAMES = ("columns", "channels", "channel_names", "feature_names")
_WORDS_FOR_CLASSES = ("classes", "class_names", "label_names", "target_names")


def _recognises(file: InputFile) -> bool:
    return file.signature.startswith(SIGNATURE) or (
        file.signature.startswith(b"PK") and bool(array_names(file.raw))
    )


def _read(file: InputFile, options: ReadOptions) -> Contents:
    if file.signature.startswith(SIGNATURE):
        arrays = {"x": one_array(file.raw, file.source), **_tags_beside(file)}
    else:
        arrays = named_arrays(file.raw, file.source, array_names(file.raw))
    arrays = {name: array for name, array in arrays.items() if array.size}
    arrays = {
        name: np.char.decode(array, "utf-8", "replace") if array.dtype.kind == "S" else array
        for name, array in arrays.items()
    }
    table = _table(arrays, file.source, options)
    rate = rate_in_values({name: array.item() for name, array in arrays.items() if array.size == 1})
    return table_contents(replace(table, rate_hz=rate), options)


def _tags_beside(file: InputFile) -> dict[str, np.ndarray]:
    """For `X_train.npy`, the arrays of `y_train.npy` and `subjects_train.npy`."""
    name = SIGNAL_ARRAY.fullmatch(file.path.name)
    if name is None:
        return {}
    found = {}
    for word in TAG_WORDS:
        for spelling in (word, word.title()):
            path = file.path.with_name(f"{name[1] or ''}{spelling}{name[3] or ''}.npy")
            if exists(path):
                found[word] = one_array(file_bytes(path), str(path))
    return found


def _table(arrays: Arrays, source: str, options: ReadOptions) -> Table:
    for records in arrays.values():
        kinds = {records.dtype[name].kind for name in records.dtype.names or ()}
        if kinds and kinds <= set(_NUMBERS + "U") and records.ndim == 1:
            return replace(memory_table(records, options), source=source)
    usable = {name: array for name, array in arrays.items() if array.dtype.kind in _NUMBERS + "U"}
    splits = _by_split(usable)
    signals = {split: _signal_name(own) for split, own in splits.items()}
    if splits and all(signals.values()):
        tables = [
            _cases(own[signals[split] or ""], own, split, source, options) for split, own in splits.items()
        ]
        return _stacked(tables, source)
    per_frame = {name: array for name, array in usable.items() if array.ndim <= 2}
    if not any(array.dtype.kind in _NUMBERS and array.size > 1 for array in per_frame.values()):
        shapes = listing(f"{name} {array.shape} of {array.dtype}" for name, array in arrays.items())
        raise GloveError(
            f"is a NumPy file without an array of frames. It holds: {shapes or 'nothing'}.",
            source,
            "Save a take as (frames, channels), or a data set as X of (takes, frames, channels) and y.",
        )
    matrices = [array for array in per_frame.values() if array.ndim == 2 and array.dtype.kind in _NUMBERS]
    are_takes = len({array.shape[1] for array in matrices}) == 1 < len(set(map(len, matrices)))
    if are_takes:  # an array for each take, as `np.savez(path, *takes)` writes them
        tables = [
            _cases(array[None], {}, "", source, options, number) for number, array in enumerate(matrices)
        ]
        return _stacked(tables, source)
    return variables_table(per_frame, source)


def _by_split(arrays: Arrays) -> dict[str, dict[str, np.ndarray]]:
    """`X_train` and `y_train` as x and y of the split `train`. Arrays of no split belong to each."""
    splits: dict[str, dict[str, np.ndarray]] = {}
    for name, array in arrays.items():
        split = _SPLIT.search(name)
        splits.setdefault(split[1].lower() if split else "", {})[_SPLIT.sub("", name).lower()] = array
    shared = splits.pop("", {})
    return {split: shared | own for split, own in splits.items()} or {"": shared}


def _signal_name(arrays: Arrays) -> str | None:
    """The one array that holds all channels; None if several hold a sensor or a take each."""
    numbers = {
        name: array for name, array in arrays.items() if array.dtype.kind in _NUMBERS and array.size > 1
    }
    signals = [name for name in numbers if name not in TAG_WORDS]
    if len(numbers) == 2 and set(numbers) == {"arr_0", "arr_1"} and numbers["arr_1"].ndim == 1:
        return "arr_0"
    deep = [name for name in signals if numbers[name].ndim > 2]
    if len(deep) == 1:
        return deep[0]
    is_plain = len(signals) == 1 and (signals[0] == "arr_0" or SIGNAL_ARRAY.fullmatch(f"{signals[0]}.npy"))
    return signals[0] if is_plain and (numbers[signals[0]].ndim > 1 or len(numbers) == 1) else None


def _cases(
    signal: np.ndarray, arrays: Arrays, split: str, source: str, options: ReadOptions, first_take: int = 0
) -> Table:
    """`signal` is (frames, channels) or (takes, frames, channels); its channels may be (21 joints, xyz)."""
    names = next((arrays[key].tolist() for key in _WORDS_FOR_NAMES if key in arrays), None)
    signal = signal.astype(float)
    if signal.ndim > 2 and signal.shape[-2:] in ((len(LANDMARKS), 2), (len(LANDMARKS), 3)):
        names = [
            f"landmark_{joint}_{axis}"
            for joint in range(len(LANDMARKS))
            for axis in "xyz"[: signal.shape[-1]]
        ]
        signal = signal.reshape(*signal.shape[:-2], -1)
    elif signal.ndim > 3:
        signal = signal.reshape(*signal.shape[:2], -1)
    signal = signal[:, None] if signal.ndim == 1 else signal
    signal = signal.swapaxes(-1, -2) if options.transposed else signal
    width = signal.shape[-1]
    check_width(width, source)
    is_named = isinstance(names, list) and len(names) == width
    header = column_names(list(map(str, names or ())) if is_named else None, width, options, source)
    tags = _tags(arrays, len(signal), source) | (
        {"session": np.full(len(signal), split, object)} if split else {}
    )
    notes = []
    if signal.ndim == 3:
        if not options.transposed and rows_look_like_channels(signal[0]):
            notes.append("The takes look like (channels, frames). If they are, set data.transposed: true.")
        tags["take"] = np.arange(len(signal), dtype=float) + first_take
        tags = {role: np.repeat(column, signal.shape[1]) for role, column in tags.items()}
    rows = signal.reshape(-1, width)
    kept = _unpadded(signal).ravel()
    columns = [*rows[kept].T, *(column[kept] for column in tags.values())]
    is_bare = not is_named and not tags and options.columns is None
    return Table(source, [*header, *tags], columns, np.flatnonzero(kept) + 1, is_bare, notes=tuple(notes))


def _unpadded(signal: np.ndarray) -> np.ndarray:
    """False for the frames of NaN that fill a take up to the length of the longest."""
    is_there = ~np.isnan(signal).all(axis=-1)
    if signal.ndim == 2 or not is_there.any():
        return np.ones_like(is_there)
    return np.logical_or.accumulate(is_there[:, ::-1], axis=1)[:, ::-1]


def _tags(arrays: Arrays, count: int, source: str) -> dict[str, np.ndarray]:
    tags = {}
    for name, array in arrays.items():
        role = "label" if name == "arr_1" else TAG_WORDS.get(name)
        if role is None:
            continue
        if array.size == 1:
            array = np.repeat(array.ravel(), count)
        if len(array) != count or array.ndim > 2:
            raise GloveError(
                f"{name} has the shape {array.shape}, but there are {count} takes or frames.", source
            )
        if array.ndim == 2:  # a column, or one-hot rows
            array = array[:, 0] if array.shape[1] == 1 else array.argmax(axis=1)
        classes = next((arrays[key].ravel() for key in _WORDS_FOR_CLASSES if key in arrays), None)
        is_index = (
            classes is not None
            and array.dtype.kind in "iu"
            and 0 <= array.min() <= array.max() < len(classes)
        )
        if role == "label" and classes is not None and is_index:
            array = classes[array]
        tags[role] = array.astype(object if array.dtype.kind == "U" else float)
    return tags


def _stacked(tables: list[Table], source: str) -> Table:
    first = tables[0]
    if len(tables) == 1:
        return first
    if any(table.names != first.names for table in tables):
        raise GloveError("its arrays differ in their channels, or only some have labels.", source)
    columns = [np.concatenate(parts) for parts in zip(*(table.columns for table in tables), strict=True)]
    return replace(first, columns=columns, lines=np.arange(len(columns[0])) + 1)


FORMAT = Format(_read, _recognises, self_describing=True)
