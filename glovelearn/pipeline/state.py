"""Estimators to JSON plus arrays, and back. Only classes in the name table can be built."""

from collections.abc import Callable
from pathlib import PurePath
from typing import Any

import numpy as np

from glovelearn.core.errors import GloveError
from glovelearn.core.recording import Channel
from glovelearn.pipeline.names import class_named, is_known, name_of


class UnknownPartError(ValueError):
    """The stored state names a step, model or setting that this version lacks."""


def encode(value: Any, arrays: list[np.ndarray]) -> Any:
    """`value` as JSON, in which each object is `{tag: content}`. Its arrays are appended to `arrays`."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float) and not np.isfinite(value):
        return {"float": repr(value)}
    if value is None or isinstance(value, bool | int | float | str):
        return value
    if isinstance(value, PurePath):
        return str(value)
    if isinstance(value, np.ndarray):
        # Labels from pandas arrive as objects.
        arrays.append(np.array(value.tolist()) if value.dtype == object else value)
        return {"array": len(arrays) - 1}
    if isinstance(value, Channel):
        return {"channel": tuple(vars(value).values())}
    if isinstance(value, list) and _is_series_list(value):
        lengths = np.array([len(series) for series in value])
        return {"series": [encode(np.concatenate(value), arrays), encode(lengths, arrays)]}
    if isinstance(value, list | tuple):
        items = [encode(item, arrays) for item in value]
        return items if isinstance(value, list) else {"tuple": items}
    if isinstance(value, dict) and all(isinstance(key, str) for key in value):
        return {"dict": {key: encode(item, arrays) for key, item in value.items()}}
    name = name_of(value)
    if name is None:
        raise GloveError(
            f"a {type(value).__name__} cannot be stored in a model file, which holds no code.",
            fix="Use glovelearn's own steps and models.",
        )
    learned = {key: item for key, item in vars(value).items() if _is_learned(key)}
    return {"estimator": [name, encode(value.get_params(deep=False), arrays), encode(learned, arrays)]}


def decode(stored: Any, array_at: Callable[[int], np.ndarray]) -> Any:
    if isinstance(stored, list):
        return [decode(item, array_at) for item in stored]
    if not isinstance(stored, dict):
        return stored
    ((tag, content),) = stored.items()
    match tag:
        case "float":
            return float(content)
        case "array":
            return array_at(content)
        case "channel":
            return Channel(*content)
        case "series":
            frames, lengths = decode(content, array_at)
            return np.split(frames, np.cumsum(lengths)[:-1])
        case "tuple":
            return tuple(decode(content, array_at))
        case "dict":
            return {key: decode(item, array_at) for key, item in content.items()}
        case "estimator":
            return _estimator(*decode(content, array_at))
    raise UnknownPartError(repr(tag))


def _estimator(name: str, settings: dict[str, Any], learned: dict[str, Any]) -> Any:
    if not is_known(name):
        raise UnknownPartError(repr(name))
    estimator = class_named(name)()
    known = estimator.get_params(deep=False)
    unknown = [key for key in settings if key not in known] + [key for key in learned if not _is_learned(key)]
    if unknown:
        raise UnknownPartError(f"'{name}.{unknown[0]}'")
    vars(estimator).update(settings | learned)
    return estimator


def _is_learned(attribute: str) -> bool:
    return attribute.endswith("_") and not attribute.startswith("_")


def _is_series_list(items: list[Any]) -> bool:
    """Thousands of reference series are stored as two arrays, not as thousands."""
    if not items or not all(isinstance(item, np.ndarray) and item.ndim for item in items):
        return False
    return len({(item.dtype, item.shape[1:]) for item in items}) == 1
