"""How many frames a movement needs, and bringing takes to that length."""

from collections.abc import Sequence

import numpy as np

# The counts of frames that DTW may work on. Its cost grows with their square.
COARSE_FRAMES, USUAL_FRAMES, FINE_FRAMES = 16, 32, 64
# A resolution is enough if it loses at most this share of a usual take's movement.
TOLERATED_LOSS = 0.15
_TAKES_MEASURED = 100


def lost_share(takes: Sequence[np.ndarray], frames: int) -> float:
    """The median share of a take's variance that is lost when it is averaged down to `frames`.

    `takes` are `(frames, channels)` arrays whose channels are on comparable scales.
    """
    shares = []
    for take in takes[:: 1 + len(takes) // _TAKES_MEASURED]:
        movement = take - take.mean(axis=0)
        total = np.square(movement).sum()
        if len(take) <= frames or total == 0:
            shares.append(0.0)
            continue
        kept = _block_sizes(len(take), frames) @ np.square(block_means(movement, frames)).sum(axis=1)
        shares.append(1 - kept / total)
    return float(np.median(shares))


def choose_frames(takes: Sequence[np.ndarray], *, many: bool) -> int:
    """The fewest frames for DTW that keep the movement. Fewer than usual pay only for `many` takes."""
    for frames in (COARSE_FRAMES, USUAL_FRAMES) if many else (USUAL_FRAMES,):
        if lost_share(takes, frames) <= TOLERATED_LOSS:
            return frames
    return FINE_FRAMES


def block_means(take: np.ndarray, frames: int) -> np.ndarray:
    """The means of `frames` nearly equal parts of a take that has at least as many frames."""
    sizes = _block_sizes(len(take), frames)
    return np.add.reduceat(take, np.cumsum(sizes) - sizes, dtype=float) / sizes[:, None]


def with_length(take: np.ndarray, length: int, *, antialias: bool) -> np.ndarray:
    """`(length, channels)` by linear interpolation, or with `antialias` by means if that halves the take."""
    if len(take) == length:
        return take
    if length == 1:
        return take.mean(axis=0, keepdims=True)
    if antialias and len(take) >= 2 * length:
        return block_means(take, length)
    positions = np.linspace(0, len(take) - 1, length)
    before = positions.astype(int)
    after = np.minimum(before + 1, len(take) - 1)
    return take[before] + (positions - before)[:, None] * (take[after] - take[before])


def _block_sizes(count: int, blocks: int) -> np.ndarray:
    return np.diff(np.arange(blocks + 1) * count // blocks)
