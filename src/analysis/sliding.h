/* If the data are the same all along a periodic domain, a curve that is not flat can slide along itself and remain a
   solution. The Jacobian is then singular, and one eigenvalue is zero but for the discretisation. */
#ifndef FB_ANALYSIS_SLIDING_H
#define FB_ANALYSIS_SLIDING_H

#include "scheme/system.h"

/* Fills the change in s as the unpacked curve slides, with a mean square of one, if it can slide. */
PetscErrorCode FbSlidingFind(const FbSystem *system, PetscReal slide[], PetscBool *slides);

/* Sets a border's last equation. It holds the unpacked curve where it is along the slide, by a force that the
   discretisation alone keeps from being zero. If the curve cannot slide it sets the force to zero. */
PetscErrorCode FbSlidingHold(FbSystem *system);

#endif
