"""The compiled loop of the random filters. It is imported on first use, as numba is slow to start."""

import numpy as np

from glovelearn.core.compiling import compiled


@compiled(nogil=True, fastmath=True)
def pool_block(
    mixed: np.ndarray, taps: np.ndarray, biases: np.ndarray, dilation: int, pooled: np.ndarray
) -> None:
    """Write into `pooled` `(samples, 2, filters)` the mean clipped outputs over each half of the frames.

    `mixed` is `(samples, frames, filters)` and `taps` `(taps, filters)`. The filters are the innermost loop,
    which the compiler turns into vector instructions.
    """
    samples, frames, filters = mixed.shape
    outputs = np.empty(filters, np.float32)
    one, frame_share = np.float32(1), np.float32(2 / frames)
    pooled[:] = 0
    for sample in range(samples):
        for frame in range(frames):
            for k in range(filters):
                outputs[k] = biases[k]
            for tap in range(len(taps)):
                source = frame + (tap - len(taps) // 2) * dilation
                if 0 <= source < frames:
                    for k in range(filters):
                        outputs[k] += taps[tap, k] * mixed[sample, source, k]
            half = 2 * frame // frames
            for k in range(filters):
                pooled[sample, half, k] += min(max(outputs[k], -one), one) * frame_share
