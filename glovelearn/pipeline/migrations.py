"""How the fields in a model file become the attributes of today's classes.

A field keeps the name that `stored_fields.py` lists for ever, whatever happens to the code:

- A class is moved or renamed: change its line in `names.py`.
- An attribute or setting is renamed: add it to `RENAMED`. Files stay as they are.
- One is no longer needed: add it to `RETIRED`.
- Its meaning or shape changes: add to `MIGRATIONS`, which raises the format version.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

Fields = dict[str, Any]


class Migration(NamedTuple):
    """`change` turns the fields of `part` from any earlier format into those of format `version`."""

    version: int
    part: str
    change: Callable[[Fields], Fields]


# For each part: the name in the file, and the attribute that holds it now.
RENAMED: dict[str, dict[str, str]] = {}

# For each part: the fields of earlier files that are dropped on opening.
RETIRED: dict[str, set[str]] = {}

# Oldest first.
MIGRATIONS: list[Migration] = []


def latest_version() -> int:
    return max((migration.version for migration in MIGRATIONS), default=1)


def migrated(part: str, fields: Fields, file_version: int) -> Fields:
    """The fields as the latest format would hold them."""
    for migration in MIGRATIONS:
        if migration.part == part and migration.version > file_version:
            fields = migration.change(fields)
    return {name: value for name, value in fields.items() if name not in RETIRED.get(part, ())}


def under_attribute_names(part: str, fields: Fields) -> dict[str, Any]:
    attribute_of = RENAMED.get(part, {})
    return {attribute_of.get(name, name): value for name, value in fields.items()}


def under_file_names(part: str, attributes: dict[str, Any]) -> Fields:
    field_of = {attribute: name for name, attribute in RENAMED.get(part, {}).items()}
    return {field_of.get(attribute, attribute): value for attribute, value in attributes.items()}
