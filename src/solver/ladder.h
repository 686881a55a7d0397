/* The meshes that lead up to a finest one. Level 0 is that one, and each further level halves the one before. */
#ifndef FB_SOLVER_LADDER_H
#define FB_SOLVER_LADDER_H

#include "geometry/imprint.h"
#include "solver/newton.h"

typedef struct {
  FbMethod finest;
  PetscInt least[FB_MAX_AXES]; /* an axis is not halved to fewer elements */
} FbLadder;

FbMethod FbLadderMethod(const FbLadder *ladder, PetscInt level);

/* The last level whose mesh differs from the one before. */
PetscInt FbLadderCoarsest(const FbLadder *ladder);

/* What an estimate of the error needs of a solution. It starts zeroed. */
typedef struct {
  PetscInt          elements[FB_MAX_AXES];
  FbImprint         imprint;
  FbParameterValues parameters;
  PetscReal         goal; /* of its solve */
} FbRung;

/* From the unpacked state. */
PetscErrorCode FbRungSet(FbRung *rung, const FbNewton *solution);

/* The last two on the way up. */
typedef struct {
  FbRung rungs[2];
} FbTrail;

PetscErrorCode FbTrailAdd(FbTrail *trail, const FbNewton *solution);
PetscErrorCode FbTrailDestroy(FbTrail *trail);

/* The one on a mesh of the same family, or NULL. */
const FbRung *FbTrailFind(const FbTrail *trail, const FbMethod *method);

#endif
