/* The equations of a problem's own scalars: its constraints, and a phase condition for each null mode. */
#ifndef FB_SCHEME_CLOSURES_H
#define FB_SCHEME_CLOSURES_H

#include "scheme/scalars.h"
#include "scheme/surface/points.h"

/* Scales the constraints, and fixes the phase of each null mode, at the unpacked state, whose vector is `x`. */
PetscErrorCode FbClosuresAnchor(const FbSurfaceEquations *boundary, const FbMotion *motion, Vec x, FbScalars *scalars);

/* Makes equation k the phase condition ∫ m (s - s₀) = 0 of a null mode with the normal part m, where s₀ is in the
   unpacked `x`. Its multiplier adds a multiple of m to the surface's equations, as a share of their terms. */
PetscErrorCode FbClosureFixPhase(const FbSurfaceEquations *boundary, const FbMotion *motion, int null_mode, Vec x,
                                 PetscInt k, FbScalars *scalars);

/* Makes equation k say that its multiplier is zero. */
void FbClosureRelease(const FbLayout *layout, PetscInt k, FbScalars *scalars);

/* Each sets the constraints' part of what the scalars' own function has filled. */
PetscErrorCode FbClosuresResidual(const FbSurfaceEquations *boundary, const FbScalars *scalars, PetscReal equations[],
                                  FbFault *fault);
PetscErrorCode FbClosuresLinearize(FbPatch *patch, const FbSurfaceEquations *boundary, const FbMotion *motion,
                                   const FbScalars *scalars, PetscReal gradients[]);

/* The largest multiplier of a phase condition, as a share of the terms that it joins. */
PetscReal FbClosuresMultiplier(const FbScalars *scalars);

#endif
