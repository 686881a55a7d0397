"""Ranks that leave while others go on. MPI would keep them all waiting, the first in MPI_Finalize().

Python tells no one why it is exiting, and a rank that is done must not kill one that is still writing its files. So a
rank that leaves only says so, and it is an error for another to need it afterwards.
"""
import sys
import time
from typing import Any, Optional

from ._errors import LibraryError
from ._native import ask, call, load

DOUBLE = 1  # PETSC_DOUBLE, for messages that are empty anyway
PATIENCE, PAUSE = 0.1, 0.001  # seconds of waiting at full speed, and then between looks

farewells: Optional[int] = None  # a copy of PETSC_COMM_WORLD, on which each rank sends each other one message


def status() -> Any:
    """Room for any MPI's MPI_Status."""
    return load()[0].new("int64_t[16]")


def listen() -> None:
    """Collective. Under `python -m mpi4py`, a rank that fails aborts all, and must not be held up before that."""
    global farewells
    world = load()[1].PETSC_COMM_WORLD
    if ask("MPI_Comm_size", "int", world) > 1 and "mpi4py.run" not in sys.modules:
        farewells = ask("MPI_Comm_dup", "MPI_Comm", world)


def leave(waits: bool) -> None:
    if farewells is None:
        return
    ffi = load()[0]
    datatype = ask("PetscDataTypeToMPIDataType", "MPI_Datatype", DOUBLE)
    ranks = range(ask("MPI_Comm_size", "int", farewells))
    for rank in ranks:
        request = ask("MPI_Isend", "MPI_Request", ffi.NULL, 0, datatype, rank, 0, farewells)
        call("MPI_Request_free", ffi.new("MPI_Request *", request))
    for rank in ranks if waits else ():
        call("MPI_Recv", ffi.NULL, 0, datatype, rank, 0, farewells, status())


def members(comm: int) -> list[int]:
    """Their ranks in PETSC_COMM_WORLD, if they have one."""
    ffi, size = load()[0], ask("MPI_Comm_size", "int", comm)
    groups = ffi.new("MPI_Group[]", [ask("MPI_Comm_group", "MPI_Group", each) for each in (comm, farewells)])
    ranks = ffi.new("int[]", size)
    call("MPI_Group_translate_ranks", groups[0], size, list(range(size)), groups[1], ranks)
    for k in range(2):
        call("MPI_Group_free", groups + k)
    return [rank for rank in ranks if rank >= 0]


def require_all(comm: int) -> None:
    """Waits for all ranks before a collective call, and raises an error if one has left."""
    if farewells is None or ask("MPI_Comm_size", "int", comm) == 1:
        return
    ffi, start = load()[0], time.monotonic()
    request, flag = ffi.new("MPI_Request *", ask("MPI_Ibarrier", "MPI_Request", comm)), ffi.new("int *")
    awaited: list[int] = []
    while True:
        call("MPI_Test", request, flag, status())
        if flag[0]:
            break
        if time.monotonic() - start > PATIENCE:
            awaited = awaited or members(comm)
            time.sleep(PAUSE)
        for rank in awaited:
            call("MPI_Iprobe", rank, 0, farewells, flag, status())
            if flag[0]:
                raise LibraryError(f"rank {rank} has exited, and this call needs all ranks of its communicator")
    call("MPI_Barrier", comm)  # Otherwise a rank could finish the call and leave while another is still looking.
