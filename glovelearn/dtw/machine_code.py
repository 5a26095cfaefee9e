"""From a function written with `vector_code` to machine code that Python can call."""

import ctypes
from collections.abc import Callable
from typing import Any

from llvmlite import binding

from glovelearn.dtw.vector_code import INDEX, Function

# As a C compiler's -O flags. The code is already vectorised and unrolled, so it needs little more than
# its variables moved into registers; the effort goes into choosing and ordering the instructions.
_OPTIMISER_LEVEL = 1
_CODE_GENERATOR_LEVEL = 2


def cpu_features() -> Any:
    """This CPU's instruction sets, as a mapping such as {"avx2": True}."""
    try:
        return binding.get_host_cpu_features()
    except RuntimeError:  # LLVM cannot ask every system; the CPU's name then stands for its features.
        return binding.FeatureMap()


def compile_function(function: Function) -> Callable[..., None]:
    """Compile `function` for this CPU. The result takes addresses and integers, and releases the GIL."""
    machine = _this_machine()
    function.module.triple = machine.triple
    function.module.data_layout = str(machine.target_data)
    module = binding.parse_assembly(str(function.module))
    module.verify()

    options = binding.create_pipeline_tuning_options(speed_level=_OPTIMISER_LEVEL)
    passes = binding.create_pass_builder(machine, options)
    passes.getModulePassManager().run(module, passes)

    engine = binding.create_mcjit_compiler(module, machine)
    engine.finalize_object()
    address = engine.get_function_address(function.llvm.name)
    types = [ctypes.c_int64 if argument.type == INDEX else ctypes.c_void_p for argument in function.arguments]
    compiled: Any = ctypes.CFUNCTYPE(None, *types)(address)
    compiled.engine = engine  # It owns the memory that the code is in, and so must live as long.
    return compiled


def _this_machine() -> Any:
    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    target = binding.Target.from_triple(binding.get_process_triple())
    return target.create_target_machine(
        cpu=binding.get_host_cpu_name(),
        features=cpu_features().flatten(),
        opt=_CODE_GENERATOR_LEVEL,
        jit=True,
    )
