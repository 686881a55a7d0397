/* The SNES of a solve: its defaults, its matrices and its runs. */
#ifndef FB_SOLVER_SNES_H
#define FB_SOLVER_SNES_H

#include "solver/newton_impl.h"

/* Sets the defaults, and then reads the options. */
PetscErrorCode FbSNESCreate(FbNewton *newton);

/* The next run is like a first one, with matrices that suit the SNES as it then is. */
PetscErrorCode FbSNESReset(FbNewton *newton);

/* One SNESSolve() of F(x) = target, which may be NULL. */
PetscErrorCode FbSNESRun(FbNewton *newton, Vec target, FbEffort effort);

/* Whether the SNES, its line search, its KSP and its PC have the default types. */
PetscErrorCode FbSNESHasDefaultTypes(SNES snes, PetscBool *has);

#endif
