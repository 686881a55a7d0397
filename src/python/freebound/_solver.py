"""An FbSolver with its FbStudy, which lives as long as a result needs it."""
import contextlib
import enum
import json
import os
import re
import weakref
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Optional, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._callbacks import Callbacks
from ._catalogue import PREFIX
from ._native import ask, call, decode, load
from ._ranks import Ranks
from ._settings import Settings, datum, is_list, unmasked, word

Array = NDArray[np.float64]

# The calls of a result that wait for other ranks.
COLLECTIVE = {"FbSolverWrite", *(f"FbSolverEvaluate{what}" for what in "Solution Gradient Surface Field Wave".split())}


class Absent(enum.Enum):
    """For a coordinate that the library is to get as NULL. A user's None must not pass for that."""
    INPUT = enum.auto()


def petsc_texts(petsc: Optional[Mapping[str, Any]]) -> dict[str, Optional[str]]:
    """An option that stands alone has None. A monitor would take "true" or "false" for the name of a viewer."""
    if not isinstance(petsc or {}, Mapping):
        raise ValueError("petsc: give a dictionary, such as petsc={'ksp_type': 'bcgs'}")
    texts = {}
    for key, value in (petsc or {}).items():
        name = "-" + word("petsc", key).lstrip("-")
        if name.startswith(PREFIX):
            raise ValueError(f"petsc: give {name} as the keyword {name.removeprefix(PREFIX)}")
        if value is False and re.search("monitor|view|_reason", name):
            continue
        alone = value is None or value is True or (isinstance(value, str) and not value)
        texts[name] = None if alone else ",".join(word(key, item) for item in (value if is_list(value) else [value]))
    return texts


@contextlib.contextmanager
def database(texts: Mapping[str, Optional[str]]) -> Iterator[Any]:
    """PETSc sees these options and no others."""
    ffi = load()[0]
    options = ffi.new("PetscOptions *")
    call("PetscOptionsCreate", options)
    call("PetscOptionsPush", options[0])
    try:
        for name, text in texts.items():
            call("PetscOptionsSetValue", options[0], name.encode(), ffi.NULL if text is None else os.fsencode(text),
                 tuned=True)
        yield options[0]
    finally:
        call("PetscOptionsPop")
        call("PetscOptionsDestroy", options)


def unused(options: Any, names: Sequence[str]) -> list[str]:
    return [name for name in names if not ask("PetscOptionsUsed", "PetscBool", options, name[1:].encode())]


class Solver:
    def __init__(self, comm: Any) -> None:
        _native.start()
        ffi = load()[0]
        self.ranks, self.callbacks = Ranks.of(comm), Callbacks()
        self.solver, self.study = ffi.new("FbSolver *"), ffi.new("FbStudy *")
        solver, study, callbacks = self.solver, self.study, self.callbacks

        def destroy() -> None:  # It must not hold the callbacks, whose callables may in turn hold this solver.
            call("FbStudyDestroy", study)
            call("FbSolverDestroy", solver)

        self.number = self.ranks.adopt(destroy)
        self.finalizer = weakref.finalize(self, self.ranks.release, self.number)
        self.finalizer.atexit = False
        call("FbSolverCreate", self.ranks.comm, solver)
        call("FbStudyCreate", solver[0], study)
        self.call("FbSolverSetMonitor", callbacks.monitor(), ffi.NULL)
        self.call("FbSolverSetAbortTest", callbacks.abort_test(), ffi.NULL)

    def close(self) -> None:
        """Collective."""
        with _native.lock:
            if self.finalizer.detach() and self.solver[0] and _native.is_running():
                self.ranks.destroy(self.number)

    def require_open(self) -> None:
        if not (self.solver[0] and _native.is_running()):
            raise ValueError("this result has been closed")

    def call(self, name: str, *arguments: object) -> None:
        with _native.lock:
            self.require_open()
            if name in COLLECTIVE:
                self.ranks.require_all()
            try:
                call(name, self.solver[0], *arguments)
            finally:
                self.callbacks.reraise()

    def set_up(self, settings: Settings, petsc: Mapping[str, Optional[str]], wave_tolerance: float) -> None:
        ffi, study = load()[0], self.study[0]
        for name, formula in settings.definitions.items():  # PETSc 3.18 would hold only 512 of them as options.
            self.call("FbSolverDefine", name.encode(), os.fsencode(formula))
        call("FbStudySetFromOptions", study, tuned=True)
        if wave_tolerance:
            self.call("FbSolverSetWaveTolerance", wave_tolerance)
        for keyword, function in settings.functions.items():
            self.call("FbSolverSetFunction", datum(keyword), *self.callbacks.function(keyword, function), ffi.NULL)
        for name, text in [*settings.listed().items(), *petsc.items()]:
            call("FbStudyRecordOption", study, name.encode(), ffi.NULL if text is None else os.fsencode(text))
        call("FbStudySetUp", study, tuned=bool(petsc))

    def run(self, task: str, settings: Settings, petsc: Mapping[str, Optional[str]], wave_tolerance: float) -> None:
        """The task is FbStudyRun or FbStudyPreview."""
        texts = {PREFIX + keyword: text for keyword, text in settings.texts.items()}
        try:
            with database({**texts, **petsc}) as options:
                self.set_up(settings, petsc, wave_tolerance)
                settings.refuse_unused_definitions()
                call(task, self.study[0], tuned=bool(petsc))
                if task == "FbStudyRun" and not self.failure():
                    self.callbacks.warnings += [f"PETSc has not used {name}" for name in unused(options, list(petsc))]
        except ValueError as error:
            raise ValueError(settings.without_folder(str(error))) from None
        finally:
            self.callbacks.reraise()

    def failure(self) -> str:
        """Why the study has not converged, if so."""
        ffi = load()[0]
        converged, reason = ffi.new("PetscBool *"), ffi.new("const char **")
        call("FbStudyGetConverged", self.study[0], converged, reason)
        return "" if converged[0] else decode(reason[0])

    def stopped(self) -> bool:
        return bool(ask("FbStudyGetStopped", "PetscBool", self.study[0]))

    def has_solved(self, run: Mapping[str, Any]) -> bool:
        """Whether this run is the solver's last, and not one that a report has kept. Their times tell them apart."""
        result = ask("FbSolverGetResult", "FbResult", self.solver[0])
        return bool(ask("FbResultGetReal", "PetscReal", result, b"seconds", 0) == run["seconds"])

    def runs(self) -> list[dict[str, Any]]:
        ffi, found = load()[0], []
        for index in range(ask("FbStudyGetRunCount", "PetscInt", self.study[0])):
            result = ask("FbStudyGetResult", "FbResult", self.study[0], index)
            text = ffi.new("char[]", ask("FbResultGetJson", "size_t", result, 0, ffi.NULL) + 1)
            ask("FbResultGetJson", "size_t", result, len(text), text)
            found.append(json.loads(decode(text)))
        return found

    def evaluate(self, name: str, inputs: Sequence[Union[ArrayLike, Absent]], widths: Sequence[int]) -> list[Array]:
        """Calls a function of n points. Each output has its width of values to a point, and those of width 0 are not
        asked for. Returns all their components, in the shape to which the inputs broadcast."""
        ffi = load()[0]
        arrays = [None if values is Absent.INPUT else unmasked(values) for values in inputs]
        shape = np.broadcast_shapes(*(array.shape for array in arrays if array is not None))
        arrays = [None if array is None else np.broadcast_to(array, shape).astype(
            float, order="C", casting="same_kind", copy=False) for array in arrays]
        outputs = [np.empty((*shape, width)) if width else None for width in widths]
        self.call(name, int(np.prod(shape)),
                  *(ffi.NULL if array is None else ffi.from_buffer("double[]", array) for array in arrays + outputs))
        return [output[..., k][()] for output in outputs if output is not None for k in range(output.shape[-1])]
