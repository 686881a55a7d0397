/* Data oscillation: the part of the data that the quadrature points miss. A feature between the points of every mesh
   leaves all meshes in agreement on a wrong answer, so comparing meshes cannot find it. */
#ifndef FB_ANALYSIS_ERROR_OSCILLATION_H
#define FB_ANALYSIS_ERROR_OSCILLATION_H

#include "scheme/system.h"

typedef struct {
  PetscReal effect;   /* the estimated displacement of the free boundary; zero if nothing is missed */
  int       axis;     /* along which it is missed, or -1 if that is not known */
  PetscReal position; /* on that axis; NaN across, where it moves with the curve */
  FbVec3    where;    /* in the user's coordinates */
  int       datum;
  PetscBool is_irreducible; /* refinement cannot help: a kink without a repeated knot, or a jump of the coefficient */
  int       halvings;       /* of the elements until the feature is resolved; zero if unknown */
} FbOscillation;

/* The oscillation with the greatest effect, at the unpacked state. */
PetscErrorCode FbFindOscillation(const FbSystem *system, FbOscillation *oscillation);

#endif
