"""Running jobs here, one after another, or on the Dask cluster that `on_cluster` names."""

import logging
import pickle
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Any

from glovelearn import __version__
from glovelearn.core.errors import GloveError, held_warnings, import_extra, warn

CONNECT_SECONDS = 10
_SAME_INSTALL = "Install the same version of glovelearn on the scheduler and on every worker."

_client: ContextVar[Any] = ContextVar("cluster", default=None)


@contextmanager
def on_cluster(scheduler: str | None) -> Iterator[None]:
    """Within this `with` block, trials, folds and tiles of distances run on a Dask cluster.

    Parameters
    ----------
    scheduler : str or None
        The address of its scheduler, such as "tcp://host:8786". With None, they run here.

    Yields
    ------
    None
    """
    if not scheduler:
        yield
        return
    distributed = import_extra("distributed", "cluster")
    try:
        client = distributed.Client(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise GloveError(
            f"no Dask scheduler answers there ({str(error).splitlines()[0].rstrip('.')}).",
            scheduler,
            "Give the address that `dask scheduler` prints, such as tcp://127.0.0.1:8786.",
        ) from error
    # Dask would log a traceback for each fault that is reported here in a line.
    logger = logging.getLogger("distributed.client")
    level, token = logger.level, _client.set(client)
    logger.setLevel(logging.CRITICAL)
    try:
        if not client.nthreads():
            warn(f"the cluster at {scheduler} has no workers yet, so the work waits for one.")
        yield
    finally:
        _client.reset(token)
        client.close()
        logger.setLevel(level)


def has_cluster() -> bool:
    return _client.get() is not None


class Workers:
    """Calls `function(shared, job)` for many jobs. `shared` travels to each of a cluster's workers once."""

    def __init__(self, function: Callable[[Any, Any], Any], shared: Any) -> None:
        self._function, self._shared = function, shared
        self._sent: Any = None

    def run(self, jobs: Sequence[Any]) -> Iterator[tuple[int, Any]]:
        """Each job's position and result, as soon as it is done. A lost worker's jobs go to another."""
        client = _client.get()
        # A lone job stays here, from where its DTW tiles can go to all the workers.
        if client is None or len(jobs) == 1:
            yield from ((index, self._function(self._shared, job)) for index, job in enumerate(jobs))
            return
        from distributed import KilledWorker, as_completed

        pending: dict[Any, int] = {}
        try:
            pending = self._submit(client, jobs)
            for future in as_completed(list(pending), loop=client.loop):
                result, messages = future.result()
                for message in messages:
                    warn(message)
                yield pending.pop(future), result
        except KilledWorker as error:
            fix = "It may be running out of memory: raise the workers' --memory-limit, or start fewer."
            raise GloveError("one job has brought down several of the cluster's workers.", fix=fix) from error
        except (CancelledError, ConnectionError) as error:
            fix = f"Check that the scheduler is running, and repeat the command. {_SAME_INSTALL}"
            raise GloveError("the cluster dropped the work.", fix=fix) from error
        finally:
            with suppress(Exception):  # The scheduler may be what failed.
                client.cancel(list(pending))

    def _submit(self, client: Any, jobs: Sequence[Any]) -> dict[Any, int]:
        if client.status != "running":
            raise ConnectionError
        if self._sent is None:
            # Scattered data would die with its worker. As part of a task, the scheduler can send it again.
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                packed = pickle.dumps((self._function, self._shared))
                self._sent = client.submit(_unpacked, __version__, packed, pure=False)
        return {client.submit(_call, self._sent, job, pure=False): index for index, job in enumerate(jobs)}


class _Work:
    """A function and its shared argument, in an object that Dask neither looks into nor spills to disk."""

    def __init__(self, function: Callable[[Any, Any], Any], shared: Any) -> None:
        self.function, self.shared = function, shared


def _unpacked(version: str, packed: bytes) -> _Work:
    if version != __version__:
        raise GloveError(f"a worker has glovelearn {__version__}, but this is {version}.", fix=_SAME_INSTALL)
    return _Work(*pickle.loads(packed))


def _call(work: _Work, job: Any) -> tuple[Any, list[str]]:
    with held_warnings() as messages:
        return work.function(work.shared, job), messages
