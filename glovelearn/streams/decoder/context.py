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
def pool(features: np.ndarray, frames_per_tick: int, before: np.ndarray) -> np.ndarray:
    """Pool `(frames, features)` into ticks of shape `(2, features)`: the mean, and the mean absolute change.

    `before` is the frame before the first. Frames that do not fill a tick are left out.
    """
    ticks = np.empty((len(features) // frames_per_tick, 2, features.shape[1]), np.float32)
    for tick in range(len(ticks)):
        for column in range(features.shape[1]):
            level, change = 0.0, 0.0
            for frame in range(tick * frames_per_tick, (tick + 1) * frames_per_tick):
                previous = features[frame - 1, column] if frame else before[column]
                level += features[frame, column]
                change += abs(features[frame, column] - previous)
            ticks[tick, 0, column], ticks[tick, 1, column] = level / frames_per_tick, change / frames_per_tick
    return ticks


def ticks_of(features: np.ndarray, frames_per_tick: int) -> tuple[np.ndarray, np.ndarray]:
    """The ticks of a whole recording, which are at least one, and the last frame of each."""
    size = int(min(frames_per_tick, len(features)))
    ticks = pool(features, size, features[0])
    return ticks, np.arange(1, len(ticks) + 1) * size - 1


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
