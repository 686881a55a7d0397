/* A copy of a free curve, and how far another lies from it. */
#ifndef FB_ANALYSIS_CURVE_H
#define FB_ANALYSIS_CURVE_H

#include "patch/patch.h"

typedef struct {
  FbAxis     axis;
  PetscReal *shift, *height;
} FbCurve;

/* `curve` is zeroed, or holds an earlier copy. */
PetscErrorCode FbCurveCopy(const FbPatch *patch, FbCurve *curve);
PetscErrorCode FbCurveDestroy(FbCurve *curve);

/* The L² norm over x or θ of the displacement from the copy to the patch's curve. */
PetscErrorCode FbCurveDisplacement(const FbPatch *patch, const FbCurve *curve, PetscReal *norm);

/* The same for the difference in height, which does not depend on how either is parametrised. */
PetscErrorCode FbCurveDistance(const FbPatch *patch, const FbCurve *curve, PetscReal *norm);

/* A Gauss rule finer than the solver's, on this rank's share of the curve. */
PetscErrorCode FbCurveCreateRule(const FbPatch *patch, FbRule *rule);

#endif
