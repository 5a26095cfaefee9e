"""A link that is made again when it breaks."""

import contextlib
import time
from collections.abc import Iterator

from glovelearn.core.errors import warn
from glovelearn.live.sources.text import TextSource

_RETRY_SECONDS = 0.25


class ReconnectingSource(TextSource):
    """A subclass connects in its constructor, so that a wrong address is told at once."""

    link_errors: tuple[type[Exception], ...] = (OSError,)

    def _read(self) -> Iterator[bytes]:
        """Bytes as they come, until `_over` or the end of the link. It closes the link."""
        raise NotImplementedError

    def _reconnect(self) -> bool:
        """Try once. Raising one of `link_errors` is the same as False."""
        raise NotImplementedError

    def _blocks(self) -> Iterator[bytes | float]:
        while True:
            with contextlib.suppress(*self.link_errors):
                yield from self._read()
            if self._over:
                return
            lost = time.monotonic()
            warn(
                f"{self.name}: the connection was lost at {time.strftime('%X')}. Waiting for it to come back."
            )
            while not self._is_back():
                if self._over:
                    return
            warn(f"{self.name}: connected again at {time.strftime('%X')}.")
            yield time.monotonic() - lost

    def _is_back(self) -> bool:
        time.sleep(_RETRY_SECONDS)  # first, or a peer that hangs up at once would be called without rest
        try:
            return not self._over and self._reconnect()
        except self.link_errors:
            return False
