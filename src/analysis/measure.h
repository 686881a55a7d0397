/* Norms and sizes of a solution, by finer quadrature than the solver's. What does not exist is NaN. */
#ifndef FB_ANALYSIS_MEASURE_H
#define FB_ANALYSIS_MEASURE_H

#include "analysis/run.h"
#include "geometry/patch.h"

PetscErrorCode FbMeasureSurfaceError(const FbPatch *patch, PetscReal *error);
PetscErrorCode FbMeasureDirichletError(const FbPatch *patch, PetscReal *error);
PetscErrorCode FbMeasureExtremes(const FbPatch *patch, PetscReal *lowest, PetscReal *highest);

/* ∫ f over the domain, with so many Gauss points to an element on each axis. */
PetscErrorCode FbMeasureSource(const FbPatch *patch, PetscInt per_element, PetscReal *integral);

/* ∫ g over the free curve plus ∫ f over the domain: by Green's theorem, what flows in through the other boundaries. */
PetscErrorCode FbMeasureInflow(const FbPatch *patch, PetscReal *inflow);

/* The errors, the extremes and the area. */
PetscErrorCode FbMeasureRun(const FbPatch *patch, FbRun *run);

#endif
