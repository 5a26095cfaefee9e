"""Checked settings: a wrong key or value gives one message, with its line and the nearest spelling."""

from collections.abc import Iterator
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ConfigDict, ValidationError

from glovelearn.core.errors import GloveError, suggestion
from glovelearn.core.yaml_file import Document, KeyPath


class Settings(BaseModel):
    """The base of every section of a config or other YAML file."""

    model_config = ConfigDict(
        extra="forbid", coerce_numbers_to_str=True, allow_inf_nan=False, defer_build=True
    )


AnySettings = TypeVar("AnySettings", bound=Settings)


def validated(schema: type[AnySettings], document: Document | dict[str, Any]) -> AnySettings:
    """Check a YAML document, or the keyword options of a Python call, against `schema`."""
    if isinstance(document, dict):
        document = Document(document)
    if not isinstance(document.data, dict):
        raise GloveError("expected lines of `key: value`.", document.source)
    try:
        return schema.model_validate(document.data)
    except ValidationError as error:
        # A misspelt key also shows as a missing one, and the misspelling is the news.
        problem = min(error.errors(), key=lambda item: item["type"] != "extra_forbidden")
        raise _explained(problem, schema, document) from None


def _explained(problem: Any, schema: type[Settings], document: Document) -> GloveError:
    path = _written_path(problem["loc"], document.data)
    where, key = document.place(path), ".".join(map(str, path))
    if problem["type"] == "extra_forbidden":
        return GloveError(f"unknown key {key!r}.", where, suggestion(path[-1], _keys_at(schema, path[:-1])))
    if problem["type"] == "missing":
        return GloveError(f"the key {'.'.join(map(str, (*path, problem['loc'][-1])))!r} is missing.", where)
    if problem["type"] == "literal_error":
        choices = problem["ctx"]["expected"].replace(" or ", ", ").replace("'", "").split(", ")
        return GloveError(
            f"unknown {key} {problem['input']!r}.", where, suggestion(problem["input"], choices)
        )
    raised = problem.get("ctx", {}).get("error")
    if isinstance(raised, GloveError):
        return GloveError(raised.cause, raised.where or where, raised.fix)
    if raised is not None:
        return GloveError(f"{key}: {raised}" if key else str(raised), where)
    expected = "should hold keys and values" if problem["type"] == "model_type" else problem["msg"]
    return GloveError(f"{key} {expected.removeprefix('Input ')}, but is {problem['input']!r:.60}.", where)


def _written_path(location: KeyPath, data: Any) -> KeyPath:
    """The parts of pydantic's location that the user wrote; it also names the members of unions."""
    path: list[str | int] = []
    for part in location:
        in_list = isinstance(data, list) and isinstance(part, int) and part < len(data)
        if in_list or (isinstance(data, dict) and part in data):
            path.append(part)
            data = data[part]
    return tuple(path)


def _schemas_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _schemas_in(argument)


def _keys_at(schema: type[BaseModel], path: KeyPath) -> list[str]:
    for part in path:
        if isinstance(part, str) and part in schema.model_fields:
            schema = next(_schemas_in(schema.model_fields[part].annotation), schema)
    return list(schema.model_fields)
