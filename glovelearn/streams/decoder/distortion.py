"""The ways in which another wearer, or another day, differs: pace, size, offsets, and how a sensor sits."""

from typing import NamedTuple

import numpy as np

from glovelearn.core.compiling import compiled
from glovelearn.core.rotations import from_rotation_vector, rotate
from glovelearn.streams.decoder.frame_features import FrameFeatures

# Each is a standard deviation.
PACE = 0.2  # of the logarithm of the speed
GAIN = 0.15  # of the logarithm of a feature's size
CHANGE_GAIN = 0.3  # of the logarithm of the change from frame to frame, which is partly sensor noise
OFFSET = 0.15  # in the feature's own spread
ROTATION = 0.15  # radians about each axis
ELECTRODE_SHIFT = 0.25  # in electrodes, round a band
CARELESS_SHIFT, CARELESS_SHARE = 1.2, 0.08  # now and then a band is put on with no regard for its place
_FEWEST_BAND_ELECTRODES = 6  # fewer are taken to be stuck on chosen muscles
_DRAWN = 96


class Scene(NamedTuple):
    ticks: np.ndarray  # (ticks, 2, features), as `context.pool` makes them
    outputs: np.ndarray  # (ticks,)


@compiled()
def _at_pace(
    features: np.ndarray, outputs: np.ndarray, start: int, stop: int, frames_per_tick: float, pace: float
) -> tuple[np.ndarray, np.ndarray]:
    """A tick takes the mean over `frames_per_tick * pace` frames, with parts of frames at its ends."""
    step = min(frames_per_tick * pace, stop - start)
    count = int((stop - start) / step)
    ticks, targets = np.zeros((count, 2, features.shape[1]), np.float32), np.empty(count, np.int64)
    for tick in range(count):
        left = start + tick * step
        targets[tick] = outputs[int(left + step / 2)]
        for frame in range(int(left), min(int(left + step) + 1, stop)):
            share = np.float32((min(frame + 1, left + step) - max(frame, left)) / step)
            before = max(frame - 1, 0)
            for column in range(features.shape[1]):
                ticks[tick, 0, column] += share * features[frame, column]
                ticks[tick, 1, column] += share * abs(features[frame, column] - features[before, column])
    return ticks, targets


class Distorter:
    def __init__(self, features: FrameFeatures, frames_per_tick: int, random: np.random.Generator) -> None:
        self._frames_per_tick, self._random = frames_per_tick, random
        self._maps = [_linear_map(features, random) for _ in range(_DRAWN)]
        if (components := features.components_) is not None:
            back = np.linalg.pinv(components).T
            self._maps = [(back @ matrix @ components.T, components @ shift) for matrix, shift in self._maps]
        self._maps = [(matrix.astype(np.float32), shift) for matrix, shift in self._maps]

    def pace(self) -> float:
        return float(np.exp(self._random.normal(0, PACE)))

    def played(self, features: np.ndarray, outputs: np.ndarray, start: int, stop: int, pace: float) -> Scene:
        """Some frames as ticks, from a random phase."""
        start += min(int(self._random.random() * self._frames_per_tick), (stop - start) // 8)
        return Scene(*_at_pace(features, outputs, start, stop, float(self._frames_per_tick), pace))

    def worn_differently(self, scene: Scene) -> Scene:
        random, width = self._random, scene.ticks.shape[2]
        matrix, shift = self._maps[random.integers(_DRAWN)]
        offset = shift + OFFSET * random.normal(size=width) * np.exp(random.normal(0, 0.3))
        ticks = np.empty_like(scene.ticks)
        ticks[:, 0] = scene.ticks[:, 0] @ matrix + offset.astype(np.float32)
        change_gain = np.float32(np.exp(random.normal(0, CHANGE_GAIN)))
        ticks[:, 1] = np.sqrt(scene.ticks[:, 1] ** 2 @ matrix**2) * change_gain
        return Scene(ticks, scene.outputs)


def _linear_map(features: FrameFeatures, random: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """`x @ matrix + shift` is what another wearer might give in place of the features `x`."""
    width = len(features.centre_)
    matrix, shift = np.eye(width), np.zeros(width)
    turns = from_rotation_vector(random.normal(0, ROTATION, (len(features.vectors_), 3)))
    turned_axes = rotate(turns[:, None], np.eye(3))
    zero = -features.centre_ * features.gain_  # where a reading of zero lies among the features
    for columns, sensor in zip(features.vectors_, features.vector_sensors_, strict=True):
        matrix[np.ix_(columns, columns)] = turned_axes[sensor]
        if not features.follow_step_[columns[0]]:  # a gyroscope turns about its resting level
            shift[columns] = np.clip(zero[columns] - zero[columns] @ turned_axes[sensor], -1, 1)
    electrodes = len(features.plain_columns_) + np.arange(len(features.emg_columns_))
    if len(electrodes) >= _FEWEST_BAND_ELECTRODES:
        spread = CARELESS_SHIFT if random.random() < CARELESS_SHARE else ELECTRODE_SHIFT
        whole, part = divmod(random.normal(0, spread), 1)
        rolled = np.roll(np.eye(len(electrodes)), int(whole), axis=1)
        matrix[np.ix_(electrodes, electrodes)] = (1 - part) * rolled + part * np.roll(rolled, 1, axis=1)
    matrix *= np.exp(random.normal(0, GAIN / 2**0.5) + random.normal(0, GAIN / 2**0.5, width))
    return matrix, shift
