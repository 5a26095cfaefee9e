"""Write vector machine code in Python syntax, through llvmlite, the compiler that numba runs on.

numba leaves vectorising to the compiler, which will not hold a tile of sums in registers. Here a vector is
a type, and Python's own loops and lists run while the code is written, so they unroll. LLVM maps the vectors
onto whatever this CPU has (SSE, AVX, NEON).
"""

import ctypes
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import Any

from llvmlite import binding, ir

INDEX = ir.IntType(64)


class Value:
    """A number, vector or pointer of the compiled code. A number beside a vector is spread over its lanes."""

    def __init__(self, code: "Function", raw: Any) -> None:
        self.code, self.raw, self.type = code, raw, raw.type

    def _combine(self, other: Any, on_integers: str, on_floats: str, *relation: str) -> "Value":
        left, right = self.code.alike(self, other)
        method = on_integers if isinstance(_element(left.type), ir.IntType) else on_floats
        return self.code.emit(method, *relation, left, right)

    def __add__(self, other: Any) -> "Value":
        if isinstance(self.type, ir.PointerType):
            return self.code.emit("gep", self, [self.code.cast(other, INDEX).raw])
        return self._combine(other, "add", "fadd")

    def __sub__(self, other: Any) -> "Value":
        return self._combine(other, "sub", "fsub")

    def __mul__(self, other: Any) -> "Value":
        return self._combine(other, "mul", "fmul")

    def __floordiv__(self, other: Any) -> "Value":
        return self.code.emit("sdiv", *self.code.alike(self, other))

    def __neg__(self) -> "Value":
        return self.code.emit("neg" if isinstance(_element(self.type), ir.IntType) else "fneg", self)

    def __and__(self, other: "Value") -> "Value":
        return self.code.emit("and_", *self.code.alike(self, other))

    def __or__(self, other: "Value") -> "Value":
        return self.code.emit("or_", *self.code.alike(self, other))

    def __invert__(self) -> "Value":
        return self.code.emit("not_", self)

    def __ge__(self, other: Any) -> "Value":
        return self._combine(other, "icmp_signed", "fcmp_ordered", ">=")

    def __lt__(self, other: Any) -> "Value":
        return self._combine(other, "icmp_signed", "fcmp_ordered", "<")

    def __le__(self, other: Any) -> "Value":
        return self._combine(other, "icmp_signed", "fcmp_ordered", "<=")

    def equals(self, other: Any) -> "Value":
        return self._combine(other, "icmp_signed", "fcmp_ordered", "==")

    def any(self) -> "Value":
        """Whether a comparison holds in at least one lane."""
        bits = self.code.emit("bitcast", self, ir.IntType(self.type.count))
        return ~bits.equals(0)

    def __getitem__(self, index: Any) -> "Value":
        loaded = self.code.emit("load", self + index)
        loaded.raw.align = 4
        return loaded

    def __setitem__(self, index: Any, value: Any) -> None:
        self.code.emit("store", self.code.cast(value, self.type.pointee), self + index).raw.align = 4


def _element(kind: Any) -> Any:
    return kind.element if isinstance(kind, ir.VectorType) else kind


def where(condition: Value, chosen: Any, otherwise: Any) -> Value:
    return condition.code.emit("select", condition, *condition.code.alike(chosen, otherwise))


def minimum(first: Value, second: Any) -> Value:
    return where(first < second, first, second)


def maximum(first: Value, second: Any) -> Value:
    return where(first < second, second, first)


def multiply_add(first: Value, second: Value, addend: Value) -> Value:
    """`first * second + addend`, in one instruction where the CPU has it."""
    code, kind = addend.code, addend.type
    name = f"llvm.fmuladd.v{kind.count}{kind.element.intrinsic_name}"
    function = code.module.declare_intrinsic(name, fnty=ir.FunctionType(kind, [kind] * 3))
    return code.emit("call", function, [code.cast(term, kind).raw for term in (first, second, addend)])


def prefetch(address: Value) -> None:
    """Start loading a line into the cache. The address need not be valid."""
    code, flag, pointer = address.code, ir.IntType(32), ir.IntType(8).as_pointer()
    kind = ir.FunctionType(ir.VoidType(), [pointer, flag, flag, flag])
    function = code.module.declare_intrinsic("llvm.prefetch.p0", fnty=kind)
    code.emit("call", function, [code.emit("bitcast", address, pointer).raw, flag(0), flag(2), flag(1)])


class Function:
    """A function being written. It returns nothing; `arguments` has a Value for each of `types`."""

    def __init__(self, module: ir.Module, name: str, types: list[Any]) -> None:
        self.module = module
        self.raw = ir.Function(module, ir.FunctionType(ir.VoidType(), types), name)
        self.builder = ir.IRBuilder(self.raw.append_basic_block())
        self.arguments = [Value(self, argument) for argument in self.raw.args]

    def emit(self, instruction: str, *operands: Any) -> Value:
        raw = [operand.raw if isinstance(operand, Value) else operand for operand in operands]
        return Value(self, getattr(self.builder, instruction)(*raw))

    def cast(self, value: Any, kind: Any) -> Value:
        """A Python number as a constant, an index as a narrower integer, or a number in every lane."""
        if isinstance(value, Value) and value.type == kind:
            return value
        if isinstance(kind, ir.VectorType):
            lane = ir.IntType(32)
            one = self.emit("insert_element", kind(ir.Undefined), self.cast(value, kind.element), lane(0))
            return self.emit("shuffle_vector", one, one, ir.VectorType(lane, kind.count)(None))
        return self.emit("trunc", value, kind) if isinstance(value, Value) else Value(self, kind(value))

    def alike(self, *operands: Any) -> list[Value]:
        kinds = [operand.type for operand in operands if isinstance(operand, Value)]
        widest = max(kinds, key=lambda kind: isinstance(kind, ir.VectorType))
        return [self.cast(operand, widest) for operand in operands]

    def variable(self, start: Value) -> Value:
        """A pointer to a local, read and written as `[0]`; the optimiser keeps it in registers."""
        entry = ir.IRBuilder()
        entry.position_at_start(self.raw.entry_basic_block)
        place = Value(self, entry.alloca(start.type))
        self.builder.position_at_end(self.builder.block)
        place[0] = start
        return place

    def if_(self, condition: Value) -> AbstractContextManager[None]:
        return self.builder.if_then(condition.raw)

    @contextmanager
    def while_(self, condition: Callable[[], Value]) -> Iterator[None]:
        test, body, after = (self.builder.append_basic_block() for _ in range(3))
        self.builder.branch(test)
        self.builder.position_at_end(test)
        self.builder.cbranch(condition().raw, body, after)
        self.builder.position_at_end(body)
        yield
        self.builder.branch(test)
        self.builder.position_at_end(after)

    @contextmanager
    def range(self, start: Any, stop: Any) -> Iterator[Value]:
        counter = self.variable(self.cast(start, INDEX))
        with self.while_(lambda: counter[0] < stop):
            yield counter[0]
            counter[0] += 1

    def unrolled(self, start: int, stop: int, times: int) -> Iterator[Value | int]:
        """For a `for` loop: its body is written `times` over in a compiled loop, then for what is left."""
        rounds = (stop - start) // times
        if rounds:
            with self.range(0, rounds) as done:
                yield from (done * times + (start + offset) for offset in range(times))
        yield from range(start + rounds * times, stop)

    def finish(self) -> "Function":
        self.builder.ret_void()
        return self

    def call(self, function: "Function", *arguments: Any) -> None:
        typed = zip(arguments, function.arguments, strict=True)
        self.emit("call", function.raw, [self.cast(value, slot.type).raw for value, slot in typed])


def cpu_features() -> Any:
    try:
        return binding.get_host_cpu_features()
    except RuntimeError:  # LLVM cannot ask every system; the CPU's name then stands for its features.
        return binding.FeatureMap()


def compile_function(function: Function) -> Callable[..., None]:
    """Machine code for this CPU. It takes addresses and integers, and runs without the GIL."""
    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    machine = binding.Target.from_triple(binding.get_process_triple()).create_target_machine(
        cpu=binding.get_host_cpu_name(), features=cpu_features().flatten(), opt=2, jit=True
    )
    function.module.triple, function.module.data_layout = machine.triple, str(machine.target_data)
    module = binding.parse_assembly(str(function.module))
    module.verify()
    passes = binding.create_pass_builder(machine, binding.create_pipeline_tuning_options(speed_level=1))
    passes.getModulePassManager().run(module, passes)
    engine = binding.create_mcjit_compiler(module, machine)
    engine.finalize_object()
    types = [ctypes.c_int64 if value.type == INDEX else ctypes.c_void_p for value in function.arguments]
    compiled: Any = ctypes.CFUNCTYPE(None, *types)(engine.get_function_address(function.raw.name))
    compiled.engine = engine  # It owns the code's memory.
    return compiled
