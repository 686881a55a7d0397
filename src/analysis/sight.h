/* Whether a mesh sees the data. A feature that falls between the points of every mesh leaves them all in agreement, on
   a wrong answer. */
#ifndef FB_ANALYSIS_SIGHT_H
#define FB_ANALYSIS_SIGHT_H

#include "scheme/system.h"

typedef struct {
  PetscReal effect;   /* roughly, on the free boundary; zero if nothing is missed */
  int       axis;     /* along which it is missed */
  PetscReal position; /* on that axis of the base, or NaN if no one stretch of such an axis holds it */
  FbVec3    where;    /* as the user has it */
  int       datum;
  PetscBool is_lasting; /* no mesh mends it: a corner where the mesh has no kink, or a jump of the coefficient */
} FbBlindSpot;

/* The greatest, at the unpacked state. */
PetscErrorCode FbFindBlindSpot(const FbSystem *system, FbBlindSpot *spot);

#endif
