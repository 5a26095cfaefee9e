"""Changing one key of a config by its dotted name, as `--set` and sweeps do."""

from typing import Any

from glovelearn.core.errors import GloveError, listing
from glovelearn.core.yaml_file import KeyPath, parse_yaml
from glovelearn.pipeline.building import step_parts


def parse_override(text: str) -> tuple[str, Any]:
    """`model.C=10` as its key and value. The value is YAML, or else plain text."""
    key, equals, written = text.partition("=")
    key = key.strip()
    if not key or not equals:
        raise GloveError("expected KEY=VALUE.", f"--set {text}", "For example: --set data.path=recordings")
    if key.endswith(("path", ".file", ".pattern")) and written != "null":
        return key, written
    try:
        value = parse_yaml(written, "--set").data
    except GloveError:
        return key, written
    # Tabs, spaces and "#" mean nothing to YAML, but can be a separator.
    return key, written if value is None and written not in ("", "null", "~") else value


def set_key(config: dict[str, Any], key: str, value: Any) -> KeyPath:
    """Set `key` in place and return its path. A step goes by name or position: `steps.resample.length`."""
    parts = key.split(".")
    section: Any = config
    path: KeyPath = ()
    if parts[0] == "steps" and len(parts) > 2:
        index = step_index(config.get("steps"), parts[1])
        name, section = step_parts(config["steps"][index])
        config["steps"][index] = {name: section}
        path, parts = ("steps", index, name), parts[2:]
    for part in parts[:-1]:
        if section.get(part) is None:
            section[part] = {}
        if part == "model" and isinstance(section[part], str):
            section[part] = {"name": section[part]}
        section = section[part]
        if not isinstance(section, dict):
            raise GloveError(f"{part!r} has no keys of its own.", fix=f"Set {part} as a whole.")
    section[parts[-1]] = value
    return (*path, *parts)


def step_index(steps: Any, wanted: str) -> int:
    """Where the step is that has this name, class name (`PCA` for its import path) or position."""
    names = [step_parts(entry)[0] for entry in steps] if isinstance(steps, list) else []
    last_parts = [name.rpartition(".")[2] for name in names]
    if wanted in last_parts:
        return last_parts.index(wanted)
    if wanted.isdecimal() and int(wanted) < len(names):
        return int(wanted)
    fix = f"Its steps are: {listing(names)}." if names else "List the steps in the config first."
    raise GloveError(f"the config has no step {wanted!r}.", fix=fix)
