"""The contract that every step, model, reader and source keeps, as checks that any package can run.

Each check raises `AssertionError` with what is wrong, so it can be called from a pytest test.
"""

import tempfile
from collections.abc import Sequence
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
from sklearn.base import clone

from glovelearn.core import rotations
from glovelearn.core.errors import GloveError, held_warnings
from glovelearn.core.recording import Channel, Recording, sensor_channels
from glovelearn.pipeline.building import build_model, build_step
from glovelearn.pipeline.model_file import load_model, save_model
from glovelearn.pipeline.recogniser import Recogniser

__all__ = ["check_model", "check_reader", "check_source", "check_step", "example_takes"]

_SEED = 3
_TRAINING_SHARE = 0.75
_MOST_CHUNKS = 50


def example_takes() -> tuple[list[Recording], np.ndarray]:
    """Made-up takes of three movements, which the checks use unless they are given others.

    Returns
    -------
    takes : list of Recording
        24 takes of 60 frames at 200 Hz: two quaternions, the palm's nine raw axes in SI units, and EMG.
    labels : ndarray of shape (24,)
    """
    channels = [
        *(item for sensor in ("palm", "index_proximal") for item in sensor_channels(sensor, "quat")),
        *(item for quantity in ("acc", "gyr", "mag") for item in sensor_channels("palm", quantity)),
        Channel("emg_1", quantity="emg"),
    ]
    at_rest = np.array([0, 0, 9.8, 0, 0, 0, 0, 20, -40, 0])
    takes = []
    for number in range(24):
        noise = np.random.default_rng(number).normal(0, 0.05, (60, 16))
        turns = 0.4 * np.sin(np.linspace(0, 2 + number % 3, 60))[:, None] + noise[:, :6]
        quaternions = rotations.from_rotation_vector(turns.reshape(60, 2, 3)).reshape(60, 8)
        takes.append(Recording.from_array(np.c_[quaternions, at_rest + noise[:, 6:]], channels, rate_hz=200))
    return takes, np.array(["a", "b", "c"] * 8)


def check_step(name: str, settings: dict[str, Any] | None = None, *, data: Any = None) -> None:
    """Check that a registered step repeats itself, survives the model file, and is true to `learns`.

    Parameters
    ----------
    name : str
        The step's name in a config.
    settings : dict, optional
        Its settings, as a config gives them.
    data : tuple of (list of Recording, array of labels), optional
        Takes that the step can work on, with the classes in turn. By default, `example_takes()`.
    """
    takes, labels = data or example_takes()
    step = build_step({name: settings}, _SEED)
    before = [take.values.copy() for take in takes]
    with held_warnings():
        output = clone(step).fit(takes, labels).transform(takes)
        _require(_same(before, takes), f"{name} changes the recordings that it is given. Work on a copy.")
        if not step.learns:
            half = len(takes) // 2
            _require(
                _same(output, clone(step).fit(takes[:half], labels[:half]).transform(takes)),
                f"{name} has learns = False, but its output depends on the training takes. Remove that line.",
            )
    is_ragged = len({len(sample) for sample in output}) > 1
    model = build_model({"name": "knn", "metric": "dtw" if is_ragged else "euclidean"}, _SEED)
    _check_recogniser(name, Recogniser([step], model), takes, labels)


def check_model(name: str, settings: dict[str, Any] | None = None, *, data: Any = None) -> None:
    """Check that a registered model repeats itself, gives probabilities, and survives the model file.

    Parameters
    ----------
    name : str
        The model's name in a config.
    settings : dict, optional
        Its settings, as a config gives them.
    data : tuple of (list of Recording, array of labels), optional
        Takes with the classes in turn. By default, `example_takes()`.
        A model of vectors gets their statistics.
    """
    takes, labels = data or example_takes()
    model = build_model({"name": name, **(settings or {})}, _SEED)
    step = build_step("standardize" if model.takes_series else "statistics", _SEED)
    _check_recogniser(name, Recogniser([step], model), takes, labels)


def _check_recogniser(name: str, untrained: Recogniser, takes: list[Recording], labels: Any) -> None:
    cut = round(_TRAINING_SHARE * len(takes))
    global_state = _global_random_state()
    with held_warnings(), tempfile.TemporaryDirectory() as folder:
        first, second = (clone(untrained).fit(takes[:cut], labels[:cut]) for _ in range(2))
        expected = first.predict_proba(takes[cut:])
        _require(np.allclose(expected.sum(axis=1), 1), f"with {name}, the probabilities do not sum to one.")
        _require(
            _global_random_state() == global_state
            and np.array_equal(second.predict_proba(takes[cut:]), expected),
            f"{name} draws random numbers that the seed does not fix. Take a setting `random_state`,"
            " and draw from np.random.default_rng(self.random_state).",
        )
        try:
            save_model(first, Path(folder, "model.glove"))
            opened = load_model(folder)
        except GloveError as error:
            raise AssertionError(f"{name} does not survive the model file. {error}") from error
        _require(
            np.array_equal(opened.predict_proba(takes[cut:]), expected),
            f"{name} answers differently after it is saved and opened.",
        )


def _global_random_state() -> tuple[bytes, int]:
    state: Any = np.random.get_state()  # noqa: NPY002 - to show that it is left alone
    return state[1].tobytes(), state[2]


def check_reader(name: str, path: str | Path) -> None:
    """Check that a registered reader gives a sound recording, and the same one each time.

    Parameters
    ----------
    name : str
        The reader's name as `data.format`.
    path : str or Path
        A file of that format.
    """
    from glovelearn.readers.loading import read

    first, second = (read(path, format=name) for _ in range(2))
    _check_chunks(name, [first])
    _require(_same([first], [second]), f"{name} reads the same file differently the second time.")


def check_source(text: str) -> None:
    """Check that a source gives sound chunks on one clock, and ends when it is told to stop.

    Parameters
    ----------
    text : str
        What follows `--source`, such as "simulator". It must have frames to give.
    """
    from glovelearn.live.sources.opening import open_source

    source = open_source(text)
    stream = iter(source)
    chunks = list(islice(stream, _MOST_CHUNKS))
    source.stop()
    rest = list(islice(stream, _MOST_CHUNKS))
    _require(len(rest) < _MOST_CHUNKS, f"{text} goes on after stop().")
    _check_chunks(text, chunks + rest)


def _check_chunks(name: str, chunks: list[Recording]) -> None:
    _require(any(map(len, chunks)), f"{name} gives no frames.")
    names = chunks[0].names
    _require(len(set(names)) == len(names), f"{name} gives two channels one name.")
    _require(all(chunk.names == names for chunk in chunks), f"{name} changes its channels on the way.")
    times = np.concatenate([chunk.times for chunk in chunks])
    _require(bool((np.diff(times) >= 0).all()), f"the clock of {name} runs backwards, or has holes.")


def _same(first: Sequence[Any] | np.ndarray, second: Sequence[Any] | np.ndarray) -> bool:
    pairs = zip(first, second, strict=True)
    return all(np.array_equal(np.asarray(one), np.asarray(other), equal_nan=True) for one, other in pairs)


def _require(holds: bool, fault: str) -> None:
    if not holds:  # not `assert`, which `python -O` would drop
        raise AssertionError(fault)
