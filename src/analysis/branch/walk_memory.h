/* What a walk along a branch remembers between its points, beyond the last point and the secant to it. A checkpoint
   holds all of it, so a member that decides a later point or event belongs here, and in the list of walk_memory.c. */
#ifndef FB_ANALYSIS_BRANCH_WALK_MEMORY_H
#define FB_ANALYSIS_BRANCH_WALK_MEMORY_H

#include "analysis/run.h"
#include "base/memo.h"
#include "geometry/patch.h"

enum { FB_ORIGIN_SAMPLES = 128 };

/* A point that is no event, to which a closed branch comes back. Samples of its free boundary stand for it. */
typedef struct {
  PetscBool exists;
  PetscReal parameter, slope;
  FbVec2    samples[FB_ORIGIN_SAMPLES];
} FbWalkOrigin;

typedef struct {
  PetscBool    at_event;    /* a restart may begin at one, which is not to be found again */
  PetscBool    has_tangent; /* or else it points along the parameter alone */
  PetscBool    has_stepped; /* on this mesh */
  PetscBool    failed, arrived;
  PetscInt     steps, branch_points, turns;
  PetscInt     misses;                 /* searches in a row that have found no event */
  PetscReal    suspect, suspect_until; /* the parameter where the last one ended, and the t a step later */
  PetscReal    first_strain;           /* of the present parametrisation */
  FbWalkOrigin origin;
  char         ending[FB_REASON_LENGTH]; /* empty until it ends */
} FbWalkMemory;

PetscErrorCode FbWalkMemoryMemo(FbMemo *memo, FbWalkMemory *memory);

/* Takes the samples from a patch. */
PetscErrorCode FbWalkOriginSample(const FbPatch *patch, FbWalkOrigin *origin);

/* The root mean square of their distances from a patch's free boundary, over the depth. */
PetscErrorCode FbWalkOriginDistance(const FbPatch *patch, const FbWalkOrigin *origin, PetscReal *distance);

#endif
