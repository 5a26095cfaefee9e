"""Write vector (SIMD) code in Python syntax, through llvmlite, the compiler that numba runs on.

numba leaves vectorising to the compiler, which will not keep a tile of sums in registers. Here a vector of
numbers, one in each *lane*, is a type of its own. LLVM maps it onto whatever this CPU has (SSE, AVX, NEON).

Running the Python computes nothing: each operation on a `Value` appends an instruction to a `Function`.

    code = Function(module, "add_up", [vector_pointer, INDEX, vector_pointer])
    vectors, count, result = code.arguments
    total = code.variable(vectors[0])
    with code.range(1, count) as index:  # a loop in the compiled code
        total.value += vectors[index]    # a load, an addition and a store
    result[0] = total.value

So Python's own `for` and `if` run while the code is written: such a loop is unrolled, and such a test is
settled once. `code.range`, `code.while_` and `code.if_` run when the compiled code does.
"""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import Any

from llvmlite import ir

INDEX = ir.IntType(64)
_INT32 = ir.IntType(32)
_BYTE_POINTER = ir.IntType(8).as_pointer()

# In bytes. LLVM would assume that a vector starts at a multiple of its whole size, which NumPy does not give.
_ALIGNMENT = 4
# The flags of llvm.prefetch: for reading, into the second-level cache, and data rather than instructions.
_PREFETCH_FLAGS = (_INT32(0), _INT32(2), _INT32(1))


class Value:
    """A number, vector or pointer in the compiled code.

    As in NumPy, a number beside a vector is repeated in every lane. As in C, `pointer + n` is the address
    n items further on, and `pointer[n]` is the item there.
    """

    def __init__(self, code: "Function", llvm: Any) -> None:
        self.code = code
        self.llvm = llvm
        self.type = llvm.type

    @property
    def _is_integer(self) -> bool:
        lane_type = self.type.element if isinstance(self.type, ir.VectorType) else self.type
        return isinstance(lane_type, ir.IntType)

    def _arithmetic(self, other: Any, for_integers: str, for_floats: str) -> "Value":
        left, right = self.code.broadcast(self, other)
        return self.code.emit(for_integers if left._is_integer else for_floats, left, right)

    def _comparison(self, relation: str, other: Any) -> "Value":
        left, right = self.code.broadcast(self, other)
        return self.code.emit("icmp_signed" if left._is_integer else "fcmp_ordered", relation, left, right)

    def __add__(self, other: Any) -> "Value":
        if isinstance(self.type, ir.PointerType):
            offset = self.code.cast(other, INDEX)
            return self.code.emit("gep", self, [offset.llvm])  # "get element pointer"
        return self._arithmetic(other, "add", "fadd")

    def __sub__(self, other: Any) -> "Value":
        return self._arithmetic(other, "sub", "fsub")

    def __mul__(self, other: Any) -> "Value":
        return self._arithmetic(other, "mul", "fmul")

    def __floordiv__(self, other: Any) -> "Value":
        """For integers that are not negative, since it rounds towards zero."""
        return self.code.emit("sdiv", *self.code.broadcast(self, other))

    def __neg__(self) -> "Value":
        return self.code.emit("neg" if self._is_integer else "fneg", self)

    def __and__(self, other: "Value") -> "Value":
        return self.code.emit("and_", *self.code.broadcast(self, other))

    def __or__(self, other: "Value") -> "Value":
        return self.code.emit("or_", *self.code.broadcast(self, other))

    def __invert__(self) -> "Value":
        return self.code.emit("not_", self)

    def __ge__(self, other: Any) -> "Value":
        return self._comparison(">=", other)

    def __lt__(self, other: Any) -> "Value":
        return self._comparison("<", other)

    def __le__(self, other: Any) -> "Value":
        return self._comparison("<=", other)

    def equals(self, other: Any) -> "Value":
        return self._comparison("==", other)

    def any(self) -> "Value":
        """Whether a comparison of vectors holds in at least one lane."""
        one_bit_a_lane = self.code.emit("bitcast", self, ir.IntType(self.type.count))
        return ~one_bit_a_lane.equals(0)

    def lane(self, index: int) -> "Value":
        """One integer of a vector, as an `INDEX`."""
        integer = self.code.emit("extract_element", self, INDEX(index))
        return self.code.emit("sext", integer, INDEX)  # "sign extend"

    def __getitem__(self, index: Any) -> "Value":
        load = self.code.emit("load", self + index)
        load.llvm.align = _ALIGNMENT
        return load

    def __setitem__(self, index: Any, value: Any) -> None:
        store = self.code.emit("store", self.code.cast(value, self.type.pointee), self + index)
        store.llvm.align = _ALIGNMENT

    def load_shared(self) -> "Value":
        """The `INDEX` at this address, read afresh each time because another thread may write it."""
        return self.code.emit("load_atomic", self, "monotonic", INDEX.width // 8)


class Variable:
    """A local of the compiled code. Unlike a `Value`, it can change from one round of a loop to the next."""

    def __init__(self, address: Value) -> None:
        self._address = address

    @property
    def value(self) -> Value:
        return self._address[0]

    @value.setter
    def value(self, value: Value) -> None:
        self._address[0] = value


def where(condition: Value, chosen: Any, otherwise: Any) -> Value:
    """Lane by lane, as `numpy.where`."""
    code = condition.code
    return code.emit("select", condition, *code.broadcast(chosen, otherwise))


def minimum(first: Value, second: Any) -> Value:
    return where(first < second, first, second)


def maximum(first: Value, second: Any) -> Value:
    return where(first < second, second, first)


def multiply_add(first: Value, second: Value, addend: Value) -> Value:
    """`first * second + addend` for a vector `addend`, in one instruction where the CPU has it."""
    code, vector = addend.code, addend.type
    name = f"llvm.fmuladd.v{vector.count}{vector.element.intrinsic_name}"
    intrinsic = code.module.declare_intrinsic(name, fnty=ir.FunctionType(vector, [vector] * 3))
    operands = [code.cast(operand, vector).llvm for operand in (first, second, addend)]
    return code.emit("call", intrinsic, operands)


def prefetch(address: Value) -> None:
    """Start loading what is at `address` into the CPU's cache. The address need not be valid."""
    code = address.code
    signature = ir.FunctionType(ir.VoidType(), [_BYTE_POINTER, _INT32, _INT32, _INT32])
    intrinsic = code.module.declare_intrinsic("llvm.prefetch.p0", fnty=signature)
    byte_address = code.emit("bitcast", address, _BYTE_POINTER)
    code.emit("call", intrinsic, [byte_address.llvm, *_PREFETCH_FLAGS])


class Function:
    """A function being written. It returns nothing; `arguments` has a `Value` for each of `types`."""

    def __init__(self, module: ir.Module, name: str, types: list[Any]) -> None:
        self.module = module
        self.llvm = ir.Function(module, ir.FunctionType(ir.VoidType(), types), name)
        self.builder = ir.IRBuilder(self.llvm.append_basic_block())
        self.arguments = [Value(self, argument) for argument in self.llvm.args]

    def emit(self, instruction: str, *operands: Any) -> Value:
        """Append an instruction, named as the method of llvmlite's `IRBuilder` that makes it."""
        unwrapped = [operand.llvm if isinstance(operand, Value) else operand for operand in operands]
        return Value(self, getattr(self.builder, instruction)(*unwrapped))

    def cast(self, value: Any, wanted: Any) -> Value:
        """`value` in the `wanted` type: repeated in every lane, as a constant, or as a narrower integer."""
        if isinstance(value, Value) and value.type == wanted:
            return value
        if isinstance(wanted, ir.VectorType):
            return self._in_every_lane(self.cast(value, wanted.element), wanted)
        if isinstance(value, Value):
            return self.emit("trunc", value, wanted)
        return Value(self, wanted(value))

    def _in_every_lane(self, number: Value, vector: ir.VectorType) -> Value:
        """LLVM's idiom for it: put the number in lane 0, then fill each lane from lane 0."""
        in_first_lane = self.emit("insert_element", vector(ir.Undefined), number, _INT32(0))
        all_zeros = ir.VectorType(_INT32, vector.count)(None)
        return self.emit("shuffle_vector", in_first_lane, in_first_lane, all_zeros)

    def broadcast(self, *operands: Any) -> list[Value]:
        """The operands in one type: that of the first vector among them, or else of the first `Value`."""
        types = [operand.type for operand in operands if isinstance(operand, Value)]
        shared = next((item for item in types if isinstance(item, ir.VectorType)), types[0])
        return [self.cast(operand, shared) for operand in operands]

    def variable(self, start: Value) -> Variable:
        # The optimiser keeps a local in registers only if it is declared at the top of the function.
        at_top = ir.IRBuilder()
        at_top.position_at_start(self.llvm.entry_basic_block)
        variable = Variable(Value(self, at_top.alloca(start.type)))
        # The declaration may have shifted the instructions of the block that is being written.
        self.builder.position_at_end(self.builder.block)
        variable.value = start
        return variable

    def if_(self, condition: Value) -> AbstractContextManager[None]:
        return self.builder.if_then(condition.llvm)

    @contextmanager
    def while_(self, condition: Callable[[], Value]) -> Iterator[None]:
        """`condition` is a function, so that its instructions are written where each round runs them."""
        test, body, after = (self.builder.append_basic_block() for _ in range(3))
        self.builder.branch(test)
        self.builder.position_at_end(test)
        self.builder.cbranch(condition().llvm, body, after)
        self.builder.position_at_end(body)
        yield
        self.builder.branch(test)
        self.builder.position_at_end(after)

    @contextmanager
    def range(self, start: Any, stop: Any) -> Iterator[Value]:
        counter = self.variable(self.cast(start, INDEX))
        with self.while_(lambda: counter.value < stop):
            yield counter.value
            counter.value += 1

    def unrolled(self, start: int, stop: int, times: int) -> Iterator[Value | int]:
        """The indices for a Python `for`, whose body is then written `times` over within a compiled loop.

        The indices that do not fill a round follow the loop, each with the body written once more.
        """
        rounds = (stop - start) // times
        if rounds:
            with self.range(0, rounds) as round_number:
                for offset in range(times):
                    yield round_number * times + (start + offset)
        yield from range(start + rounds * times, stop)

    def call(self, function: "Function", *arguments: Any) -> None:
        pairs = zip(arguments, function.arguments, strict=True)
        self.emit("call", function.llvm, [self.cast(given, slot.type).llvm for given, slot in pairs])

    def finish(self) -> "Function":
        self.builder.ret_void()
        return self
