"""Results found again by their inputs' content, so that they are not computed twice.

Nothing is looked up or stored outside `caching()`, which only cross-validation and the final fit enter.
A key covers every input, so a hit is exactly what would have been computed, and no fit gets other data.
"""

import hashlib
import threading
import time
from collections import OrderedDict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from glovelearn.compute.cache_folder import CacheFolder
from glovelearn.core.errors import held_warnings, warn

MEMORY_BYTES = 1e9
# A result goes to disk only if computing it took about ten times as long as writing and hashing it will.
LEAST_SECONDS, SECONDS_PER_BYTE = 0.01, 3e-8
_JOINED_AT_ONCE = 64
# The code that a cached result can depend on.
COMPUTING_FOLDERS = (
    "core",
    "compute",
    "hand",
    "dtw",
    "signals",
    "orientation",
    "features",
    "models",
    "pipeline",
)


class Packing(NamedTuple):
    """How a kind of value is stored: as JSON and arrays, never as a pickle."""

    size: Callable[[Any], int]
    pack: Callable[[Any], tuple[Any, list[np.ndarray]]]
    unpack: Callable[[Any, list[np.ndarray]], Any]


ARRAY = Packing(lambda array: array.nbytes, lambda array: (None, [array]), lambda _, arrays: arrays[0])


class _Entry(NamedTuple):
    value: Any
    warnings: list[str]


class Memory:
    """The values last used, up to `MEMORY_BYTES` of them. Threads share it."""

    def __init__(self) -> None:
        self._items: OrderedDict[str, tuple[Any, int]] = OrderedDict()
        self._bytes = 0
        self._lock = threading.Lock()

    def get(self, key: str) -> Any:
        with self._lock:
            if key not in self._items:
                return None
            self._items.move_to_end(key)
            return self._items[key][0]

    def put(self, key: str, value: Any, size: int) -> None:
        if size > MEMORY_BYTES / 2:
            return
        with self._lock:
            self._bytes += size - self._items.pop(key, (None, 0))[1]
            self._items[key] = value, size
            while self._bytes > MEMORY_BYTES:
                self._bytes -= self._items.popitem(last=False)[1][1]

    def __reduce__(self) -> tuple[Any, ...]:
        return Memory, ()  # a copy for another process starts empty


@dataclass(frozen=True)
class Scope:
    folder: CacheFolder | None
    memory: Memory | None


class _Hits(threading.local):
    count = 0


_scope: ContextVar[Scope | None] = ContextVar("cache", default=None)
_hits = _Hits()


@contextmanager
def caching(memory: Memory | None = None) -> Iterator[None]:
    """Use the cache on disk within this block, and `memory` before it; blocks within keep that memory."""
    token = _scope.set(Scope(CacheFolder.from_environment(), memory or active_memory()))
    try:
        yield
    finally:
        _scope.reset(token)


def is_caching() -> bool:
    scope = _scope.get()
    return scope is not None and bool(scope.folder or scope.memory)


def active_memory() -> Memory | None:
    scope = _scope.get()
    return scope.memory if scope else None


def hit_count() -> int:
    """How often this thread got a result without computing it. If it rose, a time lacks that work."""
    return _hits.count


@contextmanager
def hits_not_counted() -> Iterator[None]:
    """For work that a fit finds again in its own results, which leaves its measured time true."""
    before = _hits.count
    try:
        yield
    finally:
        _hits.count = before


def count_hit() -> None:
    _hits.count += 1


def content_key(parts: Iterable[Any]) -> str:
    """A hash of arrays and of values with a full `repr`, and of the code that will work on them."""
    digest = hashlib.sha256(_code_digest())
    for part in parts:
        if isinstance(part, np.ndarray) and part.dtype != object:
            digest.update(f"{part.dtype.str}{part.shape}".encode())
            digest.update(part.ravel().view(np.uint8).data)
        else:
            digest.update(ascii(part.tolist() if isinstance(part, np.ndarray) else part).encode() + b"\0")
    return digest.hexdigest()[:32]


def joined(arrays: Sequence[Any]) -> Iterator[np.ndarray]:
    """Many small arrays of one width as a few parts of a key, which hash several times faster."""
    yield np.array([len(array) for array in arrays])
    for start in range(0, len(arrays), _JOINED_AT_ONCE):
        yield np.concatenate(arrays[start : start + _JOINED_AT_ONCE])


def cached(key: str, compute: Callable[[], Any], packing: Packing = ARRAY) -> Any:
    """`compute()`, or what it gave before under `key`, with the warnings of that first call.

    The value may be handed out again, so do not change it.
    """
    scope = _scope.get() or Scope(None, None)
    entry = (scope.memory and scope.memory.get(key)) or _loaded(scope.folder, key, packing)
    if entry is None:
        start = time.perf_counter()
        with held_warnings() as warnings:
            entry = _Entry(compute(), warnings)
        _store(scope.folder, key, entry, packing, time.perf_counter() - start)
    else:
        count_hit()
    if scope.memory:
        scope.memory.put(key, entry, packing.size(entry.value))
    for message in entry.warnings:
        warn(message)
    return entry.value


def cached_matrix(inputs: Iterable[Any], compute: Callable[[], np.ndarray]) -> np.ndarray:
    """As `cached`, by the content of `inputs`, for a matrix that the caller may change."""
    if not is_caching():
        return compute()
    matrix = cached(content_key(inputs), compute)
    return matrix.copy() if active_memory() else matrix


def _loaded(folder: CacheFolder | None, key: str, packing: Packing) -> _Entry | None:
    found = folder.load(key) if folder else None
    if found is None:
        return None
    notes, arrays = found
    return _Entry(packing.unpack(notes["value"], arrays), notes["warnings"])


def _store(folder: CacheFolder | None, key: str, entry: _Entry, packing: Packing, seconds: float) -> None:
    size = packing.size(entry.value)
    # Packing may copy the value, which is too much to ask of a large one.
    if folder and size <= MEMORY_BYTES and seconds >= LEAST_SECONDS + size * SECONDS_PER_BYTE:
        value, arrays = packing.pack(entry.value)
        folder.store(key, {"value": value, "warnings": entry.warnings}, arrays)


@cache
def _code_digest() -> bytes:
    """The source itself and not its version, so that an edited step never gets the old one's output."""
    from importlib.metadata import version

    digest = hashlib.sha256(repr([version(name) for name in ("numpy", "scipy", "numba", "vqf")]).encode())
    package = Path(__file__).parent.parent
    for folder in COMPUTING_FOLDERS:
        for file in sorted((package / folder).rglob("*")):
            if file.suffix in (".py", ".yaml"):
                digest.update(file.read_bytes())
    return digest.digest()
