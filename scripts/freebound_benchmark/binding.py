"""What Python adds to the library's work. All times are user CPU time."""
import resource
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import freebound as fb
from freebound import _native

from .measure import table

RING = {"domain": "annulus", "fixed_curve": "1+0.1*cos(3*theta)", "fixed_value": 1, "free_value": 0, "flux": -2}
WAVE = {"wave_height": 6, "wave_depth": 20, "wave_period": 10, "wave_gravity": 9.81}
PROBLEMS: dict[str, dict[str, Any]] = {
    "A ring, 32² elements": RING, "The ring to 1e-7": {**RING, "tolerance": 1e-7},
    "A wave, 32² elements": WAVE}
STRETCH = 0.5  # seconds to a sample, which is many ticks of the clock


def seconds(work: Callable[[], object]) -> float:
    start, spent, count = resource.getrusage(resource.RUSAGE_SELF).ru_utime, 0.0, 0
    while spent < STRETCH:
        work()
        spent, count = resource.getrusage(resource.RUSAGE_SELF).ru_utime - start, count + 1
    return spent / count


def solve_in_c(options: dict[str, Any]) -> None:
    """The calls of a C program, with nothing of the package between them."""
    ffi, lib = _native.load()
    solver, study = ffi.new("FbSolver *"), ffi.new("FbStudy *")
    database = ffi.new("PetscOptions *")
    codes = [lib.PetscOptionsCreate(database), lib.PetscOptionsPush(database[0])]
    codes += [lib.PetscOptionsSetValue(database[0], f"-fb_{name}".encode(), str(value).encode())
              for name, value in options.items()]
    codes += [lib.FbSolverCreate(lib.PETSC_COMM_WORLD, solver), lib.FbStudyCreate(solver[0], study),
              lib.FbStudySetFromOptions(study[0]), lib.FbStudyRun(study[0]), lib.FbStudyDestroy(study),
              lib.FbSolverDestroy(solver), lib.PetscOptionsPop(), lib.PetscOptionsDestroy(database)]
    if any(codes):
        raise SystemExit(f"benchmark: the library refused {options}")


def compare(name: str) -> list[object]:
    calls: list[Callable[[], object]] = [partial(fb.solve, **PROBLEMS[name]), partial(solve_in_c, PROBLEMS[name])]
    python, c = np.min([[seconds(call) for call in calls] for _ in range(3)], axis=0)
    return [name, 1000 * float(c), float(python / c)]


def costs() -> None:
    fb.solve(**PROBLEMS["A ring, 32² elements"])  # The first call starts PETSc.
    table(["Problem", "C, in ms", "Python over C"], map(compare, PROBLEMS))
    wave = fb.wave(height=6, depth=20, period=10, gravity=9.81)
    x, share = np.random.default_rng(1).random((2, 10**6))
    x *= wave.length
    y = share * wave.elevation(x)
    table(["Work", "Over one second"],
          [["A million velocities at random points", min(seconds(lambda: wave.velocity(x, y)) for _ in range(3))]])
