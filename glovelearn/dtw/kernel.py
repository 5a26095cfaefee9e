"""The DTW recurrence as vector code: one query against a block of references, one reference in each lane.

Rows are the query's frames and columns the references'. The upper half of the rows is swept forwards from
the first cell, the lower half backwards from the last, and the distance is the cheapest place for the two to
meet. Past the middle column each sweep stops as soon as no later meeting can be cheaper, so the result is
exact although a fifth to a third of the cells are typically never computed.
"""

import os
import threading
from collections.abc import Callable
from functools import cache
from math import inf
from typing import NamedTuple

from llvmlite import ir

from glovelearn.core.errors import warn
from glovelearn.dtw.machine_code import compile_function, cpu_features
from glovelearn.dtw.vector_code import (
    INDEX,
    Function,
    Value,
    Variable,
    maximum,
    minimum,
    multiply_add,
    prefetch,
    where,
)

# Rows whose costs are summed together, then the sizes that finish a column. Four rows of two registers keep
# the multipliers busy and leave room for the operands in AVX2's sixteen registers.
STRIPS = (4, 2, 1)

# Threads that need one kernel compile it once, and a fork never inherits a compilation half done.
_compiling = threading.Lock()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_compiling.acquire, after_in_parent=_compiling.release, after_in_child=_compiling.release
    )


@cache
def vector_bytes() -> int:
    """The width of a block: two of this CPU's registers, or four narrow ones."""
    return 128 if cpu_features().get("avx512f") else 64


class Layout(NamedTuple):
    """What a kernel is compiled for."""

    channels: int
    itemsize: int
    lanes: int
    # Half of each cost as |x|²/2 + |y|²/2 - x·y: one instruction a channel instead of two, but it cancels.
    # Each frame then ends in its |x|²/2.
    by_products: bool

    @property
    def width(self) -> int:
        return self.channels + self.by_products


def _pointers(layout: Layout) -> list[ir.PointerType]:
    """The types of pointers to numbers, to vectors of numbers, and to vectors of lengths."""
    number = ir.FloatType() if layout.itemsize == 4 else ir.DoubleType()
    kinds = number, ir.VectorType(number, layout.lanes), ir.VectorType(ir.IntType(32), layout.lanes)
    return [kind.as_pointer() for kind in kinds]


def _costs(code: Function, layout: Layout, frames: list[Value], column: Value, stride: Value) -> list[Value]:
    """The local costs of a few query frames against one frame of every reference."""
    last = layout.channels
    if layout.by_products:
        sums = [code.variable(column[last] + frame[last]) for frame in frames]
    else:
        gaps = [column[0] - frame[0] for frame in frames]
        sums = [code.variable(gap * gap) for gap in gaps]
    # Only the strip that does most of the work is worth the time that unrolling takes to compile.
    for channel in code.unrolled(0 if layout.by_products else 1, last, 2 if len(frames) == STRIPS[0] else 1):
        values = column[channel]
        if layout.by_products:
            prefetch(column + (stride + channel))  # A lone query finds the next column in no cache.
        for frame, total in zip(frames, sums, strict=True):
            if layout.by_products:
                total.value = multiply_add(-values, frame[channel], total.value)
            else:
                gap = values - frame[channel]
                total.value = multiply_add(gap, gap, total.value)
    return [total.value for total in sums]


def _column_function(module: ir.Module, layout: Layout, masked: bool) -> Function:
    """Advance `state` by one column over the rows `first` to `stop`; row r is `state[r + 1]`.

    Frames lie `stride` apart. If `masked`, each lane has its own rows, `lane_first` to `lane_stop`.
    """
    numbers, vectors, lengths = _pointers(layout)
    types = [numbers, INDEX, vectors, vectors, INDEX, INDEX, lengths.pointee, lengths.pointee]
    code = Function(module, "column", types)
    code.llvm.attributes.add("noinline")
    code.llvm.linkage = "internal"
    query, stride, column, state, first, stop, lane_first, lane_stop = code.arguments
    row, diagonal = code.variable(first), code.variable(state[first])
    state[first] = inf
    above = code.variable(state[first])
    for strip in STRIPS:
        with code.while_(lambda strip=strip: row.value + strip <= stop):  # type: ignore[misc]
            frames = [query + (row.value + offset) * stride for offset in range(strip)]
            for cost in _costs(code, layout, frames, column, stride):
                if masked:
                    cost = where((lane_first <= row.value) & (row.value < lane_stop), cost, inf)
                row.value += 1
                left = state[row.value]
                above.value = cost + minimum(minimum(left, diagonal.value), above.value)
                state[row.value], diagonal.value = above.value, left
    return code.finish()


class _Sweep:
    """One half of a pair's rows, swept from its own corner: `step` is 1 from the first, -1 from the last."""

    def __init__(self, pair: "_Pair", step: int, rows: Value, state: Value) -> None:
        self.pair, self.step, self.rows, self.state = pair, step, rows, state
        self.first, self.stop = (pair.code.variable(rows * 0) for _ in range(2))
        with pair.code.range(0, rows + 1) as row:
            state[row] = inf

    def _band(self, column: Value, below: Value, above: Value) -> tuple[Value, Value]:
        """The rows of `column` inside a window that reaches `below` and `above` the diagonal."""
        if self.step == 1:
            return column - above, column + below + 1
        centre = self.pair.frames - 1 - column
        return centre - below, centre + above + 1

    def advance(self, column: Value) -> Value:
        """Sweep `column`, and return what a path that crosses the middle there pays in this half."""
        pair, width = self.pair, self.pair.layout.width
        corner = (pair.lengths * 0 if self.step == 1 else pair.lengths - 1).equals(column)
        self.state[0] = where(corner, pair.zero, inf)
        before = self.state[self.rows]
        first, stop = self._band(column, *pair.widest)
        self.first.value = minimum(maximum(first, self.first.value), self.rows)
        self.stop.value = minimum(maximum(stop, 0), self.rows)
        pair.code.call(
            pair.column_function,
            pair.query if self.step == 1 else pair.query + (pair.frames - 1) * width,
            self.step * width,
            pair.block + column * width,
            self.state,
            self.first.value,
            self.stop.value,
            *self._band(column, *pair.reach),
        )
        # A path leaves the upper half straight down or diagonally.
        return self.state[self.rows] if self.step == 1 else minimum(self.state[self.rows], before)

    def drop_rows(self, promising: Callable[[Value], Value]) -> None:
        """Give up the outer rows for good, as far as no lane of their latest cell is `promising`."""
        first = self.first

        def hopeless() -> Value:
            return (first.value < self.stop.value) & ~promising(self.state[first.value + 1]).any()

        with self.pair.code.while_(hopeless):
            first.value += 1


class _Pair:
    """A query and a block, whose lanes are sorted by length."""

    def __init__(
        self, code: Function, layout: Layout, column_function: Function, query: Value, frames: Value,
        block: Value, lengths: Value, radius: Value,
    ) -> None:  # fmt: skip
        self.code, self.layout, self.column_function = code, layout, column_function
        self.query, self.frames, self.block, self.lengths = query, frames, block, lengths
        self.zero = code.cast(0, block.type.pointee)
        self.shortest, self.longest = lengths.lane(0), lengths.lane(layout.lanes - 1)
        # The window is widened by the difference in length, on the side of the longer series.
        self.reach = maximum(frames - lengths, 0) + radius, maximum(lengths - frames, 0) + radius
        self.widest = maximum(frames - self.shortest, 0) + radius, maximum(self.longest - frames, 0) + radius

    def cheapest_path(self, scratch: Value, running: Callable[[], Value]) -> Value:
        code, columns = self.code, self.longest
        middle = (self.shortest + columns) // 4
        upper_rows = maximum((self.frames + STRIPS[0]) // (2 * STRIPS[0]) * STRIPS[0], 1)  # Whole strips.
        upper = _Sweep(self, 1, upper_rows, scratch)
        lower = _Sweep(self, -1, self.frames - upper_rows, scratch + upper_rows + 1)
        # For each column, the cost of the half that gets there first, and the least of those up to it.
        crossing = scratch + self.frames + 2
        least = crossing + columns

        def sweep_to_middle(half: _Sweep, start: Value, count: Value) -> None:
            done, so_far = code.variable(count * 0), code.variable(self.zero + inf)
            with code.while_(lambda: (done.value < count) & running()):
                column = start + done.value * half.step
                crossing[column] = half.advance(column)
                least[column] = so_far.value = minimum(crossing[column], so_far.value)
                done.value += 1

        sweep_to_middle(upper, middle * 0, middle)
        sweep_to_middle(lower, columns - 1, columns - middle)
        best = code.variable(self.zero + inf)

        def sweep_on(half: _Sweep, column: Value, going: Variable) -> None:
            with code.if_(going.value):
                best.value = minimum(half.advance(column) + crossing[column], best.value)
                following = column + half.step
                going.value = (following >= 0) & (following < columns)
                # Going backwards, a short lane has no cells to judge by until its last frame is reached.
                with code.if_(going.value if half.step == 1 else going.value & (column < self.shortest)):
                    half.drop_rows(lambda cell: cell + least[following] < best.value)
                    going.value = half.first.value < half.stop.value

        beyond = code.variable(middle * 0)
        upper_going, lower_going = code.variable(middle < columns), code.variable(middle >= 1)
        with code.while_(lambda: (upper_going.value | lower_going.value) & running()):
            sweep_on(upper, middle + beyond.value, upper_going)
            sweep_on(lower, middle - 1 - beyond.value, lower_going)
            beyond.value += 1
        return best.value * 2 if self.layout.by_products else best.value


def kernel(layout: Layout, masked: bool) -> Callable[..., None] | None:
    """The compiled function that writes a vector of squared distances for each (query, block) in `jobs`.

    `masked` is needed when a window applies and a block holds several lengths. `scratch` has room for
    frames + 2 * columns + 2 vectors. The work is dropped as soon as `cancelled` is not 0.
    None if the code cannot be built here.
    """
    with _compiling:
        return _compiled_if_possible(layout, masked)


@cache
def _compiled_if_possible(layout: Layout, masked: bool) -> Callable[..., None] | None:
    try:
        return _compiled(layout, masked)
    except Exception as error:  # llvmlite's interface changes between releases, and LLVM's between CPUs.
        reason = (str(error).splitlines() or [""])[0][:200]
        warn(
            f"DTW's fast code could not be built here ({type(error).__name__}: {reason}). A plain version"
            " gives the same distances, more slowly. Upgrading glovelearn may bring the fast one back."
        )
        return None


def _compiled(layout: Layout, masked: bool) -> Callable[..., None]:
    module = ir.Module()
    column_function = _column_function(module, layout, masked)
    numbers, vectors, lengths = _pointers(layout)
    indices = INDEX.as_pointer()
    types = [numbers, indices, vectors, indices, lengths, indices, INDEX, INDEX, vectors, vectors, indices]
    code = Function(module, "distances", types)
    queries, query_starts, blocks, block_starts, block_lengths, *rest = code.arguments
    jobs, count, radius, scratch, results, cancelled = rest

    def running() -> Value:
        return cancelled.load_shared().equals(0)

    with code.range(0, count) as job:
        query, block = jobs[job * 2], jobs[job * 2 + 1]
        pair = _Pair(
            code,
            layout,
            column_function,
            queries + query_starts[query] * layout.width,
            query_starts[query + 1] - query_starts[query],
            blocks + block_starts[block] * layout.width,
            block_lengths[block],
            radius,
        )
        results[job] = pair.cheapest_path(scratch, running)
    return compile_function(code.finish())
