"""numba behind a lazy, cached front, written on its internals. An untested version gets its public compiler alone.

Nothing here imports numba until a kernel is first called, so that a sweep file is checked without it.
"""

import contextlib
import functools
import hashlib
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from moosweep._system.filelock import exclusive
from moosweep._system.fingerprint import Fingerprint
from moosweep._system.origins import installed_packages, is_built_in, is_library, working_folder
from moosweep._system.overrides import garbage_kept

TESTED = "0.68"  # the minor version of numba that pyproject.toml asks for


class CompileClock:
    """Time that this process spent compiling or loading kernels, which run times and time limits leave out."""

    def __init__(self) -> None:
        self.seconds = 0.0
        self.on_change: Callable[[bool], None] | None = None
        self._depth = 0

    @property
    def is_running(self) -> bool:
        return self._depth > 0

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
_held: set[Path] = set()  # the locks of the kernels that this process is compiling


class Lazy:
    """Stands for a numba object that is built on first use, from Python or from other compiled code."""

    def __init__(self, function: Callable[..., Any], build: Callable[[Callable[..., Any]], Any]) -> None:
        functools.update_wrapper(self, function)
        self.function = function
        self._build = build

    @functools.cached_property
    def built(self) -> Any:
        with compile_clock.running(), garbage_kept():
            return self._build(self.function)

    @functools.cached_property
    def as_part(self) -> Any:
        """As other kernels call it. One of our own then has no machine code but that of its callers."""
        if not (isinstance(self._build, functools.partial) and _is_built_in(self.function)):
            return self.built
        with compile_clock.running(), garbage_kept():
            return self._build(self.function, as_part=True)

    def __call__(self, *arguments: Any) -> Any:
        return self.built(*arguments)

    @property
    def _numba_type_(self) -> Any:
        from numba.core.registry import cpu_target

        built = self.as_part
        cpu_target.typing_context.refresh()  # an intrinsic is declared as it is built, in mid-compilation
        return cpu_target.typing_context.resolve_value_type(built)

    def __reduce__(self) -> str | tuple[Any, ...]:
        module, name = self.function.__module__, self.function.__qualname__
        if module != "__main__" and getattr(sys.modules.get(module), name, None) is self:
            return name
        return Lazy, (self.function, self._build)


def _stamp(function: Callable[..., Any]) -> bytes:
    """All that goes into a kernel's machine code. numba's own stamp is the time of the kernel's file alone, and so
    misses the kernels that it calls and the constants that it imports.
    """
    if _is_built_in(function):
        return b"".join(sorted(_sources(function, {_compiler_digest()})))
    followed = {function.__module__.partition(".")[0], *installed_packages()}
    found = Fingerprint(function, lambda module: is_library(module) and str(module).partition(".")[0] not in followed)
    # Cached code imports the modules that it was compiled in, by name.
    return _compiler_digest() + " ".join([found.digest, *sorted(found.homes)]).encode()


def _sources(function: Callable[..., Any], found: set[bytes]) -> set[bytes]:
    """The module, the source file and the constants of one of our kernels, and of every kernel that it calls."""
    found.add(function.__module__.encode() + _file_digest(function.__code__.co_filename))
    for name in function.__code__.co_names:
        used = function.__globals__.get(name)
        if isinstance(used, Lazy) and used.function is not function:
            _sources(used.function, found)
        elif isinstance(used, int | float | tuple):
            found.add(f"{name}={used}".encode())
    return found


def _compiler_digest() -> bytes:
    return _file_digest(__file__) + _file_digest(str(Path(__file__).with_name("_linking.py")))


@functools.cache
def _file_digest(path: str) -> bytes:
    return hashlib.sha256(Path(path).read_bytes()).digest()


@functools.cache
def _is_tested(version: str) -> bool:
    if not (tested := version.startswith(f"{TESTED}.")):
        warnings.warn(
            f"moosweep is not tested with numba {version}, so each process compiles anew and runs are slower; "
            f"install numba {TESTED}",
            RuntimeWarning,
            stacklevel=1,
        )
    return tested


def _clocked(compiled: Any) -> Any:
    if hasattr(compiled, "compile"):  # not with NUMBA_DISABLE_JIT
        compiled.compile = compile_clock.running()(compiled.compile)
    return compiled


def dispatcher(function: Callable[..., Any], allocates: bool, as_part: bool = False) -> Any:
    """Compile lazily, with a disk cache that is right across files and filled by one process at a time."""
    import numba

    # These two flags let minima and maxima vectorise. Nothing is reordered, so sums do not depend on the CPU.
    # They also remove tests for NaN, which only our own kernels are known not to need.
    fastmath = {"nnan", "nsz"} if _is_built_in(function) else False
    options: dict[str, Any] = {"fastmath": fastmath, "error_model": "numpy"}
    if not _is_tested(numba.__version__):
        return _clocked(numba.njit(**options)(function))
    compiled = numba.njit(no_cfunc_wrapper=True, no_cpython_wrapper=as_part, _nrt=allocates, **options)(function)
    if not isinstance(compiled, numba.core.dispatcher.Dispatcher):  # NUMBA_DISABLE_JIT
        return compiled
    if cache := _cache(function, as_part):
        compiled._cache = cache
    compile_one, translate = compiled.compile, compiled._compiler.compile

    def translate_and_link(*types: Any) -> Any:
        from moosweep.compiled._linking import linked_whole

        with linked_whole(in_parts=_is_built_in(function)):
            return translate(*types)

    def compile_once(signature: tuple[Any, ...]) -> Any:
        with compile_clock.running(), contextlib.ExitStack() as stack:
            working_folder()  # numba fails without one
            stack.enter_context(garbage_kept())  # numba's imports and passes make many objects, and little garbage
            if cache:
                stack.enter_context(_filling(function, cache))
            if _is_built_in(function):  # or a call with a constant compiles the kernel a second time
                signature = tuple(map(numba.types.unliteral, signature))
            return compile_one(signature)

    compiled.compile, compiled._compiler.compile = compile_once, translate_and_link
    return compiled


@contextlib.contextmanager
def _filling(function: Callable[..., Any], cache: Any) -> Iterator[None]:
    """Let other processes wait for this kernel instead of compiling it too, where the folder has locks.

    A plug-in's kernels may call each other in a circle, so an inner one waits for nobody.
    """
    lock = Path(cache.cache_path, f"{Path(function.__code__.co_filename).stem}.{function.__name__}.lock")
    with contextlib.ExitStack() as stack:
        if lock not in _held:
            with contextlib.suppress(OSError):
                stack.enter_context(exclusive(lock, wait=_is_built_in(function) or not _held))
            _held.add(lock)
            stack.callback(_held.remove, lock)
        yield


def _label_entries(files: Any, stamp: bytes) -> None:
    """numba numbers its files, so two writers can leave one's machine code under the other's types, CPU or source.

    With a label in each file, that is only a miss.
    """
    save, load, load_index = files.save, files.load, files._load_index

    def index() -> Any:
        try:
            return load_index()
        except (ImportError, AttributeError):  # it names the types of the arguments, and one of those has moved
            return {}

    def checked(key: Any) -> Any:
        entry = load(key)
        return entry[1] if entry and entry[0] == (stamp, key) else None

    files._source_stamp, files._load_index = stamp, index
    files.save, files.load = lambda key, data: save(key, ((stamp, key), data)), checked


def _is_built_in(function: Callable[..., Any]) -> bool:
    """Our own kernels keep to numbers and arrays, which allows short cuts that a plug-in's may not."""
    return is_built_in(function.__module__)


def _cache(function: Callable[..., Any], as_part: bool) -> Any:
    """None for a function that was defined at a prompt, or if there is nowhere to write."""
    from numba.core.caching import FunctionCache
    from numba.core.runtime import rtsys

    try:
        cache = FunctionCache(function)
        _label_entries(cache._cache_file, _stamp(function))
    except (RuntimeError, OSError):
        return None

    def load(signature: Any, context: Any) -> Any:
        """Without importing the whole compiler and SciPy's linear algebra first, which takes half a second."""
        rtsys.initialize(context)
        with cache._guard_against_spurious_io_errors():
            return cache._load_overload(signature, context)

    if _is_built_in(function):
        key = cache._index_key
        cache.load_overload, cache._index_key = load, lambda *arguments: (*key(*arguments), as_part)
    return cache
