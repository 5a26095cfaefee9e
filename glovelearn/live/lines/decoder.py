"""Lines in, frames out. Whatever is not a whole frame is skipped and counted."""

from collections.abc import Sequence
from dataclasses import replace

from glovelearn.core.recording import Channel, Recording
from glovelearn.live.counts import Counts
from glovelearn.live.lines.frames import FrameReader
from glovelearn.live.lines.shape import find_shape
from glovelearn.live.lines.units import check_unstated_units
from glovelearn.live.lines.wiring import find_wiring
from glovelearn.readers.options import ReadOptions
from glovelearn.readers.tables.text_table import BRACKETED, MONITOR_CLOCK

OPENING_LINES = 400
_LEAST_ROWS = 10


class LineDecoder:
    """Holds the opening lines until their format is known, and then loses none of them.

    `in_packets` says that the link may repeat and reorder lines, which are then put right.
    """

    def __init__(
        self, source: str, options: ReadOptions, expected: Sequence[Channel] = (), *, in_packets: bool = False
    ) -> None:
        self._source, self._options, self._expected = source, options, expected
        self._in_packets = in_packets
        self.split_lines = False  # whether a line may be spread over several packets
        self._opening: list[str] = []
        self._dropped = 0
        self._frames: FrameReader | None = None

    @property
    def ready(self) -> bool:
        return self._frames is not None

    @property
    def skipped(self) -> int:
        return self.counts.skipped

    @property
    def counts(self) -> Counts:
        counts = self._frames.counts if self._frames else Counts(len(self._opening))
        return replace(counts, skipped=counts.skipped + self._dropped)

    def push(self, lines: Sequence[str], *, overdue: bool = False, last: bool = False) -> Recording | None:
        """`overdue` says that the opening has lasted long enough, and `last` that no more lines will come."""
        lines = [BRACKETED.sub(r"\1", MONITOR_CLOCK.sub("", line)) for line in lines if line.strip()]
        if self._frames is not None:
            return self._frames.read(lines, last, self.split_lines)
        self._opening += lines
        while len(self._opening) >= OPENING_LINES and not self._begin(_LEAST_ROWS):
            del self._opening[: OPENING_LINES // 2]
            self._dropped += OPENING_LINES // 2
        if not self.ready and self._opening and (overdue or last):
            self._begin(1 if last else _LEAST_ROWS)
        if self._frames is None:
            return None
        lines, self._opening = self._opening, []
        chunk = self._frames.read(lines, last, self.split_lines)
        if chunk is not None:
            check_unstated_units(chunk, self._expected)
        return chunk

    def interrupt(self, seconds: float) -> None:
        """The link was down for so long."""
        if self._frames:
            self._frames.interrupt(seconds)

    def _begin(self, least_rows: int) -> bool:
        opening = self._opening[:OPENING_LINES]
        found = find_shape(opening, self._source, self._options, [item.name for item in self._expected])
        if found and len(found[1]) >= least_rows:
            shape, rows = found
            distinct = list(map(list, dict.fromkeys(map(tuple, rows))))
            if self._in_packets and len(distinct) >= least_rows:
                rows = distinct  # copies would pass for a clock that ticks in bursts
            wiring = find_wiring(
                shape, rows, opening[0], self._source, self._options, self._expected, self._in_packets
            )
            self._frames = FrameReader(
                shape, wiring, rows, self._source, self._options.rate_hz, self._in_packets
            )
        return self.ready
