"""Where lines end in packets: some gloves send a line a packet with no line end, and others split lines."""

import re
import time
from collections import Counter

_JUDGED_PACKETS, _FEWEST_PACKETS = 60, 10
_JUDGED_SECONDS = 0.5
_CLEARLY_BETTER = 0.1
_USUAL_SHARE = 0.1  # of packets that end a line; a header that is repeated now and then stays below it
_NUMBER = re.compile(rb"\d+(?:\.\d+)?")
_LINE_ENDS = (b"\n", b"\r")


class PacketFraming:
    """Turns packets into a stream of bytes. Packets wait only while it is not known how they end."""

    def __init__(self) -> None:
        self.splits_lines = False
        self._is_known = False
        self._held: list[bytes] = []
        self._since = 0.0

    def push(self, packet: bytes) -> bytes:
        """`packet` is empty when nothing has come for a while."""
        packet = packet.rstrip(b"\0")  # the end of a C string
        if self._is_known or (not self._held and (not packet or packet.endswith(_LINE_ENDS))):
            return self._ended(packet)
        if not self._held:
            self._since = time.monotonic()
        self._held += [packet] if packet else []
        # Too few packets to judge by are let go only in a silence.
        may_judge = len(self._held) >= _FEWEST_PACKETS or not packet
        is_overdue = may_judge and time.monotonic() - self._since > _JUDGED_SECONDS
        if len(self._held) < _JUDGED_PACKETS and not is_overdue:
            return b""
        held, self._held = self._held, []
        self.splits_lines = _are_lines_split(held)
        self._is_known = len(held) >= _FEWEST_PACKETS
        return b"".join(map(self._ended, held))

    def _ended(self, packet: bytes) -> bytes:
        is_complete = self.splits_lines or not packet or packet.endswith(_LINE_ENDS)
        return packet if is_complete else packet + b"\n"


def _are_lines_split(packets: list[bytes]) -> bool:
    """The right reading is the one whose lines are equally wide."""
    joined = _evenness(re.split(rb"[\r\n]", b"".join(packets))[:-1])
    apart = _evenness(b"\n".join(packets).splitlines())
    if abs(joined - apart) > _CLEARLY_BETTER:
        return joined > apart
    return sum(packet.endswith(_LINE_ENDS) for packet in packets) > _USUAL_SHARE * len(packets)


def _evenness(lines: list[bytes]) -> float:
    """The share of the numbers that stand in lines of the commonest width."""
    numbers: Counter[int] = Counter()
    for line in lines:
        width = len(_NUMBER.findall(line))
        numbers[width] += width
    return max(numbers.values(), default=0) / max(numbers.total(), 1)
