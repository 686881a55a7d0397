/* A solution at points of the user's choice. */
#ifndef FB_ANALYSIS_PROBE_H
#define FB_ANALYSIS_PROBE_H

#include "geometry/patch.h"

/* u, u_x, u_y and u_z, unless NULL, at this rank's points, which may lie in any rank's subdomain; NaN outside the
   domain. The coordinates are the user's. In the plane the curve is the patch's and z is NULL; 3D needs no curve. */
PetscErrorCode FbProbeSolution(const FbPatch *patch, const FbCurve *curve, PetscInt count, const PetscReal x[],
                               const PetscReal y[], const PetscReal z[], PetscReal *const results[4]);

/* The parameters (ξ, η) of points in the plane, or NaN outside the domain. Not collective, and the arrays may be the
   same. */
PetscErrorCode FbProbeParameters(const FbPatch *patch, const FbCurve *curve, PetscInt count, const FbVec2 points[],
                                 FbVec2 parameters[]);

#endif
