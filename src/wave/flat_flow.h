/* The flow under a flat surface from which waves of a given length branch. */
#ifndef FB_WAVE_FLAT_FLOW_H
#define FB_WAVE_FLAT_FLOW_H

#include "problem/spec.h"
#include "problem/table_curve.h"

/* What the user gives. The vorticity is a formula in u. */
typedef struct {
  PetscReal   height, length, depth, gravity;
  const char *vorticity;
} FbWaveSpec;

/* To first order in a, the surface is depth + a cos kx, and at η = y / surface the stream function is
   profile(η) + a cos kx response(η). */
typedef struct {
  PetscBool     exists;
  PetscReal     flux, head;
  FbTableCurve *profile, *response;
} FbFlatFlow;

/* `names` holds the definitions that the vorticity may use. */
PetscErrorCode FbFlatFlowFind(const FbWaveSpec *wave, const FbProblemSpec *names, FbFlatFlow *flow);
PetscErrorCode FbFlatFlowDestroy(FbFlatFlow *flow);

#endif
