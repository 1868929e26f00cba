"""numba behind a lazy, cached front. All use of numba's internals is in this file.

Nothing here imports numba until a kernel is first called, so that a sweep file is checked without it.
"""

import contextlib
import functools
import hashlib
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from moosweep._filelock import exclusive


class CompileClock:
    """Time that this process spent compiling or loading kernels, which run times and time limits leave out."""

    def __init__(self) -> None:
        self.seconds = 0.0
        self.on_change: Callable[[bool], None] | None = None
        self._depth = 0

    @contextlib.contextmanager
    def running(self) -> Iterator[None]:
        outermost, start = self._depth == 0, time.perf_counter()
        self._depth += 1
        if outermost and self.on_change:
            self.on_change(True)
        try:
            yield
        finally:
            self._depth -= 1
            if outermost:
                self.seconds += time.perf_counter() - start
                if self.on_change:
                    self.on_change(False)


compile_clock = CompileClock()


class Lazy:
    """Stands for a numba object that is built on first use, from Python or from other compiled code."""

    def __init__(self, function: Callable[..., Any], build: Callable[[Callable[..., Any]], Any]) -> None:
        functools.update_wrapper(self, function)
        self.function = function
        self._build = build

    @functools.cached_property
    def built(self) -> Any:
        with compile_clock.running():
            return self._build(self.function)

    def __call__(self, *arguments: Any) -> Any:
        return self.built(*arguments)

    @property
    def _numba_type_(self) -> Any:
        from numba.core.registry import cpu_target

        built = self.built
        cpu_target.typing_context.refresh()  # an intrinsic is declared as it is built, in mid-compilation
        return cpu_target.typing_context.resolve_value_type(built)

    def __reduce__(self) -> str | tuple[Any, ...]:
        module, name = self.function.__module__, self.function.__qualname__
        if module != "__main__" and getattr(sys.modules.get(module), name, None) is self:
            return name
        return Lazy, (self.function, self._build)


def _sources(function: Callable[..., Any], found: set[str]) -> set[str]:
    """The source files of a kernel and of every kernel that it calls."""
    found.add(function.__code__.co_filename)
    for name in function.__code__.co_names:
        callee = function.__globals__.get(name)
        if isinstance(callee, Lazy) and callee.function is not function:
            _sources(callee.function, found)
    return found


@functools.cache
def _file_digest(path: str) -> bytes:
    return hashlib.sha256(Path(path).read_bytes()).digest()


def dispatcher(function: Callable[..., Any], allocates: bool) -> Any:
    """Compile lazily, with a disk cache that is right across files and filled by one process at a time."""
    import numba
    from numba.core.caching import FunctionCache

    # These two flags let minima and maxima vectorise. Nothing is reordered, so sums do not depend on the CPU.
    options: dict[str, Any] = {"fastmath": {"nnan", "nsz"}, "error_model": "numpy", "_nrt": allocates}
    compiled = numba.njit(no_cfunc_wrapper=True, **options)(function)
    if not isinstance(compiled, numba.core.dispatcher.Dispatcher):  # NUMBA_DISABLE_JIT
        return compiled
    try:
        cache = FunctionCache(function)
        # numba stamps a cache with the kernel's own file only, and so misses a change to a kernel it calls.
        files = sorted(_sources(function, {__file__}))
        cache._cache_file._source_stamp = b"".join(map(_file_digest, files))
    except (RuntimeError, OSError):  # defined at a prompt, or nowhere to write
        cache = None
    else:
        compiled._cache = cache
    compile_one = compiled.compile

    def compile_once(signature: Any) -> Any:
        with compile_clock.running(), contextlib.ExitStack() as stack:
            if cache:
                lock = Path(cache.cache_path, f"{function.__module__}.{function.__name__}.lock")
                with contextlib.suppress(OSError):
                    stack.enter_context(exclusive(lock, wait=True))
            return compile_one(signature)

    compiled.compile = compile_once
    return compiled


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
