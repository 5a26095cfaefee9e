"""Series laid out in memory as the kernel reads them."""

from dataclasses import dataclass

import numpy as np

from glovelearn.dtw.kernel import Layout

# Squares of scaled values stay clear of float32's limits between these.
SMALLEST_SQUARE, LARGEST_SQUARE = 1e-24, 1e30


@dataclass(frozen=True)
class Scaling:
    """`(values - centre) * 2**-exponent`. The centre keeps offsets from using up float32's digits."""

    centre: np.ndarray | float
    exponent: int

    @classmethod
    def typical_of(cls, series: list[np.ndarray]) -> "Scaling":
        """Medians of a sample of frames, so that one wild series does not cost the others their precision."""
        sample = series[:: -(-len(series) // 64)]
        frames = np.concatenate([values[:: -(-len(values) // 5)] for values in sample], dtype=float)
        centre = np.sort(frames, axis=0)[len(frames) // 2]
        with np.errstate(over="ignore"):
            spreads = np.abs(frames - centre).max(axis=1)
        spreads = np.sort(spreads[spreads > 0])
        return cls(centre, int(np.frexp(spreads[len(spreads) // 2])[1]) if len(spreads) else 0)

    @classmethod
    def widest_for(cls, series: list[np.ndarray]) -> "Scaling":
        """No rounding at all, and the largest value as high as float64 can square and sum it."""
        peak = max(max(float(values.max()), -float(values.min())) for values in series)
        return cls(0.0, int(np.frexp(peak)[1]) - 480)

    def apply(self, frames: np.ndarray) -> None:
        frames -= self.centre
        _shift(frames, -self.exponent)

    def distances(self, squares: np.ndarray) -> np.ndarray:
        roots = np.sqrt(squares, dtype=float)
        _shift(roots, self.exponent)
        return roots


def _shift(values: np.ndarray, exponent: int) -> None:
    # A product is many times faster than ldexp, but the factor itself must be a float64.
    if abs(exponent) < 1000:
        values *= 2.0**exponent
    else:
        np.ldexp(values, exponent, out=values)


def aligned_zeros(shape: tuple[int, ...], itemsize: int) -> np.ndarray:
    """Floats that start on a cache line, so that no vector straddles two."""
    count = int(np.prod(shape))
    spare = np.zeros(count + 64 // itemsize, f"f{itemsize}")
    skip = -spare.ctypes.data % 64 // itemsize
    return spare[skip : skip + count].reshape(shape)


def _starts(lengths: np.ndarray) -> np.ndarray:
    return np.concatenate([[0], np.cumsum(lengths)], dtype=np.int64)


class Rows:
    """Series one after another: `frames` is `(all frames, width)`, and series i begins at `starts[i]`.

    `energies` are their sums of squares, which set the size of rounding errors; inf if squares may overflow.
    """

    def __init__(self, series: list[np.ndarray], layout: Layout, scaling: Scaling) -> None:
        self.lengths = np.array([len(values) for values in series])
        self.starts = _starts(self.lengths)
        self.frames = np.empty((self.starts[-1], layout.width), f"f{layout.itemsize}")
        scaled = np.concatenate(series, dtype=float)
        with np.errstate(all="ignore"):
            scaling.apply(scaled)
            squares = np.einsum("ij,ij->i", scaled, scaled)
            self.frames[:, : layout.channels] = scaled
            if layout.by_products:
                self.frames[:, -1] = squares / 2
            energies = np.add.reduceat(squares, self.starts[:-1])
        self.energies = np.where(energies < LARGEST_SQUARE, energies + SMALLEST_SQUARE, np.inf)


class Blocks:
    """Series side by side: `frames` is `(all frames, width, lanes)`, and block i begins at `starts[i]`.

    Each block's series must be in order of length. The last series also fills the lanes left over.
    """

    def __init__(self, series: list[np.ndarray], layout: Layout, scaling: Scaling) -> None:
        lanes = layout.lanes
        self.series = series
        filled = series + series[-1:] * (-len(series) % lanes)
        self.lengths = np.array([len(values) for values in filled], np.int32).reshape(-1, lanes)
        self.starts = _starts(self.lengths[:, -1])
        self.frames = aligned_zeros((self.starts[-1], layout.width, lanes), layout.itemsize)
        self.mixed_lengths = bool((self.lengths[:, 0] < self.lengths[:, -1]).any())
        energies = []
        for block, start in enumerate(self.starts[:-1]):
            rows = Rows(series[block * lanes : (block + 1) * lanes], layout, scaling)
            for lane, length in enumerate(self.lengths[block]):
                first = rows.starts[min(lane, len(rows.lengths) - 1)]
                self.frames[start : start + length, :, lane] = rows.frames[first : first + length]
            energies.append(rows.energies)
        self.energies = np.concatenate(energies)
