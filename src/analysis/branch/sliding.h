/* If the data are the same all along a periodic axis, a free boundary that is not flat can slide along it and remain a
   solution. The Jacobian is then singular, and one eigenvalue is zero but for the discretisation. */
#ifndef FB_ANALYSIS_BRANCH_SLIDING_H
#define FB_ANALYSIS_BRANCH_SLIDING_H

#include "scheme/system.h"

typedef struct {
  PetscInt count;
  int      axes[2];
} FbSlides;

/* The periodic axes of the base. The last scalars of a branch's system are the multipliers of their slides. */
PetscInt FbSlidingScalars(const FbProblem *problem);

/* The slides of the unpacked surface, and for each the change in this rank's s. These are orthonormal in the mean. */
PetscErrorCode FbSlidingFind(const FbSystem *system, PetscReal *const changes[], FbSlides *slides);

/* Each sets the equations of those scalars. The first unpacks x, and gives each slide a phase condition, which holds
   the surface where it is by a multiplier. The second sets the multipliers to zero. */
PetscErrorCode FbSlidingFixPhase(FbSystem *system, Vec x, FbSlides *slides);
void           FbSlidingRelease(FbSystem *system);

/* Whether the unpacked solution has a larger multiplier than the discretisation explains. */
PetscErrorCode FbSlidingIsForced(const FbSystem *system, FbSlides slides, PetscBool *forced);

#endif
