"""From the names and settings in a config to estimators."""

import inspect
from typing import Any, get_type_hints

from pydantic import ConfigDict, TypeAdapter, ValidationError

from glovelearn.core.errors import GloveError, suggestion
from glovelearn.core.yaml_file import Document, KeyPath
from glovelearn.pipeline.names import MODELS, STEPS, class_named

StepEntry = str | dict[str, Any]


def step_parts(entry: Any) -> tuple[str, dict[str, Any]]:
    """The name and settings of `standardize` or of `resample: {length: 32}`."""
    if isinstance(entry, str):
        return entry, {}
    if isinstance(entry, dict) and len(entry) == 1:
        ((name, settings),) = entry.items()
        if settings is None or isinstance(settings, dict):
            return name, settings or {}
    raise GloveError(
        f"{entry!r:.60} is not a step.",
        fix="Write a name, or a name and its settings: `- resample: {length: 32}`.",
    )


def checked_step(entry: Any, document: Document, path: KeyPath) -> StepEntry:
    try:
        name, settings = step_parts(entry)
    except GloveError as error:
        raise GloveError(error.cause, document.place(path), error.fix) from None
    if name not in STEPS:
        raise GloveError(f"unknown step {name!r}.", document.place(path), suggestion(name, STEPS))
    return {name: _checked_settings(name, settings, document, (*path, name))} if settings else name


def checked_model(section: dict[str, Any], document: Document) -> dict[str, Any]:
    settings = dict(section)
    name = settings.pop("name", None)
    if not isinstance(name, str) or name not in MODELS:
        cause = "the key 'model.name' is missing." if name is None else f"unknown model {name!r}."
        raise GloveError(cause, document.place(("model", "name")), suggestion(name, MODELS))
    return {"name": name, **_checked_settings(name, settings, document, ("model",))}


def _checked_settings(
    name: str, settings: dict[str, Any], document: Document, path: KeyPath
) -> dict[str, Any]:
    """Hold settings against the constructor's annotations, so that a mistake is named with its line."""
    estimator = class_named(name)
    known = inspect.signature(estimator).parameters
    hints = get_type_hints(estimator.__init__)
    checked = {}
    for key, value in settings.items():
        where = document.place((*path, key))
        if key not in known:
            raise GloveError(f"unknown key {key!r} for {name}.", where, suggestion(key, known))
        try:
            lenient = ConfigDict(arbitrary_types_allowed=True, coerce_numbers_to_str=True)
            checked[key] = TypeAdapter(hints.get(key, Any), config=lenient).validate_python(value)
        except ValidationError as error:
            expected = " or ".join(
                dict.fromkeys(item["msg"].removeprefix("Input ") for item in error.errors())
            )
            raise GloveError(f"{name}.{key} {expected}, but is {value!r:.60}.", where) from None
    return checked


def build_step(entry: StepEntry, seed: int) -> Any:
    return _built(*step_parts(entry), seed)


def build_model(section: dict[str, Any], seed: int) -> Any:
    return _built(section["name"], {key: value for key, value in section.items() if key != "name"}, seed)


def _built(name: str, settings: dict[str, Any], seed: int) -> Any:
    estimator = class_named(name)
    seeded = {"random_state": seed} if "random_state" in inspect.signature(estimator).parameters else {}
    return estimator(**seeded | settings)
