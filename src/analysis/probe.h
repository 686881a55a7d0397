/* A solution at points of the user's choice. */
#ifndef FB_ANALYSIS_PROBE_H
#define FB_ANALYSIS_PROBE_H

#include "patch/patch.h"

/* The rulings at positions along the curve. Not collective. */
PetscErrorCode FbProbeRulings(const FbPatch *patch, PetscInt count, const PetscReal positions[], FbRuling rulings[]);

/* u at this rank's points, wherever their coefficients are; NaN outside the domain. */
PetscErrorCode FbProbeSolution(const FbPatch *patch, PetscInt count, const PetscReal x[], const PetscReal y[],
                               PetscReal u[]);

#endif
