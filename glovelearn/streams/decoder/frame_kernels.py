"""The compiled loops behind the frame features. Each keeps its state in an array that the caller owns."""

import numpy as np

from glovelearn.core.compiling import compiled

LARGEST_READING = 1e15  # anything larger is a transmission error, and its square would overflow a float32
LARGEST_FEATURE = 12.0  # in standard deviations


@compiled()
def fill_missing(values: np.ndarray, last: np.ndarray) -> np.ndarray:
    """Replace each missing reading by the one before. `last` is `(channels,)`."""
    filled = np.empty(values.shape)
    for frame in range(len(values)):
        for column in range(len(last)):
            if abs(values[frame, column]) < LARGEST_READING:
                last[column] = values[frame, column]
            filled[frame, column] = last[column]
    return filled


@compiled()
def _rotation_matrix(quaternion: np.ndarray, matrix: np.ndarray) -> None:
    w, x, y, z = quaternion[0], quaternion[1], quaternion[2], quaternion[3]
    squared_length = w * w + x * x + y * y + z * z
    two = 2 / squared_length if squared_length > 1e-12 else 0.0  # gloves send zeros while they start
    matrix[0, 0], matrix[0, 1] = 1 - two * (y * y + z * z), two * (x * y - w * z)
    matrix[0, 2], matrix[1, 0] = two * (x * z + w * y), two * (x * y + w * z)
    matrix[1, 1], matrix[1, 2] = 1 - two * (x * x + z * z), two * (y * z - w * x)
    matrix[2, 0], matrix[2, 1] = two * (x * z - w * y), two * (y * z + w * x)
    matrix[2, 2] = 1 - two * (x * x + y * y)


@compiled()
def _column_product(left: np.ndarray, i: int, right: np.ndarray, j: int) -> float:
    return left[0, i] * right[0, j] + left[1, i] * right[1, j] + left[2, i] * right[2, j]


@compiled()
def orientation_features(quaternions: np.ndarray, previous: np.ndarray) -> np.ndarray:
    """From `(frames, sensors, 4)` to `(frames, 6 * sensors)`, the same whichever way the wearer faces.

    The first sensor is the reference. It gives the direction of up in its own axes, and its turn in radians
    since the frame before. Each other sensor gives its x and y axes as the reference sees them.
    `previous` is the reference's last rotation matrix, all zeros at the start.
    """
    features = np.empty((len(quaternions), 6 * quaternions.shape[1]))
    reference, other = np.empty((3, 3)), np.empty((3, 3))
    for frame in range(len(quaternions)):
        _rotation_matrix(quaternions[frame, 0], reference)
        for axis in range(3):
            i, j = (axis + 2) % 3, (axis + 1) % 3
            turn = _column_product(previous, i, reference, j) - _column_product(previous, j, reference, i)
            features[frame, axis] = reference[2, axis]
            features[frame, 3 + axis] = turn / 2
        for at in range(9):
            previous[at // 3, at % 3] = reference[at // 3, at % 3]
        for sensor in range(1, quaternions.shape[1]):
            _rotation_matrix(quaternions[frame, sensor], other)
            for at in range(6):
                features[frame, 6 * sensor + at] = _column_product(reference, at % 3, other, at // 3)
    return features


@compiled()
def emg_envelope(values: np.ndarray, smoothing: float, state: np.ndarray) -> np.ndarray:
    """The running mean of each change from frame to frame, which ignores an electrode's offset.

    `state` is `(2, electrodes)`: the last reading, NaN at the start, and the envelope.
    """
    envelope = np.empty(values.shape)
    for frame in range(len(values)):
        for column in range(values.shape[1]):
            if not np.isnan(state[0, column]):
                change = abs(values[frame, column] - state[0, column])
                state[1, column] += smoothing * (change - state[1, column])
            state[0, column] = values[frame, column]
            envelope[frame, column] = state[1, column]
    return envelope


@compiled()
def despike(features: np.ndarray, recent: np.ndarray) -> None:
    """Replace each value by the median of the last three. `recent` is `(2, features)`, NaN at the start."""
    for frame in range(len(features)):
        for column in range(features.shape[1]):
            value = features[frame, column]
            if np.isnan(recent[0, column]):
                recent[0, column] = recent[1, column] = value
            older, newer = recent[0, column], recent[1, column]
            features[frame, column] = max(min(older, newer), min(max(older, newer), value))
            recent[0, column], recent[1, column] = newer, value


@compiled()
def standardize(
    features: np.ndarray, centre: np.ndarray, gain: np.ndarray, follow_step: np.ndarray, resting: np.ndarray
) -> None:
    """Centre and scale in place. `resting` is a running median, which moves by `follow_step` a frame."""
    for frame in range(len(features)):
        for column in range(features.shape[1]):
            value = (features[frame, column] - centre[column]) * gain[column] - resting[column]
            resting[column] += follow_step[column] * np.sign(value)
            features[frame, column] = min(max(value, -LARGEST_FEATURE), LARGEST_FEATURE)


@compiled(fastmath=True)
def project(features: np.ndarray, components: np.ndarray) -> np.ndarray:
    """`features @ components.T`. BLAS would round differently for each number of frames."""
    projected = np.empty((len(features), len(components)))
    for frame in range(len(features)):
        for component in range(len(components)):
            total = 0.0
            for column in range(features.shape[1]):
                total += features[frame, column] * components[component, column]
            projected[frame, component] = total
    return projected
