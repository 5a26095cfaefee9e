"""An MkDocs hook that writes the reference from the code, below the introduction of each of its pages."""

import ast
import inspect
import json
import re
from collections.abc import Iterator
from importlib import import_module
from itertools import pairwise
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

import typer
from pydantic import BaseModel
from pydantic.fields import FieldInfo

from glovelearn.cli.app import app
from glovelearn.hand.layout import Layout
from glovelearn.pipeline.names import MODELS, STEPS, class_named
from glovelearn.study.config import Config

TYPE_WORDS = {
    str: "text",
    int: "whole number",
    float: "number",
    bool: "true or false",
    list: "list",
    dict: "mapping",
}
BOUND_SIGNS = {"gt": ">", "ge": "≥", "lt": "<", "le": "≤"}
OTHER_HOMES = ("glovelearn.sources", "glovelearn.outputs", "glovelearn.testing")


def on_page_markdown(markdown: str, page: Any, **_: object) -> str:
    write = {"commands.md": commands, "config-keys.md": config_keys, "api.md": api}.get(page.file.src_uri)
    return "\n\n".join([markdown, *write()]) if write else markdown


def table(headings: list[str], rows: list[list[str]]) -> str:
    def cell(text: str) -> str:
        # A bar would end the cell, but not inside backticks, where an escape would show.
        return re.sub(r"(`[^`]*`)|\|", lambda found: found[1] or r"\|", " ".join(text.split()))

    lines = [headings, ["---"] * len(headings), *rows]
    return "\n".join(f"| {' | '.join(map(cell, line))} |" for line in lines)


def shown_default(value: Any) -> str:
    if value is None or value in ([], {}, ()) or isinstance(value, BaseModel):
        return ""
    return f"`{json.dumps(value) if isinstance(value, bool | list | tuple) else value}`"


def commands() -> Iterator[str]:
    for name, command in typer.main.get_command(app).commands.items():
        usage = " ".join(command.collect_usage_pieces(typer.Context(command)))
        yield f"## {name}\n\n```text\nglovelearn {name} {usage}\n```\n\n{command.help}"
        rows = [
            [
                f"`{', '.join(item.opts + item.secondary_opts)}`",
                "required" if item.required else shown_default(item.default or None),
                item.help or "",
            ]
            for item in command.params
            if not item.hidden
        ]
        yield table(["Argument or option", "Default", "Meaning"], rows)


def field_descriptions(schema: type[BaseModel]) -> dict[str, str]:
    """The string below each field in the source, which Python itself does not keep."""
    descriptions = {}
    for parent in reversed(schema.__mro__[: schema.__mro__.index(BaseModel)]):
        for field, below in pairwise(ast.parse(inspect.getsource(parent)).body[0].body):
            if isinstance(field, ast.AnnAssign) and isinstance(below, ast.Expr):
                descriptions[field.target.id] = below.value.value
    return descriptions


def section_in(annotation: Any) -> type[BaseModel] | None:
    if get_origin(annotation) is None and inspect.isclass(annotation) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(section_in, get_args(annotation))), None)


def type_words(annotation: Any) -> str:
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Literal:
        return ", ".join(f"`{choice}`" for choice in arguments)
    if origin is Annotated:
        return type_words(arguments[0])
    if origin in (Union, UnionType):
        return " or ".join(type_words(item) for item in arguments if item is not NoneType)
    if origin in (list, tuple):
        return f"list of {type_words(arguments[0])}" if get_origin(arguments[0]) is Literal else "list"
    return TYPE_WORDS.get(origin or annotation, "section")


def allowed_values(field: FieldInfo) -> str:
    bounds = [
        f"{sign} {getattr(limit, name):,}"
        for limit in field.metadata
        for name, sign in BOUND_SIGNS.items()
        if hasattr(limit, name)
    ]
    return ", ".join([type_words(field.annotation), *bounds])


def sections(schema: type[BaseModel], heading: str, prefix: str = "") -> Iterator[str]:
    """A table of the schema's keys, then one for each section inside it."""
    descriptions = field_descriptions(schema)
    rows = []
    for name, field in schema.model_fields.items():
        if name not in descriptions:
            raise ValueError(f"Describe {schema.__name__}.{name} in a string on the line below it.")
        required = field.is_required()
        default = "required" if required else shown_default(field.get_default(call_default_factory=True))
        rows.append([f"`{name}`", allowed_values(field), default, descriptions[name]])
    yield f"## {heading}"
    yield table(["Key", "Value", "Default", "Meaning"], rows)
    for name, field in schema.model_fields.items():
        if inner := section_in(field.annotation):
            path = prefix + name + (".NAME" if get_origin(field.annotation) is dict else "")
            yield from sections(inner, path, f"{path}.")


def config_keys() -> Iterator[str]:
    yield from sections(Config, "Top level")
    yield from sections(Layout, "Layout files", "Layout files: ")


def api() -> Iterator[str]:
    models = {name: f"glovelearn.{class_named(name).__name__}" for name in MODELS}
    steps = {name: f"glovelearn.steps.{class_named(name).__name__}" for name in STEPS}
    yield "## glovelearn"
    yield from (f"::: {path}" for path in public_paths("glovelearn") if path not in models.values())
    for heading, paths in (("Models", models), ("Steps", steps)):
        yield f"## {heading}"
        for name, path in paths.items():
            # Their methods are scikit-learn's, so the settings are all that differs.
            options = {"heading": f"{name} ({path})", "toc_label": name, "members": False}
            yield f"::: {path}\n    options: {json.dumps(options)}"
    for home in OTHER_HOMES:
        yield f"## {home}"
        yield from (f"::: {path}" for path in public_paths(home))


def public_paths(home: str) -> list[str]:
    return [f"{home}.{name}" for name in sorted(import_module(home).__all__, key=str.lower)]
