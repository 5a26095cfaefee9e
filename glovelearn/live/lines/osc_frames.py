"""OSC messages as lines. A frame is one message, or one round of several addresses."""

import time
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from glovelearn.core.units import AXES
from glovelearn.live.lines.writing import clock_column, line_of
from glovelearn.readers.column_names import recognised
from glovelearn.readers.options import ReadOptions

_OPENING_MESSAGES, _OPENING_SECONDS = 400, 0.5
_LEAST_ROUNDS = 10
_LEAST_MESSAGES = 2  # of an address, for it to be part of the frame
_SAME_RATE = 0.8
_RISING_SHARE = 0.8
_NO_FRAME = b"\xff\n"  # which the decoder skips and counts


@dataclass(frozen=True)
class Message:
    address: str
    values: list[Any]
    seconds: float | None  # the time tag of its bundle

    @property
    def is_text(self) -> bool:
        return bool(self.values) and all(isinstance(value, str) for value in self.values)


class OscFrames:
    """Holds the opening messages until it knows the addresses, and then loses none of them."""

    def __init__(self, options: ReadOptions) -> None:
        self._clock_header, self._ticks_per_second = clock_column(options)
        self._may_add_clock = options.time_column != "none" and options.columns is None
        self._adds_clock = False
        self._opening: list[Message] = []
        self._since = 0.0
        self._widths: dict[str, int] = {}
        self._last_address = ""  # of a round
        self._latest: dict[str, list[Any]] = {}

    def push(self, messages: list[Message]) -> bytes:
        if self._widths:
            return b"".join(map(self._line, messages))
        if not self._opening:
            self._since = time.monotonic()
        self._opening += messages
        if len(self._opening) < _OPENING_MESSAGES and time.monotonic() - self._since < _OPENING_SECONDS:
            return b""
        numeric = [item for item in self._opening if item.values and not item.is_text]
        counts = Counter(item.address for item in numeric)
        if max(counts.values(), default=0) < _LEAST_ROUNDS:
            if numeric and len(self._opening) < _LEAST_ROUNDS * _OPENING_MESSAGES:
                return b""
            # Messages that hold lines of text need no layout.
            opening, self._opening = self._opening, []
            return b"".join(map(self._line, opening))
        opening, self._opening = self._opening, []
        return self._learn(numeric, counts) + b"".join(map(self._line, opening))

    def _learn(self, numeric: list[Message], counts: Counter[str]) -> bytes:
        """Find the addresses, and give the header that their names make."""
        addresses = sorted(address for address, count in counts.items() if count >= _LEAST_MESSAGES)
        by_address = {address: [item for item in numeric if item.address == address] for address in addresses}
        for address, heard in by_address.items():
            self._widths[address] = Counter(len(item.values) for item in heard).most_common(1)[0][0]
        fastest = [address for address in counts if counts[address] >= _SAME_RATE * max(counts.values())]
        self._last_address = fastest[-1]
        has_tags = all(item.seconds is not None for item in by_address[self._last_address])
        has_own_clock = any(_rises(heard, place) for heard in by_address.values() for place in (0, -1))
        self._adds_clock = self._may_add_clock and has_tags and not has_own_clock
        if len(addresses) == 1:
            return b""
        return self._header(_names(self._widths))

    def _header(self, names: list[str]) -> bytes:
        return line_of([self._clock_header] * self._adds_clock + names)

    def _line(self, message: Message) -> bytes:
        values = message.values
        if message.is_text:
            return values[0].encode() + b"\n" if len(values) == 1 else self._header(values)
        if self._widths.get(message.address) != len(values):
            return _NO_FRAME
        self._latest[message.address] = [int(item) if isinstance(item, bool) else item for item in values]
        if message.address != self._last_address or len(self._latest) < len(self._widths):
            return b""
        cells = [value for address in self._widths for value in self._latest[address]]
        if not self._adds_clock:
            return line_of(cells)
        if message.seconds is None:
            return _NO_FRAME
        return line_of([message.seconds * self._ticks_per_second, *cells])


def _rises(messages: list[Message], place: int) -> bool:
    """Whether the value at `place` runs like a clock."""
    values = [item.values[place] for item in messages if isinstance(item.values[place], int | float)]
    if len(values) < _LEAST_ROUNDS:
        return False
    rises, quarter = sum(later > earlier for earlier, later in pairwise(values)), len(values) // 4
    return rises >= _RISING_SHARE * (len(values) - 1) and max(values[:quarter]) < min(values[-quarter:])


def _names(widths: dict[str, int]) -> list[str]:
    """`/glove/acc` with three values as acc_x, acc_y, acc_z, and `/glove/flex` as flex_1, flex_2, ..."""
    paths = [address.strip("/").split("/") for address in widths]
    while all(len(path) > 1 and path[0] == paths[0][0] and not path[1].isdigit() for path in paths):
        if recognised([f"{paths[0][0]}_x"])[0].quantity:
            break
        paths = [path[1:] for path in paths]
    names = []
    for path, width in zip(paths, widths.values(), strict=True):
        stem = "_".join(path)
        if width == 1:
            names.append(stem)
        elif width == 3 and recognised([f"{stem}_x"])[0].quantity in AXES:
            names += [f"{stem}_{axis}" for axis in "xyz"]
        else:
            names += [f"{stem}_{number}" for number in range(1, width + 1)]
    return names
