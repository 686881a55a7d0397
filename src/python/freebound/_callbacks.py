"""What the library calls during a solve. An exception in any of it is kept, and aborts the solve on all ranks."""
from collections.abc import Callable
from typing import Any, Optional

import numpy as np

from ._native import decode, load
from ._settings import Function, unmasked, variables

CALLABLE_FAILED = 83  # PETSC_ERR_USER


class Callbacks:
    def __init__(self) -> None:
        self.raised: Optional[BaseException] = None
        self.warnings: list[str] = []
        self.notes: list[str] = []
        self.pointers: list[Any] = []  # which the library holds

    def guard(self, kind: str, function: Callable[..., int], failure: int) -> Any:
        """Python runs its signal handlers on entering a callback, before any `try`, so cffi must do the catching."""
        def keep(_: object, error: BaseException, traceback: Any) -> int:
            if self.raised is None:
                self.raised = error.with_traceback(traceback)
            return failure

        self.pointers.append(load()[0].callback(kind, function, error=failure, onerror=keep))
        return self.pointers[-1]

    def abort_test(self) -> Any:
        return self.guard("FbAbortTest *", lambda _: self.raised is not None, failure=1)

    def monitor(self) -> Any:
        lib = load()[1]
        lists = {lib.FB_NEWS_WARNING: self.warnings, lib.FB_NEWS_NOTE: self.notes}

        def hear(kind: int, text: Any, _: object) -> int:
            lists.get(kind, []).append(decode(text))
            return 0

        return self.guard("FbMonitor *", hear, failure=0)  # An error here, on one rank, would stall the others.

    def function(self, keyword: str, function: Function) -> tuple[bytes, Any]:
        """The arguments and the function for FbSolverSetFunction()."""
        ffi = load()[0]
        parameters = variables(keyword, function)
        named = [parameter.name for parameter in parameters if parameter.kind is parameter.KEYWORD_ONLY]
        count, positional = len(parameters), len(parameters) - len(named)

        def evaluate(n: int, arguments: Any, values: Any, _: object) -> int:
            if self.raised is not None:
                return CALLABLE_FAILED
            if n == 0:
                return 0
            # Copies, which the callable may change or keep.
            arrays = [np.frombuffer(ffi.buffer(arguments[k], 8 * n)).copy() for k in range(count)]
            answer = unmasked(function(*arrays[:positional], **dict(zip(named, arrays[positional:]))))
            if answer.dtype.kind not in "biuf" or answer.shape not in ((), (n,)):
                raise ValueError(f"{keyword}: the callable must return a real number, or one for each of its {n} "
                                 f"points, and not {answer.dtype} of shape {answer.shape}")
            np.frombuffer(ffi.buffer(values, 8 * n))[:] = answer
            return 0

        return (", ".join(parameter.name for parameter in parameters).encode(),
                self.guard("FbFunction *", evaluate, failure=CALLABLE_FAILED))

    def reraise(self) -> None:
        if self.raised is not None:
            try:
                raise self.raised from self.raised.__cause__
            finally:
                self.raised = None
