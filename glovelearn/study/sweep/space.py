"""A config's `search` section, checked: which settings vary, and over what."""

import math
from collections.abc import Iterator
from itertools import islice, product
from numbers import Real
from typing import Any, get_args

from glovelearn.core.errors import GloveError, listing, suggestion
from glovelearn.core.settings import validated
from glovelearn.core.yaml_file import Document, KeyPath
from glovelearn.pipeline.building import (
    Role,
    build_model,
    checked_model,
    checked_step,
    default_settings,
    estimator_class,
    is_import_path,
    known_names,
    setting_types,
    step_parts,
)
from glovelearn.streams.decoder.options import DecoderOptions
from glovelearn.study.overrides import step_index
from glovelearn.study.sweep.ranges import CHOICE_WORDS, Options, read_options

Space = dict[str, Options]

# The parts in a full key: model.C, steps.resample.length.
_KEY_LENGTHS = {"model": 2, "decoder": 2, "steps": 3}
_MOST_COMBINATIONS_CHECKED = 100


def read_space(search: dict[str, Any], model: dict[str, Any], steps: list[Any] | None, at: Document) -> Space:
    """The space of a config with these sections. A mistake is named with its line in the document `at`."""
    entries = {key: (path, written) for key, path, written in _entries(search, "", ("search",))}
    space: Space = {}
    # Which models there are decides which of the other keys are known.
    ordered = sorted(entries, key=lambda key: key not in ("model", "model.name", "steps"))
    for check_values, key in product((False, True), ordered):
        path, written = entries[key]
        try:
            if check_values:
                _check_values(key, space, model, steps)
            else:
                space[key] = read_options(key, written, _number_type(key, space, model, steps))
        except GloveError as error:
            raise GloveError(f"search: {key}: {error.cause}", at.place(path), error.fix) from None
    return {key: space[key] for key in entries}


def model_with(model: dict[str, Any], values: dict[str, Any]) -> dict[str, Any]:
    """The model section under a trial's values. Where models vary, each takes the settings that it has."""
    whole = values.get("model", model)
    section = {"name": whole} if not isinstance(whole, dict) else whole
    dotted = {key.removeprefix("model."): value for key, value in values.items() if key.startswith("model.")}
    name = dotted.get("name", section.get("name"))
    if name not in known_names("models") and not is_import_path("models", name):
        return section | dotted
    known = {"name", *_settings_of("models", name)}
    kept = {key: value for key, value in (section | dotted).items() if key in known}
    return section | kept if "model" in values else kept


def _entries(section: dict[str, Any], prefix: str, path: KeyPath) -> Iterator[tuple[str, KeyPath, Any]]:
    """Dotted keys, however much of each is written as nested sections."""
    for name, value in section.items():
        key, place = prefix + name, (*path, name)
        partial = key.count(".") + 1 < _KEY_LENGTHS.get(key.split(".")[0], 0)
        if partial and isinstance(value, dict) and not set(value) & set(CHOICE_WORDS):
            yield from _entries(value, f"{key}.", place)
        elif key == "steps" and isinstance(value, list) and all(isinstance(item, dict) for item in value):
            for index, item in enumerate(value):
                yield from _entries(item, "steps.", (*place, index))
        else:
            yield key, place, value


def _settings_of(role: Role, name: Any) -> list[str]:
    return list(default_settings(estimator_class(role, name)))


def _model_names(space: Space, model: dict[str, Any]) -> list[str]:
    key = next((key for key in ("model.name", "model") if key in space), None)
    sections = [model_with(model, {key: value}) for value in space[key].extremes] if key else [model]
    return [checked_model({"name": section.get("name")}, Document({}))["name"] for section in sections]


def _step_name(key: str, space: Space, steps: list[Any] | None) -> str:
    wanted = key.split(".")[1]
    if steps is None or "steps" in space:  # which steps there are is known only once a trial starts
        estimator_class("steps", wanted)
        return wanted
    names = [step_parts(entry)[0] for entry in steps]
    try:
        return names[step_index(steps, wanted)]
    except GloveError as error:
        fix = f"Add it to `steps`, which has: {listing(names)}." if wanted in known_names("steps") else ""
        raise GloveError(error.cause, fix=fix or suggestion(wanted, names)) from None


def _number_type(key: str, space: Space, model: dict[str, Any], steps: list[Any] | None) -> type | None:
    """float or int if the setting at `key` takes such numbers, and Real if nothing says which it takes."""
    if key in ("model", "model.name", "steps"):
        return None
    first, *rest = key.split(".")
    if len(rest) + 1 != _KEY_LENGTHS.get(first):
        raise GloveError(
            "only the settings of the model and the steps, or of the decoder, can vary.",
            fix=_meant(key, model, steps),
        )
    if first == "decoder":
        return _decoder_number_type(rest[-1])
    owners = _model_names(space, model) if first == "model" else [_step_name(key, space, steps)]
    hints = {}
    for owner in owners:
        estimator = estimator_class("models" if first == "model" else "steps", owner)
        annotations = setting_types(estimator)
        for setting, default in default_settings(estimator).items():
            hints[setting] = annotations.get(setting, float if isinstance(default, float) else Real)
    if rest[-1] not in hints:
        raise GloveError(f"unknown key {rest[-1]!r} for {listing(owners)}.", fix=suggestion(rest[-1], hints))
    hint = hints[rest[-1]]
    return next((kind for kind in (float, int, Real) if kind is hint or kind in get_args(hint)), None)


def _decoder_number_type(setting: str) -> type | None:
    fields = DecoderOptions.model_fields
    if setting not in fields:
        raise GloveError(f"unknown key {setting!r} for the decoder.", fix=suggestion(setting, fields))
    hint = fields[setting].annotation
    return next((kind for kind in (float, int) if kind is hint or kind in get_args(hint)), None)


def _meant(key: str, model: dict[str, Any], steps: list[Any] | None) -> str:
    names = [step_parts(entry)[0] for entry in steps] if steps is not None else ["resample"]
    keys = [f"model.{setting}" for setting in _settings_of("models", model["name"])]
    keys += [
        f"steps.{name.rpartition('.')[2]}.{setting}"
        for name in names
        for setting in _settings_of("steps", name)
    ]
    last = key.replace("__", ".").split(".")[-1].lower()
    same = [known for known in keys if known.lower().endswith(f".{last}")]
    if key.startswith("data"):
        return "To search over channels, add the step `select` and list choices for steps.select.channels."
    if "trials" in key:
        return "Give the number of trials with --trials."
    return f"Did you mean {same[0]!r}?" if same else f"Choose from: {listing(keys, 20)}."


def _check_values(key: str, space: Space, model: dict[str, Any], steps: list[Any] | None) -> None:
    for value in space[key].extremes:
        if key.startswith("model"):
            _check_model_value(key, value, space, model)
        elif key.startswith("decoder"):
            validated(DecoderOptions, {key.removeprefix("decoder."): value})
        elif key != "steps":
            checked_step({_step_name(key, space, steps): {key.split(".")[2]: value}}, Document({}), ())
        elif not isinstance(value, list):
            raise GloveError("each choice must be a list of steps.", fix="For example: [[standardize], []]")
        else:
            for entry in value:
                checked_step(entry, Document({}), ())


def _check_model_value(key: str, value: Any, space: Space, model: dict[str, Any]) -> None:
    """A value may suit only some values of the other keys, as a window suits only the DTW kernel."""
    others = [other for other in space if other.startswith("model") and other != key]
    combinations = product(*(space[other].extremes for other in others))
    errors = []
    for values in [(), *islice(combinations, _MOST_COMBINATIONS_CHECKED)]:
        section = model_with(model, dict(zip(others, values, strict=False)) | {key: value})
        try:
            build_model(checked_model(section, Document({})), 0)._check_settings()
        except GloveError as error:
            errors.append(error)
        else:
            return
    raise errors[0]


def space_size(space: Space) -> float:
    """How many different trials there are; infinite with a range of real numbers."""
    return math.prod(float(options.size) for options in space.values())
