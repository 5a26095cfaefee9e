"""Writing an ONNX graph as arithmetic."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import Any

import numpy as np

from glovelearn.core.errors import import_extra

onnx = import_extra("onnx", "onnx")

OPSET, IR_VERSION = 18, 8
_END = 2**62


def integers(*values: Any) -> np.ndarray:
    return np.array(values, np.int64)


def element_type(dtype: Any) -> int:
    return int(onnx.helper.np_dtype_to_tensor_dtype(np.dtype(dtype)))


@dataclass
class Graph:
    nodes: list[Any] = field(default_factory=list)
    constants: list[Any] = field(default_factory=list)
    numbers: Iterator[int] = field(default_factory=count)

    def constant(self, values: Any, dtype: Any = None) -> "Tensor":
        array, name = np.asarray(values, dtype), f"constant{next(self.numbers)}"
        self.constants.append(onnx.numpy_helper.from_array(array, name))
        return Tensor(self, name, array.dtype)

    def add(self, operator: str, inputs: Sequence[str], outputs: int = 1, **attributes: Any) -> list[str]:
        names = [f"{operator.lower()}{next(self.numbers)}" for _ in range(outputs)]
        self.nodes.append(onnx.helper.make_node(operator, inputs, names, **attributes))
        return names


def _operator(name: str, *, flipped: bool = False, dtype: Any = None) -> Callable[["Tensor", Any], "Tensor"]:
    def apply(self: "Tensor", other: Any) -> "Tensor":
        left, right = self, self.like(other)
        return right.op(name, left, dtype=dtype) if flipped else left.op(name, right, dtype=dtype)

    return apply


@dataclass(frozen=True)
class Tensor:
    """A value in the graph. A number or array that meets it in arithmetic takes its type."""

    graph: Graph
    name: str
    dtype: Any

    __array_ufunc__ = None
    __add__, __radd__ = _operator("Add"), _operator("Add", flipped=True)
    __sub__, __rsub__ = _operator("Sub"), _operator("Sub", flipped=True)
    __mul__, __rmul__ = _operator("Mul"), _operator("Mul", flipped=True)
    __truediv__, __rtruediv__ = _operator("Div"), _operator("Div", flipped=True)
    __matmul__, __rmatmul__ = _operator("MatMul"), _operator("MatMul", flipped=True)
    __mod__, __and__ = _operator("Mod"), _operator("And")
    __lt__, __le__ = _operator("Less", dtype=bool), _operator("LessOrEqual", dtype=bool)
    __gt__, __ge__ = _operator("Greater", dtype=bool), _operator("GreaterOrEqual", dtype=bool)
    at_most, at_least = _operator("Min"), _operator("Max")

    def __neg__(self) -> "Tensor":
        return self.op("Neg")

    def __abs__(self) -> "Tensor":
        return self.op("Abs")

    def like(self, value: Any) -> "Tensor":
        return value if isinstance(value, Tensor) else self.graph.constant(value, self.dtype)

    def op(self, operator: str, *others: Any, dtype: Any = None, **attributes: Any) -> "Tensor":
        names = [(item if isinstance(item, Tensor) else self.graph.constant(item)).name for item in others]
        (name,) = self.graph.add(operator, [self.name, *names], **attributes)
        return Tensor(self.graph, name, dtype or self.dtype)

    def cast(self, dtype: Any) -> "Tensor":
        return self if self.dtype == dtype else self.op("Cast", dtype=dtype, to=element_type(dtype))

    def where(self, chosen: "Tensor", otherwise: Any) -> "Tensor":
        return self.op("Where", chosen, chosen.like(otherwise), dtype=chosen.dtype)

    def reduce(self, how: str, *axes: int, keep: bool = True) -> "Tensor":
        """`how` is Sum, Mean, Min or Max."""
        return self.op(f"Reduce{how}", integers(*axes), keepdims=int(keep))

    def take(self, indices: Any, axis: int = -1) -> "Tensor":
        return self.op("Gather", indices if isinstance(indices, Tensor) else np.int64(indices), axis=axis)

    def parts(self, number: int) -> list["Tensor"]:
        """The entries of the last axis."""
        return [self.take(index) for index in range(number)]

    def cut(self, start: int, stop: int = _END, axis: int = 1) -> "Tensor":
        return self.op("Slice", integers(start), integers(stop), integers(axis))

    def reshape(self, *shape: int) -> "Tensor":
        """A 0 keeps the size of that axis."""
        return self.op("Reshape", integers(*shape))

    def expand(self, axis: int) -> "Tensor":
        return self.op("Unsqueeze", integers(axis))

    def size(self, axis: int) -> "Tensor":
        return self.op("Shape", dtype=np.int64).take(axis)

    def smallest(self, number: "int | Tensor", axis: int) -> tuple["Tensor", "Tensor"]:
        """The least values along `axis` in rising order, and their indices."""
        wanted = number if isinstance(number, Tensor) else self.graph.constant(number, np.int64)
        values, at = self.graph.add("TopK", [self.name, wanted.reshape(1).name], 2, axis=axis, largest=0)
        return Tensor(self.graph, values, self.dtype), Tensor(self.graph, at, np.int64)

    def counting(self) -> "Tensor":
        """0, 1, and so on up to this whole number."""
        return self.like(0).op("Range", self, self.like(1))


def join(tensors: Sequence[Tensor], axis: int = -1) -> Tensor:
    return tensors[0].op("Concat", *tensors[1:], axis=axis)


def stack(tensors: Sequence[Tensor]) -> Tensor:
    return join([tensor.expand(-1) for tensor in tensors])


def summed_over(columns: Sequence[Tensor], start: Tensor, term: Callable[..., Tensor]) -> Tensor:
    """`start` plus `term` of each slice along the first axis of `columns`, without all terms in memory."""
    graph = start.graph
    body = Graph(numbers=graph.numbers)
    total, *slices = (Tensor(body, f"slice{next(graph.numbers)}", start.dtype) for _ in (start, *columns))
    result = total + term(*slices)

    def described(*tensors: Tensor) -> list[Any]:
        return [
            onnx.helper.make_tensor_value_info(item.name, element_type(item.dtype), None) for item in tensors
        ]

    inner = onnx.helper.make_graph(
        body.nodes, "term", described(total, *slices), described(result), body.constants
    )
    return start.op("Scan", *columns, body=inner, num_scan_inputs=len(columns))
