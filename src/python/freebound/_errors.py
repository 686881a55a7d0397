"""What the package raises and warns of, besides ValueError for bad input."""
from typing import Any


class NoSolution(RuntimeError):
    """The input was valid, but no solution was found. `result` is the last Result, or the Study."""

    def __init__(self, reason: str, result: Any = None) -> None:
        super().__init__(reason)
        self.result = result


class Stopped(NoSolution):
    """The run was stopped to keep within its `wall_time`. The same call with `resume=True` goes on from its files."""


class LibraryError(RuntimeError):
    """Any other error of the library or of PETSc."""


class FreeboundWarning(UserWarning):
    """A warning of the library."""


class UnresolvedWarning(FreeboundWarning):
    """The error estimate of a result cannot be trusted."""
