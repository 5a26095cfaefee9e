"""One tile of the matrix: a fast pass over all its pairs, then an exact one where rounding may show."""

import numpy as np

from glovelearn.dtw.kernel import Layout, kernel, vector_bytes
from glovelearn.dtw.packing import Blocks, Rows, Scaling, aligned_zeros

# Up to here, subtracting is as fast as multiplying out, and it does not cancel.
MOST_CHANNELS_BY_DIFFERENCES = 3
# A float32 sum along a longer path can drift by more than 1e-4.
MOST_FRAMES_IN_FLOAT32 = 8192
# By item size: the least squared distance, as a share of the two series' energies, that a sum of products
# gets right to about 2e-5 (float32) or 1e-11 (float64). Differences are good down to the square of it.
TRUSTED_SHARE = {4: 4e-3, 8: 1e-5}
NO_WINDOW = 2**29  # A radius that no series reaches, and that still adds up in 32 bits.


class Method:
    """How distances to a set of references are computed. It depends on nothing about the queries."""

    def __init__(self, references: list[np.ndarray], window: int | None, dtype: np.dtype) -> None:
        channels = references[0].shape[1]
        itemsize = dtype.itemsize if max(map(len, references)) <= MOST_FRAMES_IN_FLOAT32 else 8
        by_products = channels > MOST_CHANNELS_BY_DIFFERENCES
        self.layout = Layout(channels, itemsize, vector_bytes() // itemsize, by_products)
        self.scaling = Scaling.typical_of(references)
        self.radius = NO_WINDOW if window is None else min(window, NO_WINDOW)

    def tile(
        self, queries: list[np.ndarray], blocks: Blocks, wanted: np.ndarray, cancelled: np.ndarray
    ) -> np.ndarray:
        """Float64 distances, `(queries, blocks.series)`, where the mask `wanted` is set; 0 elsewhere."""
        layout = self.layout
        rows = Rows(queries, layout, self.scaling)
        needed = np.logical_or.reduceat(wanted, np.arange(0, wanted.shape[1], layout.lanes), axis=1)
        # Block by block, so that each stays in the cache while the queries pass.
        block_of, query_of = np.nonzero(needed.T)
        squares = np.zeros((*needed.shape, layout.lanes), rows.frames.dtype)
        squares[query_of, block_of] = self._run(layout, rows, blocks, query_of, block_of, cancelled)
        squares = np.where(wanted, squares.reshape(len(queries), -1)[:, : wanted.shape[1]], 0)

        share = TRUSTED_SHARE[layout.itemsize] ** (1 if layout.by_products else 2)
        trusted = squares > np.add.outer(share * rows.energies, share * blocks.energies)
        if layout.itemsize == 4:
            trusted[rows.lengths > MOST_FRAMES_IN_FLOAT32] = False
        with np.errstate(all="ignore"):
            distances = self.scaling.distances(squares)
            doubtful = wanted & ~(trusted & (squares < np.inf))
            if doubtful.any() and not cancelled[0]:
                distances[doubtful] = self._exact(queries, blocks.series, doubtful, cancelled)
        return distances

    def _exact(
        self,
        queries: list[np.ndarray],
        references: list[np.ndarray],
        pairs: np.ndarray,
        cancelled: np.ndarray,
    ) -> np.ndarray:
        """The pairs set in a mask, one at a time, from float64 differences of the values as given."""
        layout = Layout(self.layout.channels, itemsize=8, lanes=1, by_products=False)
        (some_queries, query_of), (some_references, block_of) = (
            np.unique(indices, return_inverse=True) for indices in np.nonzero(pairs)
        )
        queries = [queries[index] for index in some_queries]
        references = [references[index] for index in some_references]
        scaling = Scaling.widest_for(queries + references)
        rows, blocks = Rows(queries, layout, scaling), Blocks(references, layout, scaling)
        return scaling.distances(self._run(layout, rows, blocks, query_of, block_of, cancelled)[:, 0])

    def _run(
        self,
        layout: Layout,
        rows: Rows,
        blocks: Blocks,
        query_of: np.ndarray,
        block_of: np.ndarray,
        cancelled: np.ndarray,
    ) -> np.ndarray:
        jobs = np.ascontiguousarray(np.column_stack([query_of, block_of]), np.int64)
        squares = np.empty((len(jobs), layout.lanes), rows.frames.dtype)
        arrays = rows.frames, rows.starts, blocks.frames, blocks.starts, blocks.lengths, jobs
        vector_kernel = kernel(layout, masked=blocks.mixed_lengths and self.radius < NO_WINDOW)
        if vector_kernel is None:
            from glovelearn.dtw.plain import squared_distances  # only now, as numba is slow to import

            squared_distances(*arrays, layout.channels, self.radius, squares, cancelled)
            return squares
        room = rows.lengths.max() + 2 * blocks.lengths.max() + 2
        scratch = aligned_zeros((room, layout.lanes), layout.itemsize)
        vector_kernel(
            *(array.ctypes.data for array in arrays),
            len(jobs),
            self.radius,
            *(array.ctypes.data for array in (scratch, squares, cancelled)),
        )
        return squares
