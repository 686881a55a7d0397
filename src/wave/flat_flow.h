/* The flow under a flat surface from which the waves branch. */
#ifndef FB_WAVE_FLAT_FLOW_H
#define FB_WAVE_FLAT_FLOW_H

#include "problem/spec.h"
#include "problem/table_curve.h"
#include "wave/spec.h"

/* To first order in a, the surface is a cos kx above its level, and at the share η of the way up the stream function is
   profile(η) + a cos kx response(η). */
typedef struct {
  char          flaw[200];     /* why there is no such flow, or empty */
  PetscReal     length, depth; /* finite ones, which stand in for those that are not given or infinite */
  PetscReal     flux, speed;   /* the second on the surface */
  PetscReal     gamma;         /* on the bed */
  PetscBool     is_rotational;
  FbTableCurve *profile, *response;
} FbFlatFlow;

/* `names` holds the definitions that the vorticity may use. */
PetscErrorCode FbFlatFlowFind(const FbWaveSpec *wave, const FbProblemSpec *names, FbFlatFlow *flow);
PetscErrorCode FbFlatFlowDestroy(FbFlatFlow *flow);

/* That of a linear wave of that length, with the part across of a short-crested one. */
static inline PetscReal FbWavenumber(const FbWaveSpec *wave, PetscReal length)
{
  return 2 * PETSC_PI * PetscHypotReal(1 / length, wave->width > 0 ? 1 / wave->width : 0);
}

#endif
