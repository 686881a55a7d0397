"""The shared library: loading it, starting and ending PETSc, and its errors."""
import atexit
import contextlib
import functools
import itertools
import os
import re
import sys
import threading
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from ._errors import LibraryError

FOLDER = Path(__file__).parent / "native"  # which the build fills
LAUNCHERS = ("OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "PMIX_RANK")  # of which mpirun and srun set one for each rank
ISOLATED = "OMPI_MCA_ess_singleton_isolated"

# From petscerror.h.
NO_MEMORY = 55
BAD_INPUT = (65, 66, 67, 79, 95)  # a file that cannot be opened, read, written or understood; and any other input
OUT_OF_ORDER = 58
BAD_ARGUMENT = (56, 62, 63, 73, 75, 83, 86)  # unsupported, wrong, out of range, untimely, incompatible, or no choice

lock = threading.RLock()  # PETSc is not made for threads, and cffi lets others run during a call.
before_end: list[Callable[[bool], None]] = []  # Each is told whether it may wait for the other ranks.


def version() -> str:
    """The bare sources, which scripts/plot uses, have no library."""
    header = FOLDER / "freebound.h"
    found = re.search(r'FB_VERSION "(.*)"', header.read_text(encoding="utf-8")) if header.exists() else None
    return found[1] if found else "unbuilt"


def declarations(header: str) -> str:
    text = (FOLDER / header).read_text(encoding="utf-8")
    return re.sub(r"#ifdef __cplusplus.*?#endif|^#[^\n]*", "", text, flags=re.DOTALL | re.MULTILINE)


@functools.cache
def load() -> tuple[Any, Any]:
    """cffi's `ffi` and `lib`."""
    import cffi

    path = next(FOLDER.glob("libfreebound.*"), None)
    if not (path and path.exists()):
        raise ImportError(f"{FOLDER} has no library; build Freebound, and put build/python on PYTHONPATH")
    ffi = cffi.FFI()
    ffi.cdef(declarations("petsc.h") + declarations("freebound.h"))
    return ffi, ffi.dlopen(str(path), os.RTLD_NOW | os.RTLD_NODELETE)


def decode(pointer: Any) -> str:
    return str(load()[0].string(pointer).decode(errors="replace")) if pointer else ""


def exception(code: int, tuned: bool) -> Exception:
    ffi, lib = load()
    general, specific = ffi.new("const char **"), ffi.new("char **")
    lib.PetscErrorMessage(code, general, specific)
    message = (decode(specific[0]) or decode(general[0])).strip()
    if code in BAD_INPUT:
        return ValueError(message)
    if code in BAD_ARGUMENT and tuned:
        return ValueError(f"PETSc says: {message}")
    if code == OUT_OF_ORDER:
        return LibraryError("this run left no solution" if "FbSolverSolve" in message else message)
    return MemoryError(message) if code == NO_MEMORY else LibraryError(f"PETSc error {code}: {message}")


def call(name: str, *arguments: object, tuned: bool = False) -> None:
    """Raises the error that the function returns. With `tuned`, what PETSc refuses came from the user's options."""
    lib = load()[1]
    with lock:
        lib.PetscPushErrorHandler(lib.PetscReturnErrorHandler, load()[0].NULL)
        try:
            code = getattr(lib, name)(*arguments)
        finally:
            lib.PetscPopErrorHandler()
        if code:
            raise exception(code, tuned)


def ask(name: str, kind: str, *arguments: object) -> Any:
    """The value that a function leaves in its last argument."""
    answer = load()[0].new(kind + " *")
    call(name, *arguments, answer)
    return answer[0]


def is_running() -> bool:
    ffi, lib = load()
    initialized, finalized = ffi.new("PetscBool *"), ffi.new("int *")
    lib.PetscInitialized(initialized)
    lib.MPI_Finalized(finalized)
    return bool(initialized[0] and not finalized[0])


def environment() -> dict[bytes, bytes]:
    """The environment of the process, which its children get. os.environ is only a copy from when Python started."""
    entries = load()[0].dlopen(None).environ
    texts = map(load()[0].string, itertools.takewhile(bool, (entries[k] for k in itertools.count())))
    return dict(text.partition(b"=")[::2] for text in texts)


@contextlib.contextmanager
def environment_kept() -> Iterator[None]:
    before = environment()
    try:
        yield
    finally:
        after = environment()
        for name in after.keys() - before.keys():
            os.unsetenv(name)
        for name, value in before.items() - after.items():
            os.putenv(name, value)


def end(owns_petsc: bool) -> None:
    if not is_running():
        return
    # A rank that dies of an exception must not wait for the others: mpirun ends them when it has gone.
    orderly = not (hasattr(sys, "last_value") and not hasattr(sys, "ps1") and is_launched())
    for task in before_end:
        task(orderly)
    if orderly and owns_petsc:
        load()[1].PetscFinalize()


@functools.cache
def start_once() -> list[Any]:
    """Returns the arguments of PetscInitialize(), which must last."""
    ffi, lib = load()
    words = [ffi.new("char[]", word) for word in (b"freebound", b"-no_signal_handler")]  # Signals are Python's.
    vector = ffi.new("char *[]", [*words, ffi.NULL])
    finalized = ffi.new("int *")
    lib.MPI_Finalized(finalized)
    owns_petsc = not (is_running() or finalized[0])
    # MPI notes its job in the environment, and an mpiexec that the script starts would take itself for a part of that.
    with environment_kept():
        # Alone, Open MPI would start a daemon, which Ctrl-C in a terminal kills.
        os.putenv(ISOLATED, os.environ.get(ISOLATED, "1"))
        if owns_petsc and lib.PetscInitialize(ffi.new("int *", len(words)), ffi.new("char ***", vector), ffi.NULL,
                                              ffi.NULL):
            raise LibraryError("PETSc could not be started")
    atexit.register(end, owns_petsc)
    return [words, vector]


def start() -> None:
    with lock:
        start_once()
        if not is_running():
            raise LibraryError("PETSc or MPI has been finalized")


def is_launched() -> bool:
    return any(name in os.environ for name in LAUNCHERS)
