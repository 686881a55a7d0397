/* If the data are the same all along a periodic domain, a curve that is not flat can slide along itself and remain a
   solution. The Jacobian is then singular, and one eigenvalue is zero but for the discretisation. */
#ifndef FB_ANALYSIS_SLIDING_H
#define FB_ANALYSIS_SLIDING_H

#include "scheme/system.h"

/* Fills the change in this rank's s as the unpacked curve slides, with a mean square of one, if it can slide. */
PetscErrorCode FbSlidingFind(const FbSystem *system, PetscReal slide[], PetscBool *slides);

/* Each sets the last scalar's equation. The first unpacks x, and holds its curve where it is along the slide, if it can
 * slide, by a force on the flux condition. The second sets the force to zero. */
PetscErrorCode FbSlidingHold(FbSystem *system, Vec x, PetscBool *held);
void           FbSlidingRelease(FbSystem *system);

/* Whether the unpacked solution, which was held, owes more to the force than the discretisation explains. */
PetscErrorCode FbSlidingIsForced(const FbSystem *system, PetscBool *forced);

#endif
