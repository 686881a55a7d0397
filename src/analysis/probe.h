/* A solution at points of the user's choice. */
#ifndef FB_ANALYSIS_PROBE_H
#define FB_ANALYSIS_PROBE_H

#include "geometry/patch.h"

/* u, u_x and u_y, as far as they are not NULL, at this rank's points, wherever their coefficients are; NaN outside the
 * domain. The curve is the patch's. */
PetscErrorCode FbProbeSolution(const FbPatch *patch, const FbCurve *curve, PetscInt count, const PetscReal x[],
                               const PetscReal y[], PetscReal *const results[3]);

#endif
