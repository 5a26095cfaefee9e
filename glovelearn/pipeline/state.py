"""Estimators to JSON plus arrays, and back. Only registered classes can be built."""

import inspect
import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import PurePath
from typing import Any

import numpy as np

from glovelearn.core.errors import GloveError
from glovelearn.core.plugins import load_entry, package_of
from glovelearn.core.recording import Channel
from glovelearn.pipeline import migrations
from glovelearn.pipeline.names import class_named, entry_point_of, is_known, name_of, registered_estimators
from glovelearn.pipeline.stored_fields import fields_of


class UnknownPartError(ValueError):
    """The stored state names a step, model or field that this version lacks."""


class MissingPluginError(ValueError):
    """The stored state needs another package. The arguments are that package's name and the part's."""


def encode(value: Any, arrays: list[np.ndarray], plugins: list[str] | None = None) -> Any:
    """`value` as JSON, in which each object is `{tag: content}`.

    Its arrays are appended to `arrays`, and the names of its parts from other packages to `plugins`.
    Without that list, such parts are refused.
    """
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
        items = [encode(item, arrays, plugins) for item in value]
        return items if isinstance(value, list) else {"tuple": items}
    if isinstance(value, dict) and all(isinstance(key, str) for key in value):
        return {"dict": {key: encode(item, arrays, plugins) for key, item in value.items()}}
    if isinstance(value, dict) and all(isinstance(key, int | np.integer) for key in value):
        return {"numbered": encode(list(value.items()), arrays, plugins)}  # such as a class_weight
    return {"estimator": _encoded_estimator(value, arrays, plugins)}


def _encoded_estimator(estimator: Any, arrays: list[np.ndarray], plugins: list[str] | None) -> list[Any]:
    name = name_of(estimator)
    if name is None and plugins is not None and (entry := entry_point_of(estimator.__class__)):
        # With its package, so that neither another package nor a later glovelearn can take the name over.
        name = f"{package_of(entry)}:{entry.name}"
        plugins.append(name)
    if name is None:
        raise GloveError(
            f"a {type(estimator).__name__} cannot be stored in a model file, which holds no code.",
            fix="Use glovelearn's own steps and models, or register yours as docs/extending.md shows."
            " What they learn must be numbers, text, arrays, or lists and dicts of those.",
        )
    settings = estimator.get_params(deep=False)
    learned = {key: item for key, item in vars(estimator).items() if _is_learned(key)}
    parts = (migrations.under_file_names(name, attributes) for attributes in (settings, learned))
    return [name, *(encode(fields, arrays, plugins) for fields in parts)]


def packages_used(estimator: Any) -> list[str]:
    """The other packages that must be installed wherever the stored `estimator` is opened."""
    plugins: list[str] = []
    encode(estimator, [], plugins)
    return sorted({name.partition(":")[0] for name in plugins})


@dataclass(frozen=True)
class Decoder:
    """Undoes `encode` for one file."""

    array_at: Callable[[int], np.ndarray]
    format_version: int
    from_later_release: bool = False  # It may hold fields that this release would silently ignore.

    def decode(self, stored: Any) -> Any:
        if isinstance(stored, list):
            return [self.decode(item) for item in stored]
        if not isinstance(stored, dict):
            return stored
        ((tag, content),) = stored.items()
        match tag:
            case "float":
                return float(content)
            case "array":
                return self.array_at(content)
            case "channel":
                return Channel(*content)
            case "series":
                frames, lengths = self.decode(content)
                return np.split(frames, np.cumsum(lengths)[:-1])
            case "tuple":
                return tuple(self.decode(content))
            case "dict":
                return {key: self.decode(item) for key, item in content.items()}
            case "numbered":
                return dict(self.decode(content))
            case "estimator":
                name, settings, learned = self.decode(content)
                return self._estimator(name, settings | learned)
        raise UnknownPartError(repr(tag))

    def _estimator(self, name: str, fields: dict[str, Any]) -> Any:
        estimator_class = _registered_class(name)
        fields = migrations.migrated(name, fields, self.format_version)
        if self.from_later_release and is_known(name) and (unknown := fields.keys() - fields_of(name)):
            raise UnknownPartError(f"'{name}.{min(unknown)}'")
        attributes = migrations.under_attribute_names(name, fields)
        learned = {key: value for key, value in attributes.items() if _is_learned(key)}
        settings = {key: value for key, value in attributes.items() if key not in learned}
        if unknown := settings.keys() - inspect.signature(estimator_class).parameters.keys():
            raise UnknownPartError(f"'{name}.{min(unknown)}'")
        estimator = estimator_class(**settings)
        vars(estimator).update(learned)
        return estimator


def _registered_class(name: str) -> Any:
    """The file's text is only ever compared with names in tables; it is never imported."""
    if is_known(name):
        return class_named(name)
    for entry in registered_estimators():
        if name == f"{package_of(entry)}:{entry.name}":
            return load_entry(entry)
    if re.fullmatch(r"\w[\w.-]*:[\w.-]+", name):
        raise MissingPluginError(*name.split(":"))
    raise UnknownPartError(repr(name))


def _is_learned(attribute: str) -> bool:
    return attribute.endswith("_") and not attribute.startswith("_")


def _is_series_list(items: list[Any]) -> bool:
    """Thousands of reference series are stored as two arrays, not as thousands."""
    if not items or not all(isinstance(item, np.ndarray) and item.ndim for item in items):
        return False
    return len({(item.dtype, item.shape[1:]) for item in items}) == 1
