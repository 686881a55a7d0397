/* The rows and columns of the scalars, for a preconditioner M of the other unknowns. They are eliminated exactly, with
   M in place of the rest of the Jacobian. Left to GMRES, each scalar would cost it about two iterations. */
#ifndef FB_SOLVER_LINEAR_BORDER_H
#define FB_SOLVER_LINEAR_BORDER_H

#include "solver/linear/elimination.h"

typedef struct FbBorderData *FbBorder;

/* It is NULL if there are no scalars, or if M is no guide to them: as on a branch, whose singular points it lacks. */
PetscErrorCode FbBorderCreate(const FbJacobian *jacobian, const FbElimination *elimination, void *eliminator,
                              FbBorder *border);
PetscErrorCode FbBorderDestroy(FbBorder *border);

/* Completes what the elimination has made of a residual. */
PetscErrorCode FbBorderCorrect(FbBorder border, Vec correction);

/* The transpose of that, in place, which comes before the transposed elimination. */
PetscErrorCode FbBorderCorrectTranspose(FbBorder border, Vec residual);

#endif
