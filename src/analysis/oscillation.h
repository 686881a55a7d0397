/* Whether a mesh sees the data. A feature that falls between the points of every mesh leaves them all in agreement, on
   a wrong answer. */
#ifndef FB_ANALYSIS_OSCILLATION_H
#define FB_ANALYSIS_OSCILLATION_H

#include "scheme/system.h"

typedef struct {
  PetscReal effect;   /* roughly, on the free boundary; zero if nothing is missed */
  int       axis;     /* along which it is missed, or -1 if that is not known */
  PetscReal position; /* on an axis of the base. Across, where it moves with the curve, it is NaN */
  FbVec3    where;    /* as the user has it */
  int       datum;
  PetscBool is_lasting; /* no mesh mends it: a corner where the mesh has no kink, or a jump of the coefficient */
  int       halvings;   /* of the elements that would show it, or zero if that is not known */
} FbOscillation;

/* The greatest, at the unpacked state. */
PetscErrorCode FbFindOscillation(const FbSystem *system, FbOscillation *oscillation);

#endif
