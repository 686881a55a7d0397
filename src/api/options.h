/* Options with the solver's prefix. A value stays as it is if its option is not set. */
#ifndef FB_API_OPTIONS_H
#define FB_API_OPTIONS_H

#include "api/solver.h"

/* A constant formula, which may use the solver's definitions. */
PetscErrorCode FbOptionReal(FbSolver solver, const char option[], PetscReal *value);

/* The tasks beyond one solve: -fb_load, -fb_continue*, -fb_wave_* and -fb_spectrum. They are not part of
   FbSolverSetFromOptions(), whose callers may share an options file with the program and expect one solve. */
PetscErrorCode FbSolverSetTasksFromOptions(FbSolver solver);

#endif
