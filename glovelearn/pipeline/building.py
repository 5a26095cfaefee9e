"""From the names and settings in a config to estimators."""

import inspect
from collections.abc import Sequence
from importlib import import_module
from typing import Any, Literal, get_type_hints

from pydantic import ConfigDict, TypeAdapter, ValidationError

from glovelearn.core.errors import GloveError, suggestion
from glovelearn.core.plugins import load_plugin, plugin_names
from glovelearn.core.yaml_file import Document, KeyPath
from glovelearn.pipeline.names import MODELS, STEPS, class_named

Role = Literal["steps", "models"]

_OWN = {"steps": STEPS, "models": MODELS}
_METHODS = {"steps": ("get_params", "fit", "transform"), "models": ("get_params", "fit", "predict")}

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


def known_names(role: Role) -> list[str]:
    """glovelearn's own names, and those that other packages register."""
    return [*_OWN[role], *plugin_names(role)]


def is_import_path(role: Role, name: object) -> bool:
    return isinstance(name, str) and "." in name and name not in known_names(role)


def estimator_class(role: Role, name: object) -> Any:
    """The class that a config means by one of `known_names`, or by a path such as `sklearn.svm.SVC`."""
    noun = role.removesuffix("s")
    if isinstance(name, str) and name in _OWN[role]:
        return class_named(name)
    if name in plugin_names(role):
        found = load_plugin(role, str(name))
    elif is_import_path(role, name):
        found = _imported(str(name))
    else:
        raise GloveError(f"unknown {noun} {name!r}.", fix=suggestion(name, known_names(role)))
    # Checked before anything is called, so that a config cannot call just any function.
    if not isinstance(found, type) or not all(hasattr(found, method) for method in _METHODS[role]):
        raise GloveError(
            f"{name} cannot be a {noun}.", fix=f"It must be a class with {', '.join(_METHODS[role])}."
        )
    return found


def _imported(path: str) -> Any:
    module_name, _, class_name = path.rpartition(".")
    if not all(part.isidentifier() and not part.startswith("__") for part in path.split(".")):
        raise GloveError(f"{path!r} is not an import path.", fix="Write one such as sklearn.svm.SVC.")
    try:
        module = import_module(module_name)
    except Exception as error:  # Importing runs another package's code, which may raise anything.
        raise GloveError(
            f"{module_name} could not be imported ({type(error).__name__}: {error}).",
            fix="Check the spelling, and install its package. For a file of your own, put its folder in"
            " the environment variable PYTHONPATH.",
        ) from error
    if not hasattr(module, class_name):
        classes = [name for name in dir(module) if name[0].isupper()]
        raise GloveError(f"{module_name} has no {class_name!r}.", fix=suggestion(class_name, classes))
    return getattr(module, class_name)


def default_settings(estimator: Any) -> dict[str, Any]:
    """The settings that a class takes, each with its default or with `inspect.Parameter.empty`."""
    parameters = inspect.signature(estimator).parameters
    if any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters.values()):
        return dict(estimator().get_params(deep=False))
    return {name: parameter.default for name, parameter in parameters.items()}


def setting_types(estimator: Any) -> dict[str, Any]:
    """The constructor's annotations, as far as it has any that can be resolved."""
    try:
        return get_type_hints(estimator.__init__)
    except (NameError, TypeError):
        return {}


def checked_step(entry: Any, document: Document, path: KeyPath) -> StepEntry:
    try:
        name, settings = step_parts(entry)
        estimator = estimator_class("steps", name)
    except GloveError as error:
        raise GloveError(error.cause, document.place(path), error.fix) from error
    checked = _checked_settings(name, estimator, settings, document, (*path, name))
    return {name: checked} if checked else name


def checked_model(section: dict[str, Any], document: Document) -> dict[str, Any]:
    settings = dict(section)
    name, where = settings.pop("name", None), document.place(("model", "name"))
    if name is None:
        raise GloveError("the key 'model.name' is missing.", where, suggestion(name, known_names("models")))
    try:
        estimator = estimator_class("models", name)
    except GloveError as error:
        raise GloveError(error.cause, where, error.fix) from error
    return {"name": name, **_checked_settings(name, estimator, settings, document, ("model",))}


def _checked_settings(
    name: str, estimator: Any, settings: dict[str, Any], document: Document, path: KeyPath
) -> dict[str, Any]:
    """Hold settings against the constructor's annotations, so that a mistake is named with its line."""
    known, hints = default_settings(estimator), setting_types(estimator)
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
    from glovelearn.core.step import Step

    step = _built("steps", *step_parts(entry), seed)
    return step if isinstance(step, Step) else class_named("outside_step")(step)


def build_model(section: dict[str, Any], seed: int) -> Any:
    from glovelearn.models.base import Classifier

    settings = {key: value for key, value in section.items() if key != "name"}
    model = _built("models", section["name"], settings, seed)
    return model if isinstance(model, Classifier) else class_named("outside_model")(model)


def _built(role: Role, name: str, settings: dict[str, Any], seed: int) -> Any:
    estimator = estimator_class(role, name)
    defaults = default_settings(estimator)
    arguments: dict[str, Any] = {"random_state": seed} if "random_state" in defaults else {}
    for key, value in settings.items():
        # YAML has no tuples, and scikit-learn insists on one for settings such as `feature_range`.
        wants_tuple = name not in _OWN[role] and isinstance(defaults.get(key), tuple)
        arguments[key] = tuple(value) if wants_tuple and isinstance(value, list) else value
    for key, default in defaults.items():
        if default is inspect.Parameter.empty and key not in arguments:
            raise GloveError(f"{name} needs the key {key!r}.", fix="Add it beside the name.")
    return estimator(**arguments)


def why_not_storable(steps: Sequence[StepEntry] | None, model: dict[str, Any]) -> str | None:
    """Why a recogniser of these config sections cannot be saved; None if it can."""
    names = [name for name, _ in map(step_parts, steps or ()) if is_import_path("steps", name)]
    if is_import_path("models", model["name"]):
        names.append(model["name"])
    if not names:
        return None
    return (
        f"a model with {names[0]} cannot be saved: a model file holds no code, and only steps and models"
        " that are registered by name."
    )
