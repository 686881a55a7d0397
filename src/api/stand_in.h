/* The free boundary of a saved state, as the first guess of a problem that gives none. */
#ifndef FB_API_STAND_IN_H
#define FB_API_STAND_IN_H

#include "api/solver.h"

/* The datum points into the other members. */
typedef struct {
  FbDatumSpec datum;
  FbPolygon   polygon;
  FbSoundings grid; /* in the plane it has one lateral line */
} FbStandIn;

/* From solver->saved. The caller destroys it whatever the outcome. */
PetscErrorCode FbStandInCreate(FbSolver solver, const FbProblemSpec *spec, FbStandIn *stand_in);
PetscErrorCode FbStandInDestroy(FbStandIn *stand_in);

#endif
