"""Makes a kernel's machine code without numba's repeated work. It alters numba, so it needs a process of its own.

Numba optimises each step with all the steps below it, and makes machine code of it, only to do both again for the
step's caller. Here that is done for the whole kernel alone, which nearly halves the time.
"""

import gc
from collections.abc import Callable
from typing import Any

from llvmlite.binding import Linkage
from numba.core.codegen import JITCodeLibrary
from numba.core.cpu import CPUContext
from numba.core.registry import cpu_target


def take_shortcuts() -> Callable[[Any], None]:
    """Nothing compiled after this can be run. Returns the function that finishes a library, so that it can be saved."""
    cpu_target.target_context.refresh()  # numba's own runtime is compiled first, as it is run
    optimise, make_machine_code = JITCodeLibrary._optimize_final_module, JITCodeLibrary._finalize_final_module
    JITCodeLibrary._optimize_functions = _optimise_functions
    JITCodeLibrary._optimize_final_module = lambda library: None
    JITCodeLibrary._finalize_final_module = lambda library: setattr(library, "_finalized", True)
    CPUContext.get_executable = _stand_in
    gc.set_threshold(200_000)  # little of what numba makes is garbage

    def finish(library: Any) -> None:
        optimise(library)
        # Left weak, a step would give way to any of the same name that an earlier kernel had brought into the process.
        for function in library.get_defined_functions():
            if function.linkage == Linkage.linkonce_odr:
                function.linkage = Linkage.internal
        make_machine_code(library)

    return finish


def _optimise_functions(library: Any, module: Any) -> None:
    """As numba's own, which also sets up its passes for each function that is only declared."""
    module.data_layout = library.codegen._data_layout
    for function in module.functions:
        if not function.is_declaration:
            passes, builder = library.codegen._function_pass_manager()
            passes.run(function, builder)


def _stand_in(context: Any, library: Any, *_: Any) -> Any:
    """Numba finds a step by its executable, which must be a built-in function that is like no other."""
    library._ensure_finalized()
    return [].append
