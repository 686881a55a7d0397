/* A saved free boundary in the place of a first guess that is not given. */
#ifndef FB_API_STAND_IN_H
#define FB_API_STAND_IN_H

#include "api/solver.h"

/* The datum borrows from the rest. */
typedef struct {
  FbDatumSpec datum;
  FbPolygon   polygon;
  FbSoundings grid; /* in the plane it has one lateral line */
} FbStandIn;

/* From solver->saved. The caller destroys it whatever the outcome. */
PetscErrorCode FbStandInCreate(FbSolver solver, const FbProblemSpec *spec, FbStandIn *stand_in);
PetscErrorCode FbStandInDestroy(FbStandIn *stand_in);

#endif
