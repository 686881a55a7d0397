"""Communicators, and what all their ranks must do together."""
import contextlib
import os
import secrets
import shutil
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from . import _native
from ._native import ask, call, load

GREATEST = 2**31 - 1  # that any PetscInt holds


def handle_of(comm: Any) -> int:
    """Of a communicator of mpi4py or petsc4py, or for None of PETSC_COMM_WORLD."""
    ffi, lib = load()
    if comm is None:
        return int(lib.PETSC_COMM_WORLD)
    if hasattr(comm, "tompi4py"):
        comm = comm.tompi4py()
    if not hasattr(comm, "py2f") or not hasattr(comm, "Is_inter") or not comm or comm.Is_inter():
        raise ValueError("comm: give an intracommunicator of mpi4py or petsc4py, of which this rank is a member")
    from mpi4py import MPI

    return int(ffi.cast("MPI_Comm *", getattr(MPI, "_addressof")(comm))[0])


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
        inner = ffi.new("MPI_Comm *")
        call("PetscCommDuplicate", handle_of(comm), inner, ffi.NULL)
        if inner[0] not in cls.known:
            return cls.known.setdefault(inner[0], cls(inner[0]))
        ranks = cls.known[inner[0]]
        call("PetscCommDestroy", inner)
        return ranks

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
    def destroy_all(cls) -> None:
        for ranks in list(cls.known.values()):
            for number in list(ranks.destructors):
                ranks.destroy(number)

    @contextlib.contextmanager
    def shared_folder(self) -> Iterator[Path]:
        """A temporary one, of the same name on all ranks."""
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


_native.before_end.append(Ranks.destroy_all)
