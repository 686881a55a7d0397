"""Communicators, and what all their ranks must do together."""
import contextlib
import os
import secrets
import shutil
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from . import _departures, _native
from ._native import ask, call, load

GREATEST = 2**31 - 1  # that any PetscInt holds


def handle_of(comm: Any) -> int:
    """Of a communicator of mpi4py or petsc4py, or for None of PETSC_COMM_WORLD."""
    ffi, lib = load()
    if comm is None:
        return int(lib.PETSC_COMM_WORLD)
    handle = None
    if hasattr(comm, "tompi4py") and comm:
        handle = comm.fortran
    elif hasattr(comm, "Is_inter") and comm and not comm.Is_inter():
        handle = comm.py2f()
    if handle is None:
        raise ValueError("comm: give an intracommunicator of mpi4py or petsc4py, of which this rank is a member")
    return int(handle if ffi.sizeof("MPI_Comm") == ffi.sizeof("int") else lib.MPI_Comm_f2c(handle))


class Ranks:
    """PETSc's own copy of a communicator, and the library's objects on it. Destroying those is collective, while
    Python collects garbage at different times on each rank. So one is destroyed only when all ranks have let it go."""

    known: dict[int, "Ranks"] = {}

    def __init__(self, comm: int) -> None:
        self.comm = comm
        self.rank, self.size = (int(ask(name, "int", comm)) for name in ("MPI_Comm_rank", "MPI_Comm_size"))
        self.destructors: dict[int, Callable[[], None]] = {}  # by numbers on which the ranks agree
        self.released: list[int] = []

    @classmethod
    def of(cls, comm: Any) -> "Ranks":
        ffi = load()[0]
        outer, inner = handle_of(comm), ffi.new("MPI_Comm *")
        _departures.require_all(outer)
        call("PetscCommDuplicate", outer, inner, ffi.NULL)
        if inner[0] not in cls.known:
            return cls.known.setdefault(inner[0], cls(inner[0]))
        ranks = cls.known[inner[0]]
        call("PetscCommDestroy", inner)
        return ranks

    def require_all(self) -> None:
        with _native.lock:
            _departures.require_all(self.comm)

    def extremes(self, value: int) -> tuple[int, int]:
        agreed = load()[0].new("PetscInt[2]")
        call("PetscGlobalMinMaxInt", self.comm, [value, value], agreed)
        return agreed[0], agreed[1]

    def adopt(self, destructor: Callable[[], None]) -> int:
        number = next(reversed(self.destructors), 0) + 1
        self.destructors[number] = destructor
        self.collect()
        return number

    def release(self, number: int) -> None:
        """Is not collective, and may be called at any time, also by another thread in the midst of a solve."""
        self.released.append(number)
        if self.size == 1 and _native.lock.acquire(blocking=False):
            try:
                if _native.is_running():
                    self.collect()
            finally:
                _native.lock.release()

    def destroy(self, number: int) -> None:
        with contextlib.suppress(ValueError):
            self.released.remove(number)
        destructor = self.destructors.pop(number, None)
        if destructor:
            destructor()
            if not self.destructors:  # The user may free the communicator, and MPI then use its handle again.
                del self.known[self.comm]
                call("PetscCommDestroy", load()[0].new("MPI_Comm *", self.comm))

    def collect(self) -> None:
        """Each rank offers the least number that it has released, from the greatest of the last offers on."""
        floor = 0
        while self.destructors:
            offer = min((number for number in self.released if number >= floor), default=GREATEST)
            least, floor = self.extremes(offer)
            if floor == GREATEST:
                return
            if least == floor:
                self.destroy(floor)

    @classmethod
    def destroy_all(cls, orderly: bool) -> None:
        for ranks in list(cls.known.values()) if orderly else ():
            for number in list(ranks.destructors):
                ranks.destroy(number)

    @contextlib.contextmanager
    def shared_folder(self) -> Iterator[Path]:
        """A temporary folder, of the same name on all ranks."""
        self.require_all()
        name = "-".join(str(self.extremes(secrets.randbelow(GREATEST) if self.rank == 0 else 0)[1]) for _ in range(2))
        folder = Path(tempfile.gettempdir(), f"freebound-{name}")
        if self.rank == 0:
            os.mkdir(folder, 0o700)
        self.extremes(0)  # as a barrier
        try:
            yield folder
        finally:
            self.extremes(0)
            if self.rank == 0:
                shutil.rmtree(folder)


def start_if_parallel() -> None:
    """PETSc starts on all ranks together, and the first solve may be on only some. Alone, it waits until it is needed,
    so that a process can still fork."""
    if _native.is_launched() and _native.FOLDER.exists():
        _native.start()
        _departures.listen()


_native.before_end += [_departures.leave, Ranks.destroy_all]
