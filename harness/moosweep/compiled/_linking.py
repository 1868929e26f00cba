"""How kernels that call each other become machine code, written on numba's internals.

numba optimises each function and makes machine code of it, and does both again for each caller. Here only a kernel that
Python calls gets machine code, in one piece with all that it calls. That is quicker to compile, and quicker to run.
"""

import contextlib
from collections.abc import Iterator
from typing import Any

import llvmlite.binding as llvm
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target
from numba.core.runtime import rtsys

_FUNCTION, _WRAPPER, _ENVIRONMENT = "_ZN", "_ZN7cpython", "_ZN08NumbaEnv"  # how numba's symbols begin
_Library: Any = JITCodeLibrary


class _Whole(_Library):  # type: ignore[misc]
    """Its copies of other functions are private, so LLVM may inline them and drop the arguments that they ignore."""

    _final_module: Any

    def _optimize_final_module(self) -> None:
        for function in self._final_module.functions:
            if function.linkage == llvm.Linkage.linkonce_odr and function.name.startswith(_FUNCTION):
                function.linkage = llvm.Linkage.internal
        super()._optimize_final_module()


class _WholeOrPart(_Whole):
    """A function that Python cannot call is kept as LLVM's intermediate code, for its callers to optimise."""

    def _is_part(self) -> bool:
        return not any(function.name.startswith(_WRAPPER) for function in self._final_module.functions)

    def add_ir_module(self, module: Any) -> None:
        """A choice between floats gets the flags of its comparison. Only then does LLVM make a minimum of it, where
        it would otherwise store through a mask, which some CPUs take several times as long for.
        """
        for function in module.functions:
            for step in (step for block in function.blocks for step in block.instructions):
                if (
                    step.opname == "select"
                    and str(step.type) == "double"
                    and getattr(step.cond, "opname", "") == "fcmp"
                ):
                    step.flags = list(step.cond.flags)
        super().add_ir_module(module)

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout
        for function in module.functions:
            if not function.is_declaration:
                passes, builder = self._codegen._function_pass_manager(opt=1)  # the rest comes after the linking
                passes.run(function, builder)

    def _optimize_final_module(self) -> None:
        if not self._is_part():
            super()._optimize_final_module()
            return
        code = self._shared_module = self._final_module
        for function in code.functions:
            if not function.is_declaration and function.linkage == llvm.Linkage.external:
                function.linkage = llvm.Linkage.linkonce_odr
        # numba stores a pointer in the variable for a function's environment, so that much has to exist.
        names = [own.name for own in code.global_variables if own.name.startswith(_ENVIRONMENT)]
        lines = [f'@"{name}" = common global ptr null' for name in names]
        empty = str(self._codegen._create_empty_module(self.name))
        self._final_module = llvm.parse_assembly("\n".join([empty, *lines]))


@contextlib.contextmanager
def linked_whole(in_parts: bool) -> Iterator[None]:
    """Around a compilation. `in_parts` is for code in which nothing asks for the address of an inner function."""
    with global_compiler_lock:
        context = cpu_target.target_context
        rtsys.initialize(context)  # numba's runtime is compiled in numba's way
        codegen = context.codegen()
        before, codegen._library_class = codegen._library_class, _WholeOrPart if in_parts else _Whole
        try:
            yield
        finally:
            codegen._library_class = before
