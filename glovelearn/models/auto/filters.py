"""Random convolution kernels, pooled over time, in the manner of ROCKET (Dempster et al., 2020).

Every function takes `(samples, frames, channels)` in single precision.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

TAPS = 9
_FILTERS = 1000
_DILATIONS = (1, 2, 3, 5, 8)
_MOST_MIXED_CHANNELS = 6
_TAKES_FOR_BIASES = 64
# An output goes from -1 to 1 over this many standard deviations. A hard step would turn on rounding errors.
_RAMP = 0.5
_BATCH = 16  # samples whose responses stay in the processor's cache

# `mix` is `(channels, filters)`, `taps` `(TAPS, filters)` and `biases` `(filters,)`. The filters are in equal
# blocks, one for each of `dilations`.
Filters = dict[str, np.ndarray]


def draw_filters(series: np.ndarray, random: np.random.Generator) -> Filters:
    """Filters on signed sums of a few channels, each with a bias that some frame of `series` meets."""
    _, frames, channels = series.shape
    dilations = np.array([dilation for dilation in _DILATIONS if dilation * (TAPS - 1) <= frames])
    count = _FILTERS // len(dilations) * len(dilations)
    channels_mixed = np.floor(2 ** random.uniform(0, np.log2(_MOST_MIXED_CHANNELS + 1), count))
    channel_ranks = random.random((channels, count)).argsort(axis=0)
    signs = random.choice([-1, 1], channel_ranks.shape)
    mix = np.where(channel_ranks < channels_mixed, signs, 0).astype(np.float32)
    taps = random.standard_normal((TAPS, count), np.float32)
    filters = {"mix": mix, "taps": taps - taps.mean(axis=0), "dilations": dilations}

    examples = series[random.permutation(len(series))[:_TAKES_FOR_BIASES]]
    responses = _responses(examples, filters).reshape(-1, count)
    spread = responses.std(axis=0)
    gains = 2 / _RAMP / np.maximum(spread, 1e-3 * spread.max() or 1.0)
    crossing_levels = responses[random.integers(len(responses), size=count), np.arange(count)]
    return filters | {"taps": filters["taps"] * gains, "biases": -crossing_levels * gains}


def pooled_outputs(series: np.ndarray, filters: Filters) -> np.ndarray:
    """`(samples, 2 * filters)`: the mean outputs over the first half of the frames, then the second."""
    from glovelearn.models.auto.convolution import pool_block

    samples, frames, channels = series.shape
    blocks = len(filters["dilations"])
    mixes, taps, biases = (np.hsplit(filters[key], blocks) for key in ("mix", "taps", "biases"))
    pooled = np.empty((blocks, samples, 2, len(biases[0])), np.float32)
    for block, dilation in enumerate(filters["dilations"]):
        own_taps = np.ascontiguousarray(taps[block], np.float32)
        own_biases = np.array(biases[block], np.float32)
        for start in range(0, samples, _BATCH):
            rows = slice(start, start + _BATCH)
            mixed = (series[rows].reshape(-1, channels) @ mixes[block]).reshape(-1, frames, len(own_biases))
            pool_block(mixed, own_taps, own_biases, int(dilation), pooled[block, rows])
    return pooled.transpose(1, 2, 0, 3).reshape(samples, -1)


def _responses(series: np.ndarray, filters: Filters) -> np.ndarray:
    """`(samples, frames, filters)`. The zeros beyond both ends let a filter see a channel's level too."""
    count = len(filters["dilations"])
    mixes, taps = np.hsplit(filters["mix"], count), np.hsplit(filters["taps"], count)
    blocks = []
    for dilation, mix, own_taps in zip(filters["dilations"], mixes, taps, strict=True):
        reach = dilation * (TAPS // 2)
        mixed = np.zeros((len(series), series.shape[1] + 2 * reach, mix.shape[1]), np.float32)
        np.matmul(series, mix, out=mixed[:, reach:-reach])
        windows = sliding_window_view(mixed, 2 * reach + 1, axis=1)[..., ::dilation]
        blocks.append(np.einsum("sfnt,tn->sfn", windows, own_taps))
    return np.concatenate(blocks, axis=2)
