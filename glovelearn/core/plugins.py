"""What other installed packages register, as entry points in the groups `glovelearn.<kind>`."""

from functools import cache
from importlib.metadata import EntryPoint, entry_points
from typing import Any, Literal

from glovelearn.core.errors import GloveError, listing

PluginKind = Literal["steps", "models", "readers", "sources", "outputs"]


@cache
def registered(kind: PluginKind) -> tuple[EntryPoint, ...]:
    """The entry points of one kind. Listing them imports nothing."""
    return tuple(entry_points(group=f"glovelearn.{kind}"))


def plugin_names(kind: PluginKind) -> list[str]:
    return sorted({entry.name for entry in registered(kind)})


def package_of(entry: EntryPoint) -> str:
    """The name that `pip install` takes."""
    return entry.dist.name if entry.dist else entry.module


def load_plugin(kind: PluginKind, name: str) -> Any:
    """The class or function that is registered as `name`, which must be one of `plugin_names`."""
    entry, *others = (entry for entry in registered(kind) if entry.name == name)
    if others:
        raise GloveError(
            f"several packages register {name!r} in glovelearn.{kind}:"
            f" {listing(map(package_of, [entry, *others]))}.",
            fix="Uninstall all but one of them.",
        )
    return load_entry(entry)


def load_subclass(kind: PluginKind, name: str, base: type) -> Any:
    """As `load_plugin`, for the kinds that must be subclasses of `base`."""
    found = load_plugin(kind, name)
    if not (isinstance(found, type) and issubclass(found, base)):
        raise GloveError(
            f"what is registered as {name!r} is not a subclass of glovelearn.{kind}.{base.__name__}.",
            fix="Mend the package that registers it.",
        )
    return found


def load_entry(entry: EntryPoint) -> Any:
    try:
        return entry.load()
    except Exception as error:  # Importing runs the other package's code, which may raise anything.
        raise GloveError(
            f"the package {package_of(entry)} registers {entry.name!r} as {entry.value},"
            f" which could not be imported ({type(error).__name__}: {error}).",
            fix="Mend that package, or install it again.",
        ) from error
