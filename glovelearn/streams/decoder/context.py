"""The network's inputs. Frames are pooled into ticks, and recent ticks into blocks that widen with age."""

from typing import NamedTuple

import numpy as np

from glovelearn.core.compiling import compiled

TICKS_PER_GESTURE = 14
LONGEST_TICK = 0.1  # seconds; it bounds the delay
GESTURES_OF_HISTORY = 1.3
MOST_HISTORY_TICKS = 64
LEVEL_BLOCKS = 8
_CHANGE_EDGES = [0, 2, 4, 7]  # of the level blocks' edges


class Context(NamedTuple):
    """Edges count ticks back from the newest. A score is about the tick `look_ahead` before the newest."""

    look_ahead: int
    level_edges: np.ndarray
    change_edges: np.ndarray
    change_floor: np.ndarray  # (features,) added before the logarithm, so that sensor noise says nothing

    @property
    def history(self) -> int:
        return int(self.level_edges[-1])


def plan_context(gesture_ticks: float, look_ahead: int, change_floor: np.ndarray) -> Context:
    """Blocks that reach back over a little more than a usual gesture."""
    history = min(round(GESTURES_OF_HISTORY * gesture_ticks), MOST_HISTORY_TICKS) + look_ahead
    edges = np.round(np.geomspace(3, history + 3, LEVEL_BLOCKS + 1) - 3).astype(int)
    for block in range(LEVEL_BLOCKS):
        edges[block + 1] = max(edges[block + 1], edges[block] + 1)
    return Context(look_ahead, edges, edges[_CHANGE_EDGES], change_floor.astype(np.float32))


@compiled()
def pool(
    features: np.ndarray, frames_per_tick: float, change_gain: float, sums: np.ndarray, clock: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Pool `(frames, features)` into ticks of shape `(2, features)`: the mean, and the mean absolute change.

    `sums` is `(3, features)`: the open tick's two sums, and the last frame (NaN at the start). `clock` holds
    the open tick's number of frames, and its age in frames. Returns the ticks and each one's last frame.
    """
    width = features.shape[1]
    most = int((len(features) + clock[1]) / frames_per_tick) + 1
    ticks, last_frames, count = np.empty((most, 2, width), np.float32), np.empty(most, np.int64), 0
    for frame in range(len(features)):
        for column in range(width):
            value = features[frame, column]
            sums[0, column] += value
            if not np.isnan(sums[2, column]):
                sums[1, column] += abs(value - sums[2, column]) * change_gain
            sums[2, column] = value
        clock[0] += 1
        clock[1] += 1
        if clock[1] >= frames_per_tick:
            while clock[1] >= frames_per_tick:  # a stream that is slower than the ticks repeats them
                for column in range(width):
                    ticks[count, 0, column] = sums[0, column] / clock[0]
                    ticks[count, 1, column] = sums[1, column] / clock[0]
                last_frames[count] = frame
                count += 1
                clock[1] -= frames_per_tick
            sums[:2] = 0
            clock[0] = 0
    return ticks[:count], last_frames[:count]


def new_sums(width: int) -> np.ndarray:
    sums = np.zeros((3, width))
    sums[2] = np.nan
    return sums


def ticks_of(features: np.ndarray, frames_per_tick: float) -> tuple[np.ndarray, np.ndarray]:
    """`pool` for a whole recording, which gives at least one tick."""
    per_tick = float(min(frames_per_tick, len(features)))
    return pool(features, per_tick, 1.0, new_sums(features.shape[1]), np.zeros(2))


@compiled()
def block_inputs(
    ticks: np.ndarray,
    newest: np.ndarray,
    look_ahead: int,
    level_edges: np.ndarray,
    change_edges: np.ndarray,
    change_floor: np.ndarray,
) -> np.ndarray:
    """A row of inputs for each index in `newest`. The first and the last tick stand in for those beyond them.

    The block that holds the scored tick gives its mean, and the other level blocks their difference from it,
    which a sensor's offset does not change. Each change block gives the logarithm of its mean.
    """
    width, levels = ticks.shape[2], len(level_edges) - 1
    inputs = np.zeros((len(newest), levels + len(change_edges) - 1, width), np.float32)
    reference = np.searchsorted(level_edges, look_ahead, side="right") - 1
    for row in range(len(newest)):
        for block in range(inputs.shape[1]):
            kind = int(block >= levels)
            edges = change_edges[block - levels :] if kind else level_edges[block:]
            share = np.float32(1 / (edges[1] - edges[0]))
            for age in range(edges[0], edges[1]):
                tick = min(max(newest[row] - age, 0), len(ticks) - 1)
                for column in range(width):
                    inputs[row, block, column] += ticks[tick, kind, column] * share
        for block in range(inputs.shape[1]):
            if block >= levels:
                for column in range(width):
                    inputs[row, block, column] = np.log(inputs[row, block, column] + change_floor[column])
            elif block != reference:
                for column in range(width):
                    inputs[row, block, column] -= inputs[row, reference, column]
    return inputs.reshape(len(newest), inputs.shape[1] * width)


def inputs_of(ticks: np.ndarray, context: Context, scored: np.ndarray | None = None) -> np.ndarray:
    """The inputs for the `scored` ticks of a whole recording; by default for all."""
    scored = np.arange(len(ticks)) if scored is None else scored
    return block_inputs(ticks, scored + context.look_ahead, *context)
