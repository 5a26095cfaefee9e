"""What went wrong on the way from a glove."""

from dataclasses import astuple, dataclass


@dataclass(frozen=True)
class Counts:
    """Since the start of a stream. The last three need a clock or a packet counter in the lines."""

    skipped: int = 0  # lines that were no whole frame
    lost: int = 0  # frames that are missing, for whatever reason
    repeated: int = 0  # copies of a frame, which were left out
    reordered: int = 0  # frames that came after a later one

    def __add__(self, other: "Counts") -> "Counts":
        return Counts(*(ours + theirs for ours, theirs in zip(astuple(self), astuple(other), strict=True)))
