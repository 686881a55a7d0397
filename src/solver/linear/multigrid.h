/* The defaults of linear and nonlinear multigrid on the whole system. */
#ifndef FB_SOLVER_LINEAR_MULTIGRID_H
#define FB_SOLVER_LINEAR_MULTIGRID_H

#include <petscsnes.h>

/* Chooses the smoothers and the coarse solver of a PCMG whose levels come from the DM, and says whether it is one. It
   reads their options when it is set up. */
PetscErrorCode FbMultigridSetDefaults(PC pc, PetscBool *has_levels);

/* Whether such a PCMG has our preconditioner on every level and no Galerkin matrices, so that it reads no entries. */
PetscErrorCode FbMultigridIsMatrixFree(PC pc, PetscBool *matrix_free);

/* Makes a step of Newton's method the smoother of a SNESFAS, which has read its options. Any other SNES is left as it
   is. */
PetscErrorCode FbFASSetDefaults(SNES snes);

#endif
