/* Whether a mesh sees the data. A feature that falls between the points of every mesh leaves them all in agreement, on
   a wrong answer. */
#ifndef FB_ANALYSIS_SIGHT_H
#define FB_ANALYSIS_SIGHT_H

#include "scheme/system.h"

typedef struct {
  PetscReal effect;   /* roughly, on the free curve; zero if nothing is missed */
  PetscReal position; /* the ξ of it, or NaN for one inside the domain */
  FbVec2    where;
  int       datum;
  PetscBool is_corner; /* of the fixed curve, where the mesh has no kink */
} FbBlindSpot;

/* The greatest, at the unpacked state. */
PetscErrorCode FbFindBlindSpot(const FbSystem *system, FbBlindSpot *spot);

#endif
