"""Machine-level steps for kernels, written on numba's internals: calls through an address, and a float's bits."""

from collections.abc import Callable
from typing import Any

from moosweep.compiled._jit import Lazy

INFINITE, MAGNITUDE = 0x7FF << 52, (1 << 63) - 1  # as a float's bits: those of infinity, and all but the sign


def intrinsic(define: Callable[..., Any]) -> Any:
    """A numba intrinsic, declared without importing numba."""

    def build(function: Callable[..., Any]) -> Any:
        from numba.extending import intrinsic as declare

        return declare(function)

    return Lazy(define, build)


def _numba_types() -> Any:
    from numba.core import types as known

    return known


def _objective_arguments() -> tuple[Any, ...]:
    return (_numba_types().float64[::1],) * 3


def objective_address(objective: Any) -> int:
    """Where the machine code of a kernel `objective(x, f, settings)` starts."""
    known = objective.__dict__
    if "address" not in known:
        objective.built.compile(_objective_arguments())
        result = objective.built.overloads[_objective_arguments()]
        known["address"] = result.library.get_pointer_to_function(result.fndesc.llvm_func_name)
    return int(known["address"])


@intrinsic
def call_objective(typing: Any, address: Any, x: Any, f: Any, settings: Any) -> Any:
    """Call the kernel at an address. Loops that take addresses are compiled once for all problems."""
    void = _numba_types().none

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        from numba.core import cgutils

        convention, arguments = context.call_conv, _objective_arguments()
        callee = builder.inttoptr(values[0], convention.get_function_type(void, arguments).as_pointer())
        status, _ = convention.call_function(builder, callee, void, arguments, values[1:])
        with cgutils.if_unlikely(builder, status.is_error):
            convention.return_status_propagate(builder, status)
        return context.get_dummy_value()

    return void(_numba_types().int64, *_objective_arguments()), generate


@intrinsic
def call_c(typing: Any, address: Any) -> Any:
    """Call the C function `void f(void)` at an address."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        from llvmlite import ir

        builder.call(builder.inttoptr(values[0], ir.FunctionType(ir.VoidType(), []).as_pointer()), [])
        return context.get_dummy_value()

    return _numba_types().none(_numba_types().int64), generate


def _bit_cast(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.bitcast(values[0], context.get_value_type(signature.return_type))


@intrinsic
def float_bits(typing: Any, value: Any) -> Any:
    return _numba_types().int64(_numba_types().float64), _bit_cast


@intrinsic
def bits_float(typing: Any, bits: Any) -> Any:
    return _numba_types().float64(_numba_types().int64), _bit_cast


@intrinsic
def fused(typing: Any, a: Any, b: Any, c: Any) -> Any:
    """a·b + c, rounded once."""
    real = _numba_types().float64
    return real(real, real, real), lambda context, builder, signature, values: builder.fma(*values)
