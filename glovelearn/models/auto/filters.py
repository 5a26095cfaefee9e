"""The responses of random filters to a movement: an ELM's hidden layer whose nodes slide along time.

Every function takes `(samples, frames, channels)` in single precision.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

TAPS = 9
_FILTERS_PER_DILATION = 200
_DILATIONS = (1, 2, 3, 5, 8)
_MOST_MIXED_CHANNELS = 6
# A node goes from -1 to 1 over this many standard deviations. A hard step would turn on rounding errors.
_RAMP = 0.5
_BATCH = 8  # whose responses stay in the cache

Filters = dict[str, np.ndarray]


def draw_filters(series: np.ndarray, random: np.random.Generator) -> Filters:
    """Nodes that each filter a signed sum of a few channels, with a bias that some frame of `series` meets.

    `mix` is `(channels, nodes)`, `taps` `(TAPS, nodes)` and `biases` `(nodes,)`. The nodes are in equal
    blocks, one for each of `dilations`.
    """
    _, frames, channels = series.shape
    dilations = np.array([dilation for dilation in _DILATIONS if dilation * (TAPS - 1) <= frames])
    nodes = _FILTERS_PER_DILATION * len(_DILATIONS) // len(dilations) * len(dilations)
    mixed = 2 ** random.uniform(0, np.log2(_MOST_MIXED_CHANNELS + 1), nodes) // 1
    ranks = random.random((channels, nodes)).argsort(axis=0)
    mix = np.where(ranks < mixed, random.choice([-1, 1], ranks.shape), 0).astype(np.float32)
    taps = random.standard_normal((TAPS, nodes), np.float32)
    filters = {"mix": mix, "taps": taps - taps.mean(axis=0), "dilations": dilations}
    examples = _responses(series[random.permutation(len(series))[:64]], filters).reshape(-1, nodes)
    spread = examples.std(axis=0)
    gains = 2 / _RAMP / np.maximum(spread, 1e-3 * spread.max() or 1.0)
    met = examples[random.integers(len(examples), size=nodes), np.arange(nodes)]
    return filters | {"taps": filters["taps"] * gains, "biases": -met * gains}


def filter_activity(series: np.ndarray, filters: Filters) -> np.ndarray:
    """Each node's mean output over the first half of the frames, then each one's over the second."""
    halves = []
    for start in range(0, len(series), _BATCH):
        outputs = _responses(series[start : start + _BATCH], filters)
        outputs += filters["biases"]
        np.clip(outputs, -1, 1, out=outputs)
        halves.append(outputs.reshape(len(outputs), 2, -1, outputs.shape[2]).mean(axis=2))
    return np.concatenate(halves).reshape(len(series), -1)


def _responses(series: np.ndarray, filters: Filters) -> np.ndarray:
    """`(samples, frames, nodes)`. The zeros beyond both ends let a filter see the level of a channel too."""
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
